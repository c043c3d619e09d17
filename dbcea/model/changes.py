"""Two plans for problems that share job and machine names."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

NEW, REMOVED, MOVED, NEWLY_LATE, ON_TIME_AGAIN = "New", "Removed", "Moved", "Newly late", "No longer late"
KINDS = (NEW, REMOVED, MOVED, NEWLY_LATE, ON_TIME_AGAIN)


class Change(NamedTuple):
    job: str
    kinds: tuple[str, ...]
    old_factory: str
    new_factory: str
    old_finish: int | None
    new_finish: int | None


class _Fate(NamedTuple):
    factory: str
    finish: int | None
    late: bool
    operations: frozenset[tuple[str, str, float]]


_ABSENT = _Fate("", None, False, frozenset())


def _fates(schedule: Schedule) -> dict[str, _Fate]:
    problem, routes = schedule.problem, dict[str, set[tuple[str, str, float]]]()
    for operation in schedule.operations:
        routes.setdefault(operation.job, set()).add((operation.stage, operation.machine, operation.start))
    columns = zip(problem.jobs, schedule.factory, schedule.finish.tolist(), (schedule.delay > 0).tolist(), strict=True)
    return {
        job.name: _Fate(problem.factories[f], end, late, frozenset(routes[job.name])) for job, f, end, late in columns
    }


def changes(old: Schedule, new: Schedule) -> list[Change]:
    """A job has moved if any of its operations has another machine or start."""
    before, after, found = _fates(old), _fates(new), []
    for job in after | before:
        was, now = before.get(job, _ABSENT), after.get(job, _ABSENT)
        stays = was is not _ABSENT and now is not _ABSENT
        moved = stays and (was.factory != now.factory or not now.operations <= was.operations)
        holds = (was is _ABSENT, now is _ABSENT, moved, now.late and not was.late, stays and was.late and not now.late)
        if kinds := tuple(kind for kind, true in zip(KINDS, holds, strict=True) if true):
            found.append(Change(job, kinds, was.factory, now.factory, was.finish, now.finish))
    return found


def carried_over(old: Schedule, problem: Problem) -> Schedule:
    """The old operations that another problem's plant can still do, at their old starts. It is not checked."""
    jobs = {job.name: index for index, job in enumerate(problem.jobs)}
    machines = {(m.factory, m.stage, m.name): index for index, m in enumerate(problem.machines)}
    job: Ticks = np.array([jobs.get(j.name, -1) for j in old.problem.jobs], np.int64)[old.job]
    machine: Ticks = np.array([machines.get((m.factory, m.stage, m.name), -1) for m in old.problem.machines], np.int64)[
        old.machine
    ]
    rows = (
        (job >= 0)
        & (machine >= 0)
        & (problem.ticks[job, machine] > 0)
        & problem.possible[job, problem.factory_of[machine]]
    )
    return started_at(problem, job[rows], machine[rows], old.start[rows])


def started_at(problem: Problem, job: Ticks, machine: Ticks, start: Ticks) -> Schedule:
    """Operations that each run from their start until their work is done."""
    end = problem.worked(machine, start) + np.maximum(1, problem.ticks[job, machine])
    for calendar, machines in problem.calendars.items():
        end[machines[machine]] = calendar.ends(end[machines[machine]])
    return Schedule(problem, job, machine, start, end)
