"""A job's or product's operations in each factory, with their seconds on each station, put together from entries."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from dbcea.files.tables.cells.steps import Rank
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Stations
from dbcea.files.tables.routings.entries import CANNOT_RUN, Entry
from dbcea.files.tables.routings.plant_order import PlantOrder
from dbcea.model.routing import Step

Seconds = dict[int, float]  # by station


@dataclass(slots=True, eq=False)
class Visit:
    """One operation as the tables give it. It may yet turn out to be skipped, or to have no machine."""

    rank: Rank | None  # None: wherever its stage comes in the plant
    step: Step | None  # if the planner has named it
    stages: list[str] = field(default_factory=list)
    entries: list[tuple[Entry, Stations]] = field(default_factory=list)  # each with its stations in this factory
    run: Seconds = field(default_factory=dict)
    setup: Seconds = field(default_factory=dict)
    inherited: Visit | None = None  # the product's, for a job


Visits = dict[str, list[Visit]]  # by factory, in the order of the route


class UnclearRoute(Exception):
    """An entry cannot be given its place in a route. The message goes on from the name of the job or product."""

    def __init__(self, entry: Entry, message: str) -> None:
        super().__init__(message)
        self.entry = entry


class VisitBuilder:
    def __init__(self, context: Context, order: PlantOrder, is_flow: bool) -> None:
        self.context, self.order, self.layout, self.is_flow = context, order, order.layout, is_flow
        self._split: dict[int, tuple[Stations, list[tuple[str, str, Stations]]]] = {}

    def of(self, entries: list[Entry]) -> Visits:
        """Return the visits that one owner's entries make."""
        ranked = defaultdict[str, dict[Rank, Visit]](dict)
        others = defaultdict[str, list[tuple[Entry, str, Stations]]](list)
        for entry in entries:
            rank = entry.position.rank if "Time" in entry.table.columns else None
            for factory, stage, stations in self._by_factory(entry.stations):
                if rank is None:
                    others[factory].append((entry, stage, stations))
                    continue
                if rank not in ranked[factory]:
                    ranked[factory][rank] = Visit(rank, entry.position.step)
                _add(ranked[factory][rank], entry, stage, stations)
        visits: Visits = {}
        for factory in (factory for factory in self.layout.index if factory in ranked or factory in others):
            route = [ranked[factory][rank] for rank in sorted(ranked[factory])]
            visits[factory] = self._with_unranked(factory, route, others[factory])
            for visit in visits[factory]:
                visit.run, visit.setup = self._added_up(visit, "run"), self._added_up(visit, "setup")
        return visits

    def _by_factory(self, stations: Stations) -> list[tuple[str, str, Stations]]:
        """Return an entry's factories, each with the stage and its stations there. Entries share their tuples."""
        if id(stations) not in self._split:
            groups = defaultdict[tuple[str, str], list[int]](list)
            for station in stations:
                groups[self.layout.stations[station][:2]].append(station)
            self._split[id(stations)] = stations, [(*stage, tuple(own)) for stage, own in groups.items()]
        return self._split[id(stations)][1]

    def _with_unranked(
        self, factory: str, route: list[Visit], entries: list[tuple[Entry, str, Stations]]
    ) -> list[Visit]:
        """An entry with no step is for the visit to its stage, or else makes one."""
        if not entries:
            return route
        at, new, place = _by_stage(route), dict[str, Visit](), self.order.places[factory]
        for entry, stage, stations in entries:
            targets = at.get(stage, [])
            targets = [visit for visit in targets if visit.rank == entry.position.rank] or targets
            if len(targets) > 1 and _is_work(entry.run):
                raise _needs_step(entry, stage)
            if not targets:
                first = min((s for s in entry.stages if s in place), key=place.__getitem__) if entry.stages else stage
                targets = [new.setdefault(first, Visit(None, None))]
            for visit in targets:
                _add(visit, entry, stage, stations)
        return self._inserted(factory, route, new.values())

    def _inserted(self, factory: str, route: list[Visit], visits: Iterable[Visit]) -> list[Visit]:
        """Return a route with more visits, each after the last that comes before it in the plant."""
        place = self.order.places[factory]
        visits = sorted(visits, key=lambda visit: place[visit.stages[0]])
        if not route:
            return visits
        route = list(route)
        for visit in visits:
            earlier = (n for n, other in enumerate(route, 1) if place[other.stages[0]] <= place[visit.stages[0]])
            route.insert(max(earlier, default=0), visit)
        return route

    def _added_up(self, visit: Visit, part: str) -> Seconds:
        """Return the run or the setup, summed over the steps that make the visit."""
        if len(visit.entries) == 1:
            entry, stations = visit.entries[0]
            seconds = getattr(entry, part)
            return dict.fromkeys(stations, seconds) if seconds is not None and seconds >= 0 else {}
        steps = defaultdict[int, list[tuple[Entry, Stations]]](list)
        for entry, stations in visit.entries:
            if getattr(entry, part) is not None:
                steps[entry.position.nth].append((entry, stations))
        total: Seconds = {}
        for step in steps.values():
            more = self._most_exact(step, part)
            total = total | {station: total.get(station, 0) + own for station, own in more.items()} if total else more
        return total

    def _most_exact(self, entries: list[tuple[Entry, Stations]], part: str) -> Seconds:
        seconds: Seconds = {}
        seen: dict[tuple[int, int], Entry] = {}
        for entry, stations in sorted(entries, key=lambda pair: pair[0].exactness):
            first, time = seen.setdefault((stations[0], entry.exactness), entry), getattr(entry, part)
            if first is not entry and getattr(first, part) >= 0 and time >= 0:
                station = self.layout.stations[entry.stations[0]]
                message = (
                    f"This time for {station.factory} / {station.stage} is also given in {first.place}. "
                    "Keep one, or give them different numbers in a column Step."
                )
                self.context.findings.fault(entry.place, "repeated time", message)
            seconds.update(dict.fromkeys(stations, time))
        return {station: time for station, time in seconds.items() if time >= 0}

    def overlaid(self, factory: str, own: list[Visit], product: list[Visit]) -> list[Visit]:
        """Return a job's route from its own visits and its product's. `take_over` then fills in the times."""
        ranked, at = [visit for visit in own if visit.step is not None], _by_stage(product)
        if (route := _matched_by_step(ranked, product)) is None:
            ranked = [visit for visit in own if visit.rank is not None]
            route = self._matched_by_stage(factory, ranked, product, at)
        at, new = _by_stage(route), []
        for visit in (visit for visit in own if visit not in ranked):
            targets = list(dict.fromkeys(other for stage in visit.stages for other in at.get(stage, ())))
            if len(targets) > 1 and any(map(_is_work, visit.run.values())):
                raise _needs_step(visit.entries[0][0], visit.stages[0])
            for target in targets:
                target.stages = list(dict.fromkeys([*target.stages, *visit.stages]))
                target.entries, target.run, target.setup = visit.entries, visit.run, visit.setup
            new += [] if targets else [visit]
        return self._inserted(factory, route, new)

    def _matched_by_stage(
        self, factory: str, own: list[Visit], product: list[Visit], at: Mapping[str, list[Visit]]
    ) -> list[Visit]:
        """Return the route of a job that counts its steps otherwise than its product does."""
        free = dict.fromkeys(product)
        for visit in own:
            visit.inherited = next((other for s in visit.stages for other in at.get(s, ()) if other in free), None)
            if visit.inherited:
                del free[visit.inherited]
        if not free:
            return own
        place = self.order.places[factory]
        is_in_order = all(place[a.stages[0]] < place[b.stages[0]] for r in (own, product) for a, b in pairwise(r))
        is_numbered = any(visit.step is not None for visit in product)
        if not is_in_order or (is_numbered and not self.is_flow):
            raise UnclearRoute(
                own[0].entries[0][0],
                "has steps that do not match its product's. Number them as the product does, or list all its steps "
                'and type "yes" in a column "Whole route".',
            )
        for visit in own:
            visit.step = visit.inherited.step if visit.inherited else None
        return self._inserted(factory, own, map(_heir, free))


