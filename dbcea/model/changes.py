"""Two plans for problems that share job and machine names."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import WEEK, Ticks
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

NEW, REMOVED, CANCELLED, MOVED, STRETCHED, SHORTENED = "New", "Removed", "Cancelled", "Moved", "Stretched", "Shortened"
SHIFTED, NEWLY_LATE, ON_TIME_AGAIN = "Shifted", "Newly late", "No longer late"
KINDS = (NEW, REMOVED, CANCELLED, MOVED, SHIFTED, STRETCHED, SHORTENED, NEWLY_LATE, ON_TIME_AGAIN)
_FAR = 1 << 60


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


def changes(old: Schedule, new: Schedule, shifts_apart: bool = False) -> list[Change]:
    """Every job that either plan lacks, or of which any operation, or whether it is late, differs.

    Times count from the new plan's start, and what the new plan has left behind is not compared. With `shifts_apart`,
    a job that keeps its machines and its place in their order is shifted rather than moved.
    """
    before, after, found = _outcomes(old, new.problem), _outcomes(new, new.problem), []
    moved = moved_jobs(old, new) if shifts_apart else None
    for job in after | before:
        was, now = before.get(job, _ABSENT), after.get(job, _ABSENT)
        is_over = now is _ABSENT and max(was.ends.values(), default=0) <= new.problem.now_tick
        kinds = () if is_over else _kinds(was, now)
        if moved is not None and CANCELLED not in kinds:
            rest = tuple(kind for kind in kinds if kind != MOVED)
            kinds = (MOVED, *rest) if job in moved else (SHIFTED, *rest) if MOVED in kinds else rest
        if kinds:
            found.append(Change(job, kinds, was.factory, now.factory, was.finish, now.finish))
    return found


def moved_jobs(old: Schedule, new: Schedule) -> set[str]:
    """Jobs of both plans whose work ahead is on another machine, or has changed places with another such job's."""
    problem, ahead = new.problem, ~new.begun
    job, machine, start = matched(old, problem)
    starts = dict(zip(zip(job.tolist(), machine.tolist(), strict=True), start.tolist(), strict=True))
    names = {job.name for job in old.problem.jobs}
    moved: set[int] = set()
    for rows in new.rows_by_machine:
        on, jobs = int(new.machine[rows[0]]), new.job[rows[ahead[rows]]].tolist()
        stayed = np.array([job for job in jobs if (job, on) in starts], np.int64)
        moved.update(job for job in jobs if (job, on) not in starts and problem.jobs[job].name in names)
        was = np.array([starts[job, on] for job in stayed.tolist()], np.int64)
        moved.update(stayed[out_of_order(was, np.ones(len(was), bool))].tolist())
    return {problem.jobs[job].name for job in moved}


def out_of_order(ranks: Ticks, counted: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Along the last axis: whether a counted rank follows a higher one, or comes before a lower one."""
    highest = np.maximum.accumulate(np.where(counted, ranks, -_FAR), axis=-1)
    lowest = np.minimum.accumulate(np.where(counted, ranks, _FAR)[..., ::-1], axis=-1)[..., ::-1]
    return np.asarray(counted & (highest != lowest))


def finishes_in(old: Schedule, problem: Problem) -> dict[str, int]:
    """By job, in the ticks of another problem."""
    return _by_name(old, old.finish - offset(old.problem, problem))


def arrivals_in(old: Schedule, problem: Problem) -> dict[str, int]:
    return _by_name(old, old.arrival - offset(old.problem, problem))


def _by_name(plan: Schedule, ticks: Ticks) -> dict[str, int]:
    return {job.name: tick for job, tick in zip(plan.problem.jobs, ticks.tolist(), strict=True)}


def offset(old: Problem, new: Problem) -> int:
    """The ticks by which the new problem starts later."""
    return int((new.plan_start - old.plan_start).total_seconds()) if old.plan_start and new.plan_start else 0


def now_in(problem: Problem, frame: Problem) -> int:
    """A problem's now, in the ticks of another."""
    return problem.now_tick + offset(frame, problem)


def _outcomes(schedule: Schedule, frame: Problem) -> dict[str, _Outcome]:
    """In the ticks of `frame`, and without the weeks that it has dropped."""
    problem, later = schedule.problem, offset(schedule.problem, frame)
    cut = (
        0 if frame.plan_start else min((lock.start_tick for lock in frame.locks), default=frame.now_tick) // WEEK * WEEK
    )
    finishes = (schedule.finish - later).tolist()
    columns = zip(problem.jobs, schedule.factory, finishes, (schedule.delay > 0).tolist(), strict=True)
    outcomes = [_Outcome(problem.factories[f], finish, late, job.cancelled, {}) for job, f, finish, late in columns]
    rows = np.column_stack((schedule.job, schedule.machine, schedule.start - later, schedule.end - later)).tolist()
    for job, index, start, end in rows:
        machine = problem.machines[index]
        if start < cut < end and not later % WEEK:
            start = int(machine.calendar.begins(machine.calendar.worked(cut + later))) - later
        if end > cut:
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
    job, machine, start = matched(old, problem)
    return started_at(problem, job, machine, np.maximum(0, start))


def matched(old: Schedule, problem: Problem) -> tuple[Ticks, Ticks, Ticks]:
    """The job, machine and start of each of those, in the other problem's terms. A start may be negative."""
    jobs = {job.name: index for index, job in enumerate(problem.jobs)}
    machines = {(m.factory, m.stage, m.name): index for index, m in enumerate(problem.machines)}
    job: Ticks = np.array([jobs.get(j.name, -1) for j in old.problem.jobs], np.int64)[old.job]
    machine: Ticks = np.array([machines.get((m.factory, m.stage, m.name), -1) for m in old.problem.machines], np.int64)[
        old.machine
    ]
    rows = (
        (job >= 0) & (machine >= 0) & problem.usable[job, machine] & problem.possible[job, problem.factory_of[machine]]
    )
    return job[rows], machine[rows], old.start[rows] - offset(old.problem, problem)


def started_at(problem: Problem, job: Ticks, machine: Ticks, start: Ticks) -> Schedule:
    """Operations that each run from their start until their work is done."""
    end = problem.worked(machine, start) + np.maximum(1, problem.ticks[job, machine])
    for calendar, machines in problem.calendars.items():
        end[machines[machine]] = calendar.ends(end[machines[machine]])
    return Schedule(problem, job, machine, start, end)
