"""A column of times. The unit of a cell is its own, else its row's, else its header's, else that of the settings."""

from __future__ import annotations

import re
from datetime import timedelta
from functools import cached_property, partial

from dbcea.files import limits
from dbcea.files.findings import Question, quoted
from dbcea.files.sheet import Cell, Row, as_text
from dbcea.files.tables.cells import values
from dbcea.files.tables.context import MAX_SECONDS, Context
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.headers import header_measure, own_part
from dbcea.files.tables.vocabulary.units import UNIT_NAMES, TimeMeasure, measure_of, split_unit
from dbcea.files.tables.vocabulary.words import is_word

UNIT_SETTING = "Unit of times"
_UNITS = ("seconds", "minutes", "hours", "days")
_RATES = ("pieces per hour", "pieces per minute", "seconds per piece", "minutes per piece", "hours per piece")
_FORMAT_1_PER_PIECE = re.compile(r"(per|/)[\s_]*(unit|piece|pc|ea|st)|\beach\b|(unit|cycle)[\s_]*time", re.IGNORECASE)
_BY_TIME_UNIT = ("Changeovers", "Delivery", "Factories")  # an answer about the routings says nothing of these
_TWO_PARTS = re.compile(r"\d+:[0-5]\d([.,]\d+)?")


class TimeColumn:
    def __init__(self, context: Context, table: Table, column: int, header: str) -> None:
        """`header` is the part of the column's header that may hold a unit."""
        self.context, self.table, self.column = context, table, column
        self.measure = self._header_measure(header)
        self.unit_column: int | None = None
        self.shares_units = False  # they are another column's, so only their unit of time holds here
        self.must_ask_unit = False  # the setting "Time unit" is too wild a guess
        self.took_default = False  # some cell had no unit anywhere

    def _header_measure(self, header: str) -> TimeMeasure:
        measure = header_measure(header)
        if measure is None:
            message = (
                f"The unit in {quoted(self.table.headers[self.column])} is not known. "
                "Use one such as (s), (min), (h), (min/100 pcs) or (pcs/h)."
            )
            self.context.findings.fault(self.table.header_place(self.column), "unit", message)
            return TimeMeasure(1)
        if self.table.is_format_1:
            return TimeMeasure(measure.seconds, 1 if _FORMAT_1_PER_PIECE.search(header) else None)
        if measure.per_what:
            self.context.findings.caution(
                f"{self.table}: under {quoted(self.table.headers[self.column])}, one {quoted(measure.per_what)} "
                "is read as one unit of a job's quantity."
            )
            return measure._replace(pieces=1)
        return measure

    def read(self, row: Row) -> tuple[float, TimeMeasure] | None:
        """Return a filled cell's seconds, and what they are for. A rate of 20 an hour is 3600 s for 20 pieces."""
        cell = row.cells[self.column]
        measure = self.measure if self.unit_column is None else self._row_measure(row, self.unit_column)
        plain = float(cell) if type(cell) is str and cell.isascii() and cell.isdigit() else cell
        if type(plain) is float and plain > 0 and measure:  # as nearly all are
            full = measure if measure.seconds else self._with_default(measure)
            if full and full.seconds and not full.is_rate and plain * full.seconds <= MAX_SECONDS:
                return plain * full.seconds, full
        if not measure or self.context.cell(self.table, row, self.column) is None:
            return None
        try:
            seconds, measure = self._parse(row, cell, measure)
        except values.Unclear:
            return None
        if seconds is None:
            kind, message = "time", "is not a time. Type a number, or a time such as 90 min or 1:30."
        elif seconds < 0:
            kind, message = "negative time", "is a negative time. Type 0 to skip a stage, or leave the cell blank."
        elif seconds > MAX_SECONDS:
            kind, message = "long time", f"is over the limit of {limits.MAX_YEARS} years for a time. Correct it."
        else:
            return seconds, measure
        self.context.fault(self.table, row, self.column, kind, f"{quoted(as_text(cell))} {message}")
        return None

    def _row_measure(self, row: Row, unit_column: int) -> TimeMeasure | None:
        text = as_text(self.context.cell(self.table, row, unit_column))
        own = measure_of(text) if text else self.measure
        if own is None:
            self.context.fault(
                self.table, row, unit_column, "unit", f"{quoted(text)} is no unit of time. Use s, min, h or days."
            )
            return None
        if self.table.is_format_1:
            return TimeMeasure(own.seconds, self.measure.pieces)
        if self.shares_units:
            return self.measure._replace(seconds=None if own.is_rate else own.seconds)
        if own.is_rate or own.pieces or own.per_order:
            return own._replace(seconds=own.seconds or self.measure.seconds)
        return self.measure._replace(seconds=own.seconds, is_mm_ss=own.is_mm_ss)

    def _parse(self, row: Row, cell: Cell, measure: TimeMeasure) -> tuple[float | None, TimeMeasure]:
        mark = partial(self.context.decimal_mark, self.table, row, self.column)
        if not self.table.is_format_1 and (own := values.with_measure(cell)):
            cell, measure = own
        if (seconds := values.own_seconds(cell, mark)) is not None:
            return self._clock_seconds(cell, seconds, measure), measure._replace(is_rate=False)
        number = values.number(cell, mark)
        if not number:
            return number, measure
        full = measure if measure.seconds else self._with_default(measure)
        if full is None:
            raise values.Unclear
        if full.is_rate and number > 0:
            return full.seconds, TimeMeasure(full.seconds, number, is_rate=True)
        return number * (full.seconds or 0), full

    def _with_default(self, measure: TimeMeasure) -> TimeMeasure | None:
        default = self._default
        return default and TimeMeasure(
            default.seconds, measure.pieces or default.pieces, measure.per_order, default.is_rate
        )

    def _clock_seconds(self, cell: Cell, seconds: float, measure: TimeMeasure) -> float:
        """1:30 is an hour and a half, unless the unit is mm:ss."""
        has_two_parts = (
            self._holds_hours_and_minutes if isinstance(cell, timedelta) else _TWO_PARTS.fullmatch(as_text(cell))
        )
        if has_two_parts and measure.is_mm_ss:
            return seconds / 60
        if has_two_parts and measure.seconds in (1, 60):
            self.context.findings.caution(
                f"{self.table}: a time such as 1:30 under {quoted(self.table.headers[self.column])} is read as hours "
                "and minutes. For minutes and seconds, end the header with (mm:ss)."
            )
        return seconds

    @cached_property
    def _holds_hours_and_minutes(self) -> bool:
        """Excel takes a typed 3:00 for three hours, whatever the header says."""
        times = [cell.total_seconds() for cell in self.table.filled(self.column) if isinstance(cell, timedelta)]
        return max(times) >= 3600 and not any(round(time) % 60 for time in times)

    @cached_property
    def _default(self) -> TimeMeasure | None:
        """The measure of a bare number, or None while the question for it is open."""
        context, table, header = self.context, self.table, self.table.headers[self.column]
        is_rate = is_word("rate", split_unit(own_part(header))[0])
        setting, choices = ("Unit of rates", _RATES) if is_rate else (UNIT_SETTING, _UNITS)
        if table.kind not in _BY_TIME_UNIT and (answer := context.choice(table, setting, choices)):
            self.took_default = not is_rate
            context.findings.note(f"{table}: times with no unit count in {answer}.")
            return measure_of(answer)
        if is_rate or (self.must_ask_unit and "Time unit" not in context.settings_given):
            text = f"What is the unit of the numbers under {quoted(header)}?"
            context.findings.ask(Question(table.header_place(self.column), text, setting, choices, table.layout))
            return None
        self.took_default = True
        unit = UNIT_NAMES[context.time_unit]
        context.findings.note(f'A time with no unit in its cell or header counts in {unit} (the setting "Time unit").')
        return TimeMeasure(context.time_unit)
