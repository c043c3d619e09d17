"""The tables beneath the charts."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from dbcea.files.export import electricity, views
from dbcea.files.export.grid import Grid
from dbcea.files.export.late_jobs import late_jobs
from dbcea.files.export.summary import summary
from dbcea.report.sentences import long_gaps
from dbcea.ui.choose import bad_day
from dbcea.ui.choose.selection import choose
from dbcea.ui.choose.timeline import follow
from dbcea.ui.common import widgets
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain

_EMPTY = {"Why jobs are late": "No job is late.", bad_day.TABLE: "No job is late in any replay."}


def render(pick: Pick) -> None:
    schedule, previous = pick.schedule, pick.previous
    tables: dict[str, Callable[[], Grid]] = (
        {"What changed": lambda: views.changed(previous, schedule)} if previous else {}
    )
    tables |= {"Jobs": lambda: views.jobs(schedule), "Why jobs are late": lambda: late_jobs(schedule)}
    if pick.problem.time_spread:
        tables |= {bad_day.TABLE: lambda: bad_day.outlook(pick).jobs}
    tables |= {"Energy by machine": lambda: views.energy(schedule)}
    if pick.problem.prices:
        tables |= {"Energy by day": lambda: electricity.by_day(schedule)}
    tables |= {"All figures": lambda: summary(schedule, pick.by_due_date, edited=pick.edited)}
    tables |= {"All plans": lambda: views.front(pick)}
    name = st.segmented_control(
        "Table", list(tables), default=next(iter(tables)), required=True, label_visibility="collapsed"
    )
    grid = tables[name]()
    if not grid.rows:
        st.success(_EMPTY.get(name, "Nothing has changed."))
    elif name == "All figures":
        widgets.table(grid, height="content")
    elif name == "Energy by day":
        widgets.table(grid)
        st.caption("The peak is the highest mean power of a quarter of an hour. The Excel export has every quarter.")
    elif name == "Energy by machine":
        if gaps := long_gaps(schedule):
            st.markdown(plain(gaps))
        widgets.table(grid)
        st.caption(
            "Utilisation is processing time against working time, from the plan's start until the factory is done."
        )
    else:
        key = f"{name} {pick.run.id} {pick.index}"
        st.caption(
            f"Tick a row to {'choose that plan' if name == 'All plans' else 'follow that job, lock it or change it'}."
        )
        widgets.table(grid, key=key, on_select=lambda: _on_select(pick, grid, key), selection_mode="single-row")
        if name == bad_day.TABLE:
            st.caption(bad_day.METHOD)


def _on_select(pick: Pick, grid: Grid, key: str) -> None:
    for row in st.session_state[key]["selection"]["rows"]:
        if grid.name == "Front":
            if row < len(pick.points):
                choose(row)
        else:
            follow(pick, next((i for i, job in enumerate(pick.problem.jobs) if job.name == grid.rows[row][0]), None))
