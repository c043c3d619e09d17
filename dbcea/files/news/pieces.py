"""Pieces in a reported job list. A job's quantity is what remains, and its column Delivered has the rest."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from dbcea.files.sheet import Cell, Row
from dbcea.files.tables.answers import NO_COLUMN, Answers
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.values import rough_number
from dbcea.files.tables.recognise.contents import is_number
from dbcea.files.tables.recognise.headers import fields_of
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key, meanings
from dbcea.model.problem import Problem
from dbcea.progress.closing import Closed
from dbcea.progress.news import Order
from dbcea.progress.orders import order_in

_DELIVERED = "Delivered"


def as_pieces(tables: Sequence[Table], answers: Answers) -> Answers:
    """Return answers by which numbers under Delivered are pieces, also in a short list that has only 0 and 1."""
    for table in (table for table in tables if table.kind == "Jobs" and not answers.get("Closed column", table.layout)):
        flags = fields_of(table, answers).get("Closed", ())
        are_named_so = {key(table.headers[column]) for column in flags} == {key(_DELIVERED)}
        if are_named_so and all(is_number(cell) for column in flags for cell in table.filled(column)):
            answers = answers.with_answer("Closed column", NO_COLUMN, table.layout)
    return answers


def delivered_column(headers: Iterable[str]) -> str:
    """Return the first of the planner's own columns that holds delivered pieces, or "" if none does."""
    return next((header for header in headers if _DELIVERED in meanings(header)), "")


def with_known_pieces(table: Table, planned: Problem, closed: Closed) -> Table:
    """Return the table in which a row that gives either Quantity or Delivered has the other as the plant knows it."""
    known_column, numbers = delivered_column(planned.detail_columns), planned.job_numbers
    if _DELIVERED not in table.columns and not (known_column and "Quantity" in table.columns):
        return table
    columns, headers, names = dict(table.columns), dict(table.headers), Names([*numbers, *closed])
    for field in (field for field in ("Quantity", _DELIVERED) if field not in columns):
        columns[field] = 1 + max(*headers, *(column for row in table.rows for column in row.cells), 0)
        headers[columns[field]] = field

    def filled(row: Row) -> Row:
        name, given = names.find(table.job_name(row)), [f for f in ("Quantity", _DELIVERED) if columns[f] in row.cells]
        if name is None or len(given) != 1:
            return row
        pieces = _pieces(closed[name].order if name in closed else order_in(planned, numbers[name], with_work=False))
        return Row(row.number, {columns[field]: value for field, value in pieces.items()} | row.cells)

    return replace(table, columns=columns, headers=headers, rows=list(map(filled, table.rows)))


def _pieces(order: Order) -> dict[str, Cell]:
    """Return how many pieces were ordered, and how many are delivered if any are."""
    remaining, delivered = order.job.quantity, rough_number(order.details.get(delivered_column(order.details)))
    if not isinstance(remaining, int | float):
        return {}
    if delivered and delivered > 0:
        return {"Quantity": remaining + delivered, _DELIVERED: delivered}
    return {"Quantity": remaining}
