"""Where a plan stands after progress and events, before any search."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dbcea.model.assemblies import without_parts
from dbcea.model.carrying_over import matched
from dbcea.model.problem import Problem
from dbcea.model.routing import Routing, items_of
from dbcea.model.schedule import Schedule
from dbcea.planning.following import follow
from dbcea.planning.rescheduling import Events, at_now, replan
from dbcea.planning.revised_routes import with_steps_of
from dbcea.planning.rolling_horizon import without_finished_weeks
from dbcea.progress.actuals import ShopStatus, with_progress
from dbcea.progress.reports import Report
from dbcea.progress.timeline import Expected


class Realised(NamedTuple):
    """A plan as it has been carried out so far."""

    plan: Schedule  # the past as reported, and the rest put off as far as that and the breakdowns demand
    status: ShopStatus


class PreparedReplan(NamedTuple):
    problem: Problem  # what is left to plan, without the finished weeks
    unchanged: Schedule  # with no re-plan, new jobs in the gaps; its ticks and its past are the old plan's
    unfrozen: list[str]  # jobs with a frozen or locked operation that cannot stay
    reopened: list[str]  # jobs that were taken to be finished, but which the new job list still holds
    cut_off: list[str]  # unfinished jobs that the new job list lacks


def reportable(old: Schedule, events: Events) -> Problem:
    """Return the problem that reports index into: the plan's jobs, and then the new list's, which may have started."""
    problem, known = at_now(old.problem, events), {job.name for job in old.problem.jobs}
    listed = events.job_list or problem
    new = [index for index, job in enumerate(listed.jobs) if job.name not in known]
    if not new:
        return problem
    blank = (None,) * len(problem.detail_columns)
    jobs = (*problem.jobs, *(replace(listed.jobs[index], details=blank) for index in new))
    return replace(problem, jobs=jobs, routing=Routing.joined([problem.routing, listed.routing.of_jobs(new)]))


def realise(old: Schedule, problem: Problem, reports: Sequence[Report], rest_as_planned: bool = True) -> Realised:
    """Return the plan under the reports, which are for the `reportable` problem.

    Work with no report went as planned, or else has not started since the plan was made.
    """
    problem, reports = _without_unreported_new_jobs(problem, len(old.problem.jobs), reports)
    expected = Expected(
        mode=old.mode,
        start=old.start,
        is_locked=old.locked,
        has_begun=old.begun,
        rest_as_planned=rest_as_planned,
        finished_by=old.problem.now_tick,
    )
    status = with_progress(problem, reports, expected)
    while (followed := follow(old, status.problem)).missed:
        lost = [status.problem.jobs[lock.job].name for lock in followed.missed]
        missed = set(followed.missed)
        locks = tuple(lock for lock in status.problem.locks if lock not in missed)
        status = status._replace(problem=replace(status.problem, locks=locks), unlocked=[*status.unlocked, *lost])
    return Realised(followed.plan, status)


def _without_unreported_new_jobs(
    problem: Problem, num_old: int, reports: Sequence[Report]
) -> tuple[Problem, list[Report]]:
    if len(problem.jobs) == num_old:
        return problem, list(reports)
    routing = problem.routing
    kept = sorted({*range(num_old), *(routing.job_of.item(report.operation) for report in reports)})
    silent = {job.name for job in problem.jobs} - {problem.jobs[job].name for job in kept}
    jobs = tuple(without_parts(problem.jobs[job], silent) for job in kept)
    operations = items_of(routing.first_operation, items_of(routing.first_route, kept))
    reports = [replace(report, operation=int(operations.searchsorted(report.operation))) for report in reports]
    return replace(problem, jobs=jobs, routing=routing.of_jobs(kept)), reports


def prepare_replan(old: Schedule, realised: Realised, events: Events) -> PreparedReplan:
    """Return what is left to plan. Raises ValueError with a plain message if the events leave no valid problem."""
    plan, status = with_steps_of(events.job_list, realised.plan), realised.status
    outcome = replan(plan, replace(events, done={*events.done, *status.finished}))
    unfrozen = dict.fromkeys((*status.unlocked, *_slipped(old, realised.plan, events), *outcome.unfrozen))
    problem, unchanged = without_finished_weeks(outcome.problem), follow(plan, outcome.problem).plan
    kept, listed = ({job.name for job in each.jobs} for each in (plan.problem, outcome.problem))
    reopened = [
        *outcome.reopened,
        *(job.name for job in old.problem.jobs if job.name in listed and job.name not in kept),
    ]
    return PreparedReplan(problem, unchanged, list(unfrozen), reopened, _cut_off(plan, events))


def _slipped(old: Schedule, realised: Schedule, events: Events) -> list[str]:
    """Return the jobs with frozen work that has lost its machine or its time."""
    problem, (_, modes, starts) = realised.problem, matched(old, realised.problem)
    kept = set(zip(realised.mode.tolist(), realised.start.tolist(), strict=True))
    is_frozen = (starts >= events.now_tick) & (starts < events.now_tick + events.frozen_ticks)
    frozen = zip(modes[is_frozen].tolist(), starts[is_frozen].tolist(), strict=True)
    return [problem.jobs[problem.job_of(mode)].name for mode, start in frozen if (mode, start) not in kept]


def _cut_off(plan: Schedule, events: Events) -> list[str]:
    if not events.job_list or not events.list_is_whole:
        return []
    named = {*(job.name for job in events.job_list.jobs), *events.done, *events.cancelled}
    unfinished = (plan.problem.jobs[job].name for job in np.unique(plan.job[plan.end > events.now_tick]))
    return [name for name in unfinished if name not in named]
