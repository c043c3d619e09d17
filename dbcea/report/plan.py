"""A plan as one HTML file that needs neither the app nor a network."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from html import escape

from dbcea.files.export import views
from dbcea.files.export.grid import Entry, Grid
from dbcea.files.export.summary import summary
from dbcea.files.sheet import as_text
from dbcea.model.checker import check
from dbcea.model.figures import Point
from dbcea.model.schedule import Schedule
from dbcea.report.charts.front import front_figure
from dbcea.report.charts.gantt import View, folds, gantt_figure, windows
from dbcea.report.document import chart_html, document_bytes
from dbcea.report.text import amount, trade_off

_WINDOWS = 3  # drawn for each factory


def report_bytes(
    name: str, schedule: Schedule, points: Sequence[Point], pick: int, previous: Schedule | None = None
) -> bytes:
    before = check(check(schedule).before_shift())
    parts = [_table(summary(schedule)), "<h2>Energy against delay</h2>"]
    parts += [f"<p>{escape(trade_off(points, pick))}</p>", chart_html(front_figure(points, pick))]
    for factory, title in enumerate(schedule.problem.factories):
        periods = windows(before, schedule, factory)
        parts += [f"<h2>{escape(title)}</h2>", "" if periods else "<p>No work in this plan.</p>"]
        for period in periods[:_WINDOWS]:
            parts.append(
                chart_html(
                    gantt_figure(before, schedule, View(factory, period, folds(schedule.problem, factory, period)))
                )
            )
        parts += ["<p>Later work is listed in the Excel export.</p>"] * (len(periods) > _WINDOWS)
    grids = [*([views.changed(previous, schedule)] if previous else []), views.jobs(schedule), views.energy(schedule)]
    parts += [f"<h2>{grid.name}</h2>{_table(grid)}" for grid in grids]
    return document_bytes(name, parts)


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
