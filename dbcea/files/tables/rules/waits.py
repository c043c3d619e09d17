"""Cells of wall-clock time: waits and delivery times."""

from __future__ import annotations

from dbcea.files.findings import quoted
from dbcea.files.sheet import Row, as_text
from dbcea.files.tables.cells.lists import is_dash
from dbcea.files.tables.cells.time_columns import TimeColumn
from dbcea.files.tables.context import Context
from dbcea.files.tables.table import Table


def time_columns(context: Context, table: Table, field: str) -> list[TimeColumn]:
    """The field's column, if there is one."""
    column = table.columns.get(field)
    return [] if column is None else [TimeColumn(context, table, column, table.headers[column])]


def wall_ticks(columns: list[TimeColumn], row: Row) -> int | None:
    """The sum of a row's cells in these columns. None if all are blank or at fault."""
    ticks = []
    for column in columns:
        text = as_text(row.cells.get(column.column))
        if not is_dash(text) and (time := column.read(row)):
            if time[1].pieces:
                message = f"{quoted(text)} is read as a time per piece, but this one is for the whole job. Correct it."
                column.context.fault(column.table, row, column.column, "wait per piece", message)
            ticks.append(round(time[0]))
    return sum(ticks) if ticks else None
