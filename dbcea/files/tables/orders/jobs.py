"""The Jobs table."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from dbcea.files.findings import Place, counted, quoted, some
from dbcea.files.sheet import Cell, Row, Shown, as_text
from dbcea.files.tables.cells.date_columns import as_datetime, read_ticks
from dbcea.files.tables.cells.dates import is_no_date
from dbcea.files.tables.cells.labels import CANCELLED
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.open_orders import is_closed, remaining_in, status_in
from dbcea.files.tables.orders.priorities import read_priorities
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.recognise.headers import own_header
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.headers import VAGUE_RANK, meanings
from dbcea.model.problem import NEVER_DUE, Job, Value

NEVER_LATE = "with no due date can never be late"
ALSO_EXPORTED = ("Status", "Closed", "Remaining", "Delivered", "Line")  # a Job has no place for them


class Order(NamedTuple):
    """A job, and the row that it came from."""

    job: Job
    table: Table
    row: Row
    remaining: float | None = None  # pieces, if the row says
    is_closed: bool = False  # it stays only for its locked operations

    @property
    def place(self) -> Place:
        return self.table.place(self.row, "Job")


def read_jobs(
    context: Context,
    tables: list[Table],
    layout: Layout,
    weights: dict[int, float],
    times: Mapping[Table, Collection[int]],
) -> tuple[list[Order], tuple[str, ...]]:
    """The orders, and the headers of the user's own columns. `times` has each table's columns of times."""
    own = [_own_columns(table, times.get(table, ())) for table in tables]
    headers = tuple(dict.fromkeys(header for columns in own for header in columns))
    orders: dict[str, Order] = {}
    for table, columns in zip(tables, own, strict=True):
        for order in _orders(context, table, layout, weights):
            name = order.job.name
            if not name:
                context.in_doubt.add("Jobs")
            elif name in orders:
                _refuse_repeated(context, orders[name], order)
            else:
                details = tuple(_detail(order.row.cells.get(columns.get(header, -1))) for header in headers)
                orders[name] = order._replace(job=replace(order.job, details=details))
    for twins in Names(orders).twins()[:5]:
        context.findings.caution(f"{' and '.join(map(quoted, twins))} are read as different jobs.")
    return list(orders.values()), headers


def _refuse_repeated(context: Context, first: Order, order: Order) -> None:
    where = first.place.cell if first.place[:2] == order.place[:2] else first.place
    message = (
        f"Job {quoted(order.job.name)} is repeated: it is also in {where}. "
        "Give each job one row and its own id, or number the lines of an order in a column Line."
    )
    context.findings.fault(order.place, "repeated job", message)


def _orders(context: Context, table: Table, layout: Layout, weights: dict[int, float]) -> Iterator[Order]:
    dues = read_ticks(context, table, "Due", day_ends=True, required=False)
    releases = read_ticks(context, table, "Release", day_ends=False, required=False)
    priorities = read_priorities(context, table, weights)
    can_close = not table.columns.keys().isdisjoint(ALSO_EXPORTED)
    for row, due, release, (priority, weight) in zip(table.rows, dues, releases, priorities, strict=True):
        is_tied = table.cell(row, "Factory") is not None and bool(layout.machines)
        remaining = remaining_in(context, table, row) if can_close else None
        job = Job(
            name=table.job_name(row) if context.text(table, row, "Job", required=True) else "",
            due_tick=NEVER_DUE if due is None else due,
            weight=weight,
            priority=priority,
            release_tick=max(0, release or 0),
            family=context.text(table, row, "Family"),
            factory=(is_tied and context.name(table, row, "Factory", layout.factories)) or "",
            product=table.text(row, "Product"),
            quantity=_quantity(remaining or table.cell(row, "Quantity")),
            cancelled=can_close and status_in(context, table, row) == CANCELLED,
        )
        yield Order(job, table, row, remaining, can_close and is_closed(context, table, row))
    _describe(context, table, layout)


def name_undated(context: Context, orders: list[Order]) -> None:
    """A part needs no date of its own."""
    parts, undated = {part for order in orders for part in order.job.after}, defaultdict(list)
    for job, table, row, *_ in orders:
        due = table.cell(row, "Due")
        if (due is None or is_no_date(due)) and job.name not in parts:
            undated[table].append(job.name)
    for table, jobs in undated.items():
        context.findings.caution(f"{table}: {counted(len(jobs), 'job')} {NEVER_LATE}: {some(jobs, 3)}.")


def _describe(context: Context, table: Table, layout: Layout) -> None:
    findings = context.findings
    tied = len(table.filled(table.columns.get("Factory", -1)))
    if tied and len(layout.index) > 1:
        jobs = f"{tied:,} of {len(table.rows):,} jobs"
        findings.note(f"{table}: {table.header('Factory')} ties {jobs} to a factory; they are made only there.")
    if field := next((field for field in ("Remaining", "Delivered") if field in table.columns), ""):
        is_vague = meanings(table.headers[table.columns[field]]).get(field, 0) >= VAGUE_RANK
        say = findings.caution if is_vague else findings.note
        say(f"{table}: only what remains of each order is made, going by {table.header(field)}.")


def _own_columns(table: Table, time_columns: Collection[int]) -> dict[str, int]:
    """The columns that travel to the export, by a header that no other has."""
    shown = [table.columns[field] for field in ALSO_EXPORTED if field in table.columns]
    shown = [column for column in shown if set(table.filled(column)) != {CANCELLED}]  # a Job does say that
    columns: dict[str, int] = {}
    for column in sorted({*table.other_columns(), *shown} - set(time_columns)):
        header = table.headers[column] if table.is_format_1 else own_header(table.headers[column])
        columns[f"{header} ({column + 1})" if header in columns else header] = column
    return columns


def _quantity(cell: Cell | None) -> Value:
    plain = isinstance(cell, str) and re.fullmatch(r"\d+(\.\d\d?)?", cell)
    return _detail(cell.number if isinstance(cell, Shown) else float(str(cell)) if plain else cell)


def _detail(cell: Cell | None) -> Value:
    if isinstance(cell, Shown) and cell.text.endswith("%"):
        cell = cell.number
    if isinstance(cell, float):
        return int(cell) if abs(cell) < 1e15 and cell.is_integer() else cell
    if isinstance(cell, date):
        return as_datetime(cell)
    return cell if cell is None or isinstance(cell, str | int) else as_text(cell)
