"""A Gantt chart's axis: hours, dates, or dates with the time folded out when no machine works."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dbcea.model.calendar import DAY, HOUR, Span, into_week, merged
from dbcea.model.problem import Problem

_EPOCH = np.datetime64("1970-01-01", "s")
_TICKS = 14


def open_spans(problem: Problem, factory: int, window: Span) -> tuple[Span, ...]:
    """When any of the factory's machines works."""
    calendars = {m.calendar for m in problem.machines if m.factory == problem.factories[factory]}
    return merged(span for calendar in calendars for span in calendar.working(*window))


class TimeAxis:
    """Places are milliseconds on a date axis, and hours otherwise."""

    def __init__(self, problem: Problem, window: Span, shown: Sequence[Span] | None) -> None:
        self.problem, self.window = problem, window
        self.shown = np.array(shown or [window], np.int64)
        self.folded = bool(shown)
        self.dated = problem.plan_start is not None and not self.folded

    def place(self, ticks: ArrayLike) -> NDArray[np.float64]:
        ticks = np.clip(np.asarray(ticks, float), *self.window)
        if self.folded:
            lengths = np.diff(self.shown)[:, 0]
            ends = np.cumsum(lengths)
            return np.asarray(
                np.interp(ticks, self.shown.ravel(), np.column_stack((ends - lengths, ends)).ravel()) / HOUR
            )
        if self.dated:
            return np.asarray((ticks + (np.datetime64(self.problem.plan_start, "s") - _EPOCH).astype(float)) * 1000)
        return np.asarray(ticks / HOUR)

    def layout(self) -> dict[str, Any]:
        begin, end = self.place(self.window).tolist()
        axis: dict[str, Any] = {"range": [begin, end + (end - begin) / 200], "showgrid": True, "gridcolor": "#CCCCCC"}
        if self.folded:
            ticks = self._ticks()
            return axis | {
                "type": "linear",
                "tickvals": self.place(ticks).tolist(),
                "ticktext": list(map(self._label, ticks)),
            }
        if self.dated:
            return axis | {"type": "date", "tickformat": "%H:%M<br>%a %e %b %Y"}
        return axis | {"type": "linear", "ticksuffix": " h", "tickformat": ",~f"}

    def _ticks(self) -> list[int]:
        """Where work resumes and at round hours, as far as their labels have room."""
        offset = into_week(self.problem.plan_start) if self.problem.plan_start else 0
        room = float(self.place(self.window[1])) / _TICKS
        step = next((hours * HOUR for hours in (1, 2, 4, 6) if hours >= room), DAY)
        candidates = [t for a, b in self.shown.tolist() for t in (a, *range(a + -(a + offset) % step, b, step))]
        ticks: list[int] = []
        for tick, place in zip(candidates, self.place(candidates), strict=True):
            if not ticks or place - self.place(ticks[-1]) >= room:
                ticks.append(tick)
        return ticks

    def _label(self, tick: int) -> str:
        date = self.problem.date(tick)
        return f"{date:%H:%M}<br>{date:%a} {date.day} {date:%b}" if date else f"{tick / HOUR:,.6g} h"
