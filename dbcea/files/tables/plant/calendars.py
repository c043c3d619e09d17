"""The Shifts and Downtime tables."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import datetime, timedelta

from dbcea.files.findings import counted, quoted, some
from dbcea.files.sheet import Row, as_text
from dbcea.files.tables.cells import values
from dbcea.files.tables.cells.date_columns import ask_plan_start, read_ticks
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.table import Table
from dbcea.model.calendar import DAY, HOUR, WEEK, Calendar, Span, shift_spans
from dbcea.model.problem import Machine

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": "mon-sun", "all": "mon-sun", "every day": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun"}
_GROUPS |= {"weekends": "sat-sun"}
_NO_DAYS = ("none", "never", "closed", "off")


def with_calendars(context: Context, layout: Layout) -> list[Machine]:
    weekly, downtime = _shifts(context, layout), _downtime(context, layout)
    calendars: dict[tuple[tuple[Span, ...], tuple[Span, ...]], Calendar] = {}
    machines = []
    for index, machine in enumerate(layout.machines):
        parts = (tuple(weekly.get(index) or [(0, WEEK)]), tuple(downtime.get(index, ())))
        if parts not in calendars:
            calendars[parts] = Calendar(*parts)
        machines.append(replace(machine, calendar=calendars[parts]))
    if weekly and (
        free := dict.fromkeys(f"{m.factory} / {m.stage}" for i, m in enumerate(machines) if i not in weekly)
    ):
        context.findings.note(
            f"With no shifts, machines at {counted(len(free), 'stage')} work day and night: {some(list(free))}."
        )
    return machines


def _shifts(context: Context, layout: Layout) -> dict[int, list[Span]]:
    """Each machine's working spans in the plan's first week, from the most specific rows that cover it."""
    levels: dict[int, dict[int, list[Span]]] = {}
    closed: dict[tuple[int, int], tuple[Table, Row]] = {}
    for table in (table for table in context.tables if table.kind == "Shifts"):
        for row in table.rows:
            level = 2 if table.cell(row, "Machine") is not None else int(table.cell(row, "Stage") is not None)
            spans = _spans(context, table, row)
            for machine in layout.choose(context, table, row, required=("Factory",)) if spans is not None else ():
                levels.setdefault(machine, {}).setdefault(level, []).extend(spans or ())
                closed[machine, level] = table, row
    weekly = {machine: spans[max(spans)] for machine, spans in levels.items()}
    for machine in (machine for machine, spans in weekly.items() if not spans):
        (table, row), idle = closed[machine, max(levels[machine])], layout.machines[machine]
        message = (
            f"This leaves {idle.factory} / {idle.stage} with no working time. "
            "Give it days, or take it out of Factories."
        )
        context.findings.fault(table.place(row, "Days"), "no working time", message)
    return weekly


def _spans(context: Context, table: Table, row: Row) -> list[Span] | None:
    days = _days(context, table, row)
    if days == []:
        return []
    begin, end = (_clock(context, table, row, field) for field in ("From", "To"))
    if not context.plan_start:
        ask_plan_start(context, table, row, "Days", "Shifts follow the days of the week")
    if days is None or begin is None or end is None or not context.plan_start:
        return None
    return [span for day in days for span in shift_spans(context.plan_start, day, begin, end)]


def _days(context: Context, table: Table, row: Row) -> list[int] | None:
    text = context.text(table, row, "Days", required=True)
    plain = values.plain(text).replace(".", "")
    if plain in _NO_DAYS:
        return []
    days: list[int] = []
    for part in re.split(
        r"(?:\band\b|[,;/+& ])+", re.sub(r" ?(?:-|\bto\b|\bthrough\b) ?", "-", _GROUPS.get(plain, plain))
    ):
        ends = [[n for n, day in enumerate(DAYS) if len(word) > 1 and day.startswith(word)] for word in part.split("-")]
        if len(ends) > 2 or not all(ends):
            if text:
                message = f"{quoted(text)} does not name days of the week. Type Mon-Fri, Sat, or Mon, Wed."
                context.findings.fault(table.place(row, "Days"), "days", message)
            return None
        days += [(ends[0][0] + later) % 7 for later in range((ends[-1][0] - ends[0][0]) % 7 + 1)]
    return days


def _clock(context: Context, table: Table, row: Row, field: str) -> int | None:
    cell = context.cell(table, row, table.columns[field], required=True)
    if isinstance(cell, datetime) and cell.year <= 1904:
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    seconds: float | None
    if isinstance(cell, timedelta):
        seconds = cell.total_seconds()
    elif isinstance(cell, int | float) or re.fullmatch(r"0[.,]\d+|\d+[.,]\d", as_text(cell)):
        number = float(as_text(cell).replace(",", ".")) if not isinstance(cell, bool) else -1
        seconds = number * (DAY if number < 1 else HOUR)  # Excel keeps a time as a part of a day
    else:
        seconds = values.time_of_day(as_text(cell))
    if cell is not None and (seconds is None or not 0 <= seconds <= DAY):
        message = f"{quoted(as_text(cell))} is not a time of day. Type one such as 06:00 or 22:30."
        context.findings.fault(table.place(row, field), "time of day", message)
        return None
    return None if seconds is None else round(seconds)


def _downtime(context: Context, layout: Layout) -> dict[int, list[Span]]:
    downtime: dict[int, list[Span]] = {}
    for table in (table for table in context.tables if table.kind == "Downtime"):
        begins = read_ticks(context, table, "From", day_ends=False, required=True)
        ends = read_ticks(context, table, "To", day_ends=True, required=True)
        for row, begin, end in zip(table.rows, begins, ends, strict=True):
            machines = layout.choose(context, table, row, required=("Factory",))
            if any(isinstance(table.cell(row, f), timedelta) or _is_clock(table, row, f) for f in ("From", "To")):
                message = "Downtime needs dates, not times of day. For shifts, add a Days column."
                context.findings.fault(table.place(row, "From"), "downtime clock", message)
            elif begin is not None and end is not None and end <= begin:
                context.findings.fault(
                    table.place(row, "To"), "backwards", "The downtime must end after it begins. Correct it."
                )
            elif begin is not None and end is not None:
                for machine in machines:
                    downtime.setdefault(machine, []).append((begin, end))
    return downtime


def _is_clock(table: Table, row: Row, field: str) -> bool:
    return bool(re.fullmatch(r"\d{1,2}:\d\d(:\d\d)?", as_text(table.cell(row, field))))
