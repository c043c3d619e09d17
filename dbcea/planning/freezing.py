"""Locks for the operations of an old plan that have started, lie in the frozen period or were locked already."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dbcea.engine.core.working_plan import Cause, WorkingPlan
from dbcea.model.calendar import Ticks
from dbcea.model.carrying_over import matched
from dbcea.model.lock_conflicts import without_conflicts
from dbcea.model.problem import Lock, Problem
from dbcea.model.routing import Indices, Mask
from dbcea.model.schedule import Schedule


def freeze(old: Schedule, problem: Problem, until: int) -> tuple[Problem, list[str]]:
    """Return the problem with its locks, and the names of the jobs that had an operation which could not stay.

    In order of start, each operation before `until` stays unless something that now ends later is in its way.
    """
    rows, modes, starts = matched(old, problem)
    order = np.argsort(starts, kind="stable")
    rows, modes, starts = rows[order], modes[order], starts[order]
    is_frozen = starts < until
    locks, unfrozen = _frozen_locks(problem, modes[is_frozen], starts[is_frozen], old.begun[rows[is_frozen]])
    stays = ~is_frozen & old.locked[rows]
    locks += map(problem.lock, modes[stays].tolist(), starts[stays].tolist())
    locked = without_conflicts(lambda own: replace(problem, locks=own), locks)
    unfrozen |= dict.fromkeys(lock.job for lock in sorted(set(locks) - set(locked.locks)))
    return locked, [problem.jobs[job].name for job in unfrozen]


def _frozen_locks(
    problem: Problem, modes: Indices, starts: Ticks, had_begun: Mask
) -> tuple[list[Lock], dict[int, None]]:
    """Return the locks of the operations that can stay, and the jobs of the others in the order in which they fail."""
    frozen, locks, unfrozen, machines = _FrozenWork(problem), [], dict[int, None](), problem.routing.machine[modes]
    is_working = problem.begins(machines, problem.worked(machines, starts)) == starts
    for mode, start, begun, works in np.column_stack((modes, starts, had_begun, is_working)).tolist():
        if (job := problem.job_of(mode)) not in unfrozen and works and frozen.admit(mode, start, begun):
            locks.append(problem.lock(mode, start))
        else:
            unfrozen[job] = None
    return locks, unfrozen


class _FrozenWork:
    """The operations that stay. They are offered in the order of their starts."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.plan = problem, WorkingPlan(problem)
        self.end, self.ready = problem.release.tolist(), problem.release.tolist()  # by job: without and with its wait
        self.through: set[int] = set()  # the jobs whose last operation stays

    def admit(self, mode: int, start: int, had_begun: bool) -> bool:
        """Keep an operation if it can stay, and return whether it can."""
        routing, job = self.problem.routing, self.problem.job_of(mode)
        if self.end[job] > start or not self._fits(job, mode, start, had_begun):
            return False
        self.plan.insert(mode, start)
        operation = routing.operation_of.item(mode)
        self.ready[job] = self.plan.ready.item(operation)
        self.end[job] = self.ready[job] - self.problem.waits.item(mode)
        if operation == routing.operations(routing.route_of.item(operation))[-1]:
            self.through.add(job)
        return True

    def _fits(self, job: int, mode: int, start: int, had_begun: bool) -> bool:
        """Work that has started needs only its machine, and work that had begun before needs no changeover either."""
        cause, parts = self.plan.earliest_fit(mode, start, start).cause, self.problem.parts[job]
        if had_begun:
            return cause != Cause.MACHINE
        if start < self.problem.now_tick:
            return cause not in (Cause.MACHINE, Cause.CHANGEOVER)
        is_ready = self.through.issuperset(parts) and all(self.ready[each] <= start for each in (job, *parts))
        return is_ready and cause == Cause.FITS
