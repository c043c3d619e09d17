"""Operations that keep their machine and start."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.identification import modes_on
from dbcea.model.routing import NONE, Indices, Mask, Step
from dbcea.model.with_step import WithStep

if TYPE_CHECKING:
    from dbcea.model.problem import Problem


class _Lock(NamedTuple):
    job: int
    machine: int
    start_tick: int


class Lock(WithStep, _Lock):  # type: ignore[misc]
    """An operation that keeps its machine and start. `job` and `machine` index into the problem.

    `step` is needed only where more than one of the job's operations can run on that machine.
    """

    def __new__(cls, job: int, machine: int, start_tick: int, step: Step | None = None) -> Lock:
        lock = tuple.__new__(cls, (job, machine, start_tick))
        lock.step = step
        return lock


class LockedOperations(NamedTuple):
    """A problem's locks as arrays, in their order."""

    operation: Indices
    mode: Indices
    start: Ticks
    has_begun: Mask  # it is a fact, and no rule forbids it


def modes_named(problem: Problem, lock: Lock) -> list[int]:
    """Return the modes that a lock could mean. A sound lock means exactly one."""
    route = problem.route_in.item(lock.job, problem.factory_of.item(lock.machine))
    modes = [] if route == NONE else modes_on(problem, route, lock.machine)
    return [mode for mode in modes if lock.step in (None, problem.step_of(mode))]


def locked_operations(problem: Problem) -> LockedOperations:
    """Return the locks with their operations, which are NONE for a lock that does not name exactly one."""
    named = (modes_named(problem, lock) for lock in problem.locks)
    mode = np.array([modes[0] if len(modes) == 1 else NONE for modes in named], np.int64)
    start = np.array([lock.start_tick for lock in problem.locks], np.int64)
    has_begun = start < problem.now_tick
    for index in np.flatnonzero(~has_begun & (mode != NONE)).tolist():
        has_begun[index] = _resumes(problem, mode.item(index), start.item(index))
    operation = np.searchsorted(problem.routing.first_mode, mode, "right") - 1
    return LockedOperations(operation, mode, start, has_begun)


def _resumes(problem: Problem, mode: int, start: int) -> bool:
    """Return whether the operation is reported as started, and goes on as soon as its machine works."""
    calendar = problem.machines[problem.routing.machine.item(mode)].calendar
    return problem.timing_of(mode) is not None and calendar.work_at(start) <= calendar.work_at(problem.now_tick)
