"""The Pareto front."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import plotly.graph_objects as go

from dbcea.analysis.choice import EDITED, WITHIN_DUE_DATE, Choice
from dbcea.analysis.figures import Point
from dbcea.analysis.measure import ENERGY, Measure, listed, named
from dbcea.analysis.safety_margin import with_margin
from dbcea.model.front import thinned
from dbcea.report.charts import look
from dbcea.report.charts.labels import Label, placed
from dbcea.report.sentences import late_jobs
from dbcea.report.text import brief, in_chart, number

_SHOWN = 40
_REACH = 8  # times the range of the plans shown: a yardstick further off would squeeze them flat
_EDGE, _NEXT = 0.5, 0.1  # times the range drawn: from there to a mark that is off the scale, and on to the next
_OFF_SCALE = "off the scale"
_SHAPES = ("x", look.INK), ("star", look.PURPLE), ("square", look.GREEN)


class Scope(NamedTuple):
    whole: bool = False  # with the tail of plans that save energy at any delay
    by_late_jobs: bool = False  # as the upright axis, instead of TWD


class _Axes(NamedTuple):
    scope: Scope
    measures: Sequence[Measure]  # the first runs across; hovers give all
    margin: str  # what follows the word delay

    def place(self, point: Point) -> tuple[float, float]:
        """Return a plan's coordinates. If it uses hours that have no price, the search's estimate places it."""
        across = self.measures[0].of(point) if self.measures[0].knows(point) else point.objective
        return across, point.late_jobs if self.scope.by_late_jobs else point.twd

    def hover(self, point: Point) -> str:
        lines = (f"{m.title} {number(m, m.of(point))} {in_chart(m.unit)}" for m in self.measures if m.knows(point))
        return "<br>".join((late_jobs(point.late_jobs), *lines, f"Delay{self.margin} {brief(point.twd)} weighted h"))


def front_figure(choice: Choice, scope: Scope, height: int = 330) -> go.Figure:
    """Return the chart of a front. Each plan's marker carries its index as custom data."""
    axes = _Axes(scope, listed(choice.problem), with_margin(choice.problem))
    plans = _plans(choice, axes, "Plans", look.BLUE, "circle")
    traces = [plans, _ring(choice.point, axes, "circle")]
    labels = [
        Label(name, *axes.place(choice.points[index]))
        for index, name in choice.named_plans.items()
        if index in plans.customdata and not name.endswith(WITHIN_DUE_DATE)
    ]
    if choice.off_front:
        place, hover = axes.place(choice.point), f"{EDITED}<br>{axes.hover(choice.point)}"
        marker = {"size": 10, "color": look.VERMILION, "symbol": "diamond"}
        traces.append(_mark(*place, marker, name=EDITED, hovertext=[hover], hoverinfo="text"))
        labels.insert(0, Label(f"<b>{EDITED}</b>", *place))
    for mark in _yardsticks({"By due date": choice.by_due_date} if choice.by_due_date else {}, axes, traces):
        traces.append(mark)
        labels.append(Label(mark.name.replace(", ", ",<br>"), mark.x[0], mark.y[0]))
    notes = placed(labels, _places(traces))
    layout = look.layout(height, top=26, left=62, right=15, bottom=48) | {"showlegend": False, "annotations": notes}
    return _figure(traces, axes, layout)


def overlay_figure(choices: Mapping[str, Choice], yardsticks: Mapping[str, Point], scope: Scope) -> go.Figure:
    """Return a chart of up to two fronts, by name, beside the plans that they are compared with."""
    margins = {with_margin(choice.problem) for choice in choices.values()}
    margin = margins.pop() if len(margins) == 1 else " with each run's own margin"
    traces, axes = [], _Axes(scope, _shared_measures(list(choices.values()), yardsticks.values()), margin)
    for (name, choice), (colour, symbol) in zip(
        choices.items(), ((look.BLUE, "circle"), (look.ORANGE, "diamond")), strict=False
    ):
        traces += [_plans(choice, axes, name, colour, symbol), _ring(choice.point, axes, symbol)]
    marks = _yardsticks(yardsticks, axes, traces)
    labels = [Label(_OFF_SCALE, mark.x[0], mark.y[0]) for mark in marks if mark.name.endswith(_OFF_SCALE)]
    notes = placed(labels, _places([*traces, *marks]))
    layout = look.layout(380, top=42, left=80, right=35, bottom=60) | {"annotations": notes}
    return _figure([*traces, *marks], axes, layout)


