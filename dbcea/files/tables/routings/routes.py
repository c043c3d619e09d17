"""The order of the rows of Times along their routes, and the order of stages that follows from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from dbcea.files.findings import Mend, Question, quoted
from dbcea.files.sheet import Cell, Row
from dbcea.files.tables.cells.labels import yes_or_no
from dbcea.files.tables.cells.names import Names, loose
from dbcea.files.tables.cells.steps import Rank, step_in, step_rank
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout, sole_factory
from dbcea.files.tables.routings.stage_order import common_order, usual_order
from dbcea.files.tables.routings.workplaces import Workplace, Workplaces
from dbcea.files.tables.schema import (
    ALTERNATIVES,
    AS_LISTED,
    BY_FACTORIES,
    BY_ROUTINGS,
    IN_ORDER,
    SEPARATE,
    STAGE_ORDER,
    STEPS_IN_A_ROW,
    UNNUMBERED_ROWS,
)
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import meanings
from dbcea.model.routing import Step

Owner = tuple[str, str]  # "Job" or "Product", and its name


class Position(NamedTuple):
    """Where a row stands in its route. Rows of one rank are one operation."""

    rank: Rank | None = None  # None: wherever its stage comes in the plant
    step: Step | None = None  # the planner's name for the operation
    nth: int = 0  # how many steps of the same operation come before it. Their times are added up


BY_STAGE = Position()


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


class _ListedRow(NamedTuple):
    row: Row
    places: tuple[Workplace, ...]
    takes_time: bool


class _Listing:
    """The rows of one job or product in one table and factory."""

    def __init__(self, owner: Owner, table: Table, factory: str, lines: list[_ListedRow], is_wanted: bool) -> None:
        self.owner, self.table, self.factory, self.lines, self.is_wanted = owner, table, factory, lines, is_wanted
        marks = {table.cell(line.row, "Whole route") for line in lines} if "Whole route" in table.columns else set()
        self.is_whole = AS_LISTED in marks or any(yes_or_no(mark) for mark in marks if mark is not None)
        self.ranks: list[Rank] = []  # by line, if the order is known
        self.is_numbered = False
        if "Step" in table.columns:
            cells = [table.cell(line.row, "Step") for line in lines]
            ranks = [rank for cell in cells if (rank := step_rank(cell)) and (table.knows_routes or not rank[1])]
            if AS_LISTED in marks and None not in cells:
                steps = [step_in(cell) for cell in cells if cell is not None]
                numbers = {step: number for number, step in enumerate(dict.fromkeys(steps))}
                ranks = [(numbers[step], "") for step in steps]
            self.is_numbered = len(ranks) == len(lines)
            self.ranks = ranks if self.is_numbered else []

    def __str__(self) -> str:
        return f"{self.owner[0]} {quoted(self.owner[1])}"

    @cached_property
    def steps(self) -> list[list[_ListedRow]]:
        """The lines that take time, step by step."""
        by_rank = defaultdict[Rank, list[_ListedRow]](list)
        for rank, line in zip(self.ranks, self.lines, strict=False):
            if line.takes_time:
                by_rank[rank].append(line)
        return [by_rank[rank] for rank in sorted(by_rank)]

    @cached_property
    def passed(self) -> list[str]:
        """The stages in the order of the steps, or else of the rows. One in a row is there once."""
        lines = [line for step in self.steps for line in step] or [line for line in self.lines if line.takes_time]
        return [stage for stage, _ in groupby(place.stage for line in lines for place in line.places)]

    @cached_property
    def is_plain(self) -> bool:
        """Whether each stage is visited once, if steps in a row on the same machines count as one visit."""
        places = [{place[:2] for line in step for place in line.places} for step in self.steps]
        stages = [{stage for stage, _ in own} for own in places]
        if len(set(self.passed)) < len(self.passed) or any(len(own) > 1 for own in stages):
            return False
        in_a_row = (pair for pair, (one, other) in zip(pairwise(places), pairwise(stages), strict=True) if one == other)
        return not self.table.knows_routes or all(
            one == other or any(not machine for _, machine in one & other) for one, other in in_a_row
        )

    def repeats(self) -> list[int]:
        """Return for each line how many other steps on its stage and machine come before it."""
        table, seen, counts = self.table, defaultdict[object, list[object]](list), []
        for index, (row, places, _) in enumerate(self.lines):
            label = self.ranks[index] if self.ranks else table.cell(row, "Operation")
            labels = seen[places[0].stage if self.is_numbered and table.knows_routes else places[0][:2]]
            labels += [] if label in labels else [label]
            counts.append(labels.index(label))
        return counts

    def rank_by_rows(self, repeats_are_steps: bool) -> None:
        """Take the rows as the route. Rows in a row on one stage are alternatives if they name different machines."""
        table, rank, first_ranks = self.table, 0, dict[str, int]()
        seen: dict[tuple[str, str], object] = {}
        named = [line.places[0][:2] for line in self.lines if line.takes_time]
        is_sorted_by_machine = "Machine" in table.columns and len(set(named)) == len(named)
        for row, places, _ in self.lines:
            label = row.number if repeats_are_steps else table.cell(row, "Operation")
            stage, place = places[0].stage, places[0][:2]
            if not seen or next(iter(seen))[0] != stage or seen.get(place, label) != label:
                rank, seen = rank + 1, {}
            seen[place] = label
            self.ranks.append((first_ranks.setdefault(stage, rank) if is_sorted_by_machine else rank, ""))
        self._forget()

    def rank_alike(self, rank: Rank | None) -> None:
        """Take all rows as alternatives, or with None, as saying nothing of the order."""
        self.ranks, self.is_numbered = [rank] * len(self.lines) if rank else [], False
        self._forget()

    def _forget(self) -> None:
        for name in ("steps", "passed", "is_plain"):
            vars(self).pop(name, None)

    def positions(self, is_flow: bool) -> Iterator[Position]:
        """Yield each line's position. In a flow shop, all steps on one stage are one operation."""
        table, has_labels = self.table, bool(self.ranks) or "Operation" in self.table.columns
        steps = [step_in(table.cell(line.row, "Step") or 0) if self.is_numbered else None for line in self.lines]
        if self.ranks and not (is_flow and self.is_plain and not self.is_whole):
            yield from map(Position, self.ranks, steps)
            return
        firsts: dict[str, tuple[Rank, Step | None]] = {}
        for index in sorted(range(len(self.ranks)), key=lambda i: (not self.lines[i].takes_time, self.ranks[i])):
            firsts.setdefault(self.lines[index].places[0].stage, (self.ranks[index], steps[index]))
        for line, nth in zip(self.lines, self.repeats() if has_labels else [0] * len(steps), strict=True):
            rank, step = firsts.get(line.places[0].stage, (None, None))
            yield Position(rank, step, nth)


