"""Columns of dates, or of times after the plan's start. What is ambiguous is decided for the whole column."""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta
from functools import partial

from dbcea.files import limits
from dbcea.files.findings import counted, quoted
from dbcea.files.sheet import Cell, Row, as_text
from dbcea.files.tables.cells import dates, values
from dbcea.files.tables.cells.date_numbers import coded_dates
from dbcea.files.tables.cells.date_order import ORDERS, date_order, in_order, refuse_mixed_dates
from dbcea.files.tables.context import MAX_SECONDS, Context
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.units import time_unit
from dbcea.files.tables.vocabulary.words import has_stem, key
from dbcea.model.calendar import DAY

Moment = date | float  # a float is seconds after the plan's start


def read_ticks(context: Context, table: Table, field: str, *, day_ends: bool, required: bool) -> list[int | None]:
    """A tick for each row. With `day_ends`, a date with no time of day means the end of that day."""
    moments = read_dates(context, table, field, required=required, day_ends=day_ends)
    if f"{field} time" in table.columns:
        moments = _with_times_of_day(context, table, field, moments)
    else:
        moments = _without_false_midnights(table, field, moments)
    ticks: list[int | None] = []
    num_days = 0
    for row, moment in zip(table.rows, moments, strict=True):
        if isinstance(moment, date):
            ends_day = day_ends and not isinstance(moment, datetime)
            num_days += ends_day
            moment = _after_start(context, table, row, field, as_datetime(moment), DAY if ends_day else 0)
        if moment is not None and abs(moment) > MAX_SECONDS:
            text = quoted(table.text(row, field))
            message = f"{text} is over the limit of {limits.MAX_YEARS} years from the plan's start. Correct it."
            context.fault(table, row, table.columns[field], "far date", message)
            moment = None
        ticks.append(None if moment is None else round(moment))
    if num_days:
        days = counted(num_days, "date")
        context.findings.note(
            f"{table}: {table.header(field)} has {days} with no time of day, read as the end of that day."
        )
    return ticks


def as_datetime(moment: date) -> datetime:
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time())


def _after_start(context: Context, table: Table, row: Row, field: str, moment: datetime, extra: int) -> float | None:
    if context.plan_start:
        return (moment - context.plan_start).total_seconds() + extra
    context.ask_plan_start(table.place(row, field), "This is a date")
    return None


def _without_false_midnights(table: Table, field: str, moments: list[Moment | None]) -> list[Moment | None]:
    """Programs write 00:00:00 for a bare date. Midnight is meant if it is typed as 00:00, or other dates have times."""
    texts = (table.text(row, "From") for row in table.rows) if field == "To" else ()
    starts = [moment for text in texts for moment in dates.readings(text).values()]
    if any(isinstance(moment, datetime) and moment.time() != time() for moment in [*moments, *starts]):
        return moments
    cells = (table.cell(row, field) for row in table.rows)
    typed = (isinstance(cell, str) and (cell.count(":") == 1 or "24:" in cell) for cell in cells)
    return [
        m.date() if isinstance(m, datetime) and not is_typed else m for m, is_typed in zip(moments, typed, strict=True)
    ]


def _with_times_of_day(context: Context, table: Table, field: str, moments: list[Moment | None]) -> list[Moment | None]:
    """A column of times of day that holds only midnight is an ERP's way to give none."""
    clock_field = f"{field} time"
    clocks = [context.time_of_day(table, row, clock_field) for row in table.rows]
    starts = [dates.clock_seconds(table.cell(row, "From time")) for row in table.rows] if field == "To" else []
    if not any([*clocks, *starts]):
        return _without_false_midnights(table, field, moments)
    joined: list[Moment | None] = []
    for moment, clock in zip(moments, clocks, strict=True):
        if isinstance(moment, date) and as_datetime(moment).time() == time():
            day = as_datetime(moment)
            moment = day.date() if clock is None else day + timedelta(seconds=clock)
        joined.append(moment)
    return joined


def read_dates(
    context: Context, table: Table, field: str, *, required: bool, day_ends: bool = False
) -> list[Moment | None]:
    """None for a blank, and for a cell that is at fault or waits for an answer."""
    column = table.columns.get(field)
    if column is None:
        return [None] * len(table.rows)
    cells = [context.cell(table, row, column, required) for row in table.rows]
    if not required:
        cells = [None if dates.is_no_date(cell) else cell for cell in cells]
    unit = time_unit(table.unit(field))
    options = [{} if unit and isinstance(cell, float) else _readings(cell) for cell in cells]
    order = date_order(context, table, field, options)
    refuse_mixed_dates(context, table, field, cells, options)
    rest = {index: cell for index, cell in enumerate(cells) if cell is not None and not options[index]}
    coded = coded_dates(context, table, field, rest, has_dates=any(options), day_ends=day_ends) if rest else {}
    is_dated = any(options) or has_stem("date", table.headers[column])
    moments: list[Moment | None] = []
    for index, (row, option) in enumerate(zip(table.rows, options, strict=True)):
        if option:
            moments.append(in_order(context, table, row, field, option, order))
        elif index in coded or index not in rest:
            moments.append(coded.get(index))
        else:
            moments.append(_offset(context, table, row, field, unit, is_dated))
    if any(isinstance(cell, str) and dates.has_zone(cell) for cell in cells):
        context.findings.caution(f"{table}: time zones are ignored; every time is read as the plant's wall clock.")
    return moments


def _readings(cell: Cell | None) -> dict[str, date]:
    if isinstance(cell, date):
        return dict.fromkeys(ORDERS, cell)
    text = as_text(cell)
    return dates.readings(text) if not text.isdecimal() or (len(text) == 8 and text[:2] == "20") else {}


def _is_half_a_date(table: Table, field: str, text: str, is_dated: bool) -> bool:
    """15.03 among dates has lost its year. A lone 14:00 under a header such as Due time has lost its day."""
    if is_dated and re.fullmatch(r"\d\d?\.(0[1-9]|1[0-2])\.?", text):
        return True
    is_clock = bool(re.fullmatch(r"([01]?\d|2[0-3]):\d\d(:\d\d)?", text)) and field in ("Due", "Release", "Start")
    return is_clock and (is_dated or "time" in key(table.headers[table.columns[field]]))


def _offset(context: Context, table: Table, row: Row, field: str, unit: int | None, is_dated: bool) -> float | None:
    """A time after the plan's start. `unit` is that of the header."""
    column = table.columns[field]
    cell, text = row.cells[column], table.text(row, field)
    if not unit and _is_half_a_date(table, field, text, is_dated):
        message = f"{quoted(text)} is not a whole date. Type one such as 2027-03-31 14:00, or hours as 14 h."
        context.fault(table, row, column, f"date {field}", message)
        return None
    try:
        seconds = values.seconds(cell, unit or context.time_unit, partial(context.decimal_mark, table, row, column))
    except values.Unclear:
        return None
    if seconds is None:
        message = (
            f"{quoted(text)} is not a date. Type one such as 2027-03-31, "
            "or the time after the plan's start as a number."
        )
        context.fault(table, row, column, f"date {field}", message)
    elif not unit and values.rough_number(cell) is not None:
        context.note_offsets(table, field, is_dated)
    return seconds
