"""The ways in which a job's other operations can follow one that is moved, or enter another factory."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from dbcea.legacy.giving_way import Place
from dbcea.model.calendar import Ticks
from dbcea.model.schedule import Schedule


class Manner(Enum):
    """How an operation that has to move finds its place."""

    IN_ORDER = auto()  # it keeps its place in its machine's sequence
    QUEUE = auto()  # it takes the nearest place between two others
    GAP = auto()  # it takes the nearest gap that is long enough
    FORCE = auto()  # it takes the nearest time that no lock holds


class Rerouting:
    """A job's operations keep their machines while it stays in its factory."""

    def __init__(self, plan: Schedule, job: int, factory: int) -> None:
        problem = plan.problem
        self.plan, self.problem, self.job, self.locked = plan, problem, job, plan.locked
        self.stages = [stage for stage in problem.stages_of(factory) if problem.stage_ticks[stage, job]]
        self.rows = {int(problem.stage_of[plan.machine[row]]): int(row) for row in np.flatnonzero(plan.job == job)}
        self.earliest = max(problem.jobs[job].release_tick, problem.now_tick)

    def onward(self, stages: Sequence[int], ready: int, manner: Manner) -> tuple[Place, ...]:
        """Through these stages, from when the job is ready for the first."""
        route = []
        for stage in stages:
            row = self.rows.get(stage)
            if row is not None and (self.plan.start[row] >= ready or self.locked[row] or manner is Manner.IN_ORDER):
                place = self._as_it_is(row)
            else:
                place = min((self._after(m, ready, manner) for m in self._machines(stage)), key=self.ready_after)
            route.append(place)
            ready = max(self.ready_after(place), self.earliest)
        return tuple(route)

    def backward(self, stages: Sequence[int], deadline: int, manner: Manner) -> tuple[Place, ...]:
        """Through these stages, so that the last is over by the deadline."""
        route = []
        for stage in reversed(stages):
            row = self.rows.get(stage)
            if row is not None and (self.locked[row] or manner is Manner.IN_ORDER or self._is_over(row, deadline)):
                place = self._as_it_is(row)
            else:
                place = max((self._before(m, deadline, manner) for m in self._machines(stage)), key=lambda p: p.start)
            route.append(place)
            deadline = place.start
        return tuple(reversed(route))

    def soonest_ready(self, stages: Sequence[int]) -> int:
        """When these stages could be over, with nothing but locks in the job's way."""
        ready = self.earliest
        for stage in stages:
            row = self.rows.get(stage)
            if row is not None and self.locked[row]:
                ready = max(self.ready_after(self._as_it_is(row)), self.earliest)
            else:
                ready = min(self.ready_after(self._after(m, ready, Manner.FORCE)) for m in self._machines(stage))
        return ready

    def ready_after(self, place: Place) -> int:
        """When the job can go on."""
        return self.problem.end_of(self.job, place.machine, place.start) + self._wait(place.machine)

    def neighbours(self, machine: int) -> Ticks:
        """The rows of the other jobs on a machine."""
        return np.flatnonzero((self.plan.machine == machine) & (self.plan.job != self.job))

    def reach(self, machine: int, rows: Ticks) -> tuple[Ticks, Ticks]:
        """In working ticks: the job's last start that is clear before each row, and its first that is clear after."""
        problem, calendar = self.problem, self.problem.machines[machine].calendar
        before = calendar.worked(self.plan.start[rows]) - problem.ticks[self.job, machine]
        after = calendar.worked(self.plan.end[rows])
        if (matrix := problem.changeover_ticks.get(int(problem.stage_of[machine]))) is None:
            return before, after
        own, theirs = problem.family_of[self.job], problem.family_of[self.plan.job[rows]]
        return before - matrix[own, theirs], after + matrix[theirs, own]

    def _wait(self, machine: int) -> int:
        return int(self.problem.wait[self.job, machine]) if self.problem.rules else 0

    def _is_over(self, row: int, deadline: int) -> bool:
        return self.ready_after(self._as_it_is(row)) <= deadline

    def _as_it_is(self, row: int) -> Place:
        start = int(self.plan.start[row])
        return Place(int(self.plan.machine[row]), start, start, bool(self.locked[row]))

    def _machines(self, stage: int) -> list[int]:
        if stage in self.rows:
            return [int(self.plan.machine[self.rows[stage]])]
        return [machine for machine in self.problem.stages[stage].machines if self.problem.usable[self.job, machine]]

    def _openings(self, machine: int, manner: Manner, first: int, last: int) -> tuple[Ticks, Ticks]:
        """The ranges of starts between two working ticks that this manner allows."""
        rows = self.neighbours(machine)
        before, after = self.reach(machine, rows[self.locked[rows]] if manner is Manner.FORCE else rows)
        if manner in (Manner.GAP, Manner.FORCE):
            lows, highs = np.append(first, after), np.append(before, last)
        else:
            calendar = self.problem.machines[machine].calendar
            lows = np.append(first, calendar.worked(self.plan.end[rows]))
            highs = np.append(calendar.worked(self.plan.start[rows]), last)
        lows, highs = np.maximum(first, lows), np.minimum(last, highs)
        return lows[lows <= highs], highs[lows <= highs]

    def _after(self, machine: int, ready: int, manner: Manner) -> Place:
        first = int(self.problem.machines[machine].calendar.worked(ready))
        return self._at(machine, self._openings(machine, manner, first, np.iinfo(np.int64).max)[0][0], manner)

    def _before(self, machine: int, deadline: int, manner: Manner) -> Place:
        """Where there is no opening, it starts as early as the job may."""
        limits = self.earliest, max(0, deadline - self._wait(machine))
        first, end = self.problem.machines[machine].calendar.worked(limits).tolist()
        highs = self._openings(machine, manner, first, end - int(self.problem.ticks[self.job, machine]))[1]
        return self._at(machine, highs[-1] if len(highs) else first, manner)

    def _at(self, machine: int, work: int, manner: Manner) -> Place:
        start = int(self.problem.machines[machine].calendar.begins(work))
        return Place(machine, start, start - 0.5, manner is Manner.FORCE)
