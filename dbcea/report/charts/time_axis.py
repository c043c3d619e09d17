"""A Gantt chart's axis: hours, dates, or dates with the time folded out when no machine works."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dbcea.model.calendar import DAY, HOUR, Span, into_week, merged
from dbcea.model.problem import Problem


def open_spans(problem: Problem, factory: int, window: Span) -> tuple[Span, ...]:
    """When any of the factory's machines works."""
    calendars = {m.calendar for m in problem.machines if m.factory == problem.factories[factory]}
    return merged(span for calendar in calendars for span in calendar.working(*window))


def folds(problem: Problem, factory: int, window: Span) -> bool:
    """Whether there is time in the window when none of the factory's machines works."""
    return 0 < sum(end - begin for begin, end in open_spans(problem, factory, window)) < window[1] - window[0]


class TimeAxis:
    """Dates are handed over as text: Plotly would draw a number on a date axis in the browser's time zone."""

    def __init__(self, problem: Problem, window: Span, shown: Sequence[Span] | None, labels: int) -> None:
        self.problem, self.window, self.labels = problem, window, labels
        self.shown = np.array(shown or [window], np.int64)
        self.folded = bool(shown)
        self.dated = problem.plan_start is not None and not self.folded

    def places(self, ticks: ArrayLike) -> list[float] | list[str]:
        if not self.dated:
            return [float(hours) for hours in self._hours(ticks)]
        seconds = np.clip(np.asarray(ticks), *self.window).astype("timedelta64[s]")
        return [str(date) for date in np.datetime64(self.problem.plan_start, "s") + seconds]

    def lengths(self, begins: ArrayLike, ends: ArrayLike) -> NDArray[np.float64]:
        """Milliseconds on a date axis, and hours otherwise."""
        hours = self._hours(ends) - self._hours(begins)
        return np.round(hours * HOUR) * 1000 if self.dated else hours

    def _hours(self, ticks: ArrayLike) -> NDArray[np.float64]:
        ticks = np.clip(np.asarray(ticks, float), *self.window)
        if not self.folded:
            return np.asarray(ticks / HOUR)
        lengths = np.diff(self.shown)[:, 0]
        ends = np.cumsum(lengths)
        return np.asarray(np.interp(ticks, self.shown.ravel(), np.column_stack((ends - lengths, ends)).ravel()) / HOUR)

    def layout(self) -> dict[str, Any]:
        axis: dict[str, Any] = {"range": self.places(self.window), "showgrid": True, "gridcolor": "#CCCCCC"}
        if self.folded:
            ticks = self._ticks()
            return axis | {"type": "linear", "tickvals": self.places(ticks), "ticktext": list(map(self._label, ticks))}
        if self.dated:
            return axis | {"type": "date", "tickformat": "%a %e %b<br>%H:%M"}
        return axis | {"type": "linear", "ticksuffix": " h", "tickformat": ",~f"}

    def _ticks(self) -> list[int]:
        """Where work resumes and at round hours, as far as their labels have room."""
        offset = into_week(self.problem.plan_start) if self.problem.plan_start else 0
        room = float(self._hours(self.window[1])) / self.labels
        step = next((hours * HOUR for hours in (1, 2, 4) if hours >= room), DAY)
        candidates = [t for a, b in self.shown.tolist() for t in (a, *range(a + -(a + offset) % step, b, step))]
        ticks: list[int] = []
        for tick, place in zip(candidates, self._hours(candidates), strict=True):
            if not ticks or place - self._hours(ticks[-1]) >= room:
                ticks.append(tick)
        return ticks

    def _label(self, tick: int) -> str:
        date = self.problem.date(tick)
        return f"{date:%a} {date.day} {date:%b}<br>{date:%H:%M}" if date else f"{tick / HOUR:,.6g} h"
