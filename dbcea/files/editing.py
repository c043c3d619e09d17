"""Changes typed into a table, applied to its sheet. Cells that were not touched keep their type."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from dbcea.files.export.grid import Grid
from dbcea.files.sheet import Cell, Row, Sheet, tidy
from dbcea.files.tables.schema import KINDS, NAME_FIELDS
from dbcea.files.tables.table import Table

_COLUMNS = {
    "Times": ("Product", "Factory", "Stage", "Machine", "Time"),
    "Shifts": ("Factory", "Stage", "Machine", "Days", "From", "To"),
    "Downtime": ("Factory", "Stage", "Machine", "From", "To"),
    "Changeovers": ("Factory", "Stage", "From family", "To family", "Time"),
}
_SETTINGS = (
    "Plan start",
    "Time unit",
    *(f"Priority {n} weight" for n in (1, 2, 3)),
    "Energy price",
    "Currency",
    "CO2 per kWh",
    "Delay cost",
)


def _usual_columns(kind: str) -> Sequence[str]:
    return _COLUMNS.get(kind) or KINDS[kind].fields


def new_sheet(file: str, kind: str) -> Sheet:
    return Grid(kind, _usual_columns(kind), [(name,) for name in _SETTINGS] if kind == "Settings" else []).as_sheet(
        file
    )


def editable_columns(table: Table) -> dict[int, str]:
    """The table's own columns, then free ones for the optional fields that it lacks."""
    absent = [field for field in _usual_columns(table.kind) if field not in table.columns and table.kind != "Times"]
    free = 1 + max(max(row.cells) for row in table.sheet.rows)
    return table.headers | dict(enumerate(absent, free))


def apply_edits(
    table: Table, changed: Mapping[int, Mapping[int, str]], added: Sequence[Mapping[int, str]], deleted: Collection[int]
) -> Sheet:
    """`changed` and `deleted` go by row number. Added rows follow the table's last one."""
    columns = editable_columns(table)
    names = {c for c, header in columns.items() if header in NAME_FIELDS} | {table.columns.get(f) for f in NAME_FIELDS}

    def edited(cells: Mapping[int, Cell], typed: Mapping[int, str]) -> dict[int, Cell]:
        merged = {**cells, **{column: _typed(tidy(text), column in names) for column, text in typed.items()}}
        return {column: cell for column, cell in merged.items() if cell != ""}

    new_headers = {
        c: columns[c]
        for typed in (*changed.values(), *added)
        for c, text in typed.items()
        if text and c not in table.headers
    }
    last = table.rows[-1].number if table.rows else table.header_row
    rows = [Row(last + offset, edited({}, typed)) for offset, typed in enumerate(added, 1)]
    for number, cells in table.sheet.rows:
        if number not in deleted:
            typed = new_headers if number == table.header_row else changed.get(number)
            rows.append(Row(number + len(added) * (number > last), edited(cells, typed) if typed else cells))
    return replace(table.sheet, rows=sorted((row for row in rows if row.cells), key=lambda row: row.number))


def _typed(text: str, is_name: bool) -> Cell:
    """The editor shows numbers with a decimal point, so a number typed that way is meant that way."""
    return float(text) if not is_name and re.fullmatch(r"-?(0|[1-9]\d{0,11})(\.\d+)?", text) else text