def _matched_by_step(own: list[Visit], product: list[Visit]) -> list[Visit] | None:
    """Return the route of a job whose steps are its product's or come between them, or else None."""
    if not own:
        return list(map(_heir, product))
    by_rank = {visit.rank: visit for visit in product if visit.step is not None}
    ranks = {visit.rank for visit in own}
    others = [visit for visit in product if visit.rank not in ranks]
    other_stages = {stage for visit in others for stage in visit.stages}
    is_matched = all(
        not set(visit.stages).isdisjoint(by_rank[visit.rank].stages)
        if visit.rank in by_rank
        else other_stages.isdisjoint(visit.stages)
        for visit in own
    )
    if not is_matched or len(by_rank) < len(product):
        return None
    for visit in own:
        visit.inherited = by_rank.get(visit.rank)
    return sorted([*own, *map(_heir, others)], key=lambda visit: visit.rank or (0, ""))


def _heir(visit: Visit) -> Visit:
    return Visit(visit.rank, visit.step, list(visit.stages), inherited=visit)


def takes_from_product(visit: Visit) -> bool:
    """Return whether a job's visit has a time for each piece from its product."""
    inherited = visit.inherited.run if visit.inherited else {}
    return any(_is_work(run) and station not in visit.run for station, run in inherited.items())


def take_over(visit: Visit, quantity: float) -> None:
    """Give a job's visit its product's times on the stations for which it has none of its own."""
    if product := visit.inherited:
        visit.stages = list(dict.fromkeys([*visit.stages, *product.stages]))
        visit.setup = {s: setup for s, setup in product.setup.items() if s not in visit.run} | visit.setup
        visit.run = {station: run * quantity for station, run in product.run.items()} | visit.run


def count_lone_setups(visits: Visits) -> None:
    """Make a setup an operation if no time is given for its stage, which would else be skipped."""
    every = [visit for route in visits.values() for visit in route]
    timed = {stage for visit in every if visit.run for stage in visit.stages}
    for visit in every if timed else ():
        if visit.setup and timed.isdisjoint(visit.stages):
            visit.run = {station: 0.0 for station, setup in visit.setup.items() if setup}


def name_steps(route: list[Visit], place: Mapping[str, int]) -> list[Step]:
    """Return the steps of a route. Where the planner has named none, each is its stage's place in the factory."""
    if any(visit.step is not None for visit in route):
        return [visit.stages[0] if visit.step is None else visit.step for visit in route]
    places = [min(map(place.__getitem__, visit.stages)) + 1 for visit in route]
    return [*places] if all(a < b for a, b in pairwise(places)) else [*range(1, len(route) + 1)]


def _add(visit: Visit, entry: Entry, stage: str, stations: Stations) -> None:
    visit.entries.append((entry, stations))
    if stage not in visit.stages:
        visit.stages.append(stage)


def _by_stage(route: list[Visit]) -> dict[str, list[Visit]]:
    visits = defaultdict[str, list[Visit]](list)
    for visit in route:
        for stage in visit.stages:
            visits[stage].append(visit)
    return visits


def _is_work(seconds: float | None) -> bool:
    return seconds is not None and 0 < seconds < CANNOT_RUN


def _needs_step(entry: Entry, stage: str) -> UnclearRoute:
    return UnclearRoute(entry, f"visits {stage} more than once. Give this time in a row with its Step.")
