"""The entries of each job and product, and the visits that they make."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise, permutations

from dbcea.files.findings import counted, quoted, some
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.orders.quantities import Quantities
from dbcea.files.tables.routings.entries import AT_FAULT, Entry, TableTimes
from dbcea.files.tables.routings.listings import Owner, owner_of
from dbcea.files.tables.routings.plant_order import PlantOrder
from dbcea.files.tables.routings.routes import Routes
from dbcea.files.tables.routings.visits import (
    UnclearRoute,
    VisitBuilder,
    Visits,
    count_lone_setups,
    take_over,
    takes_from_product,
)
from dbcea.files.tables.vocabulary import key


class GivenTimes:
    """All times that the tables give. None stands for visits that are at fault, or that wait for an answer."""

    def __init__(
        self, context: Context, order: PlantOrder, routes: Routes, orders: list[Order], quantities: Quantities
    ) -> None:
        self.context, self.order, self.layout, self.routes = context, order, order.layout, routes
        self.orders, self.quantities = orders, quantities
        self.by_job: dict[str, list[Entry]] = defaultdict(list)
        self.by_product: dict[str, list[Entry]] = defaultdict(list)
        self.products: dict[str, Visits | None] = {}  # their runs are for one piece
        self.product_names = Names([])
        self.left_out: set[Owner] = set()  # products that are at fault, and that no order needs
        self._builder = VisitBuilder(context, order, routes.is_flow)

    def read(self, tables: list[TableTimes]) -> None:
        jobs = {order.job.name: order for order in self.orders}
        for times in tables:
            if times.table.kind == "Times":
                self._read_table(times, jobs)
                continue
            for order in (order for order in self.orders if order.table is times.table):
                self.by_job[order.job.name] += times.entries(order.row, order, self.routes)
        for name, entries in self.by_product.items():
            with self._unless_optional(("Product", name)):
                self.products[name] = visits = self._visits(("Product", name), entries)
                count_lone_setups(visits or {})
        if names := sorted(name for _, name in self.left_out):
            self.products = {name: own for name, own in self.products.items() if ("Product", name) not in self.left_out}
            routings = counted(len(names), "routing")
            self.context.findings.note(f"Left out {routings} with faults, which no order needs: {some(names)}.")
        self.product_names = Names(self.products)
        self._refuse_split_routes()
        self._doubt_stray_steps()

    @contextmanager
    def _unless_optional(self, owner: Owner) -> Iterator[None]:
        """Withdraw the faults that are found meanwhile, if the owner can be left out instead."""
        faults = self.context.findings.faults
        count = len(faults)
        yield
        if len(faults) > count and owner in self.routes.optional:
            del faults[count:]
            self.left_out.add(owner)

    def _refuse_split_routes(self) -> None:
        """With one row of a route under "GATE" and the rest under "Gate", the product would skip that row's stage."""
        ordered = {self.product_names.find(order.job.product) for order in self.orders} - {None}
        by_spelling = {key(name): name for name in self.by_product if name in ordered}
        for name, entries in self.by_product.items():
            twin = by_spelling.get(key(name))
            if name in ordered or not twin or not entries or entries[0].table.is_format_1:
                continue
            if self._operations(entries).isdisjoint(self._operations(self.by_product[twin])):
                message = f"{quoted(name)} seems to be part of the route of {quoted(twin)}. Spell it the same way."
                self.context.findings.fault(entries[0].place, "split route", message)

    def _doubt_stray_steps(self) -> None:
        """Name a lone step under a product such as "Gate x", if the route of "Gate" beside it lacks that step."""
        ordered = {self.product_names.find(order.job.product) for order in self.orders}
        ranks = {name: {entry.position.rank for entry in entries} for name, entries in self.by_product.items()}
        for name, other in (pair for beside in pairwise(ranks) for pair in permutations(beside)):
            is_stray = name not in ordered and len(ranks[name]) == 1 and ranks[name].isdisjoint({None, *ranks[other]})
            if is_stray and other in ordered and key(other) in key(name) and key(other) != key(name):
                self.context.findings.caution(
                    f"{self.by_product[name][0].place}: if {quoted(name)} is a step of {quoted(other)}, spell it "
                    "the same way. As it is, that step is left out."
                )

    def _operations(self, entries: list[Entry]) -> set[object]:
        stations = self.layout.stations
        return {
            (stations[index][:2], None if self.routes.is_flow else entry.position.rank)
            for entry in entries
            for index in entry.stations
        }

    def _read_table(self, times: TableTimes, jobs: dict[str, Order]) -> None:
        table, names, strangers = times.table, Names(jobs), dict[str, None]()
        for row in table.rows:
            field, name = owner = owner_of(table, row)
            if self.context.cell(table, row, table.columns[field], required=True) is None:
                self.context.in_doubt.add("Times")
            elif field == "Product":
                with self._unless_optional(owner):
                    self.by_product[name] += times.entries(row, None, self.routes)
            elif (job := names.find(name)) is None:
                strangers[quoted(name)] = None
            elif row.number not in table.finished_rows:
                self.by_job[job] += times.entries(row, jobs[job], self.routes)
        if strangers and not self.quantities.are_listed_in(table):
            number = counted(len(strangers), "job")
            self.context.findings.note(
                f"{table}: left out the times of {number} not to be made: {some(list(strangers))}."
            )
        if times.parts and "Factory" not in table.columns and len(self.layout.index) > 1:
            self.context.findings.note(f"{table} has no Factory column, so its times hold in every factory.")

    def _visits(self, owner: Owner, entries: list[Entry]) -> Visits | None:
        if owner in self.routes.refused:
            return None
        try:
            visits = self._builder.of(entries)
        except UnclearRoute as error:
            return self._refuse(owner, error)
        return None if any(entry.run == AT_FAULT for entry in entries) else visits

    def _refuse(self, owner: Owner, error: UnclearRoute) -> Visits | None:
        self.context.findings.fault(error.entry.place, "unclear route", f"{owner[0]} {quoted(owner[1])} {error}")
        return None

    def product_of(self, order: Order) -> str | None:
        """Return the product whose times a job takes, if any."""
        is_whole = ("Job", order.job.name) in self.routes.whole
        return None if is_whole or not order.job.product else self.product_names.find(order.job.product)

    def has_own(self, order: Order) -> bool:
        return bool(self.by_job.get(order.job.name))

    def of(self, order: Order) -> Visits | None:
        """Return a job's visits. Its own times overrule its product's, machine by machine."""
        owner, product = ("Job", order.job.name), self.product_of(order)
        visits = self._visits(owner, self.by_job.get(order.job.name, []))
        if visits is not None and product is not None:
            visits = self._with_product(order, visits, self.products[product])
        elif visits is not None and self.products and order.job.product and not has_runs(visits):
            self.context.name(order.table, order.row, "Product", self.product_names, " in Times")
            return None if owner not in self.routes.whole else visits
        count_lone_setups(visits or {})
        return visits

    def _with_product(self, order: Order, own: Visits, product: Visits | None) -> Visits | None:
        if product is None:
            return None
        try:
            visits = {
                factory: self._builder.overlaid(factory, own.get(factory, []), product.get(factory, []))
                for factory in self.layout.index
                if factory in own or factory in product
            }
        except UnclearRoute as error:
            return self._refuse(("Job", order.job.name), error)
        every = [visit for route in visits.values() for visit in route]
        quantity = self.quantities.of(order) if any(map(takes_from_product, every)) else 1
        if quantity is None:
            return None
        for visit in every:
            take_over(visit, quantity)
        return visits


def has_runs(visits: Visits) -> bool:
    return any(visit.run for route in visits.values() for visit in route)
