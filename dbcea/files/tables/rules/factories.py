"""The factories that a row of Crews, Delivery or Power limits is for."""

from __future__ import annotations

from dbcea.files.sheet import Row
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.table import Table


def rows_by_factory(context: Context, table: Table, layout: Layout) -> list[tuple[Row, list[str]]]:
    """A table that names no factory holds in each. A row at fault holds in none, and leaves its kind in doubt."""
    factories = layout.factories
    if not table.filled(table.columns.get("Factory", -1)):
        if table.rows and len(factories.names) > 1:
            context.findings.caution(f"{table} names no factory, so it holds in each factory separately.")
        return [(row, factories.names) for row in table.rows]
    rows = []
    for row in table.rows:
        is_sole = len(factories.names) == 1 and table.cell(row, "Factory") is None
        name = factories.names[0] if is_sole else context.name(table, row, "Factory", factories)
        if name is None:
            context.in_doubt.add(table.kind)
        rows.append((row, [name] if name else []))
    return rows
