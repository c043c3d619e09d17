"""The order in which routings pass the stages. A factory has one order for all, and no route is changed to fit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from dbcea.files import limits
from dbcea.files.findings import Question, counted, quoted, some
from dbcea.files.sheet import Cell, Row
from dbcea.files.tables.cells.labels import step_number
from dbcea.files.tables.cells.names import Names, loose
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout, sole_factory
from dbcea.files.tables.routings.stage_order import StageOrder
from dbcea.files.tables.table import Table

Owner = tuple[str, str]  # "Job" or "Product", and its name
_SETTING, _BY_ROUTINGS = "Stage order", "as in the routings"


@dataclass
class Routes:
    stages: dict[str, tuple[str, ...]] = field(default_factory=dict)  # of each factory, in an order that suits all
    is_reordered: bool = False  # against the Factories table
    steps: dict[tuple[Table, int], int] = field(default_factory=dict)  # by row: earlier steps on its work centre
    refused: set[Owner] = field(default_factory=set)  # with a fault
    left_out: set[Owner] = field(default_factory=set)  # they do not fit either, but nothing is ordered of them


class _Visit(NamedTuple):
    stage: str
    row: Row


class _Route(NamedTuple):
    owner: Owner
    table: Table
    factory: str  # "" for all
    visits: list[_Visit]
    passed: list[_Visit]
    is_numbered: bool
    is_binding: bool  # its steps are numbered, or the order of its rows is all that there is
    is_wanted: bool

    def __str__(self) -> str:
        return f"{self.owner[0]} {quoted(self.owner[1])}"


class _Move(NamedTuple):
    """From one stage of a route to its next."""

    route: _Route
    before: _Visit
    after: _Visit

    def __str__(self) -> str:
        rows = f"rows {self.before.row.number} and {self.after.row.number}"
        return f"{self.route} goes to {self.before.stage} before {self.after.stage} ({rows})"


_Order = StageOrder[_Move | None]  # None: the Factories table lists them so


def owner_of(table: Table, row: Row) -> Owner:
    if "Product" not in table.columns or table.cell(row, "Job") is not None:
        return "Job", table.job_name(row)
    return "Product", table.text(row, "Product")


def read_routes(context: Context, layout: Layout, wanted: Mapping[str, Names]) -> Routes:
    """`wanted` has the names of the open orders under "Job", and their products under "Product"."""
    reader = _Reader(context, layout)
    tables = [table for table in context.tables_of("Times") if "Stage" in table.columns]
    routes = [route for table in tables for route in reader.routes_in(table, wanted)]
    if len({visit.stage for route in routes for visit in route.visits}) <= limits.MAX_ALL_MACHINES / 10:
        reader.put_in_order(routes)
    if left_out := reader.result.left_out:
        names = some(sorted(name for _, name in left_out))
        context.findings.note(
            f"Left out {counted(len(left_out), 'routing')} that no order needs and that cannot be planned: {names}."
        )
    return reader.result


class _Reader:
    def __init__(self, context: Context, layout: Layout) -> None:
        self.context, self.layout, self.result = context, layout, Routes()
        self._names: dict[tuple[str, str], str] = {}

    def _name(self, field: str, text: str) -> str:
        """As Factories spells it, or else as the first row did."""
        if (field, text) not in self._names:
            known = (self.layout.stages if field == "Stage" else self.layout.factories).find(text)
            self._names[field, text] = known or self._names.setdefault((f"loose {field}", loose(text)), text)
        return self._names[field, text]

    def routes_in(self, table: Table, wanted: Mapping[str, Names]) -> Iterator[_Route]:
        groups: dict[tuple[Owner, str], list[_Visit]] = defaultdict(list)
        for row in table.rows:
            if stage := table.text(row, "Stage"):
                factory = self._name("Factory", table.text(row, "Factory"))
                groups[owner_of(table, row), factory].append(_Visit(self._name("Stage", stage), row))
        for (owner, factory), visits in groups.items():
            is_wanted = wanted[owner[0]].find(owner[1]) is not None or not wanted["Job"].names
            if owner[0] == "Job" and not is_wanted:
                continue
            is_numbered = "Step" in table.columns and all(_number(table, v.row) is not None for v in visits)
            if is_numbered:
                visits.sort(key=lambda visit: _number(table, visit.row) or 0)
            is_binding = is_numbered or table.is_carried_down or not self.layout.machines
            route = _Route(
                owner,
                table,
                factory,
                visits,
                _passed(table, visits),
                is_numbered,
                is_binding and "Time" in table.columns,
                is_wanted,
            )
            if is_numbered or table.is_carried_down or "Operation" in table.columns:
                self._count_steps(route)
            if is_numbered:
                self._check_numbers(route)
            yield route

    def _count_steps(self, route: _Route) -> None:
        """Rows on one work centre are further steps if their numbers or names differ. Other machines are choices."""
        table = route.table
        labels: dict[tuple[str, str], list[object]] = defaultdict(list)
        for stage, row in route.visits:
            seen = labels[stage, table.text(row, "Machine")]
            name = row.number if table.is_carried_down else table.cell(row, "Operation")
            label = _number(table, row) if route.is_numbered else name
            if label not in seen:
                seen.append(label)
            if step := seen.index(label):
                self.result.steps[table, row.number] = step

    def _check_numbers(self, route: _Route) -> None:
        table = route.table
        for before, after in pairwise(visit for visit in route.visits if _takes_time(table, visit.row)):
            is_tied, is_one_stage = _number(table, before.row) == _number(table, after.row), before.stage == after.stage
            if is_tied and not is_one_stage:
                message = (
                    f"{route} has the same step on {before.stage} (row {before.row.number}) and {after.stage}. "
                    "Number them apart, or if they are alternatives, list them as machines of one stage."
                )
                self._refuse(route, after.row, "tied steps", message)
            elif is_one_stage and not is_tied and table.text(before.row, "Machine") != table.text(after.row, "Machine"):
                self.context.findings.caution(
                    f"{table}: steps on different machines of one stage are read as alternatives."
                )

    def put_in_order(self, routes: list[_Route]) -> None:
        factories = list(dict.fromkeys(route.factory for route in routes if route.factory))
        routes = [route for route in routes if not self._comes_back(route) and route.owner not in self.result.refused]
        for factory in dict.fromkeys([*self.layout.index, *factories]) or [sole_factory(self.context)]:
            own = [route for route in routes if route.factory in ("", factory)]
            if own:
                self.result.stages[factory] = self._order_in(factory, own)

    def _order_in(self, factory: str, routes: list[_Route]) -> tuple[str, ...]:
        """The routes that are needed decide first, then the Factories table, and then the other routes."""
        listed = list(self.layout.index.get(factory, ()))
        elsewhere = set(self.layout.stages.names) - set(listed)
        order = _Order(listed)
        order.know(visit.stage for route in routes for visit in route.visits if visit.stage not in elsewhere)
        for route in (route for route in routes if route.is_binding and route.is_wanted):
            self._add(order, route, elsewhere)
        if conflict := order.add(listed, [None] * len(listed)):
            self._ask_to_reorder(factory, next(filter(None, conflict)))
        for route in (route for route in routes if not (route.is_binding and route.is_wanted)):
            self._add(order, route, elsewhere)
        return order.stages()

    def _add(self, order: _Order, route: _Route, elsewhere: set[str]) -> None:
        firsts = {visit.stage: visit for visit in reversed(route.passed)}
        visits = [visit for visit in route.passed if visit.stage not in elsewhere and firsts[visit.stage] is visit]
        conflict = order.add([visit.stage for visit in visits], [_Move(route, *pair) for pair in pairwise(visits)])
        moves = list(filter(None, conflict))
        if moves and route.is_binding:
            message = (
                f"{moves[0]}, but {' and '.join(map(str, moves[1:]))}. All routes in a factory must pass its stages in "
                "one order. Correct the steps, or plan these orders apart."
            )
            self._refuse(route, moves[0].after.row, "route", message)
        elif moves and route.is_wanted and not route.table.is_format_1 and "Time" in route.table.columns:
            self.context.findings.caution(
                f"{route.table} lists some stages in another order than the Factories table, whose order is used. "
                "If the rows give the route, number them in a column Step."
            )

    def _ask_to_reorder(self, factory: str, move: _Move) -> None:
        plant = self.context.tables_of("Factories")[0]
        self.result.is_reordered = True
        if self.context.choice(plant, _SETTING, [_BY_ROUTINGS]):
            self.context.findings.note(f"The stages of {factory} run in the order of the routings.")
        elif not self.result.refused:
            text = (
                f"{move}, but the Factories table lists the stages of {factory} in another order. "
                "Shall they run in the order of the routings? If not, correct the steps."
            )
            place = move.route.table.place(move.after.row, "Stage")
            self.context.findings.ask(Question(place, text, _SETTING, (_BY_ROUTINGS,), plant.layout))

    def _comes_back(self, route: _Route) -> bool:
        """Rows with no numbers that name machines may be sorted by those, and say nothing of the route."""
        table, first = route.table, dict[str, _Visit]()
        has_steps = any((table, visit.row.number) in self.result.steps for visit in route.visits)
        if not (has_steps or route.is_numbered or (route.is_binding and "Machine" not in table.columns)):
            return False
        for before, visit in pairwise(route.passed):
            first.setdefault(before.stage, before)
            if visit.stage in first:
                rows = f"rows {first[visit.stage].row.number}, {before.row.number} and {visit.row.number}"
                message = (
                    f"{route} comes back to {visit.stage} after {before.stage} ({rows}). A job passes each stage once: "
                    "make the second visit a stage of its own, or add its time to the first."
                )
                self._refuse(route, visit.row, "route comes back", message)
                return True
        return False

    def _refuse(self, route: _Route, row: Row, kind: str, message: str) -> None:
        if not route.is_wanted:
            self.result.left_out.add(route.owner)
        elif route.owner not in self.result.refused:
            self.result.refused.add(route.owner)
            self.context.findings.fault(route.table.place(row, "Stage"), kind, message)


def _number(table: Table, row: Row) -> float | None:
    return step_number(table.cell(row, "Step"))


def _takes_time(table: Table, row: Row) -> bool:
    if row.number in table.finished_rows:
        return False
    return _is_above_zero(table.cell(row, "Time")) or _is_above_zero(table.cell(row, "Setup"))


def _is_above_zero(cell: Cell | None) -> bool:
    return bool(cell) and (not isinstance(cell, str) or any(digit in cell for digit in "123456789"))


def _passed(table: Table, visits: list[_Visit]) -> list[_Visit]:
    """Each stage's first row, again if the route comes back to it. Rows that take no time do not count."""
    working = (visit for visit in visits if _takes_time(table, visit.row))
    return [next(run) for _, run in groupby(working, lambda visit: visit.stage)]
