"""Processing times, from long and wide tables, by job or by product."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.files import limits
from dbcea.files.findings import Place, counted, quoted, some
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import MAX_SECONDS, Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.routings.wide import TimeColumn
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import PER_UNIT, split_unit

_DASHES = ("-", "–", "—")  # as good as a blank


class _Entry(NamedTuple):
    machines: list[int]
    exactness: int  # a machine's time overrules its stage's, and a factory's overrules one for all
    seconds: float  # NaN: a blank for one machine; -1: at fault
    table: Table
    row: int
    column: int

    @property
    def place(self) -> Place:
        return self.table.sheet.place(self.row, self.column)


class Times:
    """Seconds on each machine, with NaN for blanks and -1 where a fault is already reported."""

    def __init__(
        self, context: Context, orders: list[Order], layout: Layout, wide: dict[int, dict[int, TimeColumn]]
    ) -> None:
        self.context, self.layout = context, layout
        self._by_job, by_product = _entries(context, orders, layout, wide)
        self._products = Names(by_product)
        if len(by_product) * len(layout.machines) > limits.MAX_TIME_CELLS:
            message = (
                f"Products × machines is over the limit of {limits.MAX_TIME_CELLS:,}. List only the products needed."
            )
            context.findings.fault(orders[0].table.sheet.place(), "size", message)
            by_product, self._products = {}, Names([])
        self.per_unit = {name: _row(context, entries, layout) for name, entries in by_product.items()}
        self.overruled: list[str] = []

    def of(self, order: Order) -> NDArray[np.float64]:
        """A job's own times overrule its product's, machine by machine."""
        seconds = _row(self.context, self._by_job[order.job.name], self.layout)
        product, blank = self._products.find(order.job.product), np.isnan(seconds)
        if product is not None and (blank & ~np.isnan(self.per_unit[product])).any():
            self.context.findings.note("A product's times are per unit, and are multiplied by each job's quantity.")
            seconds = np.where(blank, _times_quantity(self.context, order, self.per_unit[product]), seconds)
        elif product is None and self.per_unit and order.job.product and blank.all():
            self.context.name(order.table, order.row, "Product", self._products, " in Times")
            seconds[:] = -1
        if product is not None and not blank.all():
            self.overruled.append(order.job.name)
        return seconds


def _times_quantity(context: Context, order: Order, per_unit: NDArray[np.float64]) -> NDArray[np.float64]:
    table, row = order.table, order.row
    if "Quantity" not in table.columns:
        context.findings.note(f"{table} has no Quantity column, so each job is one unit.")
        return per_unit
    quantity = context.number(table, row, "Quantity", required=True, suffix=r"pcs?\.?|pieces?|ea|units?|st|stk\.?")
    if quantity == 0:
        context.findings.fault(
            table.place(row, "Quantity"), "no quantity", "The quantity is 0. Correct it, or delete the row."
        )
    elif quantity and (per_unit * quantity > MAX_SECONDS).any():
        message = f"With this quantity a time is over the limit of {limits.MAX_YEARS} years. Correct it."
        context.findings.fault(table.place(row, "Quantity"), "long time", message)
    elif quantity:
        return per_unit * quantity
    return np.full_like(per_unit, -1)


@lru_cache(maxsize=8192)
def _is_per_unit(header: str, whole: bool) -> bool:
    """In a Factory / Stage header, only the remark in brackets can say so."""
    return bool(PER_UNIT.search(header if whole else split_unit(header)[1]))


def _for_whole_job(context: Context, order: Order, entries: list[_Entry]) -> list[_Entry]:
    """A job's own time is for all of it, unless its header says that it is per unit."""
    for index, entry in enumerate(entries):
        header = entry.table.headers[entry.column]
        if entry.seconds > 0 and _is_per_unit(header, entry.column == entry.table.columns.get("Time")):
            context.findings.note(f"{entry.table}: {quoted(header)} is per unit, and is multiplied by the quantity.")
            entries[index] = entry._replace(
                seconds=float(_times_quantity(context, order, np.array([entry.seconds]))[0])
            )
    return entries


