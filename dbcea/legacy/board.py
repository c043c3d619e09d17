"""A plan in the making. Operations are put on it, lifted off it and slid along it, under every rule."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from dbcea.legacy.bookings import Bookings
from dbcea.legacy.matrices import is_history
from dbcea.legacy.occupancy import FOREVER
from dbcea.model.calendar import Ticks
from dbcea.model.problem import Lock, Problem
from dbcea.model.schedule import Schedule

Key = tuple[int, int]  # a job and a stage


class Placed(NamedTuple):
    start: int
    end: int
    ready: int  # when its job can go on
    machine: int
    begin: int  # on the machine's work clock


class Board:
    """It starts with the problem's locks. A slide keeps every rule that held before it."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.bookings = problem, Bookings(problem)
        self.at: list[dict[int, Placed]] = [{} for _ in problem.jobs]  # by job and stage
        self.locks = {(lock.job, problem.stage_of.item(lock.machine)): lock for lock in problem.locks}
        self._history = {key for key, lock in self.locks.items() if is_history(problem, lock, problem.now_tick)}
        for job, machine, start in problem.locks:
            self.put(job, machine, self.bookings.worked(machine, start))

    @staticmethod
    def of(plan: Schedule) -> Board:
        board, free = Board(plan.problem), ~plan.locked
        begin = plan.problem.worked(plan.machine, plan.start)
        for row in np.column_stack((plan.job, plan.machine, begin))[free].tolist():
            board.put(*row)
        return board

    def copy(self) -> Board:
        other = copy(self)
        other.bookings, other.at = self.bookings.copy(), [stages.copy() for stages in self.at]
        return other

    @property
    def schedule(self) -> Schedule:
        rows = [(job, at.machine, at.start, at.end) for job, stages in enumerate(self.at) for at in stages.values()]
        return Schedule(self.problem, *np.array(rows, np.int64).reshape(-1, 4).T)

    @property
    def missed(self) -> list[Lock]:
        """The locks for which their jobs come too late."""
        return [lock for key, lock in self.locks.items() if self._needs_until(*key) > lock.start_tick]

    def _needs_until(self, job: int, stage: int) -> int:
        """What has started has not had to wait."""
        if (job, stage) in self._history:
            return max((at.end for other, at in self.at[job].items() if other < stage), default=0)
        return self.ready(job, stage, since=0)

    def unlocked(self, jobs: Iterable[int] | None = None) -> list[Key]:
        jobs = range(len(self.at)) if jobs is None else jobs
        return [(job, stage) for job in jobs for stage in self.at[job] if (job, stage) not in self.locks]

    def placed(self, key: Key) -> Placed:
        return self.at[key[0]][key[1]]

    def route(self, job: int, factory: int) -> list[int]:
        """The stages there that it has no place at yet."""
        ticks = self.problem.stage_ticks
        return [s for s in self.problem.stages_of(factory) if ticks.item(s, job) > 0 and s not in self.at[job]]

    def finish(self, job: int) -> int:
        return max(self.at[job].values()).ready if self.at[job] else 0

    def factory(self, job: int) -> int:
        """Of a job that is on the board."""
        return self.problem.stages[next(iter(self.at[job]))].factory

    def finish_by(self, job: int, deadlines: Ticks) -> int:
        """From deadlines on arrival."""
        return int(deadlines.item(job) - self.problem.delivery.item(job, self.factory(job)))

    def ready(self, job: int, stage: int, since: int | None = None) -> int:
        """When the job can start a stage, by what is on the board; not before `since`, which is by default now."""
        stages, ready = self.at[job], self.problem.now_tick if since is None else since
        if earlier := [other for other in stages if other < stage]:
            ready = max(ready, stages[max(earlier)].ready)
        return max(ready, self.problem.jobs[job].release_tick, *map(self.finish, self.problem.parts[job]))

    def needed_by(self, job: int, stage: int) -> int:
        """When the job's next stage starts, or the first work that is after the job."""
        if later := [at.start for other, at in self.at[job].items() if other > stage]:
            return min(later)
        waiting = ((after, other) for after in self.problem.assemblies[job] for other in self.at[after])
        return min((self.placed(key).start for key in waiting if key not in self._history), default=FOREVER)

    def _slot(self, job: int, machine: int, start: int, end: int, begin: int) -> Placed:
        return Placed(start, end, end + self.problem.wait.item(job, machine), machine, begin)

    def slot(self, job: int, machine: int, begin: int) -> Placed:
        span = self.problem.machines[machine].calendar.span(begin, begin + self.problem.ticks.item(job, machine))
        return self._slot(job, machine, *span, begin)

    def put(self, job: int, machine: int, begin: int) -> Placed:
        """Whether it fits or not."""
        start, end = self.bookings.add(job, machine, begin, begin + self.problem.ticks.item(job, machine))
        at = self.at[job][self.problem.stage_of.item(machine)] = self._slot(job, machine, start, end, begin)
        return at

    def lift(self, job: int, stage: int) -> Placed:
        at = self.at[job].pop(stage)
        self.bookings.remove(job, at.machine, at.begin)
        return at

    def first_fit(self, job: int, machine: int, begin: int, limit: int = FOREVER) -> int:
        return self.bookings.first_fit(job, machine, begin, self.problem.ticks.item(job, machine), limit)

    def machines(self, job: int, stage: int) -> Iterator[int]:
        return (machine for machine in self.problem.stages[stage].machines if self.problem.usable.item(job, machine))

    def first_slot(self, job: int, stage: int, ready: int) -> Placed:
        """The gap, on any of the stage's machines, after which the job can go on soonest."""
        begins = {m: self.first_fit(job, m, self.bookings.worked(m, ready)) for m in self.machines(job, stage)}
        return min((self.slot(job, *pair) for pair in begins.items()), key=lambda slot: slot.ready)

    def finish_in_gaps(self, job: int, factory: int) -> int:
        """If it were put there."""
        route = self.route(job, factory)
        ready = self.ready(job, route[0])
        for stage in route:
            ready = self.first_slot(job, stage, ready).ready
        return ready

    def pull(self, job: int, stage: int, target: int = 0, overtakes: bool = False) -> None:
        """Earlier, towards a start. Unless it overtakes, it keeps its place in its machine's order."""
        at, bookings = self.at[job][stage], self.bookings
        if at.start <= target:
            return
        first = bookings.worked(at.machine, max(target, self.ready(job, stage)))
        if not (overtakes and bookings.can_leave(at.machine, at.begin)):
            first = max(first, bookings.room(at.machine, at.begin)[0])
        if first < at.begin:
            self.lift(job, stage)
            self.put(job, at.machine, min(at.begin, self.first_fit(job, at.machine, first, at.begin)))

    def push(self, job: int, stage: int, target: int, finish_by: int, overtakes: bool = False) -> None:
        """Later, towards a start, as far as the job's finish allows."""
        at, bookings = self.at[job][stage], self.bookings
        ticks, end = self.problem.ticks.item(job, at.machine), min(finish_by, self.needed_by(job, stage))
        if at.start >= target or at.ready >= end:
            return
        last = min(bookings.worked(at.machine, target), bookings.worked(at.machine, end - at.ready + at.end) - ticks)
        if not (overtakes and bookings.can_leave(at.machine, at.begin)):
            last = min(last, bookings.room(at.machine, at.begin)[1])
        if last > at.begin:
            self.lift(job, stage)
            self.put(job, at.machine, max(at.begin, bookings.last_fit(job, at.machine, last, ticks, at.begin)))
