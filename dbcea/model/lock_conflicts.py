"""Locks that no schedule could keep. A problem is refused for them when it is built."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dbcea.model.locks import Lock, modes_named
from dbcea.model.overloads import overloaded
from dbcea.model.routing import NONE

if TYPE_CHECKING:
    from dbcea.model.problem import Problem


class Conflict(NamedTuple):
    lock: int  # indices into the locks; the same twice if one lock is at fault alone
    other: int
    kind: str
    message: str


class LockError(ValueError):
    """Some of a problem's locks cannot be kept. The message is that of the first conflict."""

    def __init__(self, conflicts: Sequence[Conflict]) -> None:
        super().__init__(conflicts[0].message)
        self.conflicts = conflicts


def without_conflicts(build: Callable[[tuple[Lock, ...]], Problem], locks: Sequence[Lock]) -> Problem:
    """Build a problem with as many of the locks as it can keep. Of two that conflict, the one listed first stays."""
    while True:
        try:
            return build(tuple(locks))
        except LockError as error:
            dropped = {max(conflict.lock, conflict.other) for conflict in error.conflicts}
            locks = [lock for index, lock in enumerate(locks) if index not in dropped]


def validate_locks(problem: Problem) -> None:
    if found := _LockReview(problem).conflicts():
        raise LockError(found)


