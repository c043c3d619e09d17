"""Finished weeks drop out of a problem, so that a plan that is carried on for months stays as small as the first."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from dbcea.model.calendar import WEEK, Calendar
from dbcea.model.problem import NEVER_DUE, SKIPS, Job, Lock, Problem
from dbcea.model.shop import MAX_TICKS, Timing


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
    for lock in problem.locks:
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
    return replace(
        problem,
        jobs=tuple(jobs[job] for job in kept),
        ticks=ticks[list(kept)],
        locks=tuple(lock._replace(job=kept[lock.job]) for lock in locks),
    )


def _starting_later(problem: Problem, by: int) -> Problem:
    """By whole weeks, so that shifts and weekly prices stay as they are."""
    calendars = {
        calendar: Calendar(calendar.weekly, tuple((begin - by, end - by) for begin, end in calendar.downtime))
        for calendar in problem.calendars
    }
    prices = (
        price if price.days else price._replace(start=price.start - by, end=price.end - by) for price in problem.prices
    )
    return replace(
        problem,
        jobs=tuple(_earlier(job, by) for job in problem.jobs),
        machines=tuple(replace(machine, calendar=calendars[machine.calendar]) for machine in problem.machines),
        plan_start=problem.date(by),
        locks=tuple(Lock(job, machine, start - by) for job, machine, start in problem.locks),
        now_tick=problem.now_tick - by,
        prices=tuple(price for price in prices if price.days or price.end > 0),
    )


def _earlier(job: Job, by: int) -> Job:
    due = job.due_tick if job.due_tick == NEVER_DUE else max(-MAX_TICKS, job.due_tick - by)
    return replace(job, due_tick=due, release_tick=max(0, job.release_tick - by))
