"""What a kWh costs or emits, by time and factory."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dbcea.model.calendar import HOUR, WEEK, Calendar, Span, Ticks, shift_spans

Minimise = Literal["energy", "cost", "CO2"]
Rates = NDArray[np.float64]


class Price(NamedTuple):
    """A row of the Prices table.

    With `days` (0 is Monday) it repeats weekly, and `start` and `end` are seconds after midnight. If it does
    not end after it starts, it runs past midnight. Without, they are ticks.
    """

    factory: str  # "" for all
    days: tuple[int, ...]
    start: int
    end: int
    price: float | None  # money per kWh
    co2: float | None = None  # kg per kWh


@dataclass(frozen=True, eq=False)
class Curve:
    """A step function of ticks from 0 on, which is NaN where it is not known. Its last `period` repeats for ever."""

    edges: Ticks  # where each step begins, and where the last one ends
    values: Rates
    period: int = WEEK
    _by_calendar: dict[Calendar, Curve] = field(default_factory=dict, repr=False)

    @staticmethod
    def flat(value: float) -> Curve:
        return Curve(np.array([0, WEEK], np.int64), np.array([value], np.float64))

    @staticmethod
    def joined(edges: Ticks, values: Rates, period: int) -> Curve:
        """Without the edges at which nothing changes."""
        same = (values[1:] == values[:-1]) | (np.isnan(values[1:]) & np.isnan(values[:-1]))
        kept = np.flatnonzero(np.append(True, ~same))
        return Curve(np.append(edges[kept], edges[-1]), values[kept], period)

    def _folded(self, ticks: ArrayLike) -> tuple[Ticks, Ticks, Ticks]:
        """How many periods each time lies beyond the table, the matching time within it, and its step."""
        ticks = np.asarray(ticks, np.int64)
        periods = np.maximum(0, (ticks - self.edges[-1]) // self.period + 1)
        ticks = ticks - periods * self.period
        return periods, ticks, np.maximum(0, np.searchsorted(self.edges, ticks, "right") - 1)

    def at(self, ticks: ArrayLike) -> Rates:
        return np.asarray(self.values[self._folded(ticks)[2]])

    @cached_property
    def area_before(self) -> Rates:
        """Value × hours up to each edge."""
        return np.concatenate(([0.0], np.cumsum(self.values * np.diff(self.edges) / HOUR)))

    @cached_property
    def area_of_period(self) -> float:
        return float(self.area_before[-1] - np.interp(self.edges[-1] - self.period, self.edges, self.area_before))

    def area(self, begin: ArrayLike, end: ArrayLike) -> Rates:
        """Value × hours between two times: what drawing 1 kW comes to. The curve must be known throughout."""
        return np.asarray(self._area_until(end) - self._area_until(begin))

    def _area_until(self, ticks: ArrayLike) -> Rates:
        periods, ticks, step = self._folded(ticks)
        within = self.values[step] * (ticks - self.edges[step]) / HOUR
        return np.asarray(periods * self.area_of_period + self.area_before[step] + within)

    def edges_between(self, begin: int, end: int) -> Ticks:
        """The two times, and the edges between them."""
        last = int(self.edges[-1])
        repeating = self.edges[self.edges > last - self.period]
        periods = np.arange(max(1, (begin - last) // self.period), (end - last) // self.period + 2)
        edges = np.concatenate((self.edges, (repeating + self.period * periods[:, None]).ravel()))
        return np.concatenate(([begin], edges[(edges > begin) & (edges < end)], [end])).astype(np.int64)

    @cached_property
    def unknown(self) -> Curve:
        """1 where this curve is not known, and 0 elsewhere."""
        return Curve(self.edges, np.isnan(self.values).astype(np.float64), self.period)

    @cached_property
    def filled(self) -> Curve:
        """With a value far above all others where none is known, so that a search keeps away."""
        dear = 10 * float(np.abs(np.nan_to_num(self.values)).max()) or 1.0
        return Curve(self.edges, np.nan_to_num(self.values, nan=dear), self.period)

    def on_work_clock(self, calendar: Calendar) -> Curve:
        """The same values by a machine's working ticks."""
        if calendar.always:
            return self
        if calendar not in self._by_calendar:
            end = max(int(self.edges[-1]), calendar.regular_from + WEEK)
            shifts = np.ravel(calendar.working(0, end))
            edges = np.unique(calendar.worked(np.concatenate((self.edges_between(0, end), shifts))))
            self._by_calendar[calendar] = Curve.joined(edges, self.at(calendar.begins(edges[:-1])), calendar.week_work)
        return self._by_calendar[calendar]


def curves_of(
    rows: Sequence[Price],
    factories: Sequence[str],
    plan_start: datetime | None,
    figure: Literal["price", "co2"],
    otherwise: float | None,
    surcharge: float = 0.0,
) -> tuple[Curve, ...] | None:
    """One for each factory, or None if the figure is nowhere known.

    A factory's own rows overrule the general ones. Within each kind, dated rows overrule weekly ones.
    """
    valued = [(row, value + surcharge) for row in rows if (value := getattr(row, figure)) is not None]
    if not valued and otherwise is None:
        return None
    valued.sort(key=lambda pair: (bool(pair[0].factory), not pair[0].days))
    with_own = {row.factory for row, _ in valued}
    names = [factory if factory in with_own else "" for factory in factories]
    curves = {
        name: _painted([pair for pair in valued if pair[0].factory in ("", name)], plan_start, otherwise)
        for name in set(names)
    }
    return tuple(curves[name] for name in names)


def _painted(valued: list[tuple[Price, float]], plan_start: datetime | None, otherwise: float | None) -> Curve:
    """Later rows cover earlier ones."""
    last_dated = max((row.end for row, _ in valued if not row.days), default=0)
    end = -(-max(0, last_dated) // WEEK) * WEEK + WEEK
    painted = [
        (span, value) for row, value in valued for span in spans_of(row.days, row.start, row.end, plan_start, end)
    ]
    spans = np.array([span for span, _ in painted], np.int64).reshape(-1, 2).clip(0, end)
    edges = np.unique(np.append(spans, (0, end)))
    values = np.full(len(edges) - 1, math.nan if otherwise is None else otherwise, np.float64)
    for (first, last), (_, value) in zip(np.searchsorted(edges, spans).tolist(), painted, strict=True):
        values[first:last] = value
    return Curve.joined(edges, values, WEEK)


def spans_of(days: Sequence[int], start: int, end: int, plan_start: datetime | None, until: int) -> list[Span]:
    """Of a row that repeats weekly on some days, or else holds between two ticks."""
    if not days or not plan_start:
        return [(start, end)]
    weekly = [span for day in days for span in shift_spans(plan_start, day, start, end)]
    return [(week + a, week + b) for week in range(0, until, WEEK) for a, b in weekly]
