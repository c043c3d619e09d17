"""From visits to a Routing: what blanks and zeros mean, and whether a factory is left to make each job."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.files import limits
from dbcea.files.findings import counted, quoted, some
from dbcea.files.tables.context import MAX_SECONDS
from dbcea.files.tables.orders.jobs import Order
from dbcea.files.tables.routings.entries import CANNOT_RUN
from dbcea.files.tables.routings.times import GivenTimes
from dbcea.files.tables.routings.visits import Visit, Visits, name_steps
from dbcea.files.tables.table import Table
from dbcea.model.calendar import Ticks
from dbcea.model.product import Product
from dbcea.model.routing import Indices, Routing, Step, firsts

_ZERO = "A time of 0 skips the stage"
_BLANK_STAGE = "A stage that is blank in every factory is skipped"
_BLANK_FACTORY = "A blank time means that the job cannot be made in that factory"
_BLANK_MACHINE = "A blank time means that the job cannot use that machine"
_ROUNDED = "Times are rounded to whole seconds"
_OVERRULED = "A job's own times overrule its product's"
_NO_STAGE = "A factory that lacks the stage of a step cannot make the job"
_BLANK_STEP = "A step with no time is skipped"
_LOST_STEP = "No factory has the stages of all steps, so each skips those that it lacks"
_OWN_ROUTES = "Factories have different stages on their routes. Check that no step is missing"
_NO_STEPS = "Work with no Step passes the stages in the order of Factories"
_NOTES = (_ZERO, _BLANK_STAGE, _BLANK_FACTORY, _BLANK_MACHINE, _ROUNDED, _OVERRULED)
_CAUTIONS = (_NO_STAGE, _BLANK_STEP, _LOST_STEP, _OWN_ROUTES, _NO_STEPS)


class _Work(NamedTuple):
    """The routes of one job or product, and what there is to say about them."""

    lengths: dict[str, int]  # each route's operations, by factory
    steps: list[Step]  # by operation, as are the counts of their modes
    counts: list[int]
    station: Indices  # by mode, as are the seconds
    run: NDArray[np.float64]
    setup: NDArray[np.float64]
    readings: set[str]
    lacking: dict[str, list[str]]  # by factory, the stages that keep it from having a route
    mixed: str  # where only some machines have a time of 0, if anywhere


class _Timed(NamedTuple):
    visit: Visit
    step: Step
    working: list[int]  # the stations that take time
    has_zero: bool

    @property
    def is_given(self) -> bool:
        return bool(self.working) or self.has_zero


def resolve(times: GivenTimes) -> tuple[Routing | None, tuple[Product, ...]]:
    """Return the jobs' routing, or None if some job's is at fault, and the products."""
    resolver = _Resolver(times)
    jobs = []
    for order in times.orders:
        jobs.append(resolver.job(order))
        if limit := resolver.excess():
            message = f"The work is over the limit of {limit}. Plan a shorter period."
            times.context.findings.fault(order.table.sheet.place(), "size", message)
            return None, ()
    products = tuple(resolver.product(name) for name, visits in times.products.items() if visits is not None)
    resolver.describe()
    sound = [job for job in jobs if job]
    return resolver.routing(sound) if len(sound) == len(jobs) else None, products


class _Resolver:
    def __init__(self, times: GivenTimes) -> None:
        self.times, self.layout, self.findings = times, times.layout, times.context.findings
        stations = self.layout.stations
        self.machine = np.array([station.machine for station in stations], np.int64)
        self.nth_stage = np.array([station.nth_stage for station in stations], np.int64)
        self.is_shared = bool(self.nth_stage.any())
        self.noted: dict[str, list[str]] = defaultdict(list)  # jobs, by what is to be said of them
        self.num_operations = self.num_modes = 0
        self._products: dict[str, _Work] = {}

    def excess(self) -> str:
        """Return the limit that the jobs so far are over, if any."""
        if self.num_operations > limits.MAX_OPERATIONS:
            return f"{limits.MAX_OPERATIONS:,} operations"
        return f"{limits.MAX_MODES:,} pairs of an operation and a machine" if self.num_modes > limits.MAX_MODES else ""

    def routing(self, jobs: Sequence[tuple[_Work, Ticks]]) -> Routing:
        works = [work for work, _ in jobs]
        station = np.concatenate([work.station for work in works])
        return Routing(
            first_route=firsts([len(work.lengths) for work in works]),
            first_operation=firsts([length for work in works for length in work.lengths.values()]),
            first_mode=firsts(list(chain.from_iterable(work.counts for work in works))),
            step=np.array(list(chain.from_iterable(work.steps for work in works)), object),
            machine=self.machine[station],
            nth_stage=self.nth_stage[station],
            ticks=np.concatenate([ticks for _, ticks in jobs]),
        )

    def product(self, name: str) -> Product:
        work = self._product_work(name)
        routing = self.routing([(work, np.ones(len(work.station), np.int64))])
        return Product(name, routing, tuple(work.run.tolist()), tuple(work.setup.tolist()))

    def _product_work(self, name: str) -> _Work:
        if name not in self._products:
            is_whole = ("Product", name) in self.times.routes.whole
            self._products[name] = self._work(self.times.products[name] or {}, is_whole)
        return self._products[name]

    def job(self, order: Order) -> tuple[_Work, Ticks] | None:
        """Return a job's work and each mode's ticks, or None after a fault."""
        times, job, product = self.times, order.job, self.times.product_of(order)
        quantity: float | None = 1
        if product is not None and times.products[product] is not None and not times.has_own(order):
            work = self._product_work(product)
            quantity = times.quantities.of(order) if work.run.any() else 1
        elif (visits := times.of(order)) is not None:
            work = self._work(visits, ("Job", job.name) in times.routes.whole)
            if product is not None and any(entry.run is not None for entry in times.by_job[job.name]):
                work.readings.add(_OVERRULED)
        else:
            return None
        if quantity is None:
            return None
        seconds = work.run * quantity + work.setup
        if seconds.max(initial=0) > MAX_SECONDS:
            message = f"With this quantity a time is over the limit of {limits.MAX_YEARS} years. Correct it."
            self.findings.fault(order.table.place(order.row, "Quantity"), "long time", message)
            return None
        allowed = [job.factory] if job.factory else list(self.layout.index)
        if work.mixed or work.lengths.keys().isdisjoint(allowed):
            self._refuse(order, work, allowed)
            return None
        rounded = np.maximum(1, np.round(seconds))
        is_barred = _NO_STAGE not in work.readings and any(factory not in work.lengths for factory in allowed)
        is_rounded = bool((np.abs(rounded - seconds) > 0.01 * seconds).any())
        for reading in (*work.readings, *[_BLANK_FACTORY] * is_barred, *[_ROUNDED] * is_rounded):
            self.noted[reading].append(job.name)
        self.num_operations += max(work.lengths.values())
        self.num_modes += len(seconds)
        return work._replace(run=seconds[:0], setup=seconds[:0]), rounded.astype(np.int64)

    def describe(self) -> None:
        for reading in (reading for reading in (*_NOTES, *_CAUTIONS) if reading in self.noted):
            say, jobs = self.findings.note if reading in _NOTES else self.findings.caution, self.noted[reading]
            say(f"{reading} ({counted(len(jobs), 'job')}: {some(jobs, 3)}).")

    def _work(self, visits: Visits, is_whole: bool) -> _Work:
        order, readings, mixed = self.times.order, set[str](), ""
        routes = {
            factory: list(map(_timed, route, name_steps(route, order.final[factory])))
            for factory, route in visits.items()
        }
        lacking = self._lacking(routes, is_whole, readings)
        lengths, steps, counts = dict[str, int](), list[Step](), list[int]()
        stations, run, setup = list[int](), list[float](), list[float]()
        for factory, route in routes.items():
            if unranked := [own.visit.stages[0] for own in route if own.working and own.visit.rank is None]:
                order.settle(factory, unranked)
                readings.update([_NO_STEPS] * (len(route) > 1 and not self.times.routes.is_flow))
            for visit, step, working, has_zero in route:
                if has_zero:
                    readings.add(_ZERO)
                    mixed = mixed or (f"{factory} / {' or '.join(visit.stages)}" if working else "")
                if not working or factory in lacking:
                    continue
                if len(working) < sum(len(self.layout.stations_by_stage[factory, stage]) for stage in visit.stages):
                    readings.add(_BLANK_MACHINE)
                working = self._one_for_each_machine(visit, working) if self.is_shared else sorted(working)
                lengths[factory] = lengths.get(factory, 0) + 1
                steps.append(step)
                counts.append(len(working))
                stations += working
                run += map(visit.run.__getitem__, working)
                setup += [visit.setup.get(station, 0.0) for station in working] if visit.setup else [0.0] * len(working)
        by_mode = np.array(stations, np.int64), np.array(run, np.float64), np.array(setup, np.float64)
        return _Work(lengths, steps, counts, *by_mode, readings, lacking, mixed)

    def _one_for_each_machine(self, visit: Visit, working: list[int]) -> list[int]:
        """Return the stations in the order of their machines. Of one machine's, only the quickest stays."""
        slowest_first = sorted(working, key=lambda s: (visit.run[s], visit.setup.get(s, 0), s), reverse=True)
        by_machine = {self.machine.item(station): station for station in slowest_first}
        return [by_machine[machine] for machine in sorted(by_machine)]

    def _lacking(self, routes: dict[str, list[_Timed]], is_whole: bool, readings: set[str]) -> dict[str, list[str]]:
        """Return, by factory, the stages whose blank times keep it from making the job."""
        given = {
            f: dict.fromkeys(s for own in route if own.is_given for s in own.visit.stages)
            for f, route in routes.items()
        }
        anywhere = dict.fromkeys(stage for own in given.values() for stage in own)
        is_literal = is_whole or not self.times.routes.is_flow
        lacking = self._without_stages(routes, is_literal, readings) if len(self.layout.index) > 1 else {}
        for factory, stages in self.layout.index.items():
            route, own = routes.get(factory, []), given.get(factory, {})
            blank = [timed.visit for timed in route if not timed.is_given and timed.visit.rank is not None]
            is_stepped = any(map(_is_stepped, route))
            if is_stepped and is_literal:
                barred = [v for v in blank if v.run or not anywhere.keys().isdisjoint(set(v.stages) - own.keys())]
                absent = [visit.stages[0] for visit in barred]
                readings.update([_BLANK_STEP] * (len(barred) < len(blank)))
            else:
                absent = [stage for stage in anywhere if stage in stages and stage not in own]
                readings.update([_BLANK_STAGE] * (sum(stage in stages for stage in anywhere) < len(stages)))
                is_part = any(own.keys() < other.keys() for other in given.values())
                if absent and is_stepped and not is_part and all(set(v.stages).isdisjoint(absent) for v in blank):
                    readings.add(_OWN_ROUTES)
                    absent = []
            if absent:
                lacking.setdefault(factory, []).extend(absent)
        return lacking

    def _without_stages(
        self, routes: dict[str, list[_Timed]], is_literal: bool, readings: set[str]
    ) -> dict[str, list[str]]:
        """Return the factories that lack the stage of a step which is given for all factories, with those stages."""
        needed = {
            timed.visit.rank: timed.visit.stages[0]
            for route in routes.values()
            for timed in route
            if timed.working and _is_stepped(timed) and "Factory" not in _first_table(timed.visit).columns
        }
        have = {factory: {timed.visit.rank for timed in route} for factory, route in routes.items()}
        absent = {f: [stage for rank, stage in needed.items() if rank not in ranks] for f, ranks in have.items()}
        lacking = {factory: stages for factory, stages in absent.items() if stages}
        if lacking and len(lacking) == len(routes) and not is_literal:
            readings.add(_LOST_STEP)
            return {}
        readings.update([_NO_STAGE] * bool(lacking))
        return lacking

    def _refuse(self, order: Order, work: _Work, allowed: list[str]) -> None:
        job, fault = f"Job {quoted(order.job.name)}", self.findings.fault
        if work.mixed:
            advice = "A 0 skips the whole stage; leave the time blank for a machine that cannot run the job."
            fault(order.place, "mixed zero", f"{job} has a time of 0 on only some machines of {work.mixed}. {advice}")
        elif self.times.context.in_doubt & {"Times", "Factories"}:
            return
        elif not (work.lengths or work.lacking):
            fault(order.place, "no times", f"{job} has no times. Give its time at each stage, or delete its row.")
        else:
            labels = [f"{factory} / {stage}" for factory in allowed for stage in work.lacking.get(factory, ())]
            lacking = some(list(dict.fromkeys(labels))) or "any stage there"
            why = f"is tied to {order.job.factory}, but" if order.job.factory else "can be made in no factory:"
            message = (
                f"{job} {why} it has no time for {lacking}. Fill in the time, or type 0 where the job skips the stage."
            )
            fault(order.place, "no factory", message, cause=f"{order.job.product or job} {why} {lacking}")


def _timed(visit: Visit, step: Step) -> _Timed:
    run, setup = visit.run, visit.setup
    if run and min(run.values()) > 0 and max(run.values()) < CANNOT_RUN:
        return _Timed(visit, step, list(run), False)
    seconds = {station: own + setup.get(station, 0) for station, own in run.items()}
    return _Timed(visit, step, [s for s, own in seconds.items() if 0 < own < CANNOT_RUN], 0 in seconds.values())


def _first_table(visit: Visit) -> Table:
    return (visit.inherited or visit).entries[0][0].table


def _is_stepped(timed: _Timed) -> bool:
    """Return whether a visit has the planner's own step, in a format in which each factory has its own route."""
    return timed.visit.step is not None and _first_table(timed.visit).knows_routes
