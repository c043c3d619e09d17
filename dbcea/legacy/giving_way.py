"""One job's operations are put in new places, and the rest of the plan moves only as far as it must."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import Ticks
from dbcea.model.schedule import Schedule

_FAR = 2**60  # working ticks that no plan reaches


class Place(NamedTuple):
    """Where one of the job's operations is wanted."""

    machine: int
    start: int
    rank: float  # in its machine's sequence, where any other operation ranks by its old start
    pinned: bool = False  # its start is not negotiable


class Draft:
    """The plan's other operations, row for row, and then the job's. It may not be a valid plan yet."""

    def __init__(self, plan: Schedule, job: int, route: Sequence[Place], held: NDArray[np.bool_]) -> None:
        """`held` are the rows of the plan that keep their times."""
        problem, others = plan.problem, plan.job != job
        machines, starts, ranks, pinned = map(np.array, zip(*route, strict=True))
        self.problem, self.others = problem, int(others.sum())
        self.job = np.append(plan.job[others], [job] * len(route))
        self.machine = np.append(plan.machine[others], machines)
        self.wanted = np.append(plan.start[others], starts)
        self.rank = np.append(plan.start[others], ranks)
        self.fixed = np.append(held[others], pinned)
        self.work = problem.ticks[self.job, self.machine]
        self.wait = problem.wait[self.job, self.machine] if problem.rules else np.zeros_like(self.work)
        self.start, self.end = self.wanted.copy(), np.append(plan.end[others], starts)
        self._concerned = np.isin(problem.factory_of, [plan.factory[job], problem.factory_of[machines[0]]])

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.problem, self.job, self.machine, self.start, self.end)

    def settle(self) -> None:
        """What must come before a pinned operation is drawn earlier; what no longer fits is pushed later.

        Afterwards the ranks are those of the sequences that came about.
        """
        order = np.lexsort((self.rank, self.machine))
        order = order[self._concerned[self.machine[order]]]
        sequences = np.split(order, np.flatnonzero(np.diff(self.machine[order])) + 1)
        latest, deadline = np.empty_like(self.start), np.full(len(self.problem.jobs), -1)
        for rows in reversed(sequences):
            latest[rows] = self._draw_earlier(rows, deadline)
        ready = np.maximum(self.problem.release, self.problem.now_tick)
        for rows in sequences:
            self._push_later(rows, latest[rows], ready)
        self.rank = self.start.astype(float)

    def _changeovers(self, rows: Ticks) -> tuple[list[list[int]], list[int]]:
        """A machine's matrix, and each of its operations' index into it."""
        matrix = self.problem.changeover_ticks.get(int(self.problem.stage_of[self.machine[rows[0]]]))
        if matrix is None:
            return [[0]], [0] * len(rows)
        families, index = np.unique(self.problem.family_of[self.job[rows]], return_inverse=True)
        return matrix[np.ix_(families, families)].tolist(), index.tolist()

    def _draw_earlier(self, rows: Ticks, deadline: Ticks) -> Ticks:
        """Each one's latest start in working ticks, for the sake of the job's pins. A deadline of -1 is none."""
        calendar, jobs = self.problem.machines[self.machine[rows[0]]].calendar, self.job[rows]
        (changeover, family), work = self._changeovers(rows), self.work[rows].tolist()
        ends = np.where(
            deadline[jobs] < 0, _FAR, calendar.worked(np.maximum(0, deadline[jobs] - self.wait[rows]))
        ).tolist()
        wanted, fixed, own = calendar.worked(self.wanted[rows]), self.fixed[rows].tolist(), rows >= self.others
        starts = [_FAR] * len(rows)
        for at in reversed(range(len(rows))):
            if fixed[at]:
                starts[at] = int(wanted[at]) if own[at] else _FAR
            else:
                follower = starts[at + 1] - changeover[family[at]][family[at + 1]] if at + 1 < len(rows) else _FAR
                starts[at] = min(ends[at], follower) - work[at]
        latest = np.array(starts)
        bound = latest < _FAR // 2
        deadline[jobs] = np.where(bound, calendar.begins(np.where(bound, np.maximum(0, latest), 0)), -1)
        return latest

    def _push_later(self, rows: Ticks, latest: Ticks, ready: Ticks) -> None:
        """An operation that does not fit before a fixed one goes behind it."""
        calendar, jobs = self.problem.machines[self.machine[rows[0]]].calendar, self.job[rows]
        (changeover, family), work = self._changeovers(rows), self.work[rows].tolist()
        wanted, fixed = calendar.worked(self.wanted[rows]), self.fixed[rows]
        starts = np.where(fixed, wanted, np.maximum(np.minimum(wanted, latest), calendar.worked(ready[jobs]))).tolist()
        obstacles, last = sorted(np.flatnonzero(fixed).tolist(), key=starts.__getitem__, reverse=True), None
        for at in np.flatnonzero(~fixed).tolist():
            earliest = starts[at]
            while True:
                if last is not None:
                    starts[at] = max(earliest, starts[last] + work[last] + changeover[family[last]][family[at]])
                if not obstacles:
                    break
                ahead = obstacles[-1]
                if at < ahead and starts[at] + work[at] + changeover[family[at]][family[ahead]] <= starts[ahead]:
                    break
                last = obstacles.pop()
            last = at
        self.start[rows], self.end[rows] = calendar.begins(starts), calendar.ends(starts + self.work[rows])
        ready[jobs] = np.maximum(ready[jobs], self.end[rows] + self.wait[rows])
