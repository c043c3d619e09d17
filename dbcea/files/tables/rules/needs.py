"""The columns Wait after, Crew and People of the Times and Needs tables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from dbcea.files.findings import Place, counted, quoted, some
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.time_columns import TimeColumn
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.routings.routes import Owner, Routes, owner_of
from dbcea.files.tables.rules.crews import Crews, Holds
from dbcea.files.tables.rules.waits import time_columns, wall_ticks
from dbcea.files.tables.table import Table
from dbcea.model.problem import Hold, Machine, Need
from dbcea.model.product import Product


class Terms(NamedTuple):
    """Of one operation. None leaves the value that would hold otherwise."""

    wait_ticks: int | None = None
    holds: Holds | None = None

    def over(self, other: Terms) -> Terms:
        return Terms(
            other.wait_ticks if self.wait_ticks is None else self.wait_ticks,
            other.holds if self.holds is None else self.holds,
        )


class _Given(NamedTuple):
    terms: Terms
    place: Place


_Steps = dict[int, dict[int, _Given]]  # by step on the work centre, then by how exactly the row names the machine


class Needs:
    """`waits` has the Times tables with a row for each operation, and the columns of waits in each."""

    def __init__(
        self, context: Context, layout: Layout, crews: Crews, waits: Mapping[Table, list[TimeColumn]], routes: Routes
    ) -> None:
        self.context, self.layout, self.crews, self.routes = context, layout, crews, routes
        self.tables = {t: own for t, own in waits.items() if own or t.columns.keys() & {"Crew", "People"}}
        self.tables |= {table: time_columns(context, table, "Wait after") for table in context.tables_of("Needs")}
        self._given: dict[Owner, dict[int, _Steps]] = defaultdict(lambda: defaultdict(lambda: defaultdict(dict)))

    def applied(self, orders: list[Order], products: tuple[Product, ...]) -> tuple[list[Order], tuple[Product, ...]]:
        """A job's own needs overrule its product's."""
        if not self.tables:
            return orders, products
        ordered = (order.job.product for order in orders if order.job.product)
        made = Names(product.name for product in products)
        known = {
            "Job": Names(order.job.name for order in orders),
            "Product": Names([*made.names, *(name for name in ordered if not made.find(name))]),
        }
        for table in self.tables:
            self._read(table, known)
        terms = {owner: {m: self._added_up(m, own[m]) for m in own} for owner, own in self._given.items()}
        usual = {name: as_needs(self.layout, own) for (field, name), own in terms.items() if field == "Product"}

        def with_needs(order: Order) -> Order:
            product = known["Product"].find(order.job.product) or ""
            needs, base = usual.get(product, ()), terms.get(("Product", product), {})
            if own := terms.get(("Job", order.job.name)):
                needs = as_needs(self.layout, base | {m: own[m].over(base.get(m, Terms())) for m in own})
            return order._replace(job=replace(order.job, needs=needs))

        return list(map(with_needs, orders)), tuple(replace(p, needs=usual.get(p.name, ())) for p in products)

    def _read(self, table: Table, known: Mapping[str, Names]) -> None:
        strangers: dict[str, None] = {}
        for row in table.rows:
            field, text = owner = owner_of(table, row)
            if table.kind == "Needs":
                self.context.cell(table, row, table.columns[field], required=True)
            if owner in self.routes.left_out or row.number in table.finished_rows or not text:
                continue
            if name := known[field].find(text):
                self._read_row(table, row, self._given[field, name])
            else:
                strangers[quoted(text)] = None
        if strangers and table.kind == "Needs":
            number = counted(len(strangers), "job or product", "jobs or products")
            self.context.findings.caution(f"{table}: left out {number} not to be made: {some(list(strangers))}.")

    def _read_row(self, table: Table, row: Row, given: dict[int, _Steps]) -> None:
        required = ("Stage",) if table.kind == "Needs" else ("Factory", "Stage")
        exactness = (table.cell(row, "Factory") is not None) + 2 * (table.cell(row, "Machine") is not None)
        wait, step = wall_ticks(self.tables[table], row), self.routes.steps.get((table, row.number), 0)
        for index in self.layout.choose(self.context, table, row, required):
            terms = Terms(wait, self.crews.holds(table, row, self.layout.machines[index]))
            place = table.place(row, "Stage")
            first, where = given[index][step].get(exactness, (Terms(), place))
            if terms.over(first) != first.over(terms):
                message = f"This operation has another wait or crew in {where}. Keep one."
                self.context.findings.fault(place, "repeated need", message)
            given[index][step][exactness] = _Given(terms.over(first), where)

    def _added_up(self, index: int, steps: _Steps) -> Terms:
        """Steps in a row are one operation: it holds the most that any of them does, and all their waits follow it."""
        each, machine = [_most_exact(steps[step]) for step in sorted(steps)], self.layout.machines[index]
        if len(each) == 1 or set(each) == {Terms()}:
            return each[0]
        if any(terms.wait_ticks or terms.holds != each[-1].holds for terms in each[:-1]):
            self.context.findings.caution(
                "Steps in a row on one stage are one operation: their crews are held throughout, and their waits "
                "are added up at its end."
            )
        waits = [terms.wait_ticks for terms in each]
        wait = waits[-1]
        if earlier := sum(filter(None, waits[:-1])):
            wait = earlier + (machine.wait_ticks if wait is None else wait)
        return Terms(wait, _most_held([terms.holds for terms in each], machine))


def _most_exact(rows: dict[int, _Given]) -> Terms:
    terms = Terms()
    for exactness in sorted(rows):
        terms = rows[exactness].terms.over(terms)
    return terms


def _most_held(steps: list[Holds | None], machine: Machine) -> Holds | None:
    if all(holds is None for holds in steps):
        return None
    most: dict[str, int] = {}
    for crew, people in (hold for holds in steps for hold in (machine.holds if holds is None else holds)):
        most[crew] = max(people, most.get(crew, 0))
    return tuple(Hold(*pair) for pair in most.items())


def as_needs(layout: Layout, terms: Mapping[int, Terms]) -> tuple[Need, ...]:
    """`terms` are by machine. Each need is as general as it can be, so that it also holds on a machine added later."""
    stages = {layout.machines[index].stage for index, own in terms.items() if own != Terms()}
    needs = (need for stage in layout.stages.names if stage in stages for need in _of_stage(layout, stage, terms))
    return tuple(need for need in needs if need[3:] != Terms())


def _of_stage(layout: Layout, stage: str, terms: Mapping[int, Terms]) -> Iterator[Need]:
    by_factory = {
        factory: {name: terms.get(index, Terms()) for name, index in stages[stage].items()}
        for factory, stages in layout.index.items()
        if stage in stages
    }
    if len(shared := {own for machines in by_factory.values() for own in machines.values()}) == 1:
        yield Need("", stage, "", *shared.pop())
        return
    for factory, machines in by_factory.items():
        if len(shared := set(machines.values())) == 1:
            yield Need(factory, stage, "", *shared.pop())
        else:
            yield from (Need(factory, stage, name, *own) for name, own in machines.items())
