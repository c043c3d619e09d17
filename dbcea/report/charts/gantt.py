"""One factory's Gantt charts: the plan, and the steps that lead to it, on one time axis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from dbcea.model.calendar import Span
from dbcea.model.figures import kwh_by_factory
from dbcea.model.schedule import Schedule
from dbcea.model.timing import Steps
from dbcea.report.charts import look
from dbcea.report.charts.gantt_bars import Panel, traces
from dbcea.report.charts.time_axis import TimeAxis, open_spans
from dbcea.report.text import brief, in_chart

# In pixels
_LETTER, _LEGEND, _TITLE, _AXIS = 6, 28, 26, 44
_PANEL_HEIGHT, _THINNEST_LANE, _PLAN_LANE, _STEP_LANE = 400, 14, 72, 26


class View(NamedTuple):
    factory: int
    window: Span
    folded: bool = False
    followed: int | None = None  # a job


def plan_figure(plan: Schedule, view: View) -> go.Figure:
    return _figure([Panel("", plan)], view, _PLAN_LANE)


def steps_figure(steps: Steps, view: View) -> go.Figure:
    def titled(name: str, schedule: Schedule) -> str:
        kwh = brief(kwh_by_factory(schedule)[view.factory])
        return f"<b>{name}</b> · {kwh} kWh in {in_chart(schedule.problem.factories[view.factory])}"

    before, shifted, plan = steps
    panels = [
        Panel(titled("Before right-shifting", before), before, None, shifted),
        Panel(titled("After right-shifting", shifted), shifted, before, plan),
    ]
    if steps.holds_back:
        panels.append(Panel(titled(f"After {steps.last_move}", plan), plan, shifted))
    return _figure(panels, view, _STEP_LANE)


def _figure(panels: Sequence[Panel], view: View, thickest_lane: int) -> go.Figure:
    problem = panels[0].schedule.problem
    machines = np.flatnonzero(problem.factory_of == view.factory).tolist()
    shown = open_spans(problem, view.factory, view.window) if view.folded else None
    axis = TimeAxis(problem, view.window, shown, labels=10)
    names = [f"{problem.machines[m].stage[:24]} · {problem.machines[m].name[:24]}" for m in machines]
    lane = min(thickest_lane, max(_THINNEST_LANE, _PANEL_HEIGHT // len(machines)))
    title, panel_height = _TITLE if panels[0].title else 0, max(60, len(machines) * lane)
    inner = len(panels) * (title + panel_height)
    layout = look.layout(_LEGEND + inner + _AXIS, _LEGEND, 14 + _LETTER * max(map(len, names)), 30, _AXIS)
    layout |= {"barmode": "overlay", "uniformtext": {"minsize": 9, "mode": "hide"}, "annotations": []}
    layout["modebar"] = {"orientation": "v"}  # clear of the legend
    data: list[dict[str, Any]] = []
    for index, panel in enumerate(panels):
        suffix, bottom = str(index + 1) if index else "", (len(panels) - 1 - index) / len(panels)
        top = bottom + panel_height / inner
        layout[f"yaxis{suffix}"] = _lanes(machines, names) | {"domain": [bottom, top]}
        layout["xaxis"] = axis.layout() | {"anchor": f"y{suffix}", "automargin": True}
        if panel.title:
            layout["annotations"].append(_title(panel.title, top))
        for trace in traces(panel, machines, axis, view.followed):
            first = all(other["name"] != trace["name"] for other in data)
            data.append(trace | {"yaxis": f"y{suffix}", "legendgroup": trace["name"], "showlegend": first})
    if view.window[0] < problem.now_tick < view.window[1]:
        layout["shapes"] = [_now_line(axis.places([problem.now_tick])[0])]
    return go.Figure(data, layout)


def _lanes(machines: list[int], names: list[str]) -> dict[str, Any]:
    return {
        "tickvals": machines,
        "ticktext": list(map(in_chart, names)),
        "range": [machines[-1] + 0.6, machines[0] - 0.6],
        "fixedrange": True,
        "automargin": True,
        "ticks": "",
        "tickfont": {"size": 11},
    }


def _title(text: str, top: float) -> dict[str, Any]:
    place = {"x": 0, "y": top, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
    return {"text": text, "showarrow": False, "font": {"size": 14}, **place}


def _now_line(place: float | str) -> dict[str, Any]:
    ends = {"x0": place, "x1": place, "y0": 0, "y1": 1, "yref": "paper"}
    line = {"dash": "dash", "width": 2, "color": look.INK}
    return {"type": "line", "name": "Now", "showlegend": True, "opacity": 1, "line": line, **ends}