def _entries(
    context: Context, orders: list[Order], layout: Layout, wide: dict[int, dict[int, TimeColumn]]
) -> tuple[dict[str, list[_Entry]], dict[str, list[_Entry]]]:
    jobs = Names(order.job.name for order in orders)
    by_name = {order.job.name: order for order in orders}
    by_job = {
        name: _for_whole_job(context, o, list(_wide_entries(context, o.table, o.row, wide.get(id(o.table), {}))))
        for name, o in by_name.items()
    }
    by_product: dict[str, list[_Entry]] = {}
    for table in (table for table in context.tables if table.kind == "Times"):
        entries_of = _row_reader(context, table, layout, wide)
        strangers: dict[str, None] = {}
        for row in table.rows:
            field = "Job" if "Product" not in table.columns or table.cell(row, "Job") is not None else "Product"
            name = context.text(table, row, field, required=True)
            if name and field == "Product":
                by_product.setdefault(name, []).extend(entries_of(row))
            elif job := jobs.find(name):
                by_job[job] += _for_whole_job(context, by_name[job], list(entries_of(row)))
            elif name:
                strangers[quoted(name)] = None
        _note_reading(context, table, list(strangers))
    return by_job, by_product


def _row_reader(
    context: Context, table: Table, layout: Layout, wide: dict[int, dict[int, TimeColumn]]
) -> Callable[[Row], Iterator[_Entry]]:
    """A table with a Time column gives one time a row; any other has a column for each."""
    if "Time" in table.columns:
        unit = context.column_unit(table, table.columns["Time"])
        return lambda row: _long_entries(context, table, row, layout, unit)
    return lambda row: _wide_entries(context, table, row, wide[id(table)])


def _note_reading(context: Context, table: Table, strangers: list[str]) -> None:
    if strangers:
        context.findings.note(
            f"{table}: left out the times of {counted(len(strangers), 'job')} not in the job list: {some(strangers)}."
        )
    if "Time" in table.columns and "Factory" not in table.columns:
        context.findings.note(f"{table} has no Factory column, so its times hold in every factory.")


def _wide_entries(context: Context, table: Table, row: Row, columns: dict[int, TimeColumn]) -> Iterator[_Entry]:
    for column, cell in row.cells.items():
        if column in columns and cell not in _DASHES:
            machines, one_machine, unit = columns[column]
            seconds = context.seconds(table, row, column, unit)
            yield _Entry(machines, 1 + 2 * one_machine, -1 if seconds is None else seconds, table, row.number, column)


def _long_entries(context: Context, table: Table, row: Row, layout: Layout, unit: int) -> Iterator[_Entry]:
    machines = layout.choose(context, table, row, required=("Factory", "Stage"))
    exactness = ("Factory" in table.columns) + 2 * (table.cell(row, "Machine") is not None)
    blank = table.cell(row, "Time") in (None, *_DASHES)
    seconds = np.nan if blank else context.row_seconds(table, row, unit)
    if seconds is None or not machines:
        yield _Entry(machines or [0], 4, -1, table, row.number, table.columns["Time"])
    elif not blank or exactness > 1:
        yield _Entry(machines, exactness, seconds, table, row.number, table.columns["Time"])


def _row(context: Context, entries: list[_Entry], layout: Layout) -> NDArray[np.float64]:
    seconds = [np.nan] * len(layout.machines)
    seen: dict[tuple[int, int], _Entry] = {}
    for entry in sorted(entries, key=lambda entry: entry.exactness):
        first = seen.setdefault((entry.machines[0], entry.exactness), entry)
        if first is not entry and first.seconds >= 0 and entry.seconds >= 0:
            machine = layout.machines[entry.machines[0]]
            message = (
                f"This time for {machine.factory} / {machine.stage} is "
                f"also given in {first.place}. Keep one, or add them up."
            )
            context.findings.fault(entry.place, "repeated time", message)
        for index in entry.machines:
            seconds[index] = entry.seconds
    return np.array(seconds)
