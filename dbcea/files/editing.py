"""Changes typed into a table, applied to its sheet. Cells that were not touched keep their type."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from dbcea.files.export.grid import Grid
from dbcea.files.sheet import Cell, Row, Sheet, tidy
from dbcea.files.tables.schema import KINDS, NAME_FIELDS, USUAL_SETTINGS
from dbcea.files.tables.table import Table

Edits = Mapping[tuple[int, int], str]  # the new texts, by row number and column

_NUMBER = re.compile(r"-?(0|[1-9]\d{0,11})(\.\d+)?")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def new_sheet(file: str, kind: str) -> Sheet:
    rows = [(name,) for name in USUAL_SETTINGS] if kind == "Settings" else []
    return Grid(kind, KINDS[kind].usual, rows).as_sheet(file)


def with_columns(table: Table, headers: Sequence[str]) -> Sheet:
    """The table's sheet, with more headers to the right of all that stands on it."""
    added = dict(enumerate(headers, 1 + max(max(row.cells) for row in table.sheet.rows)))
    rows = [Row(n, {**cells, **added} if n == table.header_row else cells) for n, cells in table.sheet.rows]
    return replace(table.sheet, rows=rows)


def typed_cell(text: str, shows_points: bool = False) -> Cell:
    """The editor shows decimal points, so a number typed with one is meant that way. But 1.250 may be pasted from a
    sheet where it is over a thousand: unless its column shows such points, it stays text for the reader to settle."""
    return float(text) if _NUMBER.fullmatch(text) and (shows_points or not _THOUSANDS.fullmatch(text)) else text


def moved_down(sheet: Sheet, first: int, by: int) -> Sheet:
    """With `by` empty rows put in before row `first`."""

    def moved(number: int) -> int:
        return number + by if number >= first else number

    rows = [Row(moved(number), cells) for number, cells in sheet.rows]
    return replace(sheet, rows=rows, hidden_rows=set(map(moved, sheet.hidden_rows)))


@dataclass(frozen=True)
class Region:
    """A table's part of its sheet: every row down to the next table, its totals and notes too.

    Its rows keep their numbers through any edit, so edits need not wait for the sheet to be read again.
    """

    table: Table
    rows_below: int  # the filled rows of the tables under it

    @classmethod
    def of(cls, table: Table, tables: Sequence[Table]) -> Region:
        later = [other.header_row for other in tables if other.sheet is table.sheet]
        end = min((number for number in later if number > table.header_row), default=None)
        if end is None:
            return cls(table, 0)
        numbers = [row.number for row in table.sheet.rows]
        index = numbers.index(end)
        titled = numbers[index - 1] > table.header_row + 1 and numbers[index - 2] < numbers[index - 1] - 1
        if titled and numbers[index - 1] == end - 1:
            index -= 1
        return cls(table, len(numbers) - index)

    @cached_property
    def columns(self) -> dict[int, str]:
        """The table's own headers, then free columns for the usual fields that it lacks."""
        table = self.table
        usual = (
            () if table.kind == "Times" else [f for f in KINDS[table.kind].usual if f not in KINDS[table.kind].routes]
        )
        absent = [field for field in usual if field not in table.columns and field not in table.headers.values()]
        return table.headers | dict(enumerate(absent, 1 + max(max(row.cells) for row in table.sheet.rows)))

    def rows(self, sheet: Sheet) -> list[Row]:
        return [row for row in sheet.rows[: len(sheet.rows) - self.rows_below] if row.number > self.table.header_row]

    def edited(self, sheet: Sheet, edits: Edits) -> Sheet:
        """`sheet` is the table's sheet as it stands after any earlier edits."""
        edits = {(row, column): tidy(text) for (row, column), text in edits.items() if column in self.columns}
        sheet = self._with_room(sheet, max((row for row, _ in edits), default=0))
        rows = {number: dict(cells) for number, cells in sheet.rows}
        pointed = {c for row in self.rows(sheet) for c, cell in row.cells.items() if type(cell) is float and cell % 1}
        for (row, column), text in edits.items():
            cells = rows.setdefault(row, {})
            if text:
                cells[column] = text if column in self._names else typed_cell(text, column in pointed)
            else:
                cells.pop(column, None)
        rows[self.table.header_row] |= self._new_headers(edits)
        return replace(sheet, rows=[Row(number, rows[number]) for number in sorted(rows) if rows[number]])

    @cached_property
    def _names(self) -> set[int | None]:
        headed = {column for column, header in self.columns.items() if header in NAME_FIELDS}
        return headed | {self.table.columns.get(field) for field in NAME_FIELDS}

    def _new_headers(self, edits: Edits) -> dict[int, str]:
        """The free columns before a used one get their headers too, so that no column changes its place."""
        last = max((column for (_, column), text in edits.items() if text), default=-1)
        return {c: header for c, header in self.columns.items() if c <= last and c not in self.table.headers}

    def _with_room(self, sheet: Sheet, last: int) -> Sheet:
        """An empty row stays between this table and the next."""
        if not self.rows_below:
            return sheet
        following = sheet.rows[-self.rows_below].number
        return moved_down(sheet, following, max(0, last + 2 - following))
