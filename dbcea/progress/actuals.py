"""A problem in the state that the floor reports.

Whatever has started becomes a lock that lasts as long as the work did, and will. So no search needs to know of
progress. The past is kept as far as one machine can do one job at a time within its shifts; finished work that has no
place in it leaves its route.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dbcea.model.assemblies import released_by
from dbcea.model.lock_conflicts import without_conflicts
from dbcea.model.problem import Job, Problem
from dbcea.model.routing import Indices
from dbcea.model.schedule import Schedule
from dbcea.progress.implied_work import record_implied_work
from dbcea.progress.off_hours import off_hours, with_off_hours
from dbcea.progress.remainder import Remainder
from dbcea.progress.reports import Report, completed
from dbcea.progress.timed_reports import Oddities, record_timed_reports, timed_modes
from dbcea.progress.timeline import ActualTimeline, Expected


class ShopStatus(NamedTuple):
    problem: Problem
    finished: list[str]  # jobs whose last step is reported as finished; the problem lacks those that it cannot show
    unlocked: list[str]  # jobs with a lock that can no longer be kept
    oddities: Oddities


def with_progress(problem: Problem, reports: Sequence[Report], expected: Expected) -> ShopStatus:
    """Return the status by the reports, which must have no contradictions. The problem must have no locks.

    Raises ValueError if no job is left.
    """
    reports = completed(problem, reports)
    timeline = ActualTimeline(problem, reports, expected)
    modes = timed_modes(timeline, reports)
    if worked := off_hours(timeline, reports, modes):
        timeline = ActualTimeline(with_off_hours(problem, worked), reports, expected)
    oddities = replace(record_timed_reports(timeline, reports, modes), off_hours=worked)
    record_implied_work(timeline)
    state, unlocked = _problem_and_lost_locks(timeline)
    lasts = {job: timeline.route_of(furthest)[-1] for job, furthest in timeline.furthest.items()}
    finished = [problem.jobs[job].name for job, last in lasts.items() if timeline.is_finished(last)]
    return ShopStatus(state, finished, unlocked, oddities)


def status_of_plan(plan: Schedule, problem: Problem, reports: Sequence[Report], rest_as_planned: bool) -> ShopStatus:
    """Return the status of a plan's problem at a later Now or with other hours, as `problem` has them.

    Work with no report went as planned, or else has not started since the plan's own Now.
    """
    expected = Expected(
        mode=plan.mode,
        start=plan.start,
        is_locked=plan.locked,
        has_begun=plan.begun,
        rest_as_planned=rest_as_planned,
        finished_by=plan.problem.now_tick,
    )
    return with_progress(problem, reports, expected)


def _problem_and_lost_locks(timeline: ActualTimeline) -> tuple[Problem, list[str]]:
    problem, waits = timeline.problem, _skip_to_running_waits(timeline)
    gone = {timeline.job_of(op) for op in timeline.skipped if op == timeline.route_of(op)[-1]}
    if len(gone) == len(problem.jobs):
        raise ValueError("Every job is finished, so none is left to plan.")
    remainder = Remainder(problem, _jobs(timeline, waits, gone), _modes_left(timeline), timeline.ticks)
    started = [recorded[:2] for op, recorded in timeline.recorded.items() if timeline.job_of(op) not in gone]
    ahead = [p[:2] for op, p in timeline.planned.items() if p.is_locked and timeline.is_open(op)]
    ahead = [(mode, start) for mode, start in ahead if problem.job_of(mode) not in gone]
    locks = remainder.locks([*sorted(started), *(pair for pair in ahead if pair[1] >= timeline.now)])
    state = without_conflicts(lambda own: replace(remainder.problem, locks=own), locks)
    return state, _lost_locks(timeline, state, gone)


def _skip_to_running_waits(timeline: ActualTimeline) -> dict[int, int]:
    """Return by job the end of a running wait after work that is skipped.

    It becomes the job's release, so all of the job's earlier work is skipped too.
    """
    waits = {}
    for job, last in timeline.last_started.items():
        if last in timeline.skipped and (ready := timeline.ready(job)) > timeline.now:
            waits[job] = ready
            for operation in range(timeline.route_of(last).start, last):
                timeline.skip(operation)
    return waits


def _modes_left(timeline: ActualTimeline) -> Indices:
    """Return the modes of the operations that are not skipped. Of those that were added, only the used ones stay."""
    stays = ~timeline.is_added & ~np.isin(timeline.routing.operation_of, list(timeline.skipped))
    stays[[recorded.mode for recorded in timeline.recorded.values()]] = True
    return np.flatnonzero(stays)


def _jobs(timeline: ActualTimeline, waits: Mapping[int, int], gone: set[int]) -> dict[int, Job]:
    """Return the jobs that stay, by index. One that has lost an operation is tied to its factory."""
    problem, recorded = timeline.problem, defaultdict[int, list[int]](list)
    for operation in sorted(timeline.recorded):
        recorded[timeline.job_of(operation)].append(operation)
    tied = {job: op for job, op in timeline.furthest.items() if problem.jobs[job].factory}
    tied |= {timeline.job_of(operation): operation for operation in timeline.skipped}
    finishes = {problem.jobs[job].name: waits.get(job, 0) for job in gone}

    def updated(index: int, job: Job) -> Job:
        starts = (timeline.recorded[operation].start for operation in recorded[index])
        factory = problem.route_factory[timeline.routing.route_of[tied[index]]] if index in tied else None
        job = replace(
            job,
            release_tick=min([waits.get(index, job.release_tick), *starts]),
            factory=job.factory if factory is None else problem.factories[factory],
            timings=tuple(timeline.timings[op] for op in recorded[index] if op in timeline.timings),
        )
        return released_by(job, finishes, timeline.now, has_started=bool(recorded[index]))

    return {index: updated(index, job) for index, job in enumerate(problem.jobs) if index not in gone}


def _lost_locks(timeline: ActualTimeline, state: Problem, gone: set[int]) -> list[str]:
    """Return the names of the jobs with a lock that has neither started nor been kept."""
    problem, held = timeline.problem, {(state.jobs[job].name, machine, start) for job, machine, start in state.locks}
    lost = {}
    for mode, start in timeline.locks:
        job, operation = problem.job_of(mode), timeline.routing.operation_of.item(mode)
        lock = problem.jobs[job].name, timeline.routing.machine.item(mode), start
        if job not in gone and timeline.is_open(operation) and lock not in held:
            lost[job] = problem.jobs[job].name
    return list(lost.values())
