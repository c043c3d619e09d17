"""An old plan, followed in a new situation: the same machines in the same order, and nothing earlier than planned."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dbcea.model.bookings import Bookings
from dbcea.model.changes import matched
from dbcea.model.problem import Lock, Problem
from dbcea.model.schedule import Schedule


class Followed(NamedTuple):
    plan: Schedule
    missed: list[Lock]  # their jobs come too late for them; unless there are none, the plan cannot be run


def follow(old: Schedule, problem: Problem) -> Followed:
    """Work that the old plan lacks goes into the gaps or to the end, by due date, and disturbs nothing."""
    follower = _Follower(problem)
    job, machine, start = matched(old, problem)
    for row in np.argsort(start, kind="stable").tolist():
        follower.keep(int(job[row]), int(machine[row]), int(start[row]))
    for index in np.lexsort((-problem.weights, problem.due)).tolist():
        follower.finish(index)
    return Followed(Schedule(problem, *np.array(follower.rows, np.int64).T), follower.missed)


class _Follower:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.bookings = problem, Bookings(problem)
        self.rows: list[tuple[int, int, int, int]] = []
        self.missed: list[Lock] = []
        self.ready = problem.release.tolist()
        self.ahead: dict[int, list[int]] = {}  # by job, once it has a factory: the stages that are still to come
        self.free: dict[int, int] = defaultdict(int)  # by machine: where the old plan's order has got to
        self.locks: dict[tuple[int, int], tuple[Lock, int]] = {}  # by job and stage, with the end
        for lock in problem.locks:
            end = self._book(lock.job, lock.machine, self.bookings.worked(lock.machine, lock.start_tick))
            self.locks[lock.job, int(problem.stage_of[lock.machine])] = lock, end

    def _book(self, job: int, machine: int, begin: int) -> int:
        start, end = self.bookings.add(job, machine, begin, begin + int(self.problem.ticks[job, machine]))
        self.rows.append((job, machine, start, end))
        return end

    def _route(self, job: int, factory: int) -> list[int]:
        return [stage for stage in self.problem.stages_of(factory) if self.problem.stage_ticks[stage, job] > 0]

    def _fit(self, job: int, machine: int, ready: int, after: int = 0) -> int:
        earliest = max(after, self.bookings.worked(machine, max(ready, self.problem.now_tick)))
        return self.bookings.first_fit(job, machine, earliest, int(self.problem.ticks[job, machine]))

    def keep(self, job: int, machine: int, start: int) -> None:
        stage = int(self.problem.stage_of[machine])
        if job not in self.ahead:
            self.ahead[job] = self._route(job, int(self.problem.factory_of[machine]))
        ahead = self.ahead[job]
        while ahead and ahead[0] < stage:
            self._pass(job, ahead.pop(0))
        if ahead and ahead[0] == stage and (job, stage) not in self.locks:
            begin = self._fit(job, machine, max(start, self.ready[job]), self.free[machine])
            self.ready[job], self.free[machine] = self._book(job, machine, begin), begin + 1
            ahead.pop(0)

    def finish(self, job: int) -> None:
        if job not in self.ahead:
            routes = [self._route(job, factory) for factory in np.flatnonzero(self.problem.possible[job]).tolist()]
            self.ahead[job] = routes[0] if len(routes) == 1 else min(routes, key=lambda route: self._merit(job, route))
        for stage in self.ahead[job]:
            self._pass(job, stage)

    def _merit(self, job: int, route: list[int]) -> tuple[int, float]:
        """The least delay, and then the least energy."""
        ready = self.ready[job]
        for stage in route:
            ready = min(self._slots(job, stage, ready))[0]
        factory = self.problem.stages[route[0]].factory
        return max(0, ready - int(self.problem.target[job])), float(self.problem.route_kwh[job, factory])

    def _slots(self, job: int, stage: int, ready: int) -> Iterator[tuple[int, int, int]]:
        """The end by the wall clock, the machine, and the begin on its own clock."""
        for machine in self.problem.stages[stage].machines:
            if (ticks := int(self.problem.ticks[job, machine])) > 0:
                begin = self._fit(job, machine, ready)
                yield int(self.problem.machines[machine].calendar.ends(begin + ticks)), machine, begin

    def _pass(self, job: int, stage: int) -> None:
        """A stage that is locked, or for which the old plan has no machine."""
        if (job, stage) in self.locks:
            lock, end = self.locks[job, stage]
            self.missed += [lock] * (self.ready[job] > lock.start_tick)
            self.ready[job] = end
        else:
            self.ready[job] = self._book(job, *min(self._slots(job, stage, self.ready[job]))[1:])
