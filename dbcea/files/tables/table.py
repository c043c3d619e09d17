"""A table found on a sheet."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from dbcea.files.findings import Place, quoted
from dbcea.files.sheet import FORMAT, Cell, Row, Sheet, as_text
from dbcea.files.tables.vocabulary import key, split_unit
from dbcea.model.tariff import Price

RULES_FORMAT, ROUTES_FORMAT, EXTRA_HOURS_FORMAT, TEXTS_FORMAT = 3, 4, 5, 5


class Tariff(NamedTuple):
    """What a table of prices says, however it was laid out."""

    rows: tuple[Price, ...] = ()
    plan_start: datetime | None = None  # from which their ticks count
    currency: str = ""


@dataclass(eq=False)
class Table:
    sheet: Sheet
    kind: str  # "" if it is not recognised
    header_row: int
    headers: dict[int, str]  # by column
    rows: list[Row]
    layout: str  # the same for next week's file with the same headers
    columns: dict[str, int] = field(default_factory=dict)  # by field
    misfits: dict[int, str] = field(default_factory=dict)  # columns headed like a field whose values they lack
    format: int = FORMAT  # whose headers and rules it is read by
    is_guessed: bool = False  # format 1 would not have known its kind, so it may never have been meant for the plan
    is_carried_down: bool = False  # it names each parent only on its first row
    is_set_aside: bool = False  # it is not used, and the planner has been told why
    finished_rows: set[int] = field(default_factory=set)  # in a list of operations, those that need no more work
    tariff: Tariff | None = None  # of a table of prices that has been read with no fault

    def __str__(self) -> str:
        return str(self.sheet.place())

    @property
    def is_format_1(self) -> bool:
        return self.format == 1

    @property
    def knows_rules(self) -> bool:
        return self.format >= RULES_FORMAT

    @property
    def knows_routes(self) -> bool:
        return self.format >= ROUTES_FORMAT

    def cell(self, row: Row, field: str) -> Cell | None:
        return row.cells.get(self.columns.get(field, -1))

    def text(self, row: Row, field: str) -> str:
        return as_text(row.cells.get(self.columns.get(field, -1)))

    def filled(self, column: int, limit: int | None = None) -> list[Cell]:
        """Return what stands in a column, in the first `limit` rows."""
        return [row.cells[column] for row in self.rows[:limit] if column in row.cells]

    def header(self, field: str) -> str:
        """Return a field's header in quotes, for a message."""
        return quoted(self.headers[self.columns[field]])

    def place(self, row: Row | None, field: str) -> Place:
        """Return the place of a row's cell, or with no row, of the header."""
        return self.sheet.place(row.number if row else self.header_row, self.columns.get(field))

    def header_place(self, column: int) -> Place:
        return self.sheet.place(self.header_row, column)

    def unit(self, field: str) -> str:
        return split_unit(self.headers[self.columns[field]])[1] if field in self.columns else ""

    def other_columns(self) -> list[int]:
        used = set(self.columns.values())
        return [column for column in self.headers if column not in used]

    def shares_rows_with(self, other: Table) -> bool:
        """Return whether both have the same rows, as a list of operations and the job list within it do."""
        return self.sheet is other.sheet and self.header_row == other.header_row

    def job_name(self, row: Row) -> str:
        """An order and its line together are the job."""
        order, line = self.text(row, "Job"), self.text(row, "Line") if "Line" in self.columns else ""
        return f"{order}/{line}" if order and line else order


def layout_of(headers: Iterable[Cell]) -> str:
    return hashlib.sha256("|".join(sorted({key(as_text(header)) for header in headers})).encode()).hexdigest()[:16]
