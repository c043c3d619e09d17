"""The user's tables as they were understood, for saving and downloading."""

from __future__ import annotations

import re
from collections.abc import Sequence

from dbcea.files.export.grid import Entry, Grid
from dbcea.files.sheet import as_text
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.schema import NAME_FIELDS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key, meanings, split_unit

PLANT_KINDS = ("Factories", "Times", "Settings", "Shifts", "Downtime", "Changeovers")
_THIS_WEEK = ("planstart", "planstartdate", "startdate", "now", "exportformat")


def cleaned(tables: Sequence[Table], answers: Answers) -> list[Grid]:
    """A sheet a table, under headers that need no mapping, with the answers given among the Settings."""
    used = [table for table in tables if table.kind]
    settings: dict[str, tuple[Entry, Entry]] = {}
    for name, value in (pair for table in used for pair in answers.by_layout.get(table.layout, {}).items()):
        settings[key(name)] = name, value
    for table in (table for table in used if table.kind == "Settings"):
        for row in table.rows:
            settings[key(as_text(table.cell(row, "Setting")))] = table.cell(row, "Setting"), table.cell(row, "Value")
    settings |= {key(name): (name, value) for name, value in answers.general.items()}
    rows = [row for name, row in settings.items() if not re.search("column$|^table$|^encoding$|^joblist$", name)]
    return [*(_grid(table) for table in used if table.kind != "Settings"), Grid("Settings", ("Setting", "Value"), rows)]


def plant_only(grids: Sequence[Grid]) -> list[Grid]:
    """What next week's job list can be planned with. The plan's start is asked for anew."""
    plant = []
    for grid in grids:
        if grid.name == "Settings":
            plant.append(grid._replace(rows=[row for row in grid.rows if key(as_text(row[0])) not in _THIS_WEEK]))
        elif grid.name in PLANT_KINDS and (grid.name != "Times" or any("Product" in meanings(h) for h in grid.headers)):
            plant.append(grid)
    return plant


def _grid(table: Table) -> Grid:
    fields = {column: field for field, column in table.columns.items()}
    headers = []
    for column, header in table.headers.items():
        unit = split_unit(header)[1]
        headers.append(fields[column] + (f" ({unit})" if unit else "") if column in fields else header)
    amounts = {
        c for c, header in table.headers.items() if fields.get(c) not in NAME_FIELDS and (c in fields or "/" in header)
    }
    rows = [
        [_typed(table, row.cells.get(c)) if c in amounts else row.cells.get(c) for c in table.headers]
        for row in table.rows
    ]
    return Grid(table.kind, headers, rows)


def _typed(table: Table, cell: Entry) -> Entry:
    """A number that came as text becomes a number, if it can be read only one way."""
    pattern = r"\d{1,7}(\.\d+)?" if table.sheet.delimiter == "," else r"\d{1,7}([.,](\d{1,2}|\d{4,}))?"
    return float(cell.replace(",", ".")) if isinstance(cell, str) and re.fullmatch(pattern, cell) else cell
