"""The tables Shifts, Extra hours and Downtime."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import date, datetime, timedelta
from operator import itemgetter

from dbcea.files.findings import counted, quoted, some
from dbcea.files.sheet import Broken, Cell, Row, as_text
from dbcea.files.tables.cells.date_columns import read_ticks
from dbcea.files.tables.cells.dates import readings
from dbcea.files.tables.cells.weekdays import Days, read_weekdays
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.table import Table
from dbcea.model.calendar import DAY, WEEK, Calendar, Span, merged, shift_spans
from dbcea.model.problem import Machine


def with_calendars(context: Context, layout: Layout) -> list[Machine]:
    weekly = _shifts(context, layout)
    downtime, extra = (_periods_by_machine(context, layout, kind) for kind in ("Downtime", "Extra hours"))
    calendars: dict[tuple[tuple[Span, ...], ...], Calendar] = {}
    machines = []
    for index, machine in enumerate(layout.machines):
        parts = (tuple(weekly.get(index) or [(0, WEEK)]), tuple(downtime.get(index, ())), tuple(extra.get(index, ())))
        if parts not in calendars:
            calendars[parts] = Calendar(*parts)
        machines.append(replace(machine, calendar=calendars[parts]))
    if weekly and (
        free := dict.fromkeys(f"{m.factory} / {m.stage}" for i, m in enumerate(machines) if i not in weekly)
    ):
        context.findings.caution(
            f"With no shifts, machines at {counted(len(free), 'stage')} work day and night: {some(list(free))}."
        )
    return machines


def _shifts(context: Context, layout: Layout) -> dict[int, list[Span]]:
    """Return each machine's working spans in the plan's first week, from the most specific rows that cover it."""
    levels: dict[int, dict[int, list[Span]]] = {}
    deciding: dict[int, tuple[int, Table, Row]] = {}
    for table in context.tables_of("Shifts"):
        _note_all_factories(context, table, layout)
        days = read_weekdays({table.text(row, "Days") for row in table.rows})
        for row in table.rows:
            level = 2 if table.cell(row, "Machine") is not None else int(table.cell(row, "Stage") is not None)
            spans = _spans(context, table, row, days[table.text(row, "Days")])
            chosen = layout.choose_stations(context, table, row, ("Factory",)) if spans is not None else ()
            if level == 2:  # it is for the machine, in whichever stages it works
                machines = {layout.stations[station].machine for station in chosen}
                chosen = tuple(index for index, station in enumerate(layout.stations) if station.machine in machines)
            for station in chosen:
                levels.setdefault(station, {}).setdefault(level, []).extend(spans or ())
                deciding[station] = max(deciding.get(station, (-1, table, row)), (level, table, row), key=itemgetter(0))
    by_station = {station: spans[max(spans)] for station, spans in levels.items()}
    _refuse_two_shift_patterns(context, layout, by_station, deciding)
    for station in (station for station, spans in by_station.items() if not spans):
        (_, table, row), idle = deciding[station], layout.stations[station]
        message = (
            f"This leaves {idle.factory} / {idle.stage} with no working time. "
            "Give it days, or take it out of Factories."
        )
        context.findings.fault(table.place(row, "Days"), "no working time", message)
    return {layout.stations[station].machine: spans for station, spans in by_station.items()}


def _refuse_two_shift_patterns(
    context: Context, layout: Layout, weekly: dict[int, list[Span]], deciding: dict[int, tuple[int, Table, Row]]
) -> None:
    """Refuse shifts that differ between the stages of one machine. Both mappings are by station."""
    firsts: dict[int, int] = {}
    for index, station in enumerate(layout.stations):
        pair = firsts.setdefault(station.machine, index), index
        if pair[0] != index and len({merged(weekly.get(own, [(0, WEEK)])) for own in pair}) > 1:
            _, table, row = max((deciding[own] for own in pair if own in deciding), key=itemgetter(0))
            message = (
                f"{quoted(station.name)} is one machine, but {layout.stations[pair[0]].stage} and {station.stage} "
                "have different shifts. Give it shifts of its own, with its name under Machine."
            )
            context.findings.fault(table.place(row, "Stage"), "shared machine", message)


def _spans(context: Context, table: Table, row: Row, days: Days | None) -> list[Span] | None:
    context.cell(table, row, table.columns["Days"], required=True)
    if days == []:
        return []
    shift = shift_of(context, table, row, days)
    if days is None or shift is None or not context.plan_start:
        return None
    return [span for day in days for span in shift_spans(context.plan_start, day, *shift)]


def shift_of(context: Context, table: Table, row: Row, days: Days | None, is_all_day: bool = False) -> Span | None:
    """Return a weekly row's From and To in seconds after midnight, or None after a fault or with no plan start."""
    if (text := table.text(row, "Days")) and days is None and not isinstance(table.cell(row, "Days"), Broken):
        message = f"{quoted(text)} does not name days of the week. Type Mon-Fri, Sat, or Mon, Wed."
        context.findings.fault(table.place(row, "Days"), "days", message)
    begin, end = (0 if is_all_day else context.time_of_day(table, row, f, required=True) for f in ("From", "To"))
    if not context.plan_start:
        context.ask_plan_start(table.place(row, "Days"), "Shifts follow the days of the week")
    return None if days is None or begin is None or end is None or not context.plan_start else (begin, end)


