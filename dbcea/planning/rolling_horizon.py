"""Finished weeks drop out of a problem, so that a plan that is carried on for months stays as small as the first."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from dbcea.legacy.matrices import is_history
from dbcea.model.assemblies import released_by
from dbcea.model.calendar import WEEK, Calendar
from dbcea.model.jobs import Timing
from dbcea.model.limits import MAX_TICKS
from dbcea.model.problem import NEVER_DUE, SKIPS, Crew, Job, Lock, Problem


def without_finished_weeks(problem: Problem) -> Problem:
    """Weeks count from the plan's start, which moves on if it is a date. Raises ValueError if no job is left."""
    cut = problem.now_tick // WEEK * WEEK
    if not cut:
        return problem
    problem = _without_work_before(problem, cut)
    return _starting_later(problem, cut) if problem.plan_start else problem


def _without_work_before(problem: Problem, cut: int) -> Problem:
    """A job keeps what is left of it, and stays in its factory."""
    jobs, ticks, locks = list(problem.jobs), problem.ticks.copy(), []
    dropped, factory_of = Counter[int](), dict[int, int]()
    ready: dict[int, int] = {}  # by job: when the wait is over after the last stage that it loses
    for lock in sorted(problem.locks, key=lambda lock: lock.start_tick) if problem.rules else problem.locks:
        index, machine, start = lock
        if start >= cut:
            locks.append(lock)
            continue
        job, stage = jobs[index], problem.stages[problem.stage_of[machine]]
        calendar, whole = problem.machines[machine].calendar, int(ticks[index, machine])
        left = whole - calendar.between(start, cut)
        timings = {timing.stage: timing for timing in job.timings}
        if left > 0:
            ticks[index, machine] = left
            locks.append(lock._replace(start_tick=int(calendar.begins(calendar.worked(cut)))))
            timings.setdefault(stage.name, Timing(stage.name, whole))
        else:
            ticks[index, stage.columns] = SKIPS
            dropped[index] += 1
            ready[index] = problem.end_of(*lock) + problem.wait.item(index, machine)
            timings.pop(stage.name, None)
        factory_of[index] = stage.factory
        jobs[index] = replace(job, factory=problem.factories[stage.factory], timings=tuple(timings.values()))
    over = {
        job
        for job, count in dropped.items()
        if count == np.count_nonzero(problem.stage_ticks[problem.stages_of(factory_of[job]), job])
    }
    kept = {job: number for number, job in enumerate(job for job in range(len(jobs)) if job not in over)}
    if not kept:
        raise ValueError("Every job is finished, so none is left to plan. Upload the new job list.")
    jobs = _still_waiting(problem, jobs, locks, ready, over) if problem.rules else jobs
    return replace(
        problem,
        jobs=tuple(jobs[job] for job in kept),
        ticks=ticks[list(kept)],
        locks=tuple(lock._replace(job=kept[lock.job]) for lock in locks),
    )


def _still_waiting(
    problem: Problem, jobs: list[Job], locks: list[Lock], ready: dict[int, int], over: set[int]
) -> list[Job]:
    """A wait that outlasts its operation's week becomes a release: the job's own, or that of the jobs after it."""
    now, finishes = problem.now_tick, {jobs[job].name: ready[job] for job in over}
    started = {lock.job for lock in locks if is_history(problem, lock, now)}
    for job, until in ready.items():
        if until > now and job not in started:
            jobs[job] = replace(jobs[job], release_tick=until)
    return [released_by(job, finishes, now, index in started) for index, job in enumerate(jobs)]


def _crews_later(crews: tuple[Crew, ...], by: int) -> tuple[Crew, ...]:
    """A crew whose rows are all past stays, with no one in it."""
    moved = (row._replace(start=row.start - by, end=row.end - by) if row.is_dated else row for row in crews)
    kept = [row for row in moved if not row.is_dated or row.end > 0]
    known = {(row.factory, row.name) for row in kept}
    return (*kept, *dict.fromkeys(Crew(row.factory, row.name, 0) for row in crews if row[:2] not in known))


def _starting_later(problem: Problem, by: int) -> Problem:
    """By whole weeks, so that shifts and weekly prices stay as they are."""
    calendars = {
        calendar: Calendar(calendar.weekly, tuple((begin - by, end - by) for begin, end in calendar.downtime))
        for calendar in problem.calendars
    }
    prices = (
        price if price.days else price._replace(start=price.start - by, end=price.end - by) for price in problem.prices
    )
    jobs = _with_started_work_timed(problem)
    return replace(
        problem,
        jobs=tuple(_earlier(job, by) for job in jobs),
        crews=_crews_later(problem.crews, by),
        machines=tuple(replace(machine, calendar=calendars[machine.calendar]) for machine in problem.machines),
        plan_start=problem.date(by),
        locks=tuple(Lock(job, machine, start - by) for job, machine, start in problem.locks),
        now_tick=problem.now_tick - by,
        prices=tuple(price for price in prices if price.days or price.end > 0),
    )


def _with_started_work_timed(problem: Problem) -> tuple[Job, ...]:
    """Where now is the plan's very start, only a timing tells work that has started from work that is locked."""
    jobs = list(problem.jobs)
    for job, machine, start in (lock for lock in problem.locks if is_history(problem, lock, problem.now_tick)):
        timing = Timing(problem.machines[machine].stage, problem.ticks.item(job, machine))
        if start >= problem.now_tick and all(t.stage != timing.stage for t in jobs[job].timings):
            jobs[job] = replace(jobs[job], timings=(*jobs[job].timings, timing))
    return tuple(jobs)


def _earlier(job: Job, by: int) -> Job:
    due = job.due_tick if job.due_tick == NEVER_DUE else max(-MAX_TICKS, job.due_tick - by)
    return replace(job, due_tick=due, release_tick=max(0, job.release_tick - by))
