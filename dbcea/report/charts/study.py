"""A study's charts: fronts laid over each other, convergence curves, and main effects."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dbcea.report.charts import look
from dbcea.report.text import in_chart
from dbcea.study.indicators import Scores
from dbcea.study.tables import main_effects
from dbcea.study.trial import MARKS

_COLOURS = (look.BLUE, look.VERMILION, look.GREEN, look.ORANGE, look.PURPLE, look.SKY, look.INK)
_SYMBOLS = ("circle", "square", "star", "diamond", "triangle-up", "x", "cross", "triangle-down", "hexagon")


def _styles(scores: Scores) -> list[dict[str, Any]]:
    """Return each method's style, with a shape as well as a colour of its own."""
    return [
        {"name": in_chart(label), "marker": {"color": colour, "symbol": symbol, "size": 7}}
        for label, colour, symbol in zip(scores.design.labels, cycle(_COLOURS), cycle(_SYMBOLS))
    ]


def _figure(traces: list[go.Scatter], x_title: str, y_title: str) -> go.Figure:
    figure = go.Figure(traces, look.layout(360, top=50))
    figure.update_xaxes(title=x_title, tickformat=",~f", automargin=True)
    return figure.update_yaxes(title=y_title, tickformat=",~f", automargin=True)


def overlay_figure(scores: Scores, instance: int) -> go.Figure:
    """Return the fronts as in the paper's Figure 8, with each method's median run."""
    traces, hover = [], "%{x:,.2f} kWh, %{y:,.2f} weighted hours"
    for method, style in enumerate(_styles(scores)):
        tec, twd = np.reshape(scores.median_front(instance, method), (-1, 2)).T.tolist()
        traces.append(go.Scatter(x=tec, y=twd, mode="markers", hovertemplate=hover, **style))
    return _figure(traces, look.ENERGY_AXIS, look.DELAY_AXIS)


def convergence_figure(scores: Scores, instance: int | None = None) -> go.Figure:
    """Return the convergence curves: the mean over the seeds, and over all instances if none is named."""
    curves = scores.convergence.mean(axis=0) if instance is None else scores.convergence[instance]
    seconds, hover = scores.design.seconds, "HV %{y:.4f}"
    spent = (np.arange(1, MARKS + 1) / MARKS * (seconds or 100)).tolist()
    traces = [
        go.Scatter(x=spent, y=curve, mode="lines+markers", hovertemplate=hover, **style)
        for curve, style in zip(curves.tolist(), _styles(scores), strict=True)
    ]
    return _figure(traces, "Search time (s)" if seconds else "Evaluations made (%)", "Quality, HV (0 to 1)")


def effects_figure(scores: Scores) -> go.Figure:
    """Return the main effects, as in the paper's Figure 7."""
    effects = main_effects(scores)
    figure = make_subplots(cols=len(effects), shared_yaxes=True)
    for column, (title, means) in enumerate(effects.items(), 1):
        style = {"marker": {"color": look.BLUE, "size": 9}, "hovertemplate": "HV %{y:.4f}<extra></extra>"}
        figure.add_scatter(x=list(means), y=list(means.values()), row=1, col=column, **style)
        figure.update_xaxes(title=title, tickvals=list(means), automargin=True, col=column)
    figure.update_yaxes(title="Mean quality, HV (0 to 1)", automargin=True, col=1)
    return figure.update_layout(**look.layout(300), showlegend=False)
