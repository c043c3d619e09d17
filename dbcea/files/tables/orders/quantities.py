"""How many pieces of an order are to be made. It matters only where times are per piece."""

from __future__ import annotations

from dbcea.files.findings import Question, quoted
from dbcea.files.tables.answers import NO_COLUMN
from dbcea.files.tables.cells import values
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.recognise.contents import SAMPLE, is_number, mostly
from dbcea.files.tables.table import Table

_ORDERED, _REMAINING = "the whole quantity", "what remains"


class Quantities:
    """None stands for a quantity that is at fault, or that waits for an answer."""

    def __init__(self, context: Context, job_tables: list[Table]) -> None:
        self.context, self.job_tables = context, job_tables
        self._read: dict[str, float | None] = {}
        self._defaults: dict[Table, float | None] = {}

    @property
    def are_given(self) -> bool:
        return any({"Quantity", "Remaining"} & table.columns.keys() for table in self.job_tables)

    def are_listed_in(self, times: Table) -> bool:
        """Whether a table of times is its own job list."""
        return any(map(times.shares_rows_with, self.job_tables))

    def of(self, order: Order) -> float | None:
        if order.job.name not in self._read:
            self._read[order.job.name] = order.remaining or self._ordered(order)
        return self._read[order.job.name]

    def _ordered(self, order: Order) -> float | None:
        table, row = order.table, order.row
        field = "Remaining" if "Quantity" not in table.columns and "Remaining" in table.columns else "Quantity"
        if field not in table.columns:
            if table not in self._defaults:
                self._defaults[table] = self._without_column(table)
            return self._defaults[table]
        quantity = self.context.number(table, row, field, required=True)
        if quantity == 0:
            self.context.findings.fault(
                table.place(row, field), "no quantity", "The quantity is 0. Correct it, or delete the row."
            )
        return quantity or None

    def _without_column(self, table: Table) -> float | None:
        if table.is_format_1 or self.context.answers.get("Quantity column", table.layout) == NO_COLUMN:
            self.context.findings.note(f"{table} has no Quantity column, so each job is one piece.")
            return 1
        headers = [table.headers[c] for c in table.other_columns() if mostly(is_number, table.filled(c, SAMPLE))][:8]
        text = (
            "The times are per piece, but no column is recognised as Quantity. Which one holds it? "
            f"With {quoted(NO_COLUMN)}, each job is one piece."
        )
        place = table.sheet.place(table.header_row)
        self.context.findings.ask(Question(place, text, "Quantity column", (*headers, NO_COLUMN), table.layout))
        return None

    def share_left(self, order: Order) -> float | None:
        """By which a time for the whole job is multiplied."""
        table = order.table
        ordered = values.rough_number(table.cell(order.row, "Quantity")) if order.remaining else None
        if not order.remaining or not ordered or ordered == order.remaining:
            return 1
        choices = (_ORDERED, _REMAINING)
        answer = self.context.choice(table, "Job times are for", choices)
        if answer == _ORDERED:
            whole = self._ordered(order)
            return whole and order.remaining / whole
        if not answer:
            text = (
                f"Job {quoted(order.job.name)} is partly made. "
                "Are its times for the whole quantity, or for what remains?"
            )
            self.context.findings.ask(Question(order.place, text, "Job times are for", choices, table.layout))
        return 1