def owner_of(table: Table, row: Row) -> Owner:
    if "Product" not in table.columns or table.cell(row, "Job") is not None:
        return "Job", table.job_name(row)
    return "Product", table.text(row, "Product")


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
        self._places = _stage_places(layout)

    def _factory(self, text: str) -> str:
        """Return the name as Factories spells it, or else as the first row did."""
        if text not in self._factories:
            earlier = (name for name in self._factories.values() if loose(name) == loose(text))
            self._factories[text] = self.layout.factories.find(text) or next(earlier, text)
        return self._factories[text]

    def listings_in(self, table: Table, wanted: Mapping[str, Names]) -> list[_Listing]:
        groups: dict[tuple[Owner, str], list[_ListedRow]] = defaultdict(list)
        for row in table.rows:
            (kind, name), places = owner_of(table, row), self.routes.workplaces.of(table, row)
            owner = kind, (kind == "Job" and wanted[kind].find(name)) or name
            if places[0].stage:
                groups[owner, self._factory(table.text(row, "Factory"))].append(
                    _ListedRow(row, places, _takes_time(table, row))
                )
        listings = []
        for (owner, factory), lines in groups.items():
            is_wanted = wanted[owner[0]].find(owner[1]) is not None or not wanted["Job"].names
            if is_wanted or owner[0] != "Job":
                listings.append(_Listing(owner, table, factory, lines, is_wanted))
        if "Time" in table.columns:
            self._rank_unnumbered(table, [listing for listing in listings if not listing.is_numbered])
            self._doubt_one_step(table, listings)
        return listings

    def _rank_unnumbered(self, table: Table, listings: list[_Listing]) -> None:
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

    def _doubt_one_step(self, table: Table, listings: list[_Listing]) -> None:
        numbered = [listing for listing in listings if listing.is_numbered and not listing.is_whole]
        if all(len(own.steps) < 2 for own in numbered) and any(len(own.passed) > 1 for own in numbered):
            self.context.findings.caution(
                f"{table}: every route has one {table.header('Step')}, so its stages are read as alternatives."
            )

    def unnumber_clashes(self, listings: list[_Listing]) -> None:
        """Tables that each count their steps from the start say nothing of the order between them."""
        by_owner = defaultdict[Owner, list[_Listing]](list)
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

    def put_in_order(self, listings: list[_Listing]) -> None:
        routes, named = self.routes, [listing.factory for listing in listings if listing.factory]
        ranked = [listing for listing in listings if listing.ranks and "Time" in listing.table.columns]
        table = listings[0].table if listings else None
        if table and self.context.choice(table, STEPS_IN_A_ROW, [SEPARATE]):
            routes.is_flow = False
        for factory in dict.fromkeys([*self.layout.index, *named]) or [sole_factory(self.context)]:
            if own := [listing for listing in listings if listing.factory in ("", factory)]:
                in_order = [listing for listing in ranked if listing.factory in ("", factory)]
                routes.stages[factory] = self._order_in(factory, own, in_order)

    def _order_in(self, factory: str, listings: list[_Listing], ranked: list[_Listing]) -> tuple[str, ...]:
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
            if not (listing.is_plain and _rises(listing.passed, place)):
                self.routes.optional.add(listing.owner)
        return order

    def doubt_unordered(self, listing: _Listing) -> None:
        """Say so if a route that follows the Factories table may have been meant to run otherwise."""
        table, findings = listing.table, self.context.findings
        places = [own for factory, own in self._places.items() if listing.factory in ("", factory)]
        if not listing.is_wanted or table.is_format_1:
            return
        lines = [line for line in listing.lines if line.takes_time]
        ranks = [step_rank(table.cell(line.row, "Step")) for line in lines]
        numbered = sorted((rank, line.places[0].stage) for rank, line in zip(ranks, lines, strict=True) if rank)
        stages = [stage for stage, _ in groupby(stage for _, stage in numbered)]
        is_out_of_order = not self.routes.is_flow or not all(_rises(stages, own) for own in places)
        if table.knows_routes and numbered and None in ranks and is_out_of_order:
            message = f"{listing} has steps, but this row has no number. Give it one; an alternative has the same."
            findings.fault(table.place(lines[ranks.index(None)].row, "Step"), "no step", message)
            self.routes.refused.add(listing.owner)
        elif not all(_rises(list(dict.fromkeys(listing.passed)), own) for own in places):
            is_mendable = "Step" not in table.columns
            findings.caution(
                f"{table} lists some stages in another order than the Factories table, whose order is used. "
                "If the rows give the route, number them in a column Step.",
                Mend("The rows give the route", UNNUMBERED_ROWS, IN_ORDER, table.layout) if is_mendable else None,
            )


