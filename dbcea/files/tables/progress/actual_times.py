"""The columns Actual start and Actual end, as ERPs stamp them and as people fill them in."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from dbcea.files.findings import counted, some
from dbcea.files.sheet import Cell, Row
from dbcea.files.tables.cells.date_columns import as_datetime, read_dates, read_ticks
from dbcea.files.tables.cells.dates import clock_seconds
from dbcea.files.tables.context import Context
from dbcea.files.tables.table import Table
from dbcea.model.calendar import DAY
from dbcea.progress.reports import END, START

_DAY = timedelta(days=1)
_PLANNED = {START: "Start", END: "To"}


class ActualTimes(NamedTuple):
    start: int | None
    end: int | None
    is_timed: bool  # neither is a mere day


def read_times(context: Context, table: Table, now_tick: int) -> list[ActualTimes]:
    """Return each row's times. An end that is today's bare date is now."""
    if context.plan_start:
        table = _with_days(context, table, context.plan_start + timedelta(seconds=now_tick))
    starts = read_ticks(context, table, START, day_ends=False, required=False)
    ends = read_ticks(context, table, END, day_ends=True, required=False)

    def is_day(tick: int | None) -> bool:
        first = context.plan_start
        return tick is not None and first is not None and (first + timedelta(seconds=tick)).time() == time()

    are_days = all(is_day(tick) for tick in (*starts, *ends) if tick is not None)
    times = []
    for row, start, end in zip(table.rows, starts, ends, strict=True):
        is_bare = [
            is_day(tick) and (are_days or ":" not in table.text(row, f)) for f, tick in ((START, start), (END, end))
        ]
        is_today = end is not None and is_bare[1] and now_tick < end <= now_tick + DAY
        times.append(ActualTimes(start, now_tick if is_today else end, not any(is_bare)))
    return times


def _clock(cell: Cell | None) -> timedelta | None:
    """Return the time of day in a cell, if it holds one. A bare number is a time after the plan's start."""
    is_clock = isinstance(cell, timedelta | datetime) or (isinstance(cell, str) and (":" in cell or cell[-1] in "mM"))
    seconds = clock_seconds(cell) if is_clock else None
    return None if seconds is None else timedelta(seconds=seconds)


def _with_days(context: Context, table: Table, now: datetime) -> Table:
    """Return the table with a day for each bare time: the row's Date, or near the planned time, or just before now."""
    fields = [field for field in (START, END) if any(_clock(table.cell(row, field)) for row in table.rows)]
    if not fields:
        return table
    days = read_dates(context, table, "Date", required=False)
    planned = {field: read_dates(context, table, _PLANNED[field], required=False) for field in fields}
    rows, guessed = [], []
    for index, row in enumerate(table.rows):
        cells, day = dict(row.cells), days[index]
        for field in (field for field in fields if _clock(table.cell(row, field)) is not None):
            column, near = table.columns[field], planned[field][index]
            if isinstance(day, date):
                moment = datetime.combine(day, time()) + (_clock(cells[column]) or timedelta())
            else:
                moment = _nearest(_clock(cells[column]), as_datetime(near) if isinstance(near, date) else now, now)
                guessed.append(table.place(row, field).cell)
            start = cells.get(table.columns.get(START, -1))
            if field == END and isinstance(start, datetime) and start - _DAY / 2 > moment <= now - _DAY:
                moment += _DAY  # past midnight
            cells[column] = moment
        rows.append(Row(row.number, cells))
    if guessed:
        where = "nearest to the planned time" if "Start" in table.columns else "within the 24 hours before Now"
        context.findings.note(f"{table}: {counted(len(guessed), 'time')} with no day taken {where}: {some(guessed)}.")
    return replace(table, rows=rows)


def _nearest(clock: timedelta | None, near: datetime, now: datetime) -> datetime:
    near = min(near, now)
    moments = [datetime.combine(near, time()) + (clock or timedelta()) + days * _DAY for days in (-1, 0, 1)]
    return min((moment for moment in moments if moment <= now), key=lambda moment: abs(moment - near))
