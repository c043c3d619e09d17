"""Widgets that several pages use."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import Any

import pandas as pd
import streamlit as st

from dbcea.files.export.grid import Entry, Grid, unique
from dbcea.files.sheet import as_text
from dbcea.model.calendar import HOUR
from dbcea.model.problem import MAX_TICKS, NEVER_DUE, Problem
from dbcea.report.text import amount
from dbcea.ui.common import clock

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CHART_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}


def table(grid: Grid, **options: Any) -> Any:
    columns = {header: _column([row[index] for row in grid.rows]) for index, header in enumerate(unique(grid.headers))}
    numbers = {h: st.column_config.NumberColumn(format="%,.2f") for h, cells in columns.items() if cells.dtype == float}
    return st.dataframe(pd.DataFrame(columns), hide_index=True, column_config=numbers, placeholder="", **options)


def _column(cells: Sequence[Entry]) -> pd.Series[Any]:
    """Numbers stay numbers, so that they sort as such; anything else is shown as text."""
    kinds = {type(cell) for cell in cells if cell is not None}
    if kinds and kinds <= {int, float}:
        return pd.Series(cells, dtype="Int64" if kinds == {int} else float)
    return pd.Series([_as_text(cell) for cell in cells], dtype=str)


def _as_text(cell: Entry) -> str:
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M}"
    return amount(cell) if isinstance(cell, float) else as_text(cell)


def tick_input(problem: Problem, label: str, tick: int, key: str) -> int:
    """A date and time or, for a plan with no start date, hours."""
    start = problem.plan_start
    if start is None:
        limit = MAX_TICKS / HOUR
        return round(HOUR * st.number_input(f"{label} (hour)", -limit, limit, tick / HOUR, 1.0, key=key))
    value = start + timedelta(seconds=tick)
    chosen = st.datetime_input(label, value, *_date_bounds(start, value), format="YYYY-MM-DD", key=key) or value
    return tick if chosen == value.replace(second=0) else int((chosen - start).total_seconds())


def due_input(problem: Problem, tick: int, key: str, label: str = "Due") -> int:
    """A day, and a time that may be left out for the day's end. No day means no due date."""
    start, undated = problem.plan_start, tick == NEVER_DUE
    if start is None:
        limit = MAX_TICKS / HOUR
        hours = st.number_input(f"{label} (hour)", -limit, limit, None if undated else tick / HOUR, 1.0, key=key)
        return NEVER_DUE if hours is None else round(hours * HOUR)
    due = start + timedelta(seconds=0 if undated else tick)
    old = (due.date() - timedelta(days=1), None) if due.time() == time() else (due.date(), time(due.hour, due.minute))
    old_day, old_time = (None, None) if undated else old
    left, right = st.columns([5, 4], gap="xsmall")
    day = left.date_input(label, old_day, *_date_bounds(start, due), format="YYYY-MM-DD", key=key)
    at = right.time_input("At", old_time, key=f"{key} at", help="With no time, it is due by the end of that day.")
    if (day, at) == (old_day, old_time):
        return tick
    if day is None:
        return NEVER_DUE
    chosen = datetime.combine(day + timedelta(days=1), time()) if at is None else datetime.combine(day, at)
    return int((chosen - start).total_seconds())


def _date_bounds(start: datetime, value: datetime) -> tuple[datetime, datetime]:
    return min(value, start) - timedelta(days=365), max(value, start) + timedelta(days=3650)


def file_name(name: str, suffix: str) -> str:
    """Only letters, digits and a few harmless signs are kept."""
    kept = "".join(sign if sign.isalnum() or sign in "-_" else " " for sign in name)
    return f"{' '.join(kept.split())[:80] or 'plan'}{suffix}"


def next_monday() -> datetime:
    today = clock.now()
    return datetime(today.year, today.month, today.day, 6) + timedelta(days=7 - today.weekday())
