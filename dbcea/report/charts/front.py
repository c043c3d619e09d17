"""The Pareto front."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from dbcea.files.findings import counted
from dbcea.model.figures import Point
from dbcea.model.front import balanced, thinned
from dbcea.report.charts import look
from dbcea.report.text import amount, in_chart

_SHOWN = 60
_REACH = 0.25  # of the front's range


def landmarks(points: Sequence[Point]) -> dict[str, int]:
    return {"Lowest energy": 0, "Balanced": balanced([point[:2] for point in points]), "Lowest delay": len(points) - 1}


def _hover(point: Point) -> str:
    return (
        f"Energy {amount(point.tec)} kWh<br>Delay {amount(point.twd)} "
        f"weighted h<br>{counted(point.late_jobs, 'late job')}"
    )


def _plans(points: Sequence[Point], pick: int, name: str, colour: str, symbol: str) -> go.Scatter:
    shown = sorted({*thinned([point[:2] for point in points], _SHOWN), *landmarks(points).values(), pick})
    return go.Scatter(
        x=[points[index].tec for index in shown],
        y=[points[index].twd for index in shown],
        customdata=shown,
        name=in_chart(name),
        mode="markers",
        marker={"size": 9, "color": colour, "symbol": symbol, "line": {"color": "white", "width": 0.5}},
        unselected={"marker": {"opacity": 1}},
        hovertext=[_hover(points[index]) for index in shown],
        hoverinfo="text",
    )


def _mark(point: Point, name: str, symbol: str, colour: str, size: int, hover: bool = True) -> go.Scatter:
    return go.Scatter(
        x=[point.tec],
        y=[point.twd],
        name=in_chart(name),
        mode="markers",
        marker={"size": size, "color": colour, "symbol": symbol, "line": {"width": 3 if "open" in symbol else 0}},
        unselected={"marker": {"opacity": 1}},
        hovertext=[f"{in_chart(name)}<br>{_hover(point)}"],
        hoverinfo="text" if hover else "skip",
    )


def _within_reach(mark: go.Scatter, plans: go.Scatter) -> go.Scatter:
    """A yardstick far from the front would squeeze it flat, so it waits at the edge. Its hover stays true."""
    place = {}
    for axis in ("x", "y"):
        low, high = min(plans[axis]), max(plans[axis])
        place[axis] = [min(mark[axis][0], high + (high - low) * _REACH) if high > low else mark[axis][0]]
    moved = any(place[axis][0] != mark[axis][0] for axis in place)
    return mark.update(name=mark.name + ", off the scale" * moved, **place)


def _figure(traces: Sequence[go.Scatter], yardsticks: Mapping[str, Point], height: int) -> go.Figure:
    shapes = (("x", look.INK), ("star", look.PURPLE))
    marks = [_mark(point, name, *shape, 13) for (name, point), shape in zip(yardsticks.items(), shapes, strict=False)]
    layout = look.layout(height, top=42, left=90, right=35, bottom=60) | {"modebar": {"orientation": "v"}}
    figure = go.Figure([*traces, *(_within_reach(mark, traces[0]) for mark in marks)], layout)
    for update, title in ((figure.update_xaxes, look.ENERGY_AXIS), (figure.update_yaxes, look.DELAY_AXIS)):
        update(title=title, tickformat=",~f", showgrid=True, automargin=True)
    return figure


def front_figure(points: Sequence[Point], pick: int, yardsticks: Mapping[str, Point] | None = None) -> go.Figure:
    """Each plan's marker carries its index as custom data."""
    ring = _mark(points[pick], "Chosen", "circle-open", look.VERMILION, 20, hover=False)
    figure = _figure([_plans(points, pick, "Plans", look.BLUE, "circle"), ring], yardsticks or {}, 310)
    names: dict[int, list[str]] = {}
    for name, index in landmarks(points).items():
        names.setdefault(index, []).append(name)
    for index, own in names.items():
        text = "Best plan" if len(points) == 1 else ", ".join(own)
        offset = (
            {"ax": 0, "ay": -34}
            if index == len(points) - 1
            else {"ax": 62, "ay": 0}
            if index == 0
            else {"ax": 42, "ay": -60}
        )
        figure.add_annotation(
            x=points[index].tec, y=points[index].twd, text=text, standoff=9, arrowcolor="grey", arrowwidth=1, **offset
        )
    return figure


def overlay_figure(fronts: Sequence[tuple[str, Sequence[Point], int]], yardsticks: Mapping[str, Point]) -> go.Figure:
    """Up to two fronts, each with a name and a pick."""
    traces = []
    for (name, points, pick), (colour, symbol) in zip(
        fronts, ((look.BLUE, "circle"), (look.ORANGE, "diamond")), strict=False
    ):
        ring = _mark(points[pick], name, f"{symbol}-open", look.VERMILION, 20, hover=False).update(showlegend=False)
        traces += [_plans(points, pick, name, colour, symbol), ring]
    return _figure(traces, yardsticks, 380)
