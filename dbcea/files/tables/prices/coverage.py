"""How much of the hours that a plan will take have a price."""

from __future__ import annotations

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from dbcea.analysis.lower_bounds import finish_alone
from dbcea.files.tables.cells import zones
from dbcea.files.tables.prices.overlaps import spans_of
from dbcea.model.calendar import HOUR, WEEK, Calendar, Span, into_week, merged
from dbcea.model.problem import MAX_TICKS, NEVER_DUE, Problem


class Gap(NamedTuple):
    factory: str
    start: int
    end: int


class Coverage(NamedTuple):
    share: float  # of the machines' working time
    until: int
    gaps: list[Gap]  # those with working time in them, the earliest first


def soonest_end(problem: Problem) -> int:
    """Return a time before which no plan ends, by the longest job and by the work that only one stage can do."""
    soonest, routing = int(finish_alone(problem).max()), problem.routing
    names = list(dict.fromkeys(stage.name for stage in problem.stages))
    by_mode = np.array([names.index(s.name) for s in problem.stages])[
        problem.stage_of_modes(np.arange(len(routing.ticks)))
    ]
    first, last, quickest = (
        routing.by_operation(*pair)
        for pair in ((np.minimum, by_mode), (np.maximum, by_mode), (np.minimum, routing.ticks))
    )
    for number, name in enumerate(names):
        own = (first == number) & (last == number)
        by_route = np.bincount(routing.route_of[own], quickest[own], len(problem.route_factory))
        work = int(np.where(problem.possible, by_route[problem.route_in], np.inf).min(axis=1).sum())
        calendars = [machine.calendar for machine in problem.machines if name in machine.stages]
        soonest = _time_for(work, {calendar: calendars.count(calendar) for calendar in set(calendars)}, soonest)
    return soonest


def _time_for(work: int, machines: dict[Calendar, int], at_least: int) -> int:
    def worked(tick: int) -> int:
        return sum(count * int(calendar.worked(tick)) for calendar, count in machines.items())

    return at_least if worked(at_least) >= work else bisect_left(range(MAX_TICKS), work, at_least, key=worked)


def likely_end(problem: Problem) -> int:
    """Return the last due date, or a later time if the work takes longer."""
    return max(soonest_end(problem), int(problem.due[problem.due < NEVER_DUE].max(initial=0)))


def coverage(problem: Problem, field: str, until: int) -> Coverage:
    """Return how far "price" or "co2" is known, from the first time at which there is work to do."""
    first = min([max(problem.now_tick, int(problem.release.min())), *(lock.start_tick for lock in problem.locks)])
    working = lacking = 0
    gaps = []
    for number, factory in enumerate(problem.factories):
        if not problem.possible[:, number].any():
            continue
        holes = np.array(_holes(problem, factory, field, first, until), np.int64).reshape(-1, 2)
        lost = np.zeros(len(holes), np.int64)
        for calendar in {machine.calendar for machine in problem.machines if machine.factory == factory}:
            working += int(calendar.worked(until) - calendar.worked(first))
            lost += calendar.worked(holes[:, 1]) - calendar.worked(holes[:, 0])
        lacking += int(lost.sum())
        gaps += [Gap(factory, *hole) for hole in holes[lost > 0].tolist()]
    return Coverage(1 - lacking / max(1, working), until, sorted(gaps, key=lambda gap: gap.start))


def has_weekly_rows(problem: Problem, field: str) -> bool:
    """If so, the hours that are left to a flat rate are left on purpose."""
    return any(row.days and getattr(row, field) is not None for row in problem.prices)


def share_in_words(covered: Coverage) -> str:
    """Never 100% while there is a gap."""
    return f"{min(covered.share, 0.99):.0%}" if covered.gaps else "all"


def _holes(problem: Problem, factory: str, field: str, first: int, until: int) -> list[Span]:
    rows = [row for row in problem.prices if row.factory in ("", factory) and getattr(row, field) is not None]
    priced = [(row.start, row.end) for row in rows if not row.days and row.start < until]
    week = merged(span for row in rows if row.days for span in spans_of(row))
    monday = -into_week(problem.plan_start) if problem.plan_start else 0
    priced += [(begin + a, begin + b) for begin in range(monday, until, WEEK) for a, b in week]
    unpriced = Calendar(downtime=tuple(priced)).working(max(0, first), until)
    return [hole for hole in unpriced if not _is_skipped_hour(problem, *hole)]


def _is_skipped_hour(problem: Problem, start: int, end: int) -> bool:
    """A flat price fills in for it, but that is nothing to warn of."""
    moment = problem.date(start) if end - start == HOUR and problem.energy_price is not None else None
    name = zones.zone_name(problem.time_zone) if problem.time_zone else ""
    return moment is not None and zones.is_skipped(moment, zones.plant_zone(name) if name else None)
