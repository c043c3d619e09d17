"""The home page once a plan is issued: how it stands, and what to do next."""

from __future__ import annotations

import streamlit as st

from dbcea.files.export.dispatch_sheet import dispatch_bytes
from dbcea.files.export.grid import Grid
from dbcea.model.outlook import AT_RISK, Outlook
from dbcea.report import today
from dbcea.report.today import Step
from dbcea.runs import revisions
from dbcea.runs.revisions import Revision
from dbcea.runs.run import Run
from dbcea.ui.common import clock, current, frame, issuing, widgets
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain

_ROW_HEIGHT, _MOST_ROWS = 27, 15
_ONWARD = {
    Step.REPORT: ("Report progress", "Re-plan"),
    Step.REPLAN: ("Re-plan", "Re-plan"),
    Step.NEW_LIST: ("Bring in the new job list", "Re-plan"),
}


def render(revision: Revision) -> None:
    pick = current.issued_pick(revision)
    with st.container(horizontal=True, vertical_alignment="center"):
        heading = st.container(gap=None, key="headline")
        _offer_other_plants(revision)
        outlook = Outlook(pick.schedule, _now(pick))
    heading.markdown(f"#### {plain(today.headline(outlook))}", anchors=False)
    heading.markdown(f":gray[{plain(f'{revision.plant} · {issuing.described(revision.stamp)}')}]")
    _next_step(pick, outlook, revisions.waiting(revision))
    if outlook.open_jobs.any():
        left, right = st.columns([2, 3], gap="medium")
        with left:
            risk = f"At risk: late in at least {AT_RISK:.0%} of the replays of this plan with times that vary."
            _table(today.jobs_to_watch(outlook), risk)
        with right:
            _table(today.machines(outlook))


def _offer_other_plants(revision: Revision) -> None:
    if others := [other for other in revisions.in_force() if other.plant != revision.plant]:
        with st.popover("Other plants"):
            for other in others:
                frame.link("Home", plain(other.plant), run=other.run)


def _now(pick: Pick) -> int:
    """By the planner's clock, unless they ask for another moment, or the plan was made from a later one."""
    problem = pick.problem
    tick = int((clock.now() - problem.plan_start).total_seconds()) if problem.plan_start else 0
    tick = max(tick, problem.now_tick) if problem.now_tick else tick
    if problem.plan_start and not st.toggle("Look at another time", key="another time"):
        return tick
    with st.container(width=200):
        return widgets.tick_input(problem, "As of", tick, f"as of {pick.run.id}")


def _next_step(pick: Pick, outlook: Outlook, waiting: Run | None) -> None:
    step, text = today.advice(outlook, waiting.name if waiting else "")
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(plain(text) if step == Step.NONE else f"**Next:** {plain(text)}", width="stretch")
        if waiting and st.button("Open it", type="primary"):
            frame.go("Choose", run=waiting.id)
        if step in _ONWARD and st.button(_ONWARD[step][0], type="primary"):
            frame.go(_ONWARD[step][1], run=pick.run.id)
        if outlook.open_jobs.any():
            st.download_button(
                "Dispatch lists",
                lambda: dispatch_bytes(pick, outlook.now_tick, outlook.expected_ends),
                widgets.file_name(f"Dispatch lists {pick.run.name}", ".xlsx"),
                widgets.XLSX,
                help="A page for each machine, with a week's work from now, to print and fill in.",
                type="primary" if step == Step.PRINT else "secondary",
                icon=":material/print:",
                on_click="ignore",
            )


def _table(grid: Grid, explanation: str | None = None) -> None:
    st.markdown(f"**{plain(grid.name)}**", help=explanation)
    if grid.rows:
        height = "content" if len(grid.rows) <= _MOST_ROWS else _ROW_HEIGHT * (_MOST_ROWS + 1) + 10
        widgets.table(grid, row_height=_ROW_HEIGHT, height=height)
    else:
        st.success("No job is late or at risk.", icon=":material/check:")
