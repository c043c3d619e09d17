"""The Jobs table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from dbcea.files.findings import Place, quoted, some
from dbcea.files.sheet import Cell, Row, Shown, as_text
from dbcea.files.tables.cells.date_columns import as_datetime, read_ticks
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.priorities import read_priorities
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import PLANNED_START, key, split_unit
from dbcea.model.problem import Job, Value


class Order(NamedTuple):
    """A job, and the row that it came from."""

    job: Job
    table: Table
    row: Row

    @property
    def place(self) -> Place:
        return self.table.place(self.row, "Job")


def read_jobs(
    context: Context, tables: list[Table], layout: Layout, weights: dict[int, float], time_columns: dict[int, set[int]]
) -> tuple[list[Order], tuple[str, ...]]:
    """The orders, and the headers of the user's own columns. `time_columns` is by the table's id."""
    own = [_own_columns(context, table, time_columns.get(id(table), set())) for table in tables]
    headers = tuple(dict.fromkeys(header for columns in own for header in columns))
    orders: dict[str, Order] = {}
    for table, columns in zip(tables, own, strict=True):
        for order in _orders(context, table, layout, weights):
            name = order.job.name
            if name in orders:
                first = orders[name].place
                where = first.cell if first[:2] == order.place[:2] else first
                message = (
                    f"Job {quoted(name)} is repeated: it is also in {where}. Give each job one row and its own id."
                )
                context.findings.fault(order.place, "repeated job", message)
            elif name:
                details = tuple(_detail(order.row.cells.get(columns.get(header, -1))) for header in headers)
                orders[name] = order._replace(job=replace(order.job, details=details))
    for twins in Names(orders).twins()[:5]:
        context.findings.note(f"{' and '.join(map(quoted, twins))} are read as different jobs.")
    return list(orders.values()), headers


def _orders(context: Context, table: Table, layout: Layout, weights: dict[int, float]) -> Iterator[Order]:
    dues = read_ticks(context, table, "Due", day_ends=True, required=True)
    releases = read_ticks(context, table, "Release", day_ends=False, required=False)
    priorities = read_priorities(context, table, weights)
    tied = 0
    for row, due, release, (priority, weight) in zip(table.rows, dues, releases, priorities, strict=True):
        name, family = context.text(table, row, "Job", required=True), context.text(table, row, "Family")
        is_tied = table.cell(row, "Factory") is not None and bool(layout.machines)
        factory = context.name(table, row, "Factory", layout.factories) if is_tied else None
        tied += is_tied
        product, quantity = as_text(table.cell(row, "Product")), _quantity(table.cell(row, "Quantity"))
        job = Job(name, due or 0, weight, priority, max(0, release or 0), family, factory or "", product, quantity)
        yield Order(job, table, row)
    if tied:
        header = quoted(table.headers[table.columns["Factory"]])
        context.findings.note(
            f"{table}: {header} ties {tied:,} of {len(table.rows):,} jobs to a factory; they are made only there."
        )


def _own_columns(context: Context, table: Table, time_columns: set[int]) -> dict[str, int]:
    """The columns that travel to the export, by a header that no other has."""
    unknown = [column for column in table.other_columns() if column not in time_columns]
    if unknown:
        headers = some([quoted(table.headers[column]) for column in unknown], 12)
        context.findings.note(f"{table}: not used for planning, but kept for the export: {headers}.")
    for column in unknown:
        if key(table.headers[column]) == "duetime":
            context.findings.note(
                f"{table}: the time of day under Due time is not used; put it in the due date's cell."
            )
        if PLANNED_START.fullmatch(key(split_unit(table.headers[column])[0])):
            context.findings.note(f"{table}: {quoted(table.headers[column])} is a planned start, not a release date.")
    columns: dict[str, int] = {}
    for column in unknown:
        header = table.headers[column]
        columns[f"{header} ({column + 1})" if header in columns else header] = column
    return columns


def _quantity(cell: Cell | None) -> Value:
    plain = isinstance(cell, str) and re.fullmatch(r"\d+(\.\d\d?)?", cell)
    return _detail(cell.number if isinstance(cell, Shown) else float(str(cell)) if plain else cell)


def _detail(cell: Cell | None) -> Value:
    if isinstance(cell, float):
        return int(cell) if abs(cell) < 1e15 and cell.is_integer() else cell
    if isinstance(cell, date):
        return as_datetime(cell)
    return cell if cell is None or isinstance(cell, str | int) else as_text(cell)
