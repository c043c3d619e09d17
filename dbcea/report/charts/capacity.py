"""The load of each stage and crew by day or week, as a grid of percentages."""

from __future__ import annotations

from typing import NamedTuple

import plotly.graph_objects as go

from dbcea.analysis.capacity import Capacity, Row
from dbcea.model.calendar import DAY
from dbcea.report.charts import look
from dbcea.report.text import brief, in_chart

_COLOURS = _PLAIN, _CLOSED, _ROOM, _FULL, _SHORT = "white", look.SHADE, look.PALE_SKY, look.SKY, look.ORANGE
_FULL_FROM = 85  # percent
_ROWS_A_HEADING = 20  # the dates are repeated, so that some are always in view
_LONGEST_NAME = 34


class _Cell(NamedTuple):
    colour: str
    text: str = ""
    hover: str = ""


def shortest(found: Capacity) -> str:
    """Return a sentence that names the row with the most hours short or, with none, the fullest."""
    row = max(found.rows, key=lambda row: row.short.clip(0).sum())
    if (short := row.short.clip(0)).any():
        when = f"{'on' if found.period == DAY else 'in'} {_period(found, int(short.argmax()))}"
        spread = " in all, most" if (short > 0).sum() > 1 else ""
        return f"{_name(found, row)} lacks the most: {brief(short.sum())} h{spread} {when}."
    row = max(found.rows, key=lambda row: row.needed.sum() / (row.available.sum() or 1))
    periods = f"these {len(found.starts)} {'days' if found.period == DAY else 'weeks'}"
    if not row.needed.any():
        return f"No work is planned in {periods}."
    return f"Nothing is short in {periods}. Fullest: {_name(found, row)}."


def capacity_figure(found: Capacity) -> go.Figure:
    columns = range(len(found.starts))
    headings, periods = [_heading(found, c) for c in columns], [_period(found, c) for c in columns]
    names, grid = [], []
    for number, row in enumerate(found.rows):
        if number and not number % _ROWS_A_HEADING:
            names.append("")
            grid.append([_Cell(_PLAIN, heading.split("<br>")[-1]) for heading in headings])
        name = _name(found, row)
        names.append(name if len(name) <= _LONGEST_NAME else f"{name[:16]}…{name[17 - _LONGEST_NAME :]}")
        grid.append([_cell(row, column, f"<b>{in_chart(name)}</b>, {periods[column]}") for column in columns])
    height = 44 + len(grid) * (32 if len(grid) <= 12 else 24)
    layout = look.layout(height, top=40, left=16 + 7 * max(map(len, names)), right=4, bottom=4)
    axis = {"showline": False, "ticks": "", "fixedrange": True}
    layout["xaxis"] = axis | {"tickvals": list(columns), "ticktext": headings, "side": "top", "tickangle": 0}
    layout["yaxis"] = axis | {"tickvals": list(range(len(grid))), "ticktext": list(map(in_chart, names))}
    layout["yaxis"]["autorange"] = "reversed"
    return go.Figure([_heatmap(grid)], layout)


def _heatmap(grid: list[list[_Cell]]) -> go.Heatmap:
    return go.Heatmap(
        z=[[_COLOURS.index(cell.colour) for cell in row] for row in grid],
        text=[[cell.text for cell in row] for row in grid],
        hovertext=[[cell.hover for cell in row] for row in grid],
        colorscale=list(_COLOURS),
        zmin=0,
        zmax=len(_COLOURS) - 1,
        showscale=False,
        texttemplate="%{text}",
        textfont={"size": 12, "color": look.INK},
        hoverinfo="text",
        xgap=2,
        ygap=2,
    )


def _cell(row: Row, column: int, title: str) -> _Cell:
    needed, available, short = row.needed.item(column), row.available.item(column), row.short.item(column)
    if row.is_closed[column]:
        return _Cell(_CLOSED, hover=f"{title}<br>Not working")
    if not needed and not available:
        return _Cell(_PLAIN, "–", f"{title}<br>Its machines count under their other stages")
    balance = f"{brief(abs(short))} h {'short' if short > 0 else 'free'}"
    hover = f"{title}<br>{brief(needed)} h needed<br>{brief(available)} h available<br>{balance}"
    if short > 0:
        text = f"{max(101, round(100 * needed / available)):,}%" if available else "short"
        return _Cell(_SHORT, f"<b>{text}</b>", hover)
    percent = round(100 * needed / available)
    return _Cell(_FULL if percent >= _FULL_FROM else _ROOM if needed else _PLAIN, f"{percent}%", hover)


def _name(found: Capacity, row: Row) -> str:
    factories = found.problem.factories
    name = f"{row.name} (crew)" if row.is_crew else row.name
    return f"{factories[row.factory]} / {name}" if len(factories) > 1 else name


def _heading(found: Capacity, column: int) -> str:
    date = found.problem.date(found.starts[column])
    if date is None:
        return _period(found, column).capitalize()
    return f"{f'{date:%a}' if found.period == DAY else f'Wk {date.isocalendar().week}'}<br>{date.day} {date:%b}"


def _period(found: Capacity, column: int) -> str:
    date = found.problem.date(found.starts[column])
    if date is None:
        return f"{'day' if found.period == DAY else 'week'} {found.starts[column] // found.period}"
    return f"{f'{date:%a}' if found.period == DAY else 'the week of'} {date.day} {date:%b}"
