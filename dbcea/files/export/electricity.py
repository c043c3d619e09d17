"""A plan's electricity over time, as tables."""

from __future__ import annotations

import numpy as np

from dbcea.analysis import measure as measures
from dbcea.files.export.grid import Entry, Grid, timed, when
from dbcea.model.calendar import DAY, Ticks, into_week
from dbcea.model.power_draw import QUARTER, Load
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.model.tariff import Curve, Rates

_MOST_DAYS, _MOST_QUARTERS = 3660, 366 * DAY // QUARTER
_NOTHING = 1e-7  # kWh; less is a rounding error


def by_day(schedule: Schedule) -> Grid:
    """Return a row for each day and factory in which power is drawn. The columns add up to the plan's figures."""
    problem, load = schedule.problem, schedule.load
    edges, rated = _day_edges(schedule), measures.rated(problem)
    kwh, peaks = np.diff(load.kwh_until(edges)), _peaks(load, edges)
    amounts = [[_amounts(load, f, curve, edges) for f, curve in enumerate(curves)] for curves in rated.values()]
    rows: list[list[Entry]] = []
    for day, factory in np.argwhere(kwh.T > _NOTHING).tolist():
        rows.append([_day(problem, day, edges), problem.factories[factory], float(kwh[factory, day])])
        rows[-1] += [*(_known(amount[factory][day]) for amount in amounts), float(peaks[factory, day])]
    return Grid("Energy by day", ("Day", "Factory", "Energy (kWh)", *(m.header for m in rated), "Peak (kW)"), rows)


def _day_edges(schedule: Schedule) -> Ticks:
    """Return the midnights between the plan's days. The last stretch of a plan of many years holds all that is left."""
    start, end = schedule.problem.plan_start, int(schedule.end.max())
    offset = into_week(start) % DAY if start else 0
    first = (int(schedule.start.min()) + offset) // DAY * DAY - offset
    return np.append(np.arange(first, end, DAY)[:_MOST_DAYS], end)


def _day(problem: Problem, day: int, edges: Ticks) -> Entry:
    moment = problem.date(edges[day])
    name = moment.date() if moment else int(edges[day]) // DAY + 1
    return f"{name} and later" if edges[day + 1] - edges[day] > DAY else name


def _peaks(load: Load, edges: Ticks) -> Rates:
    """Return the highest quarter of an hour's mean kW, by factory and day."""
    quarters = load.quarters()
    peaks = np.zeros((len(edges) - 1, len(load.problem.factories)))
    np.maximum.at(peaks, np.searchsorted(edges[1:-1], quarters, "right"), load.mean_kw(quarters).T)
    return peaks.T


def _amounts(load: Load, factory: int, curve: Curve, edges: Ticks) -> Rates:
    """Return what a factory's power comes to between each two edges; NaN where a rate that it needs is unknown."""
    cuts = np.union1d(np.maximum(0, edges), curve.edges_between(max(0, edges[0]), edges[-1]))
    kwh = np.diff(load.kwh_until(cuts)[factory])
    amounts = np.where(kwh > _NOTHING, kwh * curve.at(cuts[:-1]), 0.0)
    return np.bincount(np.searchsorted(edges[1:-1], cuts[:-1], "right"), amounts, len(edges) - 1).astype(np.float64)


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def by_quarter_hour(schedule: Schedule) -> Grid:
    """Return each factory's mean power by quarter of an hour, beside the mean rates. It stops after a year."""
    problem, load = schedule.problem, schedule.load
    first, last = load.quarters()[[0, -1]].tolist()
    quarters = np.arange(first, min(last + 1, first + _MOST_QUARTERS * QUARTER), QUARTER)
    kw = load.mean_kw(quarters).round(6) + 0.0
    columns = [(f"{name} (kW)", values) for name, values in zip(problem.factories, kw, strict=True)]
    for measure in measures.by_time(problem):
        curves = measures.rated(problem)[measure]
        names = [""] if len(set(curves)) == 1 else [f" in {name}" for name in problem.factories]
        for name, curve in zip(names, curves, strict=False):
            columns.append((f"{measure.rate}{name} ({measure.rate_unit})", _mean_rates(curve, quarters)))
    rows: list[list[Entry]] = [
        [when(problem, tick), *map(_known, values)]
        for tick, values in zip(quarters.tolist(), np.column_stack([c for _, c in columns]).tolist(), strict=True)
    ]
    if quarters[-1] < last:
        rows.append(["Later ones are left out", *[None] * len(columns)])
    return Grid("Load", (timed(problem, "Quarter hour from"), *(header for header, _ in columns)), rows)


def _mean_rates(curve: Curve, quarters: Ticks) -> Rates:
    begin, end = np.maximum(0, quarters), quarters + QUARTER
    mean = curve.filled.area(begin, end) / Curve.flat(1.0).area(begin, end)
    return np.where(curve.unknown.area(begin, end) > 1e-9, np.nan, mean.round(6))
