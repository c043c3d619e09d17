"""What one row of prices says of its time, in whichever columns it says it."""

from __future__ import annotations

import re
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple, NoReturn

from dbcea.files.containers.formats import from_serial
from dbcea.files.findings import quoted
from dbcea.files.sheet import Cell, Row, as_text
from dbcea.files.tables.cells import values
from dbcea.files.tables.cells.stamps import TimeStamp, both_ends, stamp_of
from dbcea.files.tables.context import MAX_SECONDS, Context
from dbcea.files.tables.prices.wall_clock import numbered_period
from dbcea.files.tables.recognise.tariffs import is_serial
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.units import time_unit
from dbcea.model.calendar import DAY, HOUR


class Period(NamedTuple):
    """As in a `Price`."""

    days: tuple[int, ...]
    start: int
    end: int


class Ends(NamedTuple):
    """A row's two ends as they are written. An end is None where the table gives none."""

    begin: TimeStamp
    end: TimeStamp | None


class _Refused(Exception):
    """The row is at fault, and that has been reported."""


class TimeColumns:
    def __init__(self, context: Context, table: Table) -> None:
        self.context, self.table = context, table
        self.unit = time_unit(table.unit("From"))
        self.to = "To" if "To" in table.columns else "From"
        firsts = table.filled(table.columns.get("From", -1))
        self.has_ends = "To" in table.columns or any(both_ends(cell)[1] is not None for cell in firsts[:50])
        numbers = [cell for cell in firsts[:300] if stamp_of(cell) is None and values.rough_number(cell) is not None]
        self.has_serials = not self.unit and all(map(is_serial, numbers))
        self.numbered = self._numbered_days()
        self.per_day = min((24, 48, 96), key=lambda size: abs(size - max(self.numbered.values(), default=0)))

    def _numbered_days(self) -> dict[Cell | None, int]:
        """Each date's number of periods, where a file counts its hours from 1 to 24, or half hours to 48."""
        counts: dict[Cell | None, int] = {}
        for row in () if self.has_ends or "Date" not in self.table.columns else self.table.rows:
            number, day = values.rough_number(self.table.cell(row, "From")), self.table.cell(row, "Date")
            if not number or number % 1:
                return {}
            counts[day] = max(counts.get(day, 0), int(number))
        return counts if max(counts.values(), default=0) in (24, 25, 48, 50, 96, 100) else {}

    def read(self, row: Row) -> Period | Ends | None:
        """A Period for times after the plan's start. None if the row is at fault or waits for an answer."""
        try:
            return self._read(row)
        except (_Refused, values.Unclear):
            return None

    def _read(self, row: Row) -> Period | Ends:
        table = self.table
        begin, end = both_ends(table.cell(row, "From"))
        end = table.cell(row, "To") if "To" in table.columns else end
        has_day = table.cell(row, "Days") is not None or table.cell(row, "Date") is not None
        if begin is None and end is None and has_day:
            begin, end = timedelta(0), timedelta(days=1)
        if begin is None or (end is None and self.has_ends):
            self._refuse(row, "From" if begin is None else self.to)
        if self.numbered:
            return self._numbered(row, begin)
        first, last = self._stamp(begin, has_day), None if end is None else self._stamp(end, has_day)
        if first and (last or end is None):
            return self._joined(row, first, last)
        if has_day or (first and first.day) or (last and last.day):
            self._refuse(row, self.to if first else "From")
        return self._offsets(row, begin, end)

    def _stamp(self, cell: Cell, has_day: bool) -> TimeStamp | None:
        if stamp := stamp_of(cell):
            return stamp if has_day or stamp.day or not self.unit else None
        if self.has_serials and is_serial(cell):
            return stamp_of(from_serial(values.rough_number(cell) or 0, self.table.sheet.from_1904))
        if not has_day:
            return None
        text = as_text(cell)
        number = values.rough_number(cell) if not re.fullmatch(r"\d\d?\.[0-5]\d", text) or type(cell) is float else None
        if number is not None:
            return TimeStamp(None, round(number * (DAY if number < 1 else HOUR))) if 0 <= number <= 24 else None
        seconds = values.time_of_day(text)
        return None if seconds is None else TimeStamp(None, seconds)

    def _day(self, row: Row) -> date | str:
        stamp = self._stamp(self.table.cell(row, "Date") or "", has_day=False)
        if stamp is None or stamp.day is None:
            self._refuse(row, "Date")
        return stamp.day

    def _joined(self, row: Row, begin: TimeStamp, end: TimeStamp | None) -> Ends:
        """With the day, or the time of day, that stands in a column of its own."""
        table = self.table
        if begin.day is None and table.cell(row, "Date") is not None:
            begin = TimeStamp(self._day(row), begin.clock, begin.zone)
        if "From time" in table.columns:
            begin = begin._replace(clock=self.context.time_of_day(table, row, "From time"))
        if end and "To time" in table.columns:
            end = end._replace(clock=self.context.time_of_day(table, row, "To time"))
        if begin.day is None and end and end.day:
            self._refuse(row, "From")
        return Ends(begin, end)

    def _numbered(self, row: Row, cell: Cell) -> Ends:
        count = self.numbered[self.table.cell(row, "Date")]
        start = numbered_period(int(values.rough_number(cell) or 0), count, self.per_day)
        return Ends(TimeStamp(self._day(row), start), TimeStamp(None, start + DAY // self.per_day))

    def _offsets(self, row: Row, begin: Cell, end: Cell | None) -> Period:
        ticks = []
        for field, cell in (("From", begin), (self.to, begin if end is None else end)):
            mark = partial(self.context.decimal_mark, self.table, row, self.table.columns[field])
            unit = time_unit(self.table.unit(field)) or self.unit or self.context.time_unit
            seconds = values.seconds(cell, unit, mark)
            if seconds is None or abs(seconds) > MAX_SECONDS:
                self._refuse(row, field)
            ticks.append(round(seconds))
        if end is not None and ticks[1] <= ticks[0]:
            self.refuse_backwards(row, "For hours of every day, type them as 22:00 or add a column Days.")
            raise _Refused
        return Period((), *ticks)

    def _refuse(self, row: Row, field: str) -> NoReturn:
        field = field if field in self.table.columns else next(iter(self.table.columns))
        if self.context.cell(self.table, row, self.table.columns[field], required=True) is not None:
            text, has_days = quoted(self.table.text(row, field)), self.table.cell(row, "Days") is not None
            wanted = "a time of day such as 06:00" if has_days else "a date and time such as 2027-03-01 06:00"
            message = f"{text} does not say when this price holds. Type {wanted}."
            self.context.findings.fault(self.table.place(row, field), f"date {field}", message)
        raise _Refused

    def refuse_backwards(self, row: Row, advice: str) -> None:
        message = f"The row must end after it begins. {advice}"
        self.context.findings.fault(self.table.place(row, self.to), "backwards", message)
