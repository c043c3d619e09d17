"""Read the tables Downtime, Extra hours, Shifts and Crews as news. What has no dates holds for a year from Now."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dbcea.files.findings import quoted
from dbcea.files.sheet import Row, as_text
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.weekdays import read_weekdays
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.calendars import machine_periods, shift_of
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.recognise import review, selection
from dbcea.files.tables.recognise.headers import fields_of
from dbcea.files.tables.rules.crews import Crews
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.words import is_word
from dbcea.model.calendar import DAY, WEEK, Span, into_week
from dbcea.model.problem import Problem
from dbcea.progress.news import CrewChange, Downtime, ExtraHours, MachineName, name_of, origin

HOURS_KINDS = ("Downtime", "Extra hours", "Shifts", "Crews")
_YEAR = 52  # weeks


def read_hours(context: Context, problem: Problem, now: int) -> Iterator[Downtime | ExtraHours | CrewChange]:
    layout, zero = Layout(list(problem.machines)), origin(problem)
    review.refuse_half_mapped(context)
    context.tables = [part for table in context.tables if table.kind for part in _dated_apart(context, table)]
    selection.settle(context, context.tables, selection.plant_names(layout))
    review.describe_tables(context)
    for table in context.tables:
        review.name_unused_columns(context, table)
        if table.kind == "Shifts":
            yield from _weekly_hours(context, table, layout, problem, now)
        elif table.kind != "Crews":
            kind = Downtime if table.kind == "Downtime" else ExtraHours
            for row, machines, (start, end) in machine_periods(context, table, layout):
                names = _names(problem, machines)
                yield kind(machines=names, start=zero + start, end=zero + end, reason=_reason(table, row))
    yield from _crew_changes(context, layout, problem, now)


def _dated_apart(context: Context, table: Table) -> list[Table]:
    """Return a table, or for one of shifts, its weekly rows and those with a date."""
    dates = fields_of(table, context.answers).get("Date", ()) if table.kind == "Shifts" else ()
    dated = [row for row in table.rows if any(c in row.cells and c != table.columns.get("Days") for c in dates)]
    if not dated:
        return [table]
    weekly = replace(table, rows=[row for row in table.rows if row not in dated])
    return [replace(table, kind="Extra hours", rows=dated), *[weekly] * bool(weekly.rows)]


def _names(problem: Problem, machines: Sequence[int]) -> tuple[MachineName, ...]:
    return tuple(name_of(problem.machines[machine]) for machine in machines)


def _reason(table: Table, row: Row) -> str:
    columns = (column for column in table.other_columns() if is_word("reason", table.headers[column]))
    return as_text(row.cells.get(next(columns, -1)))


def _next_shifts(problem: Problem, days: Sequence[int], begin: int, end: int, now: int) -> Iterator[Span]:
    """Yield, as moments, each weekday's first shift that is not over by now."""
    if not problem.plan_start:
        return
    length, zero = (end - begin) % DAY or DAY, origin(problem)
    for day in days:
        first = day * DAY + begin - into_week(problem.plan_start)
        start = first + ((now - first - length) // WEEK + 1) * WEEK
        yield zero + start, zero + start + length


def _weekly_hours(context: Context, table: Table, layout: Layout, problem: Problem, now: int) -> Iterator[ExtraHours]:
    """Yield the shifts that the machines do not work already."""
    if not problem.plan_start:
        context.findings.fault(table.place(None, "Days"), "days", "The plan has no dates, so it has no weekdays.")
        return
    weekdays, zero = read_weekdays({table.text(row, "Days") for row in table.rows}), origin(problem)
    context.findings.caution(
        f"{table}: these hours are added to the plant's shifts for a year. No hours are taken away; that is Downtime."
    )
    for row in table.rows:
        context.cell(table, row, table.columns["Days"], required=True)
        days = weekdays[table.text(row, "Days")]
        shift = shift_of(context, table, row, days) if days != [] else None
        machines = layout.choose(context, table, row, ("Factory",))
        for start, end in _next_shifts(problem, days, *shift, now) if days and shift else ():
            weekly = (replace(problem.machines[m].calendar, downtime=(), extra=()) for m in machines)
            if any(calendar.resting(start - zero, end - zero) for calendar in weekly):
                yield ExtraHours(machines=_names(problem, machines), start=start, end=end, weeks=_YEAR)


def _crew_changes(context: Context, layout: Layout, problem: Problem, now: int) -> Iterator[CrewChange]:
    """Yield each crew's size for each period. Rows for the same period add up, as in the plant's own table."""
    crews, sizes, zero = Crews(context, layout), Counter[tuple[str, str, int, int, int]](), origin(problem)
    names = {factory: Names(row.name for row in problem.crews if row.factory == factory) for factory in layout.index}
    known = {key: name for key in crews.places if (name := names[key[0]].find(key[1]))}
    for (factory, text), place in crews.places.items():
        if not any(crews.places[key] == place for key in known):
            message = f"There is no crew {quoted(text)} in {factory}. {names[factory].hint(text)}"
            context.findings.fault(place, "unknown crew", message)
    for row in (row for row in crews.rows if row[:2] in known):
        if row.days:
            periods = [(*span, _YEAR) for span in _next_shifts(problem, row.days, row.start, row.end, now)]
        else:
            start, end = (row.start, row.end) if row.is_dated else (now, now + _YEAR * WEEK)
            periods = [(zero + start, zero + end, 1)]
        for period in periods:
            sizes[row.factory, known[row[:2]], *period] += row.size
    longest_first = sorted(sizes.items(), key=lambda pair: (pair[0][2] - pair[0][3]) * pair[0][4])
    for (factory, crew, start, end, weeks), size in longest_first:
        yield CrewChange(factory=factory, crew=crew, size=size, start=start, end=end, weeks=weeks)
