"""A plan as one HTML file that needs neither the app nor a network."""

from __future__ import annotations

from datetime import datetime
from html import escape

from dbcea.analysis.choice import Choice
from dbcea.analysis.shift_steps import steps_to
from dbcea.files.export import electricity, views
from dbcea.files.export.grid import Entry, Grid
from dbcea.files.export.summary import summary
from dbcea.files.sheet import as_text
from dbcea.model.checker import check
from dbcea.report import sentences
from dbcea.report.charts.front import Scope, front_figure
from dbcea.report.document import chart_html, document_bytes
from dbcea.report.gantt.bundle import gantt_html
from dbcea.report.gantt.data import chart_data
from dbcea.report.power import strips
from dbcea.report.text import amount


def report_bytes(name: str, choice: Choice, now_tick: int | None = None) -> bytes:
    plan, problem = check(choice.schedule), choice.problem
    steps = plan if choice.edited else steps_to(plan)
    figures = summary(plan, choice.by_due_date, edited=choice.edited)
    lead = sentences.headline(problem, choice.point, choice.by_due_date)
    facts = sentences.facts(problem, choice.point, plan.peak_kw, with_terms=not choice.stamp)
    facts = f"This plan{', edited by hand' * choice.edited}: {facts}"
    parts = [f"<h3>{escape(lead)}</h3><p>{escape(facts)}</p><p>{escape(choice.mark)}</p>"]
    front = chart_html(front_figure(choice, Scope(), height=420))
    parts.append(f'<div class="pair"><div>{_table(figures)}</div><div>{front}</div></div>')
    parts.append(f"<h2>The plan</h2>{gantt_html(chart_data(steps, strips, now_tick))}")
    grids = [views.changed(choice.previous, plan)] if choice.previous else []
    parts += [f"<h2>{grid.name}</h2>{_table(grid)}" for grid in (*grids, views.jobs(plan), views.energy(plan))]
    if gaps := sentences.long_gaps(plan):
        parts.append(f"<p>{escape(gaps)}</p>")
    if problem.prices:
        parts.append(f"<h2>Energy by day</h2>{_table(electricity.by_day(plan))}")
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
