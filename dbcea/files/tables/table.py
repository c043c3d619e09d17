"""A table found on a sheet."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field

from dbcea.files.findings import Place
from dbcea.files.sheet import Cell, Row, Sheet, as_text
from dbcea.files.tables.vocabulary import key, split_unit


@dataclass
class Table:
    sheet: Sheet
    kind: str  # "" if it is not recognised
    header_row: int
    headers: dict[int, str]  # by column
    rows: list[Row]
    layout: str  # the same for next week's file with the same headers
    columns: dict[str, int] = field(default_factory=dict)  # by field

    def __str__(self) -> str:
        return str(self.sheet.place())

    def cell(self, row: Row, field: str) -> Cell | None:
        return row.cells.get(self.columns.get(field, -1))

    def place(self, row: Row | None, field: str) -> Place:
        """Of a row's cell, or with no row, of the header."""
        return self.sheet.place(row.number if row else self.header_row, self.columns.get(field))

    def unit(self, field: str) -> str:
        return split_unit(self.headers[self.columns[field]])[1] if field in self.columns else ""

    def other_columns(self) -> list[int]:
        used = set(self.columns.values())
        return [column for column in self.headers if column not in used]


def layout_of(headers: Iterable[Cell]) -> str:
    return hashlib.sha256("|".join(sorted({key(as_text(header)) for header in headers})).encode()).hexdigest()[:16]
