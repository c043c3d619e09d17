"""Each job's seconds on each machine, from its own rows and its product's."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.files import limits
from dbcea.files.findings import counted, quoted, some
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import MAX_SECONDS, Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.orders.quantities import Quantities
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.routings.entries import AT_FAULT, BLANK, CANNOT_RUN, Entry, TableTimes
from dbcea.files.tables.routings.routes import Routes, owner_of
from dbcea.files.tables.vocabulary import key

Seconds = NDArray[np.float64]  # by machine: BLANK where none is given, AT_FAULT where a fault is reported


class Timing(NamedTuple):
    run: Seconds
    setup: Seconds | None


class Times:
    def __init__(self, context: Context, layout: Layout, orders: list[Order], quantities: Quantities) -> None:
        self.context, self.layout, self.orders, self.quantities = context, layout, orders, quantities
        self.by_job: dict[str, list[Entry]] = defaultdict(list)
        self.by_product: dict[str, list[Entry]] = defaultdict(list)
        self.products: dict[str, Timing] = {}  # the run is for one piece
        self.product_names = Names([])
        self.overruled: list[str] = []  # jobs whose own times replace their product's

    def read(self, tables: list[TableTimes], routes: Routes) -> None:
        jobs = {order.job.name: order for order in self.orders}
        for times in tables:
            if times.table.kind == "Times":
                self._read_table(times, jobs, routes)
                continue
            for order in (order for order in self.orders if order.table is times.table):
                self.by_job[order.job.name] += times.entries(order.row, order)
        if len(self.by_product) * len(self.layout.machines) > limits.MAX_TIME_CELLS:
            message = (
                f"Products × machines is over the limit of {limits.MAX_TIME_CELLS:,}. List only the products needed."
            )
            self.context.findings.fault(self.orders[0].table.sheet.place(), "size", message)
            self.context.in_doubt.add("Times")
            return
        self.products = {name: self._timing(entries) for name, entries in self.by_product.items()}
        self.product_names = Names(self.products)
        self._refuse_split_routes()

    def _refuse_split_routes(self) -> None:
        """With one row of a route under "GATE" and the rest under "Gate", the product would skip that row's stage."""
        ordered = {self.product_names.find(order.job.product) for order in self.orders} - {None}
        by_spelling = {key(name): name for name in self.by_product if name in ordered}
        for name, entries in self.by_product.items():
            twin = by_spelling.get(key(name))
            if name in ordered or not twin or not entries or entries[0].table.is_format_1:
                continue
            if self._stages(entries).isdisjoint(self._stages(self.by_product[twin])):
                message = f"{quoted(name)} seems to be part of the route of {quoted(twin)}. Spell it the same way."
                self.context.findings.fault(entries[0].place, "split route", message)

    def _stages(self, entries: list[Entry]) -> set[tuple[str, str]]:
        machines = (self.layout.machines[index] for entry in entries for index in entry.machines)
        return {(machine.factory, machine.stage) for machine in machines}

    def _read_table(self, times: TableTimes, jobs: dict[str, Order], routes: Routes) -> None:
        table, names, strangers = times.table, Names(jobs), dict[str, None]()
        for row in table.rows:
            field, name = owner_of(table, row)
            if self.context.cell(table, row, table.columns[field], required=True) is None:
                self.context.in_doubt.add("Times")
                continue
            job = names.find(name) if field == "Job" else None
            if field == "Job" and job is None:
                strangers[quoted(name)] = None
            elif (field, name) in routes.refused:
                entries = self.by_job[job] if job else self.by_product[name]
                entries.append(Entry([0], 4, AT_FAULT, None, 0, table, row.number, table.columns[field]))
            elif (field, name) not in routes.left_out and row.number not in table.finished_rows:
                entries = self.by_job[job] if job else self.by_product[name]
                entries += times.entries(row, jobs[job] if job else None, routes.steps.get((table, row.number), 0))
        if strangers and not self.quantities.are_listed_in(table):
            number = counted(len(strangers), "job")
            self.context.findings.note(
                f"{table}: left out the times of {number} not to be made: {some(list(strangers))}."
            )
        if times.parts and "Factory" not in table.columns and len(self.layout.index) > 1:
            self.context.findings.note(f"{table} has no Factory column, so its times hold in every factory.")

    def of(self, order: Order) -> Seconds:
        """A job's own times overrule its product's, machine by machine."""
        run, setup = self._timing(self.by_job[order.job.name])
        product, blank = self.product_names.find(order.job.product), np.isnan(run)
        if product is not None:
            if not blank.all():
                self.overruled.append(order.job.name)
            run, setup = self._with_product(order, Timing(run, setup), self.products[product])
        elif self.products and order.job.product and blank.all():
            self.context.name(order.table, order.row, "Product", self.product_names, " in Times")
            run[:] = AT_FAULT
        seconds = run if setup is None else np.where(run >= 0, run + np.nan_to_num(setup), run)
        seconds[seconds == CANNOT_RUN] = BLANK
        if (seconds > MAX_SECONDS).any():
            message = f"With this quantity a time is over the limit of {limits.MAX_YEARS} years. Correct it."
            self.context.findings.fault(order.table.place(order.row, "Quantity"), "long time", message)
            seconds[:] = AT_FAULT
        return seconds

    def _with_product(self, order: Order, own: Timing, product: Timing) -> Timing:
        takes = np.isnan(own.run) & ~np.isnan(product.run)
        if not takes.any():
            return own
        quantity = self.quantities.of(order) if (product.run[takes] > 0).any() else 1
        if quantity is None or (product.run < 0).any():
            return Timing(np.full_like(own.run, AT_FAULT), None)
        setup = own.setup
        if product.setup is not None:
            setup = np.full_like(own.run, BLANK) if setup is None else setup
            setup = np.where(takes & np.isnan(setup), product.setup, setup)
        return Timing(np.where(takes, product.run * quantity, own.run), setup)

    def _timing(self, entries: list[Entry]) -> Timing:
        run = self._added_up(entries, "run")
        if all(entry.setup is None for entry in entries):
            return Timing(run, None)
        setup = self._added_up(entries, "setup")
        if not np.isnan(run).all():
            has_run = np.bincount(self.layout.stage_numbers, ~np.isnan(run))[self.layout.stage_numbers] > 0
            run[~has_run & (setup > 0)] = 0  # the stage would else be skipped
        return Timing(run, setup)

    def _added_up(self, entries: list[Entry], part: str) -> Seconds:
        """Steps in a row on one work centre."""
        steps: dict[int, list[Entry]] = defaultdict(list)
        for entry in entries:
            if getattr(entry, part) is not None:
                steps[entry.step].append(entry)
        total = self._by_machine(steps.pop(0, []), part)
        for step in steps.values():
            more = self._by_machine(step, part)
            total = np.where(
                np.isnan(more),
                total,
                np.where((total < 0) | (more < 0), AT_FAULT, np.nan_to_num(total, posinf=CANNOT_RUN) + more),
            )
        return total

    def _by_machine(self, entries: list[Entry], part: str) -> Seconds:
        seconds = [BLANK] * len(self.layout.machines)
        seen: dict[tuple[int, int], Entry] = {}
        for entry in sorted(entries, key=lambda entry: entry.exactness):
            first, time = seen.setdefault((entry.machines[0], entry.exactness), entry), getattr(entry, part)
            if first is not entry and getattr(first, part) >= 0 and time >= 0:
                machine = self.layout.machines[entry.machines[0]]
                message = (
                    f"This time for {machine.factory} / {machine.stage} is also given in {first.place}. "
                    "Keep one, or number them as steps to add them up."
                )
                self.context.findings.fault(entry.place, "repeated time", message)
            for index in entry.machines:
                seconds[index] = time
        return np.array(seconds)
