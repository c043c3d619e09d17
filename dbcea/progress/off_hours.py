"""Work that the floor reports for a time when its machine was off or down. The report holds, so the machine worked."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from dbcea.model.calendar import WEEK, Calendar, Span, within
from dbcea.model.problem import Problem
from dbcea.progress.reports import END, START, Report
from dbcea.progress.timeline import ActualTimeline

_LEAST_WORK = 60


class OffHours(NamedTuple):
    report: int  # an index into the reports
    fact: str  # START or END
    machine: int
    worked: Span
    downtime: Span | None  # in which it lies, if it is not just outside the shifts


def off_hours(timeline: ActualTimeline, reports: Sequence[Report], modes: Mapping[int, int]) -> list[OffHours]:
    """Return the working time that it takes for each exact start and end to hold. `modes` are by report."""
    found = []
    for index, mode in modes.items():
        report, calendar = reports[index], timeline.calendar(mode)
        end = timeline.now if report.end is None else report.end
        planned = timeline.planned.get(report.operation)
        start = report.start if report.start is not None else planned.start if planned else end
        if calendar.always or not report.is_timed or end <= max(0, -1 if report.start is None else start):
            continue
        ticks = timeline.planned_ticks(mode)
        lacking = ticks - max(0, calendar.between(start, end))
        rests = calendar.resting(max(0, end - WEEK if report.start is None else start), end)
        for fact, rest in _rests_at_the_ends(report, rests):
            down = next((span for span in calendar.downtime if span[0] < rest[1] and rest[0] < span[1]), None)
            worked = rest if rest == (report.start, report.end) else _worked(calendar, rest, fact, ticks, lacking)
            found.append(OffHours(index, fact, timeline.routing.machine.item(mode), worked, down))
    return found


def _rests_at_the_ends(report: Report, rests: list[Span]) -> list[tuple[str, Span]]:
    ends = {rest: START for rest in rests[:1] if rest[0] == report.start}
    ends |= {rest: END for rest in rests[-1:] if rest[1] == report.end}
    return [(fact, rest) for rest, fact in ends.items()]


def _worked(calendar: Calendar, rest: Span, fact: str, ticks: int, lacking: int) -> Span:
    """Return the part of a rest that was worked: all if it is short and no downtime, or else what the work lacks."""
    length = rest[1] - rest[0]
    if length > ticks or within([rest], calendar.downtime):
        length = min(length, max(_LEAST_WORK, lacking))
    return (rest[0], rest[0] + length) if fact == START else (rest[1] - length, rest[1])


def with_off_hours(problem: Problem, worked: Sequence[OffHours]) -> Problem:
    machines = list(problem.machines)
    for index in {each.machine for each in worked}:
        spans = (each.worked for each in worked if each.machine == index)
        machines[index] = replace(machines[index], calendar=machines[index].calendar.opened(spans))
    return replace(problem, machines=tuple(machines))
