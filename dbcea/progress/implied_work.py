"""Record the work that has no reported end: what must be finished by now, and what is taken to go as planned."""

from __future__ import annotations

from dbcea.engine.core.working_plan import Cause
from dbcea.model.calendar import Span
from dbcea.progress.timeline import ActualTimeline, Planned


def record_implied_work(timeline: ActualTimeline) -> None:
    """Fill the gaps between timed reports: first with work that has a reported start, then in the plan's order."""
    for operation, report in sorted(timeline.reports.items()):
        if report.start is not None and timeline.is_finished(operation) and timeline.is_open(operation):
            _record_finished(timeline, operation, report.start, keeps_start=True)
    for operation, planned in timeline.planned.items():
        if not timeline.is_open(operation):
            continue
        is_next = operation not in timeline.reports and _has_arrived(timeline, operation)
        if timeline.is_finished(operation):
            _record_finished(timeline, operation, planned.start, keeps_start=False)
        elif is_next and (span := _as_finished_before(timeline, operation, planned)):
            timeline.record(planned.mode, *span)
        elif is_next and timeline.is_assumed(planned):
            _record_as_planned(timeline, operation, planned)
    for furthest in timeline.furthest.values():
        for operation in filter(timeline.is_open, range(timeline.route_of(furthest).start, furthest + 1)):
            timeline.skip(operation)


def _has_arrived(timeline: ActualTimeline, operation: int) -> bool:
    """Return whether all earlier operations of the route have started."""
    is_first = operation == timeline.route_of(operation).start
    return is_first or not timeline.is_open(operation - 1) or timeline.is_finished(operation - 1)


def _as_finished_before(timeline: ActualTimeline, operation: int, planned: Planned) -> Span | None:
    """Return the place of work that an earlier report took to be finished, unless reported work now rules that out."""
    if planned.start >= (by := timeline.expected.finished_by):
        return None
    end = timeline.problem.end_of_mode(planned.mode, planned.start)
    is_possible = timeline.end_before(operation) < end <= by
    return _place_of_finished(timeline, operation, planned.start, keeps_start=False) if is_possible else None


def _record_finished(timeline: ActualTimeline, operation: int, start: int, keeps_start: bool) -> None:
    if span := _place_of_finished(timeline, operation, start, keeps_start):
        timeline.record(timeline.usual_mode(operation), *span)
    else:
        timeline.skip(operation)


def _place_of_finished(timeline: ActualTimeline, operation: int, start: int, keeps_start: bool) -> Span | None:
    """Return a place after the job's step before, which is cut short at its next step, at other work or at now."""
    mode = timeline.usual_mode(operation)
    work_at, ticks = timeline.calendar(mode).work_at, timeline.ticks.item(mode)
    wanted, limit = work_at(max(0, start)), work_at(timeline.start_after(operation))
    wanted = wanted if keeps_start or wanted < limit else limit - ticks
    begin, taken = timeline.first_gap(mode, max(wanted, work_at(timeline.end_before(operation))))
    return (begin, end) if (end := min(begin + ticks, taken, limit)) > begin else None


def _record_as_planned(timeline: ActualTimeline, operation: int, planned: Planned) -> None:
    """Start it once its job and its machine are free. If reported work would cut off more than half, it waits."""
    mode, arrival = planned.mode, timeline.end_before(operation)
    work_at, ticks = timeline.calendar(mode).work_at, timeline.ticks.item(mode)
    if planned.has_begun:
        begin = _first_long_gap(timeline, mode, work_at(max(planned.start, arrival)), ticks)
    else:
        begin = _assumed_begin(timeline, timeline.job_of(operation), planned, arrival)
    if begin < work_at(timeline.now) + (planned.has_begun and arrival <= timeline.now):
        timeline.record(mode, begin, min(begin + ticks, timeline.first_gap(mode, begin)[1]))


def _first_long_gap(timeline: ActualTimeline, mode: int, earliest: int, ticks: int) -> int:
    """Return where the first gap begins if it holds half the work, or else the first that holds all of it."""
    (begin, taken), needed = timeline.first_gap(mode, earliest), ticks / 2
    while taken - begin < needed:
        (begin, taken), needed = timeline.first_gap(mode, taken), ticks
    return begin


def _assumed_begin(timeline: ActualTimeline, job: int, planned: Planned, arrival: int) -> int:
    """Return when work began that has no report. What could start on time did so, whatever rule it broke later."""
    mode, parts = planned.mode, timeline.problem.parts[job]
    work_at, ticks = timeline.calendar(mode).work_at, timeline.ticks.item(mode)
    if not all(_is_through(timeline, part) for part in parts):
        return work_at(timeline.now)
    begin, taken = timeline.first_gap(mode, work_at(max(planned.start, arrival, *map(timeline.ready, (job, *parts)))))
    fit, cause = timeline.first_fit(mode, begin, ticks)
    if cause == Cause.FITS or 2 * (taken - begin) < ticks or (cause == Cause.CHANGEOVER and fit + ticks <= taken):
        return fit
    needed = 1 if begin == work_at(planned.start) else min(ticks, taken - begin)
    return fit if timeline.first_fit(mode, begin, needed)[1] in (Cause.BREAK, Cause.RESOURCE) else begin


def _is_through(timeline: ActualTimeline, job: int) -> bool:
    """Return whether the job's last operation has started."""
    operation = timeline.last_started.get(job)
    return operation is not None and operation == timeline.route_of(operation)[-1]
