"""Tell a table of electricity prices from a list of product prices, and find its columns.

Price files have no common headers, so a column is known by its unit and by what it holds.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise

from dbcea.files.sheet import Cell, Row, Sheet, as_text
from dbcea.files.tables.answers import NO_COLUMN, Answers
from dbcea.files.tables.cells.stamps import TimeStamp, both_ends, stamp_of
from dbcea.files.tables.cells.values import rough_number
from dbcea.files.tables.cells.weekdays import read_weekdays
from dbcea.files.tables.cells.zones import is_fixed, split_zone
from dbcea.files.tables.recognise.contents import SAMPLE
from dbcea.files.tables.recognise.headers import ANSWERED, candidates_of, titled_kind
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key, meanings, split_unit
from dbcea.files.tables.vocabulary.headers import VAGUE_RANK
from dbcea.files.tables.vocabulary.rates import CO2, PRICE, RateUnit, is_per_something_else, rate_unit, short_name
from dbcea.files.tables.vocabulary.words import has_stem, is_word, look_up

_OF_THE_PLANT = ("Stage", "Machine", "Due")  # a table with one of these is about something else
_HOURS_OF_TWO_DAYS = 48
_OF_GOODS = ("Job", "Product", "Quantity", "Family")


def role_of(header: str) -> str:
    """What a header means in a price file: an entry of the vocabulary's [price_files], or ""."""
    return look_up("price_files", header) or look_up("price_files", split_zone(header)[0])


def row_of_units(table: Table) -> Row | None:
    """The first row, if it holds units in place of numbers."""
    texts = [as_text(cell) for cell in table.rows[0].cells.values()] if table.rows else []
    has_numbers = any(re.search(r"(?i)(?<!co)\d", text) for text in texts)
    return table.rows[0] if not has_numbers and any(map(rate_unit, texts)) else None


def unit_of(table: Table, column: int) -> RateUnit | None:
    """From the header, or from a row of units below it."""
    own, row = rate_unit(table.headers[column]), row_of_units(table)
    below = rate_unit(as_text(row.cells.get(column))) if row else None
    return own if own and own.is_per_energy else below or own


def titles(table: Table) -> list[str]:
    """The texts above a table that is the first on its sheet."""
    above = [row for row in table.sheet.rows[:12] if table.header_row - 10 < row.number < table.header_row]
    return [
        cell for row in above if len(set(row.cells.values())) < 3 for cell in row.cells.values() if type(cell) is str
    ]


def may_head_tariff(sheet: Sheet, row: Row) -> bool:
    """A quick look, which spares nearly all rows of all sheets a closer one."""
    headers = [cell for cell in row.cells.values() if isinstance(cell, str) and len(cell) < 200]
    if len(headers) < max(2, len(row.cells) - 1) or titled_kind(sheet) not in ("", "Prices"):
        return False
    return titled_kind(sheet) == "Prices" or any(map(_names_rate, headers))


def _names_rate(header: str) -> str:
    """PRICE, CO2 or ""."""
    unit = rate_unit(header)
    if unit and unit.is_per_energy:
        return unit.field
    if is_per_something_else(header):
        return ""
    named = next((field for field in (PRICE, CO2) if field in meanings(header)), "")
    return named or (PRICE if has_stem("price", header) and not role_of(header) else "")


def is_tariff(table: Table, answers: Answers) -> bool:
    """A sheet's name does not settle it, since a list of product prices is called Prices too."""
    finder = _Finder(table, answers)
    times, rates = finder.time_columns(), [*finder.rate_columns(PRICE), *finder.rate_columns(CO2)]
    if not times.keys() - {"To", "Factory"} or not rates or any(map(finder.has, _OF_THE_PLANT)):
        return False
    stated = [*(unit_of(table, column) for column in rates), *map(rate_unit, titles(table))]
    if any(unit and unit.is_per_energy for unit in stated):
        return not finder.has("Job")
    return not any(map(finder.has, _OF_GOODS)) and not finder.lists_goods(times, rates)


def tariff_columns(table: Table, answers: Answers) -> dict[str, int]:
    """Of several columns of prices or CO2 the first is taken, and `rival_columns` tells the others."""
    finder = _Finder(table, answers)
    return finder.time_columns() | {field: own[0] for field in (PRICE, CO2) if (own := finder.rate_columns(field))}


def rival_columns(table: Table, answers: Answers, field: str) -> list[int]:
    return _Finder(table, answers).rate_columns(field)


