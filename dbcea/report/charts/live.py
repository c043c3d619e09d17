"""The charts of a running search, as ECharts options: unlike Plotly, it redraws without flicker."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from dbcea.analysis import figures
from dbcea.analysis.recommendation import acceptable_delay
from dbcea.model.front import Point, convergence
from dbcea.model.problem import Problem
from dbcea.report.charts.look import BLUE, INK

Curve = Sequence[tuple[float, float]]  # by seconds


def hypervolume_curve(
    problem: Problem, history: Sequence[tuple[float, Sequence[Point]]], by_due_date: figures.Point | None
) -> Curve:
    """Return the hypervolume over time: what plans that a planner could accept save against planning by due date."""
    if not history:
        return []
    fronts = [front for _, front in history]
    most_delay = acceptable_delay(problem, fronts[-1][-1][1], by_due_date)
    shares = convergence(fronts, most_delay, by_due_date.objective if by_due_date else -math.inf)
    return [(seconds, share) for (seconds, _), share in zip(history, shares, strict=True)]


def curve_chart(curve: Curve, total_seconds: float, yardstick: float | None = None, **y_axis: object) -> dict[str, Any]:
    """Return the chart of a figure over time. The yardstick is what planning by due date gives."""
    last = max(1, math.ceil(total_seconds - 0.2), total_seconds)
    line = {"type": "line", "showSymbol": False, "step": "end"}
    data = [[round(seconds, 3), round(value, 3)] for seconds, value in curve]
    series = [line | {"color": BLUE, "lineStyle": {"width": 3}, "data": data}]
    if yardstick is not None:
        label = {"show": True, "formatter": "By due date", "offset": [-75, -10]}
        dashed = {"color": INK, "lineStyle": {"type": "dashed", "width": 1}, "endLabel": label}
        series.append(line | dashed | {"data": [[0, yardstick], [last, yardstick]]})
    x_axis = {"name": "Search time (s)", "nameLocation": "middle", "nameGap": 28, "min": 0, "max": last}
    return {
        "animation": False,
        "legend": {"show": False},
        "grid": {"left": 5, "right": 20, "top": 25, "bottom": 25},
        "xAxis": {"type": "value", "axisLabel": {"showMaxLabel": False}, **x_axis},
        "yAxis": {"type": "value", **y_axis},
        "series": series,
    }
