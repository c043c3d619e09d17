"""Record running work, and finished work whose end is reported."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from dbcea.progress.off_hours import OffHours
from dbcea.progress.reports import Report, Status
from dbcea.progress.timeline import ActualTimeline

_MINUTE = 60  # times are typed no more exactly


@dataclass(frozen=True)
class Oddities:
    """The reports that a plan cannot show as they are, by their indices."""

    overlaps: list[tuple[int, int]] = field(default_factory=list)  # the first starts before the second has ended
    overdue: list[int] = field(default_factory=list)  # running work that has had its time already
    off_hours: list[OffHours] = field(default_factory=list)  # the machine is taken to have worked then


def timed_modes(timeline: ActualTimeline, reports: Sequence[Report]) -> dict[int, int]:
    """Return the mode of each report on running work, or on finished work with an end."""
    return _modes(timeline, reports, _ends(timeline, reports))


def record_timed_reports(timeline: ActualTimeline, reports: Sequence[Report], modes: dict[int, int]) -> Oddities:
    """Record them on these modes in order of their ends. Where two overlap, the later end keeps the rest."""
    ends, oddities = _ends(timeline, reports), Oddities()
    last: dict[tuple[str, int], int] = {}  # the report that was last recorded, for a machine and for a job
    for index in sorted(ends, key=lambda index: (ends[index], timeline.routing.position_of[reports[index].operation])):
        report, mode, calendar = reports[index], modes[index], timeline.calendar(modes[index])
        begin, end = _begin(timeline, report, mode), calendar.work_at(max(0, ends[index]))
        left = 0
        if report.status == Status.RUNNING:
            left, end = _ticks_left(timeline, report, mode), calendar.work_at(timeline.now)
            oddities.overdue.extend([index] * (left <= 0))
        sides = ("machine", timeline.routing.machine.item(mode)), ("job", timeline.job_of(report.operation))
        for other in [last[side] for side in sides if side in last]:
            free = timeline.recorded[reports[other].operation].end
            is_exact = report.is_timed and report.is_unbroken
            if free > timeline.now or (report.start is not None and is_exact and free - report.start >= _MINUTE):
                oddities.overlaps.append((index, other))
            begin = max(begin, calendar.work_at(free))
        end = max(begin, end) + max(0, left)
        if end > begin:
            timeline.record(mode, begin, end, _real_ticks(timeline, report, mode))
            last |= dict.fromkeys(sides, index)
        else:
            timeline.skip(report.operation)
    return oddities


def _ends(timeline: ActualTimeline, reports: Sequence[Report]) -> dict[int, int]:
    """Return the ends by report. None is after that of a later step, and running work ends just after now."""
    ends, latest = {}, dict[int, int]()
    for index, report in sorted(enumerate(reports), key=lambda pair: -pair[1].operation):
        if report.status == Status.RUNNING or report.end is not None:
            job, end = timeline.job_of(report.operation), timeline.now + 1 if report.end is None else report.end
            ends[index] = latest[job] = min(end, latest.get(job, end))
    return ends


def _modes(timeline: ActualTimeline, reports: Sequence[Report], ends: dict[int, int]) -> dict[int, int]:
    """Return the modes by report. One that names no machine gets the planned one, unless another was freer then."""
    chosen, spans, machine_of = {}, defaultdict[int, list[tuple[int, int]]](list), timeline.routing.machine.item

    def demerits(mode: int, start: int, end: int) -> tuple[bool, bool, int]:
        taken = spans[machine_of(mode)]
        overlap = sum(min(b, end) - max(a, start) for a, b in taken if a < end and start < b)
        return (
            end > timeline.now and any(b > timeline.now for _, b in taken),
            timeline.is_added[mode],
            overlap // _MINUTE,
        )

    possible = {index: timeline.possible_modes(reports[index].operation) for index in ends}
    for index in sorted(ends, key=lambda i: (reports[i].machine is None, -ends[i], len(possible[i]), i)):
        report, end, mode = reports[index], ends[index], timeline.usual_mode(reports[index].operation)
        start = min(end - 1, timeline.calendar(mode).begins(_begin(timeline, report, mode)).item())
        if len(modes := possible[index]) > 1:
            *_, mode = min((demerits(each, start, end), each != mode, each) for each in modes)
        chosen[index] = mode
        spans[machine_of(mode)].append((start, end))
    return chosen


def _begin(timeline: ActualTimeline, report: Report, mode: int) -> int:
    """Return the start on the work clock. One that is not reported is the planned one, or is worked back."""
    work_at, planned = timeline.calendar(mode).work_at, timeline.planned.get(report.operation)
    until = timeline.now if report.end is None else report.end
    if report.start is not None:
        return work_at(max(0, report.start))
    if planned and planned.start < until and timeline.is_assumed(planned):
        return work_at(planned.start)
    share = 1.0 if report.status == Status.FINISHED else 1 - (1 if report.left is None else report.left)
    return max(0, work_at(until) - round(share * timeline.planned_ticks(mode)))


def _ticks_left(timeline: ActualTimeline, report: Report, mode: int) -> int:
    """Return a running operation's working ticks from now. An earlier estimate holds while nothing new is said."""
    ticks, planned = timeline.planned_ticks(mode), timeline.planned.get(report.operation)
    between = timeline.calendar(mode).between
    if report.left is not None:
        return max(1, round(report.left * ticks))
    if planned and planned.mode == mode and (report.start is None or abs(report.start - planned.start) < _MINUTE):
        return timeline.routing.ticks.item(mode) - max(0, between(planned.start, timeline.now))
    return ticks - (0 if report.start is None else between(report.start, timeline.now))


def _real_ticks(timeline: ActualTimeline, report: Report, mode: int) -> int | None:
    if report.start is None or report.end is None or not (report.is_timed and report.is_unbroken):
        return None
    return timeline.calendar(mode).between(report.start, report.end) or None
