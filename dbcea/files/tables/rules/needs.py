"""The columns Wait after, Crew and People of the Times and Needs tables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from dbcea.files.findings import Place, counted, quoted, some
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.steps import matching_step, step_in
from dbcea.files.tables.cells.time_columns import TimeColumn
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.plant.factories import Layout, Stations
from dbcea.files.tables.routings.listings import Owner, owner_of
from dbcea.files.tables.routings.times import GivenTimes
from dbcea.files.tables.routings.visits import Visit, Visits, name_steps
from dbcea.files.tables.rules.crews import Crews, Holds
from dbcea.files.tables.rules.terms import StepsByStage, Terms, TermsByStep, as_needs, on_route, overruled
from dbcea.files.tables.rules.waits import time_columns, wall_ticks
from dbcea.files.tables.table import Table
from dbcea.model.problem import Hold, Machine
from dbcea.model.product import Product
from dbcea.model.routing import Step


class _Stated(NamedTuple):
    terms: Terms
    place: Place


class _Statement(NamedTuple):
    """What one row is about."""

    table: Table
    row: Row
    station: int
    step: Step | None  # None for every visit to the stage
    exactness: int
    nth: int = 0  # as in a Position


_Steps = dict[int, dict[int, _Stated]]  # by step of the operation, then by how exactly the row names the machine
_Stepped = list[tuple[str, Visit, Step]]  # each visit with its factory and its step


class Needs:
    def __init__(
        self,
        times: GivenTimes,
        layout: Layout,
        crews: Crews,
        waits: Mapping[Table, list[TimeColumn]],
        by_stage: Mapping[int, Terms],
    ) -> None:
        """`waits` has the columns of waits in each Times table. `by_stage` has shared machines' terms, by station."""
        self.context, self.times, self.layout, self.crews = times.context, times, layout, crews
        self.by_stage: TermsByStep = {(station, None): terms for station, terms in by_stage.items()}
        self.tables = {t: own for t, own in waits.items() if own or t.columns.keys() & {"Crew", "People"}}
        self._rows = {table: {row.number: row for row in table.rows} for table in self.tables}
        self.tables |= {t: time_columns(self.context, t, "Wait after") for t in self.context.tables_of("Needs")}
        self._apart: dict[Owner, list[tuple[Table, Row]]] = defaultdict(list)  # the rows of Needs tables

    def applied(self, orders: list[Order], products: tuple[Product, ...]) -> tuple[list[Order], tuple[Product, ...]]:
        """Return the orders and products with their needs. A job's own overrule its product's."""
        if not self.tables and not self.by_stage:
            return orders, products
        made = self.times.product_names
        ordered = (order.job.product for order in orders if order.job.product and not made.find(order.job.product))
        known = {"Job": Names(order.job.name for order in orders), "Product": Names([*made.names, *ordered])}
        for table in self.context.tables_of("Needs"):
            self._sort_rows(table, known)
        stepped = {name: self._stepped(self.times.products.get(name)) for name in known["Product"].names}
        terms = {name: overruled(self.by_stage, self._terms(("Product", name), own)) for name, own in stepped.items()}
        usual = {name: as_needs(self.layout, own) for name, own in (terms | {"": self.by_stage}).items()}

        def with_needs(order: Order) -> Order:
            product, owner = known["Product"].find(order.job.product) or "", ("Job", order.job.name)
            needs = usual[product]
            if self.times.has_own(order) or owner in self._apart:
                visits = self._stepped(self.times.of(order))
                base = self._inherited(terms.get(product, self.by_stage), stepped.get(product, []), visits)
                needs = as_needs(self.layout, overruled(base, self._terms(owner, visits)))
            return order._replace(job=replace(order.job, needs=needs))

        return list(map(with_needs, orders)), tuple(replace(p, needs=usual[p.name]) for p in products)

    def _sort_rows(self, table: Table, known: Mapping[str, Names]) -> None:
        strangers: dict[str, None] = {}
        for row in table.rows:
            field, text = owner = owner_of(table, row)
            self.context.cell(table, row, table.columns[field], required=True)
            if name := known[field].find(text):
                self._apart[field, name].append((table, row))
            elif text and owner not in self.times.left_out:
                strangers[quoted(text)] = None
        if strangers:
            number = counted(len(strangers), "job or product", "jobs or products")
            self.context.findings.caution(f"{table}: left out {number} not to be made: {some(list(strangers))}.")

    def _stepped(self, visits: Visits | None) -> _Stepped:
        return [
            (factory, visit, step)
            for factory, route in (visits or {}).items()
            for visit, step in zip(route, name_steps(route, self.times.order.final[factory]), strict=True)
        ]

    def _inherited(self, terms: TermsByStep, product: _Stepped, job: _Stepped) -> TermsByStep:
        """Return a product's terms under the steps of one of its jobs."""
        if all(step is None for _, step in terms):
            return terms
        was = {visit: step for _, visit, step in product}
        renamed = {(factory, was[visit.inherited]): step for factory, visit, step in job if visit.inherited}
        stations = self.layout.stations
        terms = {
            (s, step if step is None else renamed.get((stations[s].factory, step), step)): own
            for (s, step), own in terms.items()
        }
        return on_route(self.layout, terms, _by_stage(job))

    def _terms(self, owner: Owner, visits: _Stepped) -> TermsByStep:
        given = defaultdict[tuple[int, Step | None], _Steps](lambda: defaultdict(dict))
        for table, row, station, step, exactness, nth in self._statements(owner, visits):
            holds = self.crews.holds(table, row, self._machine(station))
            terms, place = Terms(wall_ticks(self.tables[table], row), holds), table.place(row, "Stage")
            first, where = given[station, step][nth].get(exactness, (Terms(), place))
            if terms.over(first) != first.over(terms):
                message = f"This operation has another wait or crew in {where}. Keep one."
                self.context.findings.fault(place, "repeated need", message)
            given[station, step][nth][exactness] = _Stated(terms.over(first), where)
        return {key: self._added_up(self._machine(key[0]), steps) for key, steps in given.items()}

    def _machine(self, station: int) -> Machine:
        """Return a station's machine, with the wait and crews that it has in that stage."""
        machine = self.layout.machines[self.layout.stations[station].machine]
        if terms := self.by_stage.get((station, None)):
            own = terms.over(Terms(machine.wait_ticks, machine.holds))
            return replace(machine, wait_ticks=own.wait_ticks or 0, holds=own.holds or ())
        return machine

    def _statements(self, owner: Owner, visits: _Stepped) -> Iterator[_Statement]:
        steps = _by_stage(visits)
        for _, visit, step in visits:
            for entry, stations in (pair for pair in visit.entries if pair[0].table in self._rows):
                row, is_repeated = (
                    self._rows[entry.table][entry.row],
                    len(steps[self.layout.stations[stations[0]][:2]]) > 1,
                )
                for station in stations:
                    yield _Statement(
                        entry.table, row, station, step if is_repeated else None, entry.exactness, entry.position.nth
                    )
        for table, row in self._apart.get(owner, ()):
            exactness = (table.cell(row, "Factory") is not None) + 2 * (table.cell(row, "Machine") is not None)
            stations = self.layout.choose_stations(self.context, table, row, ("Stage",))
            for station, own in self._steps_meant(table, row, stations, steps).items():
                yield _Statement(table, row, station, own, exactness)

    def _steps_meant(self, table: Table, row: Row, stations: Stations, steps: StepsByStage) -> dict[int, Step | None]:
        """Return the stations that a row of Needs is for, each with the step where the stage is visited twice."""
        cell = table.cell(row, "Step")
        if cell is None or not steps:
            return dict.fromkeys(stations, None if cell is None else step_in(cell))
        meant: dict[int, Step | None] = {}
        visits = {station: steps.get(self.layout.stations[station][:2], ()) for station in stations}
        for station, own in visits.items():
            step = matching_step(step_in(cell), own)
            if step is not None or (len(own) == 1 and self.times.routes.is_flow):
                meant[station] = step if len(own) > 1 else None
        if stations and not meant:
            known = list(dict.fromkeys(step for own in visits.values() for step in own))
            advice = f"Use {some(known)}." if known else "It does not go there."
            message = f"The route has no step {table.text(row, 'Step')} at {table.text(row, 'Stage')}. {advice}"
            self.context.findings.fault(table.place(row, "Step"), "unknown step", message)
        return meant

    def _added_up(self, machine: Machine, steps: _Steps) -> Terms:
        """Steps in a row are one operation: it holds the most that any of them does, and all their waits follow it."""
        each = [_most_exact(steps[step]) for step in sorted(steps)]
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


def _most_exact(rows: dict[int, _Stated]) -> Terms:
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


def _by_stage(visits: _Stepped) -> StepsByStage:
    steps = defaultdict[tuple[str, str], list[Step]](list)
    for factory, visit, step in visits:
        for stage in visit.stages:
            steps[factory, stage].append(step)
    return steps
