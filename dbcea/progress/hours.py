"""A plant's working hours and crews under its downtime, extra hours and absences."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dbcea.model.calendar import Calendar, Span, merged, within, without
from dbcea.model.problem import Crew, Machine, Problem
from dbcea.model.resources import crew_sizes
from dbcea.progress.news import CrewChange, Downtime, ExtraHours, MachineName, Period, name_of, origin

_EVER = 1 << 60


class OwnHours(NamedTuple):
    """The dated hours that a plant has apart from any news, as moments. A plan's calendars no longer tell them."""

    downtime: dict[MachineName, tuple[Span, ...]]
    extra: dict[MachineName, tuple[Span, ...]]
    crews: tuple[Crew, ...]


def own_hours(problem: Problem, before: OwnHours | None = None, periods: Sequence[Period] = ()) -> OwnHours:
    """Return a problem's dated hours without any of these periods that it has taken in.

    Where such a period was, the plant has the hours that it had `before`.
    """
    before, zero = before or OwnHours({}, {}, ()), origin(problem)
    down, extra = (_spans_by_machine(problem, periods, kind) for kind in (Downtime, ExtraHours))
    found = OwnHours({}, {}, _own_crews(problem, before.crews, periods))
    for index, machine in enumerate(problem.machines):
        name, calendar = name_of(machine), machine.calendar
        has_down, has_extra = _shifted(calendar.downtime, zero), _shifted(calendar.extra, zero)
        had_down, had_extra = before.downtime.get(name, ()), before.extra.get(name, ())
        known = merged((*had_down, *down[index]))
        new = (span for span in has_down if without([span], known))
        found.downtime[name] = merged((*new, *within(had_down, (*has_down, *extra[index]))))
        found.extra[name] = merged((*without(has_extra, merged(extra[index])), *within(had_extra, has_extra)))
    return found


def _own_crews(problem: Problem, before: Sequence[Crew], periods: Sequence[Period]) -> tuple[Crew, ...]:
    rows = [_moved(row, origin(problem)) for row in problem.crews if row.is_dated]
    found: list[Crew] = []
    for key in dict.fromkeys(row[:2] for row in problem.crews):
        changed = merged(span for period in periods if _may_change(period, *key) for span in period.spans)
        kept = [row for row in rows if row[:2] == key and without([(row.start, row.end)], changed)]
        gaps = without(changed, merged((row.start, row.end) for row in kept))
        hidden = ((row, within([(row.start, row.end)], gaps)) for row in before if row[:2] == key)
        found += [*kept, *(row._replace(start=start, end=end) for row, spans in hidden for start, end in spans)]
    return tuple(found)


def _may_change(period: Period, factory: str, crew: str) -> bool:
    if isinstance(period, ExtraHours):
        return any(machine[0] == factory for machine in period.machines)
    return isinstance(period, CrewChange) and (period.factory, period.crew) == (factory, crew)


def _shifted(spans: Iterable[Span], by: int) -> tuple[Span, ...]:
    return tuple((begin + by, end + by) for begin, end in spans)


def _moved(row: Crew, by: int) -> Crew:
    return row._replace(start=row.start + by, end=row.end + by)


def _spans_by_machine(
    problem: Problem, periods: Sequence[Period], kind: type[Downtime | ExtraHours]
) -> dict[int, list[Span]]:
    numbers, found = problem.machine_numbers, defaultdict[int, list[Span]](list)
    for period in (period for period in periods if isinstance(period, Downtime | ExtraHours)):
        for name in period.machines if isinstance(period, kind) else ():
            found[numbers.get(name, -1)] += period.spans
    return found


def machines_under(problem: Problem, own: OwnHours, periods: Sequence[Period]) -> tuple[Machine, ...]:
    """Return the machines with these periods. Extra hours overrule the plant's own downtime, but not a reported one."""
    down, extra = (_spans_by_machine(problem, periods, kind) for kind in (Downtime, ExtraHours))
    zero, calendars, machines = origin(problem), dict[object, Calendar](), []
    for index, machine in enumerate(problem.machines):
        name, weekly = name_of(machine), machine.calendar.weekly
        parts = own.downtime.get(name, ()), own.extra.get(name, ()), extra[index], down[index]
        dated = tuple(_shifted(spans, -zero) for spans in parts)
        if (weekly, dated) not in calendars:
            calendars[weekly, dated] = Calendar(weekly, *dated[:2]).opened(dated[2]).closed(dated[3])
        machines.append(replace(machine, calendar=calendars[weekly, dated]))
    return tuple(machines)


