"""The order of the rows of Times along their routes, and the order of stages that follows from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby

from dbcea.files.findings import Mend, Question
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.names import Names, loose
from dbcea.files.tables.cells.steps import step_rank
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout, sole_factory
from dbcea.files.tables.routings.listings import (
    BY_STAGE,
    ListedRow,
    Owner,
    Position,
    RouteListing,
    owner_of,
    row_takes_time,
)
from dbcea.files.tables.routings.stage_order import common_order, keeps_to, stage_places, usual_order
from dbcea.files.tables.routings.workplaces import Workplaces
from dbcea.files.tables.schema import (
    ALTERNATIVES,
    IN_ORDER,
    SEPARATE,
    STEPS_IN_A_ROW,
    UNNUMBERED_ROWS,
)
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import meanings


@dataclass
class Routes:
    workplaces: Workplaces
    stages: dict[str, tuple[str, ...]] = field(default_factory=dict)  # of each factory, in the order that suits best
    is_flow: bool = True  # all routes that are needed pass the stages in that order
    positions: dict[Table, dict[int, Position]] = field(default_factory=dict)  # by row number
    whole: set[Owner] = field(default_factory=set)  # their rows are marked as their whole route
    refused: set[Owner] = field(default_factory=set)  # with a fault
    optional: set[Owner] = field(default_factory=set)  # not ordered, and out of the common order: left out if at fault

    def position(self, table: Table, row: Row) -> Position:
        return self.positions.get(table, {}).get(row.number, BY_STAGE)


def read_routes(context: Context, layout: Layout, wanted: Mapping[str, Names]) -> Routes:
    """Return how the rows make routes. `wanted` has the open orders under "Job", and their products under "Product"."""
    reader = _RouteReader(context, layout)
    tables = [table for table in context.tables_of("Times") if "Stage" in table.columns]
    listings = [listing for table in tables for listing in reader.listings_in(table, wanted)]
    reader.unnumber_clashes(listings)
    reader.put_in_order(listings)
    routes = reader.routes
    for listing in listings:
        positions = zip(listing.lines, listing.positions(routes.is_flow), strict=True)
        routes.positions.setdefault(listing.table, {}).update((line.row.number, own) for line, own in positions)
        if listing.is_whole:
            routes.whole.add(listing.owner)
        elif not listing.ranks and "Time" in listing.table.columns:
            reader.doubt_unordered(listing)
    return routes


class _RouteReader:
    def __init__(self, context: Context, layout: Layout) -> None:
        self.context, self.layout, self.routes = context, layout, Routes(Workplaces(context, layout))
        self._factories: dict[str, str] = {}
        self._places = stage_places(layout)

    def _factory(self, text: str) -> str:
        """Return the name as Factories spells it, or else as the first row did."""
        if text not in self._factories:
            earlier = (name for name in self._factories.values() if loose(name) == loose(text))
            self._factories[text] = self.layout.factories.find(text) or next(earlier, text)
        return self._factories[text]

    def listings_in(self, table: Table, wanted: Mapping[str, Names]) -> list[RouteListing]:
        groups: dict[tuple[Owner, str], list[ListedRow]] = defaultdict(list)
        for row in table.rows:
            (kind, name), places = owner_of(table, row), self.routes.workplaces.of(table, row)
            owner = kind, (kind == "Job" and wanted[kind].find(name)) or name
            if places[0].stage:
                groups[owner, self._factory(table.text(row, "Factory"))].append(
                    ListedRow(row, places, row_takes_time(table, row))
                )
        listings = []
        for (owner, factory), lines in groups.items():
            is_wanted = wanted[owner[0]].find(owner[1]) is not None or not wanted["Job"].names
            if is_wanted or owner[0] != "Job":
                listings.append(RouteListing(owner, table, factory, lines, is_wanted))
        if "Time" in table.columns:
            self._rank_unnumbered(table, [listing for listing in listings if not listing.is_numbered])
            self._name_alternatives(table, listings)
        return listings

    def _rank_unnumbered(self, table: Table, listings: list[RouteListing]) -> None:
        """The order of the rows counts where there is nothing else to go by, or the planner says so."""
        choices = (IN_ORDER, ALTERNATIVES)
        answer = self.context.choice(table, UNNUMBERED_ROWS, choices) if "Step" not in table.columns else ""
        is_binding = bool(answer) or table.is_carried_down or not self.layout.machines
        for listing in listings:
            if answer == ALTERNATIVES:
                listing.rank_alike((1, ""))
            elif is_binding or (any(listing.repeats()) and len(set(listing.passed)) < len(listing.passed)):
                listing.rank_by_rows(repeats_are_steps=table.is_carried_down or bool(answer))
        if answer or self.layout.machines or table.is_carried_down or "Step" in table.columns:
            return
        long = [listing for listing in listings if listing.is_wanted and len(listing.passed) > 1]
        fields = meanings(table.headers[table.columns["Stage"]])
        names_machines = "Machine" in fields and "Stage" not in fields and "Operation" not in table.columns
        if long and ((names_machines and table.knows_routes) or not _agree(long)):
            first = long[0]
            text = (
                f"{first} has rows for {first.passed[0]} and {first.passed[1]}, and there is no column Step. "
                "Are its rows the steps of a route, or alternatives of which one is enough?"
            )
            place = table.place(first.lines[1 % len(first.lines)].row, "Stage")
            self.context.findings.ask(Question(place, text, UNNUMBERED_ROWS, choices, table.layout))

    def _name_alternatives(self, table: Table, listings: list[RouteListing]) -> None:
        numbered = [listing for listing in listings if listing.is_numbered and not listing.is_whole]
        if any(len({line.places[0].stage for line in step}) > 1 for own in numbered for step in own.steps):
            is_doubtful = all(len(own.steps) < 2 for own in numbered)
            say = self.context.findings.caution if is_doubtful else self.context.findings.note
            say(f"{table}: rows with the same {table.header('Step')} are alternatives, of which a job takes one.")

    def unnumber_clashes(self, listings: list[RouteListing]) -> None:
        """Tables that each count their steps from the start say nothing of the order between them."""
        by_owner = defaultdict[Owner, list[RouteListing]](list)
        for listing in (listing for listing in listings if listing.ranks and "Time" in listing.table.columns):
            by_owner[listing.owner].append(listing)
        for own in (own for own in by_owner.values() if len({listing.table for listing in own}) > 1):
            stages = [
                (
                    listing,
                    {(rank, line.places[0].stage) for rank, line in zip(listing.ranks, listing.lines, strict=True)},
                )
                for listing in own
            ]
            for (one, first), (other, second) in ((a, b) for a in stages for b in stages if a[0].table != b[0].table):
                is_one_factory = one.factory == other.factory or not (one.factory and other.factory)
                if is_one_factory and dict(first - second).keys() & dict(second - first).keys():
                    one.rank_alike(None)
                    if one.is_wanted and "Step" in one.table.columns:
                        self.context.findings.caution(
                            f"{one.table}: its steps are not used where another table has the same ones on other "
                            "stages. Those routes follow the order of Factories."
                        )

    def put_in_order(self, listings: list[RouteListing]) -> None:
        routes, named = self.routes, [listing.factory for listing in listings if listing.factory]
        ranked = [listing for listing in listings if listing.ranks and "Time" in listing.table.columns]
        table = listings[0].table if listings else None
        if table and self.context.choice(table, STEPS_IN_A_ROW, [SEPARATE]):
            routes.is_flow = False
        for factory in dict.fromkeys([*self.layout.index, *named]) or [sole_factory(self.context)]:
            if own := [listing for listing in listings if listing.factory in ("", factory)]:
                in_order = [listing for listing in ranked if listing.factory in ("", factory)]
                routes.stages[factory] = self._order_in(factory, own, in_order)

    def _order_in(self, factory: str, listings: list[RouteListing], ranked: list[RouteListing]) -> tuple[str, ...]:
        """The routes that are needed decide first, then the Factories table, and then the other routes."""
        listed = list(self.layout.index.get(factory, ()))
        elsewhere = set(self.layout.stages.names) - set(listed)
        seen = (place.stage for listing in listings for line in listing.lines for place in line.places)
        stages = list(dict.fromkeys([*listed, *(stage for stage in seen if stage not in elsewhere)]))
        needed = {tuple(listing.passed) for listing in ranked if listing.is_wanted}
        others = {tuple(listing.passed) for listing in listings if listing.is_plain}
        if not all(listing.is_plain for listing in ranked if listing.is_wanted) or common_order(stages, needed) is None:
            self.routes.is_flow = False
            order = tuple(stages) if listed else usual_order(stages, needed)
        else:
            attempts = ([*needed, listed, *others], [*needed, listed], [*needed, *others], needed)
            order = next(filter(None, (common_order(stages, routes) for routes in attempts)), ())
        place = {stage: index for index, stage in enumerate(order)}
        for listing in (listing for listing in ranked if not listing.is_wanted):
            if not (listing.is_plain and keeps_to(listing.passed, place)):
                self.routes.optional.add(listing.owner)
        return order

    def doubt_unordered(self, listing: RouteListing) -> None:
        """Say so if a route that follows the Factories table may have been meant to run otherwise."""
        table, findings = listing.table, self.context.findings
        places = [own for factory, own in self._places.items() if listing.factory in ("", factory)]
        if not listing.is_wanted or table.is_format_1:
            return
        lines = [line for line in listing.lines if line.takes_time]
        ranks = [step_rank(table.cell(line.row, "Step")) for line in lines]
        numbered = sorted((rank, line.places[0].stage) for rank, line in zip(ranks, lines, strict=True) if rank)
        stages = [stage for stage, _ in groupby(stage for _, stage in numbered)]
        is_out_of_order = not self.routes.is_flow or not all(keeps_to(stages, own) for own in places)
        if table.knows_routes and numbered and None in ranks and is_out_of_order:
            message = f"{listing} has steps, but this row has no number. Give it one; an alternative has the same."
            findings.fault(table.place(lines[ranks.index(None)].row, "Step"), "no step", message)
            self.routes.refused.add(listing.owner)
        elif not all(keeps_to(list(dict.fromkeys(listing.passed)), own) for own in places):
            is_mendable = "Step" not in table.columns
            findings.caution(
                f"{table} lists some stages in another order than the Factories table, whose order is used. "
                "If the rows give the route, number them in a column Step.",
                Mend("The rows give the route", UNNUMBERED_ROWS, IN_ORDER, table.layout) if is_mendable else None,
            )


def _agree(listings: list[RouteListing]) -> bool:
    """Return whether the routes of each factory pass its stages in one order."""
    stages = list(dict.fromkeys(stage for listing in listings for stage in listing.passed))
    by_factory = defaultdict[str, list[list[str]]](list)
    for listing in listings:
        by_factory[listing.factory].append(listing.passed)
    return all(common_order(stages, routes) for routes in by_factory.values())
