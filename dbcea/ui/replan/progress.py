"""The form for progress: a grid of the work around Now, into which the exceptions are typed."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from dbcea.files.export import real_times
from dbcea.files.findings import Findings, counted
from dbcea.files.news.progress import confirmed
from dbcea.planning.following import follow_freely
from dbcea.progress.news import News, Progress
from dbcea.runs.plant.current import Current
from dbcea.ui.common import widgets
from dbcea.ui.data import findings
from dbcea.ui.replan.draft import Draft
from dbcea.ui.replan.grid import ProgressGrid


def typed(draft: Draft, current: Current, now: int, old: News | None) -> list[News]:
    """Return the progress, or nothing while a cell is at fault. The grid also has the operations of an `old` report.

    Each part has a container, so that the grid keeps its place and its focus.
    """
    top, table, below = (st.container() for _ in range(3))
    plan, found = current.plan, Findings()
    problem = replace(plan.problem, locks=(), now_tick=now)
    grid = ProgressGrid(draft, plan, now, {each[:3] for each in old.operations} if isinstance(old, Progress) else ())
    progress, status = confirmed(plan, problem, grid.read(problem, found), True, found)
    start = f"{counted(len(grid.typed), 'exception')} typed" if grid.typed else "All as planned"
    top.markdown(f"**{start}.** :gray[Type over what went otherwise: an end, or Done as 40%, or 0% if not started.]")
    with table:
        grid.show(follow_freely(plan, status.problem), found)
    with below:
        findings.settle(draft.files, found)
        findings.cautions(draft.files, found.cautions, found.mends)
        if (times := real_times.real_times_grid(status.problem)).rows:
            with st.expander(real_times.TITLE):
                widgets.table(times)
    return [] if found.blocked else [progress]
