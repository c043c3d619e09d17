"""Times near the wanted ones that keep the further rules. Those tie stages together, so it goes in time order."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import Span, Ticks
from dbcea.model.problem import Problem
from dbcea.model.rules.occupancy import Occupancy
from dbcea.model.schedule import Schedule


class _Floor:
    """The operations placed so far. Every `begin` is on the machine's work clock."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.occupancy = problem, Occupancy(problem)
        self.lanes: dict[int, list[tuple[int, int, int]]] = defaultdict(list)  # begin, end and job

    def take(self, job: int, machine: int, begin: int) -> None:
        insort(self.lanes[machine], (begin, begin + int(self.problem.ticks[job, machine]), job))
        self.occupancy.take(job, machine, begin)

    def earliest(self, job: int, machine: int, begin: int) -> int:
        while clash := self._clash(job, machine, begin := self.occupancy.earliest(job, machine, begin)):
            begin = clash[1]
        return begin

    def latest(self, job: int, machine: int, begin: int) -> int:
        """Negative if there is none."""
        while (begin := self.occupancy.latest(job, machine, begin)) >= 0:
            if not (clash := self._clash(job, machine, begin)):
                break
            begin = clash[0]
        return begin

    def _clash(self, job: int, machine: int, begin: int) -> tuple[int, int] | None:
        """If a neighbour is in the way: the last begin that is clear before it, and the first that is clear after."""
        problem, lane = self.problem, self.lanes[machine]
        at, work = bisect_left(lane, (begin,)), int(problem.ticks[job, machine])
        for first, end, other in lane[max(0, at - 1) : at + 1]:
            before = first - problem.changeover(machine, job, other) - work
            after = end + problem.changeover(machine, other, job)
            if before < begin < after:
                return before, after
        return None


class _Placing:
    """Rows of operations, of which more and more have their times."""

    def __init__(self, problem: Problem, job: Ticks, machine: Ticks, wanted: Ticks) -> None:
        self.problem, self.floor, self.job, self.machine = problem, _Floor(problem), job.tolist(), machine.tolist()
        self.wanted, self.work = problem.worked(machine, wanted).tolist(), problem.ticks[job, machine].tolist()
        self.wait = problem.wait[job, machine].tolist()
        self.calendar = [problem.machines[one].calendar for one in self.machine]
        self.order, self.leading = _in_time_order(problem, job, machine, wanted)
        self.times: dict[int, Span] = {}

    def place(self, row: int, begin: int) -> None:
        self.floor.take(self.job[row], self.machine[row], begin)
        self.times[row] = int(self.calendar[row].begins(begin)), int(self.calendar[row].ends(begin + self.work[row]))

    def draw_earlier(self) -> None:
        """Places what leads up to the operations that are placed, unless those have started."""
        needed_by: dict[int, list[int]] = defaultdict(list)
        for row in reversed(self.order):
            if row in needed_by and row not in self.times:
                last = int(self.calendar[row].worked(max(0, min(needed_by[row]) - self.wait[row]))) - self.work[row]
                begin = self.floor.latest(self.job[row], self.machine[row], min(self.wanted[row], last))
                self.place(row, max(0, begin))
            if row in self.times and self.times[row][0] >= self.problem.now_tick:
                for earlier in self.leading[row]:
                    needed_by[earlier].append(self.times[row][0])

    def push_later(self) -> None:
        """Places all the rest."""
        for row in (row for row in self.order if row not in self.times):
            free = (self.times[earlier][1] + self.wait[earlier] for earlier in self.leading[row])
            ready = max(self.problem.now_tick, self.problem.jobs[self.job[row]].release_tick, *free)
            begin = max(self.wanted[row], int(self.calendar[row].worked(ready)))
            self.place(row, self.floor.earliest(self.job[row], self.machine[row], begin))


def within_rules(problem: Problem, job: Ticks, machine: Ticks, wanted: Ticks, fixed: NDArray[np.bool_]) -> Schedule:
    """Where the fixed operations leave no room, the result is one that the checker refuses."""
    placing = _Placing(problem, job, machine, wanted)
    for row in np.flatnonzero(fixed).tolist():
        placing.place(row, placing.wanted[row])
    placing.draw_earlier()
    placing.push_later()
    return Schedule(problem, job, machine, *np.array([placing.times[row] for row in range(len(job))]).T)


def _in_time_order(problem: Problem, job: Ticks, machine: Ticks, start: Ticks) -> tuple[list[int], list[list[int]]]:
    """The rows, each after those that it directly waits for; and those, by row."""
    routes: list[list[int]] = [[] for _ in problem.jobs]
    for row in np.argsort(machine, kind="stable").tolist():
        routes[job[row]].append(row)
    leading: list[list[int]] = [[] for _ in job]
    turn = start.tolist()
    for one in problem.parts_first.tolist():
        for at, row in enumerate(route := routes[one]):
            leading[row] = [*route[max(0, at - 1) : at], *(routes[part][-1] for part in problem.parts[one])]
            turn[row] = max([turn[row], *(turn[earlier] + 1 for earlier in leading[row])])
    return sorted(range(len(turn)), key=turn.__getitem__), leading
