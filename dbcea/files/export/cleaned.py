"""The user's tables as they were understood, for saving and downloading."""

from __future__ import annotations

import re
from collections.abc import Sequence

from dbcea.files.export.grid import Entry, Grid
from dbcea.files.export.prices import price_grid
from dbcea.files.sheet import as_text
from dbcea.files.tables.answers import NO_COLUMN, Answers
from dbcea.files.tables.cells.names import loose
from dbcea.files.tables.schema import (
    COLUMNS,
    DIFFERENT,
    KINDS,
    NAME_FIELDS,
    OPERATION_TEXTS,
    OWN_PREFIX,
    PRICES_IN,
    RULE_KINDS,
    SAME_NAME,
    Holds,
)
from dbcea.files.tables.table import Table, Tariff
from dbcea.files.tables.vocabulary import key, meanings, split_unit
from dbcea.files.tables.vocabulary.headers import header_measure, own_part
from dbcea.files.tables.vocabulary.units import in_words
from dbcea.files.tables.vocabulary.words import look_up

PLANT_KINDS = (
    "Factories",
    "Times",
    "Settings",
    "Shifts",
    "Extra hours",
    "Downtime",
    "Changeovers",
    "Prices",
    OPERATION_TEXTS,
    *RULE_KINDS,
)
_THIS_WEEK = ("planstart", "now", "exportformat", "jobtimesarefor")


def cleaned(tables: Sequence[Table], answers: Answers) -> list[Grid]:
    """Return a sheet for each table, under headers that need no mapping, with the answers among the Settings."""
    used = [table for table in tables if table.kind and (table.rows or table.kind not in RULE_KINDS)]
    settings: dict[str, tuple[Entry, Entry]] = {}
    for name, value in (
        pair for table in used if not table.tariff for pair in answers.by_layout.get(table.layout, {}).items()
    ):
        settings[key(name)] = name, value
    for table in (table for table in used if table.kind == "Settings"):
        for row in table.rows:
            settings[key(as_text(table.cell(row, "Setting")))] = table.cell(row, "Setting"), table.cell(row, "Value")
    if any(map(_has_old_namesakes, used)):
        settings[key(SAME_NAME)] = SAME_NAME, DIFFERENT
    settings |= {key(name): (name, value) for name, value in answers.general.items()}
    rows = [row for name, row in settings.items() if not re.search("column$|^table$|^encoding$|^joblist$", name)]
    if all(table.tariff or not table.rows for table in used if table.kind == "Prices"):
        rows = [row for row in rows if not as_text(row[0]).startswith(PRICES_IN)]
    return [
        *(grid for table in used if table.kind != "Settings" for grid in _prices(table) or [_grid(table, answers)]),
        Grid("Settings", ("Setting", "Value"), rows),
    ]


def _has_old_namesakes(table: Table) -> bool:
    """Return whether a plant of an earlier format has machines of one name, which were different ones then."""
    rows = table.rows if table.kind == "Factories" and not table.knows_routes else []
    names = [(table.text(row, "Factory"), loose(name)) for row in rows if (name := table.text(row, "Machine"))]
    return len(set(names)) < len(names)


def plant_only(grids: Sequence[Grid]) -> list[Grid]:
    """Return the tables that next week's job list can be planned with. The plan's start is asked for anew."""
    plant = []
    for grid in grids:
        if grid.name == "Settings":
            plant.append(grid._replace(rows=[row for row in grid.rows if not _is_for_this_week(*map(as_text, row))]))
        elif grid.name in ("Needs", OPERATION_TEXTS):
            job = grid.headers.index("Job") if "Job" in grid.headers else None
            rows = [row for row in grid.rows if job is None or row[job] is None]
            plant += [grid._replace(rows=rows)] if rows else []
        elif grid.name in PLANT_KINDS and (grid.name != "Times" or _holds_products(grid)):
            plant.append(grid)
    return plant


def _is_for_this_week(setting: str, value: str) -> bool:
    name = split_unit(setting)[0]
    is_about_jobs = (key(name), key(value)) == ("timesare", "perpiece")  # a product's are so anyway
    return is_about_jobs or key(look_up("settings", name) or name) in _THIS_WEEK


def _holds_products(grid: Grid) -> bool:
    fields = {field for header in grid.headers for field in meanings(header)}
    return "Product" in fields and not {"Job", "Due"} <= fields


def _header(table: Table, answers: Answers, column: int, field: str | None) -> str:
    """Return a field's own name, unless the header says more, as "Cycle time" and "Delivery week" do."""
    header = table.headers[column]
    if field is None:
        rivals = meanings(header).keys() & set(KINDS[table.kind].fields)
        is_declined = any(answers.get(f"{rival} column", table.layout) for rival in rivals)
        unknown = rivals if table.is_format_1 else set() if table.knows_rules else rivals & set(KINDS[table.kind].rules)
        is_new = (
            unknown if table.knows_routes else unknown | rivals & set(KINDS[table.kind].routes)
        ) - table.columns.keys()
        return OWN_PREFIX + header if is_declined or is_new else header
    is_telling = COLUMNS[field] in (Holds.TIME, Holds.DATE, Holds.UNIT) or field == "Per"
    if is_telling and field in meanings(header) and not (field == "Time" and "Setup" in meanings(header)):
        return header
    unit = split_unit(own_part(header))[1] if COLUMNS[field] in (Holds.TIME, Holds.DATE, Holds.NUMBER) else ""
    if COLUMNS[field] == Holds.TIME and (measure := header_measure(header)):
        unit = in_words(measure)
    return f"{field} ({unit})" if unit else field


def _prices(table: Table) -> list[Grid]:
    """Return the prices per kWh, on the plant's clock. Weekly rows stand apart, since they outlast the dated ones."""
    tariff = table.tariff or Tariff()
    parts = (tuple(row for row in tariff.rows if bool(row.days) == is_weekly) for is_weekly in (True, False))
    return [price_grid(tariff._replace(rows=rows)) for rows in parts if rows]


def _grid(table: Table, answers: Answers) -> Grid:
    fields = {column: field for field, column in table.columns.items()}
    headers = [_header(table, answers, column, fields.get(column)) for column in table.headers]
    amounts = {
        c
        for c, header in table.headers.items()
        if fields.get(c) not in (*NAME_FIELDS, "Line") and (c in fields or "/" in header)
    }
    rows = [
        [_typed(table, row.cells.get(c)) if c in amounts else row.cells.get(c) for c in table.headers]
        for row in table.rows
    ]
    is_one_piece = table.is_format_1 or answers.get("Quantity column", table.layout) == NO_COLUMN
    if table.kind == "Jobs" and "Product" in table.columns and "Quantity" not in table.columns and is_one_piece:
        return Grid(table.kind, [*headers, "Quantity"], [[*row, 1] for row in rows])
    return Grid(table.kind, headers, rows)


def _typed(table: Table, cell: Entry) -> Entry:
    """A number that came as text becomes a number, if it can be read only one way."""
    pattern = r"\d{1,7}(\.\d+)?" if table.sheet.delimiter == "," else r"\d{1,7}([.,](\d{1,2}|\d{4,}))?"
    return float(cell.replace(",", ".")) if isinstance(cell, str) and re.fullmatch(pattern, cell) else cell
