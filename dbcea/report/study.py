"""A study as one HTML file."""

from __future__ import annotations

from html import escape

from dbcea.report.charts.study import convergence_figure, effects_figure, overlay_figure
from dbcea.report.document import chart_html, document_bytes
from dbcea.study.design import TITLES
from dbcea.study.export import shown
from dbcea.study.indicators import Scores
from dbcea.study.tables import StudyTable, method, tables, verdict


def report_bytes(scores: Scores) -> bytes:
    design = scores.design
    parts = [f"<p>{escape(method(scores))}</p><p><b>{escape(verdict(scores))}</b></p>"]
    if design.kind == "tune":
        parts.append(chart_html(effects_figure(scores)))
    parts += map(_table, tables(scores)[:-1])
    if len(design.instances) > 1:
        parts += ["<h2>Convergence, over all instances</h2>", chart_html(convergence_figure(scores))]
    for index, name in enumerate(design.instances):
        charts = chart_html(overlay_figure(scores, index)) + chart_html(convergence_figure(scores, index))
        parts.append(f'<h2>{escape(name)}: the median runs, and convergence</h2><div class="pair">{charts}</div>')
    return document_bytes(TITLES[design.kind], parts)


def _table(table: StudyTable) -> str:
    grid = table.grid
    kinds = ["" if isinstance(cell, str) else "number" for cell in grid.rows[0]]
    lines = ["".join(f'<th class="{kind}">{escape(h)}</th>' for h, kind in zip(grid.headers, kinds, strict=True))]
    for row, cells in enumerate(grid.rows):
        classes = (f"{kind} best" if (row, column) in table.best else kind for column, kind in enumerate(kinds))
        texts = map(shown, grid.headers, cells)
        lines.append("".join(f'<td class="{c}">{escape(text)}</td>' for c, text in zip(classes, texts, strict=True)))
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<h2>{grid.name}</h2><p>{escape(table.caption)}</p><table>{body}</table>"