class _Finder:
    def __init__(self, table: Table, answers: Answers) -> None:
        self.table, self.answers = table, answers

    @cached_property
    def found(self) -> dict[str, dict[int, int]]:
        return candidates_of(self.table.headers, self.answers, self.table.layout)

    def has(self, field: str) -> bool:
        """A row's number is no job, and a delivery date no due date."""
        headers = (self.table.headers[column] for column in self.found.get(field, ()))
        others = {*self.found.get("To", ()), *self.found.get("From", ())}
        return any(
            not is_word("row_number", header)
            and not role_of(header)
            and not _names_rate(header)
            and column not in others
            for column, header in zip(self.found.get(field, ()), headers, strict=True)
        )

    def rate_columns(self, field: str) -> list[int]:
        """Those that hold numbers. An answer may give only a part of a header."""
        headers, answer = self.table.headers, self.answers.get(f"{field} column", self.table.layout)
        if answer == NO_COLUMN:
            return []
        if named := [column for column, rank in self.found.get(field, {}).items() if rank == ANSWERED]:
            return named
        columns = [column for column in headers if self._field_of(column) == field]
        if not columns and field == PRICE and titled_kind(self.table.sheet) == "Prices":
            columns = [column for column, header in headers.items() if _is_vaguely_a_price(header)]
        columns = [column for column in columns if self._has_numbers(column)] or columns[:1]
        exact = [column for column in columns if key(answer) == key(short_name(headers[column]))]
        partly = [column for column in columns if key(answer) in key(headers[column])]
        return (exact or partly or columns) if answer else columns

    def _field_of(self, column: int) -> str:
        unit = unit_of(self.table, column)
        return unit.field if unit and unit.is_per_energy else _names_rate(self.table.headers[column])

    def _has_numbers(self, column: int) -> bool:
        cells = (row.cells.get(column) for row in self.table.rows)
        return any(cell is not None and as_text(cell)[-1:] != "-" and _has_digit(cell) for cell in cells)

    def time_columns(self) -> dict[str, int]:
        """With the Factory. A From may hold both ends, and a lone Date the times of day too."""
        columns: dict[str, int] = {}

        def take(field: str, candidates: Iterable[int]) -> None:
            answered = [column for column, rank in self.found.get(field, {}).items() if rank == ANSWERED]
            free = [column for column in (*answered, *candidates) if column not in columns.values()]
            if free and field not in columns and self.answers.get(f"{field} column", self.table.layout) != NO_COLUMN:
                columns[field] = free[0]

        take("Factory", (c for c, rank in self.found.get("Factory", {}).items() if rank < VAGUE_RANK))
        take(
            "Days",
            (column for column in self._headed("Days") if not (self._holds_days(column) or self._field_of(column))),
        )
        take("From", self._headed("From", "from"))
        take("To", self._headed("To", "to"))
        take("Date", filter(self._holds_days, self._headed("Date", "date")))
        periods, is_empty = self._headed("", "period"), not self.table.rows
        take("From", (c for c in periods if is_empty or self._stamps(c) or self._holds_numbers(c)))
        for field in ("From", "To"):
            stamps = self._stamps(columns[field]) if field in columns else []
            if stamps and all(stamp.day and not stamp.clock for stamp in stamps):
                beside = [c for c in periods if c == columns[field] + 1]
                take(f"{field} time", (c for c in (*self._headed(f"{field} time"), *beside) if not self._holds_days(c)))
        if "Date" in columns and "From" not in columns:
            columns["From"] = columns.pop("Date")
        return columns

    def _headed(self, field: str, role: str = "") -> list[int]:
        """Filled columns come first, then those with days, then those in local time."""
        headers = self.table.headers
        columns = [
            column
            for column, header in headers.items()
            if (role and role_of(header) == role)
            or field in meanings(header)
            or field in meanings(split_zone(header)[0])
        ]
        return sorted(
            columns,
            key=lambda c: (not self._cells(c), not self._holds_days(c), is_fixed(split_zone(headers[c])[1])),
        )

    def _cells(self, column: int) -> list[Cell]:
        return self.table.filled(column, SAMPLE)

    def _stamps(self, column: int) -> list[TimeStamp]:
        return [stamp for cell in self._cells(column) if (stamp := stamp_of(both_ends(cell)[0]))]

    def _holds_days(self, column: int) -> bool:
        return any(stamp.day for stamp in self._stamps(column)) or any(map(is_serial, self._cells(column)))

    def _holds_numbers(self, column: int) -> bool:
        return any(rough_number(both_ends(cell)[0]) is not None for cell in self._cells(column))

    def lists_goods(self, times: dict[str, int], rates: list[int]) -> bool:
        """Prices by quantity (1 to 99, 100 to 499), from place to place, or by date for things that a column names."""
        rows = self.table.rows[:SAMPLE]
        if "Days" in times or not rows or any(stamp.clock for c in times.values() for stamp in self._stamps(c)):
            return False
        written = [cell for field, column in times.items() if field != "Factory" for cell in self._cells(column)]
        if written and not any(map(_has_digit, written)):
            return True
        if "To" not in times and "Date" not in times and both_ends(rows[0].cells.get(times["From"]))[1] is None:
            return True
        ends = [[rough_number(row.cells.get(times.get(field, -1))) for field in ("From", "To")] for row in rows]
        breaks = [end if end is not None and begin == end + 1 else -2 for (_, end), (begin, _) in pairwise(ends)]
        if breaks and all(end % 10 in (9, 0) for end in breaks) and (ends[-1][1] or 99) > _HOURS_OF_TWO_DAYS:
            return True
        others = [
            c
            for c, header in self.table.headers.items()
            if c not in (*times.values(), *rates) and not _is_remark(header)
        ]
        names = [column for column in others if any(rough_number(cell) is None for cell in self._cells(column))]
        periods = {tuple(row.cells.get(column) for column in times.values()) for row in rows}
        is_told_apart = len(periods) < len(rows) and any(len(set(self._cells(column))) > 1 for column in others)
        return is_told_apart or (bool(names) and any(map(self._holds_days, times.values())))


def _is_remark(header: str) -> bool:
    return (is_word("reason", header) and "Operation" not in meanings(header)) or role_of(header) in ("band", "unit")


def is_serial(cell: Cell | None) -> bool:
    """Excel's number for a date of the years 2015 to 2050, which a lost format leaves behind."""
    return 42_005 <= (rough_number(cell) or 0) <= 55_000


def _has_digit(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(map(str.isdecimal, cell))


def _is_vaguely_a_price(header: str) -> bool:
    is_money = (unit := rate_unit(header)) is not None and unit.field == PRICE and not is_per_something_else(header)
    return is_money or role_of(split_unit(header)[0]) == "value" or bool(read_weekdays([header])[header])
