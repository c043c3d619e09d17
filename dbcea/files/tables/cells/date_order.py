"""Whether a column's dates are written day first or month first."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

from dbcea.files.findings import Question, quoted
from dbcea.files.sheet import Cell, Row, as_text
from dbcea.files.tables.cells import dates
from dbcea.files.tables.context import Context
from dbcea.files.tables.table import Table

ORDERS = (dates.DAY_FIRST, dates.MONTH_FIRST)
_DATED = ("Due", "Release", "From", "To", "Date", "Start", "Value")


def in_order(context: Context, table: Table, row: Row, field: str, option: dict[str, date], order: str) -> date | None:
    if order in option or (not order and len(set(option.values())) == 1):
        return option.get(order) or next(iter(option.values()))
    if order:
        message = (
            f"{quoted(as_text(table.cell(row, field)))} is no date when read {order}, as its column is. Correct it."
        )
        context.fault(table, row, table.columns[field], "date order", message)
    return None


def _proof(options: Iterable[dict[str, date]]) -> list[str]:
    return [next(iter(option)) for option in options if len(option) == 1]


def date_order(context: Context, table: Table, field: str, options: list[dict[str, date]]) -> str:
    """The setting where it matters, else what the column proves, else the file, else a question."""
    proof = _proof(options)
    unclear = [row for row, option in zip(table.rows, options, strict=True) if len(set(option.values())) > 1]
    if not proof and not unclear:
        return ""
    order = max(ORDERS, key=proof.count) if proof else context.choice(table, "Date order", ORDERS)
    if len(set(proof)) == 1 and context.choice(table, "Date order", ORDERS) and unclear:
        order = context.choice(table, "Date order", ORDERS)  # the cells that contradict it become faults
    if not order:
        near = [other for other in context.tables if other.sheet.file == table.sheet.file]
        cells = (
            other.cell(row, dated) for other in near for dated in _DATED if dated in other.columns for row in other.rows
        )
        elsewhere = set(_proof(dates.readings(cell) for cell in cells if isinstance(cell, str)))
        order = elsewhere.pop() if len(elsewhere) == 1 else ""
    if order and unclear:
        context.findings.note(f"{table}: the dates under {table.header(field)} are read {order}.")
    elif not order:
        text = as_text(table.cell(unclear[0], field))
        first, second = (f"{day.day} {day:%B}" for day in dates.readings(text).values())
        question = f"Is {quoted(text)} {first} (day first) or {second} (month first)?"
        context.findings.ask(Question(table.place(unclear[0], field), question, "Date order", ORDERS, table.layout))
    return order


def refuse_mixed_dates(
    context: Context, table: Table, field: str, cells: list[Cell | None], options: list[dict[str, date]]
) -> None:
    """Excel turns 04/03 into 3 April and leaves 15/03 as text when it opens a file of the other date order."""
    real = [(row, cell) for row, cell in zip(table.rows, cells, strict=True) if isinstance(cell, date)]
    texts = [option for cell, option in zip(cells, options, strict=True) if isinstance(cell, str) and option]
    suspects = [(row, cell) for row, cell in real if cell.day != cell.month]
    if suspects and texts and all(len(option) == 1 for option in texts) and all(cell.day <= 12 for _, cell in real):
        row, cell = suspects[0]
        message = (
            f"Excel may have swapped day and month in {cell:%d %B %Y}: in this column only the dates that allow it "
            "are real dates, and the rest are text. Check them, and retype the text ones as dates."
        )
        context.fault(table, row, table.columns[field], "mixed dates", message)