class _LockReview:
    """Locks are known by their indices into the problem's."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.routing, self.locks = problem, problem.routing, problem.locks
        self.operation, self.mode, self.start, self.has_begun = (column.tolist() for column in problem.locked)
        self.by_machine, self.by_job = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)

    def conflicts(self) -> list[Conflict]:
        locks = self.locks
        found = [Conflict(i, i, "alone", message) for i in range(len(locks)) if (message := self._fault_alone(i))]
        for index in sorted(set(range(len(locks))) - {c.lock for c in found}, key=self.start.__getitem__):
            self.by_machine[locks[index].machine].append(index)
            self.by_job[locks[index].job].append(index)
        for indices in self.by_machine.values():
            found += self._on_one_machine(indices)
        for indices in self.by_job.values():
            indices.sort(key=self.operation.__getitem__)
            found += self._doubled(indices) or self._out_of_reach(indices)
        return found or [*self._pausing(), *self._overloading(), *self._before_parts()]

    def _end(self, index: int) -> int:
        return self.problem.end_of_mode(self.mode[index], self.start[index])

    def _name(self, index: int) -> str:
        return self.problem.jobs[self.locks[index].job].name

    def _fault_alone(self, index: int) -> str:
        problem, lock = self.problem, self.locks[index]
        job, machine, modes = problem.jobs[lock.job], problem.machines[lock.machine], modes_named(problem, lock)
        if len(modes) > 1:
            steps = " and ".join(str(problem.step_of(mode)) for mode in modes[:2])
            return f"Job {job.name} can be on {machine} at steps {steps}, so its lock needs a Step."
        if not modes or not problem.capable[lock.job, problem.factory_of[lock.machine]]:
            at_step = "" if lock.step is None else f" at step {lock.step}"
            return f"Job {job.name} has no work that it can do on {machine}{at_step}."
        if lock.start_tick < job.release_tick:
            return f"Job {job.name} is locked to start before {'its release' if job.release_tick else 'the plan does'}."
        if machine.calendar.work_at(lock.start_tick + 1) == machine.calendar.work_at(lock.start_tick):
            return f"Job {job.name} is locked to start when {machine} is not working, by its Shifts and Downtime."
        return ""

    def _on_one_machine(self, indices: list[int]) -> Iterator[Conflict]:
        """Work that has started needs no changeover any more."""
        for earlier, later in pairwise(indices):
            first, second = self.locks[earlier], self.locks[later]
            machine = self.problem.machines[first.machine]
            gap = machine.calendar.work_at(second.start_tick) - machine.calendar.work_at(self._end(earlier))
            needed = 0 if self.has_begun[later] else self.problem.changeover(first.machine, first.job, second.job)
            if self.operation[earlier] != self.operation[later] and gap < needed:
                trouble = "overlap" if gap < 0 else "leave no time for their changeover"
                jobs = f"{self._name(earlier)} and {self._name(later)}"
                yield Conflict(later, earlier, "machine", f"The locks of jobs {jobs} {trouble} on {machine}.")

    def _doubled(self, indices: list[int]) -> list[Conflict]:
        for earlier, later in pairwise(indices):
            first, second = self.operation[earlier], self.operation[later]
            if first == second or self.routing.route_of[first] != self.routing.route_of[second]:
                trouble = "twice at one stage" if first == second else "in two factories"
                return [Conflict(later, earlier, "job", f"Job {self._name(later)} is locked {trouble}.")]
        return []

    def _out_of_reach(self, indices: list[int]) -> Iterator[Conflict]:
        """Take a job along its route as early as it can go, with nothing but locked work in its way."""
        problem, routing, locks = self.problem, self.routing, {self.operation[index]: index for index in indices}
        end, wait, cause = problem.jobs[self.locks[indices[0]].job].release_tick, 0, None
        for operation in range(routing.operations(routing.route_of.item(max(locks))).start, max(locks) + 1):
            if (index := locks.get(operation)) is not None:
                if end + (0 if self.has_begun[index] else wait) > self.start[index]:
                    stage = problem.stage_name_of(self.mode[index])
                    message = f"Job {self._name(index)} cannot finish its earlier stages before its lock at {stage}."
                    yield Conflict(index, index if cause is None else cause, "route", message)
                end, wait, cause = self._end(index), problem.waits.item(self.mode[index]), index
            else:
                modes, ready = routing.modes(operation), max(end + wait, problem.now_tick)
                end, passed = min((self._end_between_locks(mode, ready) for mode in modes), key=lambda pair: pair[0])
                wait, cause = int(problem.waits[modes].min()), cause if passed is None else passed

    def _end_between_locks(self, mode: int, ready: int) -> tuple[int, int | None]:
        """Return the mode's earliest end, and the last lock that it had to wait for."""
        passed = None
        for index in self.by_machine.get(self.routing.machine.item(mode), ()):
            if self.problem.end_of_mode(mode, ready) <= self.start[index]:
                break
            if self._end(index) > ready:
                ready, passed = self._end(index), index
        return self.problem.end_of_mode(mode, ready), passed

    def _at_a_bad_time(self, index: int, trouble: str) -> Conflict:
        machine = self.problem.machines[self.locks[index].machine]
        return Conflict(
            index, index, "rule", f"Job {self._name(index)} is locked on {machine} at a time when {trouble}."
        )

    def _pausing(self) -> Iterator[Conflict]:
        for index, lock in enumerate(self.locks):
            is_free = self.has_begun[index] or self.problem.machines[lock.machine].can_pause
            if not is_free and self._end(index) - lock.start_tick > self.routing.ticks[self.mode[index]]:
                yield self._at_a_bad_time(index, "it would pause, which it cannot")

    def _overloading(self) -> Iterator[Conflict]:
        """Yield the locks that find a resource taken by work that has begun, or by locks listed before them."""
        problem, (_, mode, start, has_begun) = self.problem, self.problem.locked
        end = problem.end_of_modes(mode, start)
        for number, resource in enumerate(problem.resources):
            kept = has_begun | ~overloaded(problem, number, mode, start, end)
            for index in np.flatnonzero(~kept).tolist():
                rows = np.append(np.flatnonzero(kept), index)
                kept[index] = not overloaded(problem, number, mode[rows], start[rows], end[rows])[-1]
                if not kept[index]:
                    yield self._at_a_bad_time(index, f"{resource} has no room for it")

    def _before_parts(self) -> Iterator[Conflict]:
        for job, indices in self.by_job.items():
            for index in [index for index in indices if not self.has_begun[index]][:1]:
                for part in self.problem.parts[job]:
                    other = self.by_job[part][-1] if part in self.by_job else NONE
                    if self.start[index] < self._least_finish(part, other):
                        names = self._name(index), self.problem.jobs[part].name
                        message = "Job {} is locked to start before {} can be finished.".format(*names)
                        yield Conflict(index, index if other == NONE else other, "rule", message)

    def _least_finish(self, job: int, last_lock: int) -> int:
        problem = self.problem
        if last_lock != NONE:
            return self._end(last_lock) + problem.waits.item(self.mode[last_lock])
        work = problem.route_ticks[problem.route_in[job, problem.capable[job]]].min()
        return max(problem.now_tick, problem.jobs[job].release_tick) + int(work)
