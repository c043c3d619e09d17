"""The differences between two plans, for problems that share the names of their jobs and machines."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import WEEK, Ticks
from dbcea.model.carrying_over import matched, offset
from dbcea.model.identification import modes_in
from dbcea.model.problem import Job, Problem
from dbcea.model.schedule import Schedule

NEW, REMOVED, CANCELLED, MOVED, STRETCHED, SHORTENED = "New", "Removed", "Cancelled", "Moved", "Stretched", "Shortened"
SHIFTED, NEWLY_LATE, ON_TIME_AGAIN = "Shifted", "Newly late", "No longer late"
HELD = "On hold"
KINDS = (NEW, REMOVED, CANCELLED, HELD, MOVED, SHIFTED, STRETCHED, SHORTENED, NEWLY_LATE, ON_TIME_AGAIN)
_FAR = 1 << 60


class JobChange(NamedTuple):
    """How one job differs between two plans. `kinds` are some of KINDS."""

    job: str
    kinds: tuple[str, ...]
    old_factory: str
    new_factory: str
    old_finish: int | None
    new_finish: int | None


class _JobOutcome(NamedTuple):
    """Where and when a plan makes one job."""

    factory: str
    finish: int | None
    late: bool
    stopped: str  # CANCELLED, HELD or nothing
    ends: dict[tuple[int, int], int]  # by each operation's start, and its mode in the new problem


_ABSENT = _JobOutcome("", None, False, "", {})


def changes(old: Schedule, new: Schedule, shifts_apart: bool = False) -> list[JobChange]:
    """Return every job that either plan lacks, or of which any operation, or whether it is late, differs.

    Times count from the new plan's start, and what the new plan has left behind is not compared. With `shifts_apart`,
    a job that keeps its machines and its place in their order is shifted rather than moved.
    """
    before, after, found = _outcomes(old, new.problem), _outcomes(new, new.problem), []
    moved = moved_jobs(old, new) if shifts_apart else None
    for job in after | before:
        was, now = before.get(job, _ABSENT), after.get(job, _ABSENT)
        is_over = now is _ABSENT and max(was.ends.values(), default=0) <= new.problem.now_tick
        kinds = () if is_over else _kinds(was, now)
        if moved is not None and not {CANCELLED, HELD}.intersection(kinds):
            rest = tuple(kind for kind in kinds if kind != MOVED)
            kinds = (MOVED, *rest) if job in moved else (SHIFTED, *rest) if MOVED in kinds else rest
        if kinds:
            found.append(JobChange(job, kinds, was.factory, now.factory, was.finish, now.finish))
    return found


def moved_jobs(old: Schedule, new: Schedule) -> set[str]:
    """Return the jobs of both plans whose work ahead is on another machine, or has changed places with other work."""
    problem, ahead, matches = new.problem, ~new.begun, matched(old, new.problem)
    names = {job.name for job in old.problem.jobs}
    old_start = np.full(len(problem.routing.machine), _FAR)
    old_start[matches.mode] = matches.start
    was = old_start[new.mode]
    has_moved = ahead & (was == _FAR) & np.array([job.name in names for job in problem.jobs])[new.job]
    for rows in new.rows_by_machine:
        has_moved[rows] |= out_of_order(was[rows], ahead[rows] & (was[rows] != _FAR))
    return {problem.jobs[job].name for job in np.unique(new.job[has_moved]).tolist()}


def out_of_order(ranks: Ticks, counted: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return whether each counted rank follows a higher one, or comes before a lower one, along the last axis."""
    highest = np.maximum.accumulate(np.where(counted, ranks, -_FAR), axis=-1)
    lowest = np.minimum.accumulate(np.where(counted, ranks, _FAR)[..., ::-1], axis=-1)[..., ::-1]
    return np.asarray(counted & (highest != lowest))


def finishes_in(old: Schedule, problem: Problem) -> dict[str, int]:
    """Return each job's finish by its name, in the ticks of another problem."""
    return _by_name(old, old.finish - offset(old.problem, problem))


def arrivals_in(old: Schedule, problem: Problem) -> dict[str, int]:
    """Return each job's arrival by its name, in the ticks of another problem."""
    return _by_name(old, old.arrival - offset(old.problem, problem))


def _by_name(plan: Schedule, ticks: Ticks) -> dict[str, int]:
    return {job.name: tick for job, tick in zip(plan.problem.jobs, ticks.tolist(), strict=True)}


def now_in(problem: Problem, frame: Problem) -> int:
    """Return a problem's now in the ticks of another."""
    return problem.now_tick + offset(frame, problem)


def _outcomes(schedule: Schedule, frame: Problem) -> dict[str, _JobOutcome]:
    """Return each job's outcome in the ticks of `frame`, without the weeks that it has dropped."""
    problem, later = schedule.problem, offset(schedule.problem, frame)
    cut = (
        0 if frame.plan_start else min((lock.start_tick for lock in frame.locks), default=frame.now_tick) // WEEK * WEEK
    )
    finishes = (schedule.finish - later).tolist()
    columns = zip(problem.jobs, schedule.factory, finishes, (schedule.delay > 0).tolist(), strict=True)
    outcomes = [_JobOutcome(problem.factories[f], finish, late, _stopped(job), {}) for job, f, finish, late in columns]
    modes = schedule.mode if problem is frame else modes_in(frame, problem, schedule.mode)
    rows = np.column_stack((schedule.job, schedule.machine, modes, schedule.start - later, schedule.end - later))
    for job, index, mode, start, end in rows.tolist():
        machine = problem.machines[index]
        if start < cut < end and not later % WEEK:
            start = int(machine.calendar.begins(machine.calendar.worked(cut + later))) - later
        if end > cut:
            outcomes[job].ends[start, mode] = end
    return {job.name: outcome for job, outcome in zip(problem.jobs, outcomes, strict=True)}


def _stopped(job: Job) -> str:
    return HELD if job.held else CANCELLED * job.cancelled


def _kinds(was: _JobOutcome, now: _JobOutcome) -> tuple[str, ...]:
    """Return how a job has changed. It is moved by another machine or start, and else stretched or shortened."""
    if now is _ABSENT:
        return (REMOVED,)
    if now.stopped not in ("", was.stopped):
        return (now.stopped,)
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
