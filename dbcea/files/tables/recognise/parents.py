"""A parent that is named only on its first row, as a product above its operations, carries down to the rest."""

from __future__ import annotations

from dbcea.files.sheet import Cell, Row
from dbcea.files.tables.recognise.rows import is_total_label
from dbcea.files.tables.table import Table

# For each kind: the fields that name the parent, the one that makes a row its child, and others of the parent's.
_FAMILIES = {
    "Times": (("Job", "Product"), "Stage", ("Factory", "Per", "Line")),
    "Factories": (("Factory",), "Stage", ()),
    "Jobs": (("Job",), "Line", ("Due", "Due time", "Priority", "Release", "Status", "Factory")),
}


def carry_down(table: Table) -> bool:
    """Fills in the rows, and says whether there was anything to fill."""
    parents, child, traits = _FAMILIES.get(table.kind, ((), "", ()))
    columns = [table.columns[field] for field in parents if field in table.columns]
    if not columns or child not in table.columns:
        return False
    orphans = {
        row.number: row for row in table.rows if row.cells.keys().isdisjoint(columns) and _is_child(table, row, child)
    }
    if not orphans:
        return False
    for column in (table.columns[field] for field in traits if field in table.columns):
        if not any(column in row.cells for row in orphans.values()):
            columns.append(column)
    rows, parent = [], dict[int, Cell]()
    for row in table.rows:
        is_header = table.cell(row, child) == table.headers[table.columns[child]]
        if row.number in orphans:
            row = Row(row.number, parent | row.cells)
        elif not is_header and any(table.cell(row, field) is not None for field in parents):
            parent = {column: row.cells[column] for column in columns if column in row.cells}
        if table.kind != "Times" or any(table.cell(row, field) is not None for field in ("Stage", "Time", "Setup")):
            rows.append(row)  # the others are headings, or a product's components
    table.rows = rows
    return True


def _is_child(table: Table, row: Row, field: str) -> bool:
    is_total = any(isinstance(cell, str) and is_total_label(cell, bare=True) for cell in row.cells.values())
    return table.cell(row, field) is not None and not is_total
