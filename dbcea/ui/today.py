"""The home page once a plan is issued: how it stands, and what to do next."""

from __future__ import annotations

import streamlit as st

from dbcea.analysis.differences import now_in
from dbcea.analysis.outlook import AT_RISK, Outlook
from dbcea.files.export.floor_lists import dispatch_bytes
from dbcea.files.export.grid import Grid
from dbcea.model.calendar import DAY
from dbcea.model.schedule import Schedule
from dbcea.report import today
from dbcea.report.today import Action
from dbcea.runs import floor, revisions
from dbcea.runs.revisions import Revision
from dbcea.runs.run import Run
from dbcea.ui.common import clock, current, frame, issuing, widgets, workspace
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain
from dbcea.ui.replan import proposals
from dbcea.ui.replan.draft import Draft

_ROW_HEIGHT, _MOST_ROWS = 27, 15
_TO_REPLAN = {Action.REPORT: "Report progress", Action.REPLAN: "Re-plan", Action.NEW_LIST: "Bring in the new job list"}


def render(revision: Revision) -> None:
    pick, reported = current.issued_pick(revision), floor.latest(revision.run)
    with st.container(horizontal=True, vertical_alignment="center"):
        heading = st.container(gap=None, key="headline")
        _offer_other_plants(revision)
        outlook = Outlook(pick.schedule, _now(pick, reported or pick.schedule), reported)
    heading.markdown(f"#### {plain(today.headline(outlook))}", anchors=False)
    heading.markdown(f":gray[{plain(f'{revision.plant} · {issuing.described(revision.stamp)}')}]")
    _next_step(pick, outlook, _waiting(revision, outlook))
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


def _now(pick: Pick, plan: Schedule) -> int:
    """Return the tick to show: the planner's clock, or the plan's own Now if later, or a moment that they ask for."""
    problem = plan.problem
    tick = int((clock.now() - problem.plan_start).total_seconds()) if problem.plan_start else 0
    tick = max(tick, problem.now_tick) if problem.now_tick else tick
    if problem.plan_start and not st.toggle("Look at another time", key="another time"):
        return tick
    with st.container(width=200):
        return widgets.tick_input(problem, "As of", tick, f"as of {pick.run.id}")


def _waiting(revision: Revision, outlook: Outlook) -> Run | None:
    """Return the re-plan that waits to be issued. One a day old, or older than the last report, was passed over."""
    run, problem = revisions.last_replan(revision), outlook.plan.problem
    since = max(outlook.now_tick - DAY, problem.now_tick)
    return run if run and now_in(current.problem_of(run.id), problem) >= since else None


def _next_step(pick: Pick, outlook: Outlook, waiting: Run | None) -> None:
    draft = Draft(pick)
    action, text = today.advice(outlook, waiting.name if waiting else "", [order.job.name for order in draft.orders])
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(plain(text) if action == Action.NONE else f"**Next:** {plain(text)}", width="stretch")
        if waiting and action == Action.REVIEW and st.button("Open it", type="primary"):
            _go(*(("Re-plan", pick.run) if proposals.is_on_offer(draft, waiting) else ("Choose", waiting)))
        if action in _TO_REPLAN and st.button(_TO_REPLAN[action], type="primary"):
            if action != Action.REPLAN:
                draft.move_on()
            draft.put("tab", "New job list" if action == Action.NEW_LIST else None)
            workspace.keep()
            _go("Re-plan", pick.run)
        if outlook.open_jobs.any():
            st.download_button(
                "Dispatch lists",
                lambda: dispatch_bytes(pick, outlook.now_tick),
                widgets.file_name(f"Dispatch lists {pick.run.name}", ".xlsx"),
                widgets.XLSX,
                help="A page for each machine, with a week's work from now, to print and fill in.",
                type="primary" if action == Action.PRINT else "secondary",
                icon=":material/print:",
                on_click="ignore",
            )


def _go(page: str, run: Run) -> None:
    frame.go(page, run=run.id, **{name: value for name, value in frame.carried().items() if name == "draft"})


def _table(grid: Grid, explanation: str | None = None) -> None:
    st.markdown(f"**{plain(grid.name)}**", help=explanation)
    if grid.rows:
        height = "content" if len(grid.rows) <= _MOST_ROWS else _ROW_HEIGHT * (_MOST_ROWS + 1) + 10
        widgets.table(grid, row_height=_ROW_HEIGHT, height=height)
    else:
        st.success("No job is late or at risk.", icon=":material/check:")
