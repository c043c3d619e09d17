"""A plan as one HTML file that needs neither the app nor a network."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from html import escape

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from dbcea.files.export import views
from dbcea.files.export.grid import Entry, Grid
from dbcea.files.sheet import as_text
from dbcea.model.checker import check
from dbcea.model.figures import Point
from dbcea.model.schedule import Schedule
from dbcea.ui.charts.front import front_figure
from dbcea.ui.charts.gantt import View, folds, gantt_figure, windows
from dbcea.ui.text import amount, trade_off

_WINDOWS = 3  # drawn for each factory
_STYLE = """body { font: 15px sans-serif; margin: 2em auto; max-width: 1250px; color: #222 }
table { border-collapse: collapse; font-size: 13px }
th, td { border-bottom: 1px solid #ddd; padding: 3px 10px; text-align: left }
td.number { text-align: right } tr.late { background: #FCE4D1; font-weight: bold }"""


def report_bytes(
    name: str, schedule: Schedule, points: Sequence[Point], pick: int, previous: Schedule | None = None
) -> bytes:
    before = check(check(schedule).before_shift())
    parts = [f"<h1>{escape(name)}</h1>", _table(views.summary(schedule)), "<h2>Energy against delay</h2>"]
    parts += [f"<p>{escape(trade_off(points, pick))}</p>", _chart(front_figure(points, pick))]
    for factory, title in enumerate(schedule.problem.factories):
        periods = windows(before, schedule, factory)
        parts += [f"<h2>{escape(title)}</h2>", "" if periods else "<p>No work in this plan.</p>"]
        for period in periods[:_WINDOWS]:
            parts.append(
                _chart(gantt_figure(before, schedule, View(factory, period, folds(schedule.problem, factory, period))))
            )
        parts += ["<p>Later work is listed in the Excel export.</p>"] * (len(periods) > _WINDOWS)
    grids = [*([views.changed(previous, schedule)] if previous else []), views.jobs(schedule), views.energy(schedule)]
    parts += [f"<h2>{grid.name}</h2>{_table(grid)}" for grid in grids]
    head = (
        f'<meta charset="utf-8"><title>{escape(name)}</title><style>{_STYLE}</style><script>{get_plotlyjs()}</script>'
    )
    return f'<!DOCTYPE html><html lang="en"><head>{head}</head><body>{"".join(parts)}</body></html>'.encode()


def _chart(figure: go.Figure) -> str:
    return str(figure.to_html(full_html=False, include_plotlyjs=False, config={"displaylogo": False}))


def _table(grid: Grid) -> str:
    head = "".join(f"<th>{escape(header)}</th>" for header in grid.headers)
    status = grid.headers.index("Status") if "Status" in grid.headers else None
    opening = ['<tr class="late">' if status is not None and row[status] == views.LATE else "<tr>" for row in grid.rows]
    rows = (f"{tag}{''.join(map(_cell, row))}</tr>" for tag, row in zip(opening, grid.rows, strict=True))
    return f"<table><tr>{head}</tr>{''.join(rows)}</table>"


def _cell(cell: Entry) -> str:
    if isinstance(cell, float) or type(cell) is int:
        return f'<td class="number">{amount(cell) if isinstance(cell, float) else cell}</td>'
    return f"<td>{escape(f'{cell:%a %Y-%m-%d %H:%M}' if isinstance(cell, datetime) else as_text(cell))}</td>"