class PlantOrder:
    """The order in which work with no steps passes each factory's stages."""

    def __init__(self, context: Context, listed: Layout, routes: Routes) -> None:
        """`listed` is the plant as Factories lists it. `layout` becomes the same plant in its final order."""
        self.context, self.layout, self.plant = context, listed, next(iter(context.tables_of("Factories")), None)
        self._answer = self.plant and context.choice(self.plant, STAGE_ORDER, (BY_ROUTINGS, BY_FACTORIES))
        if self.plant and routes.is_flow and self._answer != BY_FACTORIES:
            self.layout = listed.in_order(routes.stages)
        self._listed, self.final = _stage_places(listed), _stage_places(self.layout)
        self.places = self.final if self._answer == BY_ROUTINGS else self._listed  # by factory and stage
        self._reordered = [factory for factory, own in self.final.items() if own != self._listed[factory]]
        for factory in self._reordered:
            context.findings.note(f"The stages of {factory} are put in the order of the routings.")

    def settle(self, factory: str, stages: list[str]) -> None:
        """Ask which order is meant, if it matters for these stages of a route with no steps."""
        if self.plant and factory in self._reordered and not self._answer and not _rises(stages, self.final[factory]):
            text = (
                f"The steps of the routings pass the stages of {factory} in another order than this table lists them. "
                "In which order does work with no steps run?"
            )
            choices = (BY_ROUTINGS, BY_FACTORIES)
            self.context.findings.ask(
                Question(self.plant.place(None, "Stage"), text, STAGE_ORDER, choices, self.plant.layout)
            )


def _stage_places(layout: Layout) -> dict[str, dict[str, int]]:
    return {factory: {stage: n for n, stage in enumerate(stages)} for factory, stages in layout.index.items()}


def _agree(listings: list[_Listing]) -> bool:
    """Return whether the routes of each factory pass its stages in one order."""
    stages = list(dict.fromkeys(stage for listing in listings for stage in listing.passed))
    by_factory = defaultdict[str, list[list[str]]](list)
    for listing in listings:
        by_factory[listing.factory].append(listing.passed)
    return all(common_order(stages, routes) for routes in by_factory.values())


def _rises(stages: list[str], place: Mapping[str, int]) -> bool:
    return all(a < b for a, b in pairwise(place[stage] for stage in stages if stage in place))


def _takes_time(table: Table, row: Row) -> bool:
    if row.number in table.finished_rows:
        return False
    return _is_above_zero(table.cell(row, "Time")) or _is_above_zero(table.cell(row, "Setup"))


def _is_above_zero(cell: Cell | None) -> bool:
    return bool(cell) and (not isinstance(cell, str) or any(digit in cell for digit in "123456789"))