def _periods_by_machine(context: Context, layout: Layout, kind: str) -> dict[int, list[Span]]:
    found: dict[int, list[Span]] = {}
    for table in context.tables_of(kind):
        for _, machines, span in machine_periods(context, table, layout):
            for machine in machines:
                found.setdefault(machine, []).append(span)
    return found


def machine_periods(context: Context, table: Table, layout: Layout) -> list[tuple[Row, list[int], Span]]:
    """Return each sound row of downtime or extra hours, with its machines and its period."""
    _note_all_factories(context, table, layout)
    spans = read_periods(context, table, "downtime" if table.kind == "Downtime" else "extra shift")
    chosen = (layout.choose(context, table, row, required=("Factory",)) for row in table.rows)
    return [
        (row, machines, span)
        for row, machines, span in zip(table.rows, chosen, spans, strict=True)
        if machines and span
    ]


def read_periods(context: Context, table: Table, noun: str) -> list[Span | None]:
    """Return each row's ticks, or None if it is at fault."""
    table = _with_date_columns(table)
    if clocks := [row for row in table.rows if is_clock(table.cell(row, "From")) or is_clock(table.cell(row, "To"))]:
        message = f"{noun.capitalize()} needs dates, not times of day. Add a Date column, or for shifts, a Days column."
        for row in clocks:
            context.findings.fault(table.place(row, "From"), "downtime clock", message)
        return [None] * len(table.rows)
    begins = read_ticks(context, table, "From", day_ends=False, required=True)
    ends = read_ticks(context, table, "To", day_ends=True, required=True)
    spans: list[Span | None] = []
    for row, begin, end in zip(table.rows, begins, ends, strict=True):
        span = None if begin is None or end is None else (begin, end)
        if span and span[1] <= span[0] and table.columns["From"] == table.columns["To"]:
            span = span[0], span[1] + DAY  # past midnight
        if span and span[1] <= span[0]:
            context.findings.fault(
                table.place(row, "To"), "backwards", f"The {noun} must end after it begins. Correct it."
            )
            span = None
        spans.append(span)
    return spans


def _with_date_columns(table: Table) -> Table:
    """Beside a Date, From and To are times of that day. Without them it is down all day."""
    columns = dict(table.columns)
    for field in ("From", "To") if "Date" in columns else ():
        if field not in columns:
            columns[field] = columns["Date"]
        elif not any(
            isinstance(cell, date) or readings(as_text(cell))
            for cell in table.filled(columns[field])
            if not is_clock(cell)
        ):
            columns[field], columns[f"{field} time"] = columns["Date"], columns[field]
    return replace(table, columns=columns)


def is_clock(cell: Cell | None) -> bool:
    is_excel_time = isinstance(cell, timedelta) or (isinstance(cell, datetime) and cell.year <= 1904)
    return is_excel_time or bool(re.fullmatch(r"\d{1,2}:\d\d(:\d\d)?", as_text(cell)))


def _note_all_factories(context: Context, table: Table, layout: Layout) -> None:
    if table.rows and "Factory" not in table.columns and len(layout.index) > 1:
        context.findings.caution(f"{table} has no Factory column, so it holds in every factory.")
