"""Which orders are still to be made."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from dbcea.files.findings import Mend, counted, quoted, some
from dbcea.files.sheet import Row
from dbcea.files.tables.cells import values
from dbcea.files.tables.cells.labels import CANCELLED, CLOSED, HELD, OPEN, status_of, yes_or_no
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key

SETTING = "Closed statuses"
_TELLING = ("Status", "Closed", "Remaining", "Delivered")


def status_in(context: Context, table: Table, row: Row) -> str:
    """By the Status and Closed columns. An unknown word gives ""."""
    text = table.text(row, "Status")
    if "Closed" in table.columns and yes_or_no(table.cell(row, "Closed") or "-"):
        return CANCELLED if status_of(table.headers[table.columns["Closed"]]) == CANCELLED else CLOSED
    if text and (closed := context.answers.get(SETTING, table.layout)) and key(text) in map(key, closed.split(";")):
        return CLOSED
    return status_of(text) if text else OPEN


def remaining_in(context: Context, table: Table, row: Row) -> float | None:
    """The pieces still to be made, if the row says."""
    if table.cell(row, "Remaining") is not None:
        is_overdelivered = (values.rough_number(table.cell(row, "Remaining")) or 0) < 0
        return 0 if is_overdelivered else context.number(table, row, "Remaining")
    delivered = context.number(table, row, "Delivered")
    quantity = context.number(table, row, "Quantity") if delivered else None
    return max(0, round(quantity - delivered, 9)) if quantity and delivered else None


def is_closed(context: Context, table: Table, row: Row) -> bool:
    return status_in(context, table, row) in (CLOSED, CANCELLED) or remaining_in(context, table, row) == 0


def without_closed(context: Context, table: Table, locked: Names) -> Table:
    """A closed order that the Locked table names stays, for the work that it has had."""
    if table.columns.keys().isdisjoint(_TELLING):
        return table
    kept, closed = [], Counter[str]()
    for row in table.rows:
        if not is_closed(context, table, row) or locked.find(table.job_name(row)):
            kept.append(row)
        elif status_in(context, table, row) not in (CLOSED, CANCELLED):
            closed["nothing left to make"] += 1
        else:
            closed[quoted(table.text(row, "Status")) if "Closed" not in table.columns else "marked as closed"] += 1
    if closed:
        reasons = some([f"{reason}: {number:,}" for reason, number in closed.most_common()])
        context.findings.caution(f"{table}: left out {counted(closed.total(), 'closed order')} ({reasons}).")
    if closed and not kept:
        context.findings.fault(
            table.place(table.rows[0], "Job"), "empty", "Every order is closed. List those still to be made."
        )
    _name_doubtful(context, table, kept)
    return replace(table, rows=kept)


def _name_doubtful(context: Context, table: Table, rows: list[Row]) -> None:
    doubtful = Counter(table.text(row, "Status") for row in rows if status_in(context, table, row) in ("", HELD))
    given = context.answers.get(SETTING, table.layout)
    for text, number in doubtful.most_common(5):
        mend = Mend("Leave them out", SETTING, f"{given}; {text}" if given else text, table.layout)
        context.findings.caution(
            f"{table}: the plan includes {counted(number, 'order')} with the status {quoted(text)}.", mend
        )
    if rest := [quoted(text) for text, _ in doubtful.most_common()[5:]]:
        context.findings.caution(f"{table}: the plan also includes the orders with the statuses {some(rest)}.")
