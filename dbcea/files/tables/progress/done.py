"""The column Done: a tick, a percentage, or pieces."""

from __future__ import annotations

import re
from typing import NamedTuple

from dbcea.files.findings import quoted
from dbcea.files.sheet import Row, Shown, as_text
from dbcea.files.tables.cells import values
from dbcea.files.tables.cells.labels import CLOSED, status_of, yes_or_no
from dbcea.files.tables.context import Context
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.words import has_stem, is_word


class Done(NamedTuple):
    """What a cell says is done, in shares of the operation's work."""

    share: float
    are_pieces: bool = False  # so that those of several confirmations add up
    made_before: float = 0.0  # the pieces that the job no longer holds, but which the confirmations count


def read_done(context: Context, table: Table, row: Row, quantity: float | None, ordered: float | None) -> Done | None:
    """Return what a row says is done. `quantity` is what the job makes, and `ordered` the whole order's if more."""
    cell = context.cell(table, row, table.columns.get("Done"))
    if cell is None:
        return None
    text, header = as_text(cell), table.headers[table.columns["Done"]]
    in_percent = "%" in header or has_stem("percent", header)
    if values.rough_number(cell) is None and not re.search(r"\d", text):
        return _in_words(context, table, row)
    number = context.number(table, row, "Done", suffix="%" if "%" in text else "")
    if number is None:
        return None
    if "%" in text or in_percent:
        share = number if isinstance(cell, Shown) and "%" in text else number / 100
        return Done(share) if share <= 1 else _refuse(context, table, row, "is more than 100%.")
    if 0 < number < 1 and not (quantity or 0) % 1:
        return Done(number)
    if quantity:
        total = values.rough_number(table.cell(row, "Quantity")) or ordered or quantity
        return Done(number / quantity, True, max(0.0, total / quantity - 1))
    if number in (0, 1):
        return Done(number)
    if table.cell(row, "Actual end") is not None:
        return None
    return _refuse(context, table, row, "cannot be pieces, since the job has no quantity. Type a share such as 40%.")


def _in_words(context: Context, table: Table, row: Row) -> Done | None:
    text = table.text(row, "Done")
    if yes_or_no(text) or status_of(text) == CLOSED or is_word("ticked", text) or text in "☑☒✅✗✘×":
        return Done(1.0)
    if yes_or_no(text) is False or text == "☐":
        return None
    return _refuse(context, table, row, "does not say how much is done. Type x, a share such as 40%, or pieces.")


def _refuse(context: Context, table: Table, row: Row, why: str) -> Done | None:
    context.findings.fault(table.place(row, "Done"), why, f"{quoted(table.text(row, 'Done'))} {why}")
    return None
