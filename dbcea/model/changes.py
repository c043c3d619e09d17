"""Two plans for problems that share job and machine names."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

NEW, REMOVED, CANCELLED, MOVED, STRETCHED, SHORTENED = "New", "Removed", "Cancelled", "Moved", "Stretched", "Shortened"
NEWLY_LATE, ON_TIME_AGAIN = "Newly late", "No longer late"
KINDS = (NEW, REMOVED, CANCELLED, MOVED, STRETCHED, SHORTENED, NEWLY_LATE, ON_TIME_AGAIN)


class Change(NamedTuple):
    job: str
    kinds: tuple[str, ...]
    old_factory: str
    new_factory: str
    old_finish: int | None
    new_finish: int | None


class _Outcome(NamedTuple):
    """What a plan makes of one job."""

    factory: str
    finish: int | None
    late: bool
    cancelled: bool
    ends: dict[tuple[int, str, str, str], int]  # by each operation's start, factory, stage and machine


_ABSENT = _Outcome("", None, False, False, {})


def changes(old: Schedule, new: Schedule) -> list[Change]:
    """Every job that either plan lacks, or of which any operation, or whether it is late, differs."""
    before, after, found = _outcomes(old), _outcomes(new), []
    for job in after | before:
        was, now = before.get(job, _ABSENT), after.get(job, _ABSENT)
        if kinds := _kinds(was, now):
            found.append(Change(job, kinds, was.factory, now.factory, was.finish, now.finish))
    return found


def _outcomes(schedule: Schedule) -> dict[str, _Outcome]:
    problem = schedule.problem
    columns = zip(problem.jobs, schedule.factory, schedule.finish.tolist(), (schedule.delay > 0).tolist(), strict=True)
    outcomes = [_Outcome(problem.factories[f], finish, late, job.cancelled, {}) for job, f, finish, late in columns]
    rows = np.column_stack((schedule.job, schedule.machine, schedule.start, schedule.end)).tolist()
    for job, index, start, end in rows:
        machine = problem.machines[index]
        outcomes[job].ends[start, machine.factory, machine.stage, machine.name] = end
    return {job.name: outcome for job, outcome in zip(problem.jobs, outcomes, strict=True)}


def _kinds(was: _Outcome, now: _Outcome) -> tuple[str, ...]:
    """Moved is another machine or start. Stretched and shortened are the same start with another end, or none."""
    if now is _ABSENT:
        return (REMOVED,)
    if now.cancelled and not was.cancelled:
        return (CANCELLED,)
    moved = not now.ends.keys() <= was.ends.keys()
    growth = [end - was.ends[operation] for operation, end in now.ends.items() if operation in was.ends]
    holds = {
        NEW: was is _ABSENT,
        MOVED: moved and was is not _ABSENT,
        STRETCHED: any(ticks > 0 for ticks in growth),
        SHORTENED: any(ticks < 0 for ticks in growth) or (not moved and len(now.ends) < len(was.ends)),
        NEWLY_LATE: now.late and not was.late,
        ON_TIME_AGAIN: was.late and not now.late,
    }
    return tuple(kind for kind, true in holds.items() if true)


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
