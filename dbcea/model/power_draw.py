"""The power that a schedule draws, over time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dbcea.model.calendar import HOUR, Calendar, Ticks, into_week
from dbcea.model.problem import Problem
from dbcea.model.tariff import Curve, Rates

QUARTER = HOUR // 4
_MOST_QUARTERS = 400_000  # 11 years. In a longer plan, the peak is sought only where some machine's draw changes


class SwitchOff(NamedTuple):
    """A gap that a machine spends off. Times are wall-clock ticks."""

    row: int  # of the schedule: the operation after the gap
    machine: int
    off: int
    on: int  # the restart begins


@dataclass(frozen=True, eq=False)
class Load:
    """Stretches of even power, as parallel arrays. `begin` and `end` are on each machine's work clock."""

    problem: Problem
    machine: Ticks
    begin: Ticks
    end: Ticks
    kw: Rates

    def _by_meter(self) -> Iterator[tuple[int, Calendar, NDArray[np.bool_]]]:
        for number, (factory, calendar) in enumerate(self.problem.meters):
            yield factory, calendar, self.problem.meter_of[self.machine] == number

    def each(self, curves: Sequence[Curve]) -> Rates:
        """What each stretch comes to, at the rates of one curve for each factory."""
        amounts = np.zeros(len(self.kw))
        for factory, calendar, rows in self._by_meter():
            curve = curves[factory].on_work_clock(calendar)
            amounts[rows] = self.kw[rows] * curve.area(self.begin[rows], self.end[rows])
        return amounts

    def total(self, curves: Sequence[Curve] | None) -> float | None:
        """None if power is drawn at a time for which no rate is known."""
        if curves is None or self.first_unknown(curves):
            return None
        return float(self.each([curve.filled for curve in curves]).sum())

    def first_unknown(self, curves: Sequence[Curve]) -> tuple[int, int] | None:
        """The first wall-clock tick at which power is drawn at no known rate, and the factory."""
        if not any(curve.unknown.values.any() for curve in curves):
            return None
        needed, found = self.each([curve.unknown for curve in curves]) > 1e-9, []
        for factory, calendar, rows in self._by_meter():
            if len(own := np.flatnonzero(rows & needed)):
                first, unknown = own[self.begin[own].argmin()], curves[factory].unknown.on_work_clock(calendar)
                edges = unknown.edges_between(self.begin[first], self.end[first])
                found.append((int(calendar.begins(edges[unknown.at(edges).argmax()])), factory))
        return min(found, default=None)

    def kwh_until(self, ticks: ArrayLike) -> Rates:
        """[factory, time]: the energy drawn from the plan's start up to some wall-clock times."""
        ticks = np.maximum(0, np.asarray(ticks, np.int64))
        kwh = np.zeros((len(self.problem.factories), len(ticks)))
        for factory, calendar, rows in self._by_meter():
            if rows.any():
                edges, place = np.unique(np.concatenate((self.begin[rows], self.end[rows])), return_inverse=True)
                kw = np.cumsum(np.bincount(place, np.concatenate((self.kw[rows], -self.kw[rows]))))
                drawn = np.append(0.0, np.cumsum(kw[:-1] * np.diff(edges) / HOUR))
                kwh[factory] += np.interp(calendar.worked(ticks), edges, drawn)
        return kwh

    def mean_kw(self, quarters: Ticks) -> Rates:
        """[factory, quarter]: the mean power in the quarters of an hour that begin at these times."""
        return np.asarray((self.kwh_until(quarters + QUARTER) - self.kwh_until(quarters)) * HOUR / QUARTER).round(9)

    def quarters(self) -> Ticks:
        """The starts of the clock's quarters of an hour, from the first in which power is drawn to the last."""
        changes = self._quarters_with_changes()
        if (changes[-1] - changes[0]) // QUARTER > _MOST_QUARTERS:
            return np.union1d(changes, changes[:-1] + QUARTER)
        return np.arange(changes[0], changes[-1] + 1, QUARTER)

    def _quarters_with_changes(self) -> Ticks:
        ticks = [
            calendar.begins(np.append(self.begin[rows], self.end[rows] - 1)) for _, calendar, rows in self._by_meter()
        ]
        offset = into_week(self.problem.plan_start) % QUARTER if self.problem.plan_start else 0
        return np.unique((np.concatenate(ticks) + offset) // QUARTER * QUARTER - offset)

    @property
    def peak_kw(self) -> float:
        """The highest quarter of an hour's mean power in any one factory."""
        return float(self.mean_kw(self.quarters()).max())


def gap_loads(problem: Problem, machine: Ticks, begin: Ticks, end: Ticks) -> tuple[Load, Load]:
    """The same gaps spent idling, and spent off with a restart at their end. A restart takes at least a tick."""
    restart = np.maximum(1, problem.restart_ticks[machine])
    return (
        Load(problem, machine, begin, end, problem.idle_kw[machine]),
        Load(problem, machine, np.maximum(begin, end - restart), end, problem.restart_kwh[machine] * HOUR / restart),
    )


def spent_off(problem: Problem, machine: Ticks, begin: Ticks, end: Ticks) -> NDArray[np.bool_]:
    """Whether each gap is long enough for a restart, and that is cheaper in what the problem minimises."""
    possible = problem.can_restart[machine] & (end - begin >= np.maximum(1, problem.restart_ticks[machine]))
    if not possible.any():
        return np.asarray(possible)
    idling, restart = (load.each(problem.objective_curves) for load in gap_loads(problem, machine, begin, end))
    return np.asarray(possible & (restart < idling - 1e-9))
