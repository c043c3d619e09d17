"""Finished weeks drop out of a problem, so that a plan that is carried on for months stays as small as the first."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dbcea.model.assemblies import released_by
from dbcea.model.calendar import WEEK, Calendar, Span
from dbcea.model.limits import MAX_TICKS
from dbcea.model.problem import NEVER_DUE, Crew, Job, Problem
from dbcea.model.routing import Mask
from dbcea.progress.remainder import Remainder
from dbcea.progress.timings import jobs_with_timings

_REMEMBERED = 4 * WEEK  # of past downtime, which counts for work that is reported with an earlier start


def without_finished_weeks(problem: Problem) -> Problem:
    """Return the problem from the week of its now. Weeks count from the plan's start, which moves on if it is a date.

    Raises ValueError if no job is left.
    """
    cut = problem.now_tick // WEEK * WEEK
    if not cut:
        return problem
    problem = without_work_before(problem, cut)
    return _starting_later(problem, cut) if problem.plan_start else problem


def without_work_before(problem: Problem, cut: int) -> Problem:
    """Return the problem with what is left of each job at a time. Work that runs across it resumes there."""
    routing, (operation, mode, start, _) = problem.routing, problem.locked
    machine = routing.machine[mode]
    at_cut = problem.worked(machine, np.full_like(start, cut))
    done, ticks = np.maximum(0, at_cut - problem.worked(machine, start)), routing.ticks.copy()
    ticks[mode] -= done
    is_over = ticks[mode] <= 0
    modes = np.flatnonzero(~np.isin(routing.operation_of, operation[is_over]))
    remainder = Remainder(problem, _jobs_left(problem, start < cut, is_over), modes, np.maximum(1, ticks))
    starts = np.column_stack((mode, np.where(start < cut, problem.begins(machine, at_cut), start)))
    return replace(remainder.problem, locks=remainder.locks(starts[~is_over].tolist()))


def _jobs_left(problem: Problem, is_cut: Mask, is_over: Mask) -> dict[int, Job]:
    """Return the unfinished jobs by index, from which locks are cut short and which are over altogether.

    A job stays in its factory. A wait that outlasts its operation becomes a release: its own, or its assemblies'.
    """
    routing, locked, now = problem.routing, problem.locked, problem.now_tick
    jobs, job_of = jobs_with_timings(problem, locked.mode[is_cut & ~is_over].tolist()), routing.job_of[locked.operation]
    for job, machine, _ in (problem.locks[index] for index in np.flatnonzero(is_cut)):
        if not jobs[job].factory:
            jobs[job] = replace(jobs[job], factory=problem.machines[machine].factory)
    over, ready = locked.mode[is_over], np.zeros(len(jobs), np.int64)
    np.maximum.at(ready, job_of[is_over], problem.end_of_modes(over, locked.start[is_over]) + problem.waits[over])
    for mode in over.tolist():
        if timing := problem.timing_of(mode):
            job = problem.job_of(mode)
            jobs[job] = replace(jobs[job], timings=tuple(other for other in jobs[job].timings if other != timing))
    num_over = np.bincount(routing.route_of[locked.operation[is_over]], minlength=len(routing.job_of_route))
    finished = routing.job_of_route[num_over == np.diff(routing.first_operation)].tolist()
    if len(finished) == len(jobs):
        raise ValueError("Every job is finished, so none is left to plan. Upload the new job list.")
    started, finishes = (
        set(job_of[locked.has_begun & ~is_over].tolist()),
        {jobs[j].name: ready.item(j) for j in finished},
    )
    for job in set(np.flatnonzero(ready > now).tolist()) - started:
        jobs[job] = replace(jobs[job], release_tick=ready.item(job))
    return {n: released_by(job, finishes, now, n in started) for n, job in enumerate(jobs) if job.name not in finishes}


def _crews_later(crews: tuple[Crew, ...], by: int) -> tuple[Crew, ...]:
    """Return the rows for a later start. A crew whose rows are all past stays, with no one in it."""
    moved = (row._replace(start=row.start - by, end=row.end - by) if row.is_dated else row for row in crews)
    kept = [row for row in moved if not row.is_dated or row.end > 0]
    known = {(row.factory, row.name) for row in kept}
    return (*kept, *dict.fromkeys(Crew(row.factory, row.name, 0) for row in crews if row[:2] not in known))


def _starting_later(problem: Problem, by: int) -> Problem:
    """Return the problem with a start that is whole weeks later, so that shifts and weekly prices stay as they are."""
    calendars = {calendar: _calendar_later(calendar, by) for calendar in problem.calendars}
    prices = (
        price if price.days else price._replace(start=price.start - by, end=price.end - by) for price in problem.prices
    )
    return replace(
        problem,
        jobs=tuple(_earlier(job, by) for job in problem.jobs),
        crews=_crews_later(problem.crews, by),
        machines=tuple(replace(machine, calendar=calendars[machine.calendar]) for machine in problem.machines),
        plan_start=problem.date(by),
        locks=tuple(lock._replace(start_tick=lock.start_tick - by) for lock in problem.locks),
        now_tick=problem.now_tick - by,
        prices=tuple(price for price in prices if price.days or price.end > 0),
    )


def _calendar_later(calendar: Calendar, by: int) -> Calendar:
    def later(spans: tuple[Span, ...]) -> tuple[Span, ...]:
        return tuple((begin - by, end - by) for begin, end in spans if end > by - _REMEMBERED)

    return Calendar(calendar.weekly, later(calendar.downtime), later(calendar.extra))


def _earlier(job: Job, by: int) -> Job:
    due = job.due_tick if job.due_tick == NEVER_DUE else max(-MAX_TICKS, job.due_tick - by)
    return replace(job, due_tick=due, release_tick=max(0, job.release_tick - by))