def _shared_measures(choices: Sequence[Choice], yardsticks: Collection[Point]) -> list[Measure]:
    """Return the measures to show. Cost or CO2 comes first if a run minimised it, and all know it in one unit."""
    wanted = [choice.measure for choice in choices if choice.measure != ENERGY]
    measures = dict.fromkeys([*wanted, *(measure for choice in choices for measure in listed(choice.problem))])
    return [
        measure
        for measure in measures
        if all(
            measure == named(measure.name, c.problem.currency) and measure.knows(*c.points, *yardsticks)
            for c in choices
        )
    ]


def _figure(traces: Sequence[go.Scatter], axes: _Axes, layout: dict[str, Any]) -> go.Figure:
    figure = go.Figure(traces, layout)
    figure.update_xaxes(
        title=in_chart(axes.measures[0].header), tickformat=",~f", showgrid=True, automargin=True, nticks=6
    )
    figure.update_yaxes(
        title=look.DELAY_AXIS + axes.margin.replace(" ", "<br>", 1), tickformat=",~f", showgrid=True, automargin=True
    )
    if axes.scope.by_late_jobs:
        most = max(max(trace.y) for trace in traces)
        figure.update_yaxes(title="Late jobs", dtick=1 if most < 8 else None)
    return figure


def _plans(choice: Choice, axes: _Axes, name: str, colour: str, symbol: str) -> go.Scatter:
    points = choice.points
    first = 0 if axes.scope.whole else min(choice.first_acceptable, choice.index)
    spaced = (first + index for index in thinned([(point.objective, point.twd) for point in points[first:]], _SHOWN))
    shown = sorted({*spaced, *(index for index in choice.named_plans if index >= first), choice.index})
    x, y = zip(*(axes.place(points[index]) for index in shown), strict=True)
    return go.Scatter(
        x=x,
        y=y,
        customdata=shown,
        name=in_chart(name),
        mode="markers",
        marker={"size": 9, "color": colour, "symbol": symbol, "line": {"color": "white", "width": 0.5}},
        unselected={"marker": {"opacity": 1}},
        hovertext=[axes.hover(points[index]) for index in shown],
        hoverinfo="text",
    )


def _mark(x: float, y: float, marker: dict[str, Any], **more: Any) -> go.Scatter:
    return go.Scatter(x=[x], y=[y], mode="markers", marker=marker, unselected={"marker": {"opacity": 1}}, **more)


def _ring(point: Point, axes: _Axes, symbol: str) -> go.Scatter:
    marker = {"size": 20, "color": look.VERMILION, "symbol": f"{symbol}-open", "line": {"width": 3}}
    return _mark(*axes.place(point), marker, name="Chosen", showlegend=False, hoverinfo="skip")


def _places(traces: Sequence[go.Scatter]) -> list[tuple[float, float]]:
    return [place for trace in traces for place in zip(trace.x, trace.y, strict=True)]


def _yardsticks(points: Mapping[str, Point], axes: _Axes, drawn: Sequence[go.Scatter]) -> list[go.Scatter]:
    """Return the compared plans' markers. One far from all that is drawn lies at the edge, and its hover stays true."""
    true, others = [axes.place(point) for point in points.values()], _places(drawn)
    xs, ys = (_within_reach([place[axis] for place in true], [place[axis] for place in others]) for axis in (0, 1))
    return [
        _mark(
            x,
            y,
            {"size": 13, "color": colour, "symbol": symbol, "line": {"width": 0}},
            name=in_chart(name if (x, y) == axes.place(point) else f"{name}, {_OFF_SCALE}"),
            hovertext=[f"{in_chart(name)}<br>{axes.hover(point)}"],
            hoverinfo="text",
        )
        for (name, point), x, y, (symbol, colour) in zip(points.items(), xs, ys, cycle(_SHAPES))
    ]


def _within_reach(values: Sequence[float], drawn: Sequence[float]) -> list[float]:
    """Return where to draw values along one axis. Distant ones come just beyond all others, in their true order."""
    reach = _REACH * (max(drawn) - min(drawn))
    near = [*drawn, *(value for value in values if not reach or min(drawn) - reach <= value <= max(drawn) + reach)]
    low, high = min(near), max(near)

    def moved(value: float) -> float:
        nearer = {other for other in values if high < other < value or value < other < low}
        beyond = (high - low) * (_EDGE + _NEXT * len(nearer))
        return min(max(value, low - beyond), high + beyond)

    return [moved(value) for value in values]
