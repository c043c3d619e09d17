"""The charts of a running search, as ECharts options: unlike Plotly, it redraws without flicker."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from dbcea.model.front import Point, convergence, thinned
from dbcea.report.charts.look import BLUE, DELAY_AXIS, ENERGY_AXIS


def _chart(x_axis: dict[str, Any], y_axis: dict[str, Any], series: dict[str, Any]) -> dict[str, Any]:
    return {
        "animation": False,
        "grid": {"left": 30, "right": 25, "top": 15, "bottom": 25},
        "xAxis": {"type": "value", "nameLocation": "middle", "nameGap": 28, **x_axis},
        "yAxis": {"type": "value", "nameLocation": "middle", "nameGap": 55, **y_axis},
        "series": [{"color": BLUE, **series}],
    }


def convergence_chart(history: Sequence[tuple[float, Sequence[Point]]], total_seconds: float) -> dict[str, Any]:
    shares = convergence([front for _, front in history]) if history else []
    curve = [[round(seconds, 3), round(share, 3)] for (seconds, _), share in zip(history, shares, strict=True)]
    x_axis = {"name": "Search time (s)", "min": 0, "max": max(1, math.ceil(total_seconds - 0.2), total_seconds)}
    x_axis["axisLabel"] = {"showMaxLabel": False}
    y_axis = {"name": "HV (% of the best so far)", "scale": True, "max": 100}
    return _chart(x_axis, y_axis, {"type": "line", "showSymbol": False, "lineStyle": {"width": 3}, "data": curve})


def growing_front(front: Sequence[Point]) -> dict[str, Any]:
    points = [list(front[index]) for index in thinned(front, 80)]
    axes = ({"name": name, "scale": True} for name in (ENERGY_AXIS, DELAY_AXIS))
    return _chart(next(axes), next(axes), {"type": "scatter", "symbolSize": 7, "data": points})
