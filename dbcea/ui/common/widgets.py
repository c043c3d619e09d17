"""Widgets that several pages use."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any, NoReturn

import pandas as pd
import streamlit as st

from dbcea.files.export.grid import Entry, Grid, unique
from dbcea.files.sheet import as_text
from dbcea.model.calendar import DAY, HOUR
from dbcea.model.problem import MAX_TICKS, Problem
from dbcea.runs.run import Request
from dbcea.runs.worker import launch
from dbcea.ui.common import frame

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CHART_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}
EFFORTS = {"Quick, 5 s": 5.0, "Normal, 30 s": 30.0, "Thorough, 5 min": 300.0}


def table(grid: Grid, **options: Any) -> Any:
    columns = {header: _column([row[index] for row in grid.rows]) for index, header in enumerate(unique(grid.headers))}
    numbers = {h: st.column_config.NumberColumn(format="%,.2f") for h, cells in columns.items() if cells.dtype == float}
    return st.dataframe(pd.DataFrame(columns), hide_index=True, column_config=numbers, placeholder="", **options)


def _column(cells: Sequence[Entry]) -> pd.Series[Any]:
    """Numbers stay numbers, so that they sort as such; anything else is shown as text."""
    kinds = {type(cell) for cell in cells if cell is not None}
    if kinds and kinds <= {int, float}:
        return pd.Series(cells, dtype="Int64" if kinds == {int} else float)
    return pd.Series(
        [f"{cell:%Y-%m-%d %H:%M}" if isinstance(cell, datetime) else as_text(cell) for cell in cells], dtype=str
    )


def effort(key: str = "effort") -> float:
    return EFFORTS[st.segmented_control("Effort", list(EFFORTS), default=next(iter(EFFORTS)), required=True, key=key)]


def start(run_id: str) -> NoReturn:
    launch(run_id)
    frame.go("Optimise", run=run_id)


def sequel_name(name: str, what: str) -> str:
    return f"{name.partition(' · ')[0]} · {what}"


def sequel_request(request: Request, seconds: float) -> Request:
    return Request(seconds=seconds, seed=request.seed + 1)


def tick_input(problem: Problem, label: str, tick: int, key: str) -> int:
    """A date and time or, for a plan with no start date, hours."""
    start = problem.plan_start
    if start is None:
        limit = MAX_TICKS / HOUR
        return round(HOUR * st.number_input(f"{label} (hour)", -limit, limit, tick / HOUR, 1.0, key=key))
    value = start + timedelta(seconds=tick)
    bounds = (min(value, start) - timedelta(seconds=365 * DAY), max(value, start) + timedelta(seconds=3650 * DAY))
    chosen = st.datetime_input(label, value, *bounds, format="YYYY-MM-DD", key=key) or value
    return tick if chosen == value.replace(second=0) else int((chosen - start).total_seconds())


def file_name(name: str, suffix: str) -> str:
    """Only letters, digits and a few harmless signs are kept."""
    kept = "".join(sign if sign.isalnum() or sign in "-_" else " " for sign in name)
    return f"{' '.join(kept.split())[:80] or 'plan'}{suffix}"


def next_monday() -> datetime:
    today = date.today()
    return datetime(today.year, today.month, today.day, 6) + timedelta(days=7 - today.weekday())
