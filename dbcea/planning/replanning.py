"""Where a plan stands after progress and events, before any search."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dbcea.legacy.matrices import matched
from dbcea.model.assemblies import without_parts
from dbcea.model.problem import Lock, Problem
from dbcea.model.routing import Routing
from dbcea.model.schedule import Schedule
from dbcea.planning.following import follow
from dbcea.planning.rescheduling import Events, at_now, replan
from dbcea.planning.rolling_horizon import without_finished_weeks
from dbcea.progress.actuals import Actual, Expected, with_progress
from dbcea.progress.reports import Report


class Went(NamedTuple):
    plan: Schedule  # the past as reported, and the rest put off as far as that and the breakdowns demand
    actual: Actual


class Situation(NamedTuple):
    problem: Problem  # what is left to plan, without the finished weeks
    unchanged: Schedule  # with no re-plan, new jobs in the gaps; its ticks and its past are the old plan's
    unfrozen: list[str]  # jobs with a frozen or locked operation that cannot stay
    reopened: list[str]  # jobs that were taken to be finished, but which the new job list still holds
    cut_off: list[str]  # unfinished jobs that the new job list lacks


def reportable(old: Schedule, events: Events) -> Problem:
    """What reports index into: the plan's jobs, and after them the new ones, which may have started already."""
    problem, known = at_now(old.problem, events), {job.name for job in old.problem.jobs}
    listed = events.job_list or problem
    new = [index for index, job in enumerate(listed.jobs) if job.name not in known]
    if not new:
        return problem
    blank = (None,) * len(problem.detail_columns)
    jobs = (*problem.jobs, *(replace(listed.jobs[index], details=blank) for index in new))
    return replace(problem, jobs=jobs, routing=Routing.joined([problem.routing, listed.routing.of_jobs(new)]))


def as_it_went(old: Schedule, problem: Problem, reports: Sequence[Report], rest_as_planned: bool = True) -> Went:
    """`problem` is the `reportable` one. Work with no report went as planned, or else has not started since."""
    problem, reports = _without_silent_newcomers(problem, len(old.problem.jobs), reports)
    plan = list(map(Lock, old.job.tolist(), old.machine.tolist(), old.start.tolist()))
    expected = Expected(
        plan=plan,
        locks=old.problem.locks,
        begun={lock for lock, has_begun in zip(plan, old.begun, strict=True) if has_begun},
        rest_as_planned=rest_as_planned,
        finished_by=old.problem.now_tick,
    )
    actual = with_progress(problem, reports, expected)
    while (followed := follow(old, actual.problem)).missed:
        lost = [actual.problem.jobs[lock.job].name for lock in followed.missed]
        locks = tuple(lock for lock in actual.problem.locks if lock not in followed.missed)
        actual = actual._replace(problem=replace(actual.problem, locks=locks), unlocked=[*actual.unlocked, *lost])
    return Went(followed.plan, actual)


def _without_silent_newcomers(
    problem: Problem, num_old: int, reports: Sequence[Report]
) -> tuple[Problem, list[Report]]:
    if len(problem.jobs) == num_old:
        return problem, list(reports)
    kept = {job: n for n, job in enumerate(sorted({*range(num_old), *(report.job for report in reports)}))}
    silent = {job.name for index, job in enumerate(problem.jobs) if index not in kept}
    jobs = tuple(without_parts(problem.jobs[job], silent) for job in kept)
    problem = replace(problem, jobs=jobs, ticks=problem.ticks[list(kept)])
    return problem, [replace(report, job=kept[report.job]) for report in reports]


def situation(old: Schedule, went: Went, events: Events) -> Situation:
    """Raises ValueError with a plain message if the events leave no valid problem."""
    outcome = replan(went.plan, replace(events, done={*events.done, *went.actual.finished}))
    unfrozen = dict.fromkeys((*went.actual.unlocked, *_slipped(old, went.plan, events), *outcome.unfrozen))
    problem, unchanged = without_finished_weeks(outcome.problem), follow(went.plan, outcome.problem).plan
    return Situation(problem, unchanged, list(unfrozen), outcome.reopened, _cut_off(went.plan, events))


def _slipped(old: Schedule, went: Schedule, events: Events) -> list[str]:
    """Frozen work keeps its machine and its place in the order, but not always its time."""
    now, kept = events.now_tick, set(zip(went.job.tolist(), went.machine.tolist(), went.start.tolist(), strict=True))
    frozen = (
        row for row in np.column_stack(matched(old, went.problem)).tolist() if 0 <= row[2] - now < events.frozen_ticks
    )
    return [went.problem.jobs[row[0]].name for row in frozen if tuple(row) not in kept]


def _cut_off(went: Schedule, events: Events) -> list[str]:
    if not events.job_list or not events.list_is_whole:
        return []
    named = {*(job.name for job in events.job_list.jobs), *events.done, *events.cancelled}
    unfinished = (went.problem.jobs[job].name for job in np.unique(went.job[went.end > events.now_tick]))
    return [name for name in unfinished if name not in named]