def with_past_of(old: Problem, problem: Problem, machines: Sequence[Machine], until: int) -> tuple[Machine, ...]:
    """Return new machines for a problem, with the dated hours of an old problem's up to a tick.

    A machine stays as the problem has it where that changes nothing from the plan's start on.
    """
    numbers, by, found = old.machine_numbers, origin(old) - origin(problem), []
    for own, machine in zip(problem.machines, machines, strict=True):
        calendar = machine.calendar
        if (index := numbers.get(name_of(machine))) is not None:
            past = old.machines[index].calendar
            downtime = _spliced(_shifted(past.downtime, by), calendar.downtime, until)
            calendar = Calendar(calendar.weekly, downtime, _spliced(_shifted(past.extra, by), calendar.extra, until))
        found.append(own if _ahead(calendar) == _ahead(own.calendar) else replace(own, calendar=calendar))
    return tuple(found)


def _spliced(past: Iterable[Span], future: Iterable[Span], at: int) -> tuple[Span, ...]:
    return *within(past, [(-_EVER, at)]), *within(future, [(at, _EVER)])


def _ahead(calendar: Calendar) -> list[list[Span]]:
    return [within(spans, [(0, _EVER)]) for spans in (calendar.downtime, calendar.extra)]


def crews_under(problem: Problem, own: OwnHours, periods: Sequence[Period]) -> tuple[Crew, ...]:
    """Return the Crews table with these periods: extra hours first, and then changes in the order of their facts."""
    zero, found = origin(problem), list[Crew]()
    for key in dict.fromkeys(row[:2] for row in problem.crews):
        rows = [row for row in problem.crews if row[:2] == key and not row.is_dated]
        rows = [*rows, *(_moved(row, -zero) for row in own.crews if row[:2] == key)] or [Crew(*key, 0)]
        for period in sorted(periods, key=lambda period: isinstance(period, CrewChange)):
            if _may_change(period, *key) and (spans := within(_shifted(period.spans, -zero), [(0, _EVER)])):
                rows = _overruled(rows, _changed_rows(problem, rows, period, spans))
        found += rows
    return problem.crews if sorted(found) == sorted(problem.crews) else tuple(found)


def _changed_rows(problem: Problem, rows: list[Crew], period: Period, spans: list[Span]) -> list[Crew]:
    """Return dated rows for the parts of the spans in which a period changes one crew's size."""
    curve, (factory, crew) = crew_sizes(rows, problem.plan_start), rows[0][:2]
    smallest_shift = min((row.size for row in rows if row.days and row.size), default=0)
    is_staffed = isinstance(period, ExtraHours) and _needs_crew(problem, period.machines, factory, crew)

    def changed(size: int) -> int:
        if isinstance(period, CrewChange):
            return max(0, size - period.absent) if period.size is None else period.size
        return size or smallest_shift * is_staffed

    pieces = (piece for span in spans for piece in pairwise(curve.edges_between(*span).tolist()))
    sizes = ((int(curve.at(np.array([start]))[0]), start, end) for start, end in pieces)
    return [Crew(factory, crew, changed(size), (), start, end) for size, start, end in sizes if changed(size) != size]


def _needs_crew(problem: Problem, machines: Sequence[MachineName], factory: str, crew: str) -> bool:
    """Return whether work on any of these machines holds some of a crew."""
    numbers, needs = problem.machine_numbers, {need for job in problem.jobs for need in job.needs}
    own = [problem.machines[numbers[name]] for name in machines if name in numbers and name[0] == factory]
    stages = {stage for machine in own for stage in machine.stages}
    holds = (*(machine.holds for machine in own), *(need.holds or () for need in needs if need.stage in stages))
    return any(hold.crew == crew for each in holds for hold in each)


def _overruled(rows: list[Crew], dated: list[Crew]) -> list[Crew]:
    """Return one crew's rows with new dated ones. Old dated rows give way, since overlapping ones would add up."""
    taken = merged((row.start, row.end) for row in dated)
    cut = ((row, without([(row.start, row.end)], taken)) for row in rows if row.is_dated)
    kept = (row._replace(start=start, end=end) for row, spans in cut for start, end in spans)
    return [*(row for row in rows if not row.is_dated), *kept, *dated]
