"""The home page once a plan is issued: the current plan, and what to do next."""

from __future__ import annotations

import streamlit as st

from dbcea.analysis.differences import now_in
from dbcea.analysis.outlook import AT_RISK, Outlook
from dbcea.files.export.floor_lists import dispatch_bytes
from dbcea.files.export.grid import Grid
from dbcea.files.findings import some
from dbcea.model.calendar import DAY, HOUR
from dbcea.report import today
from dbcea.report.gantt.data import chart_data
from dbcea.report.today import Action
from dbcea.runs.plant import revisions
from dbcea.runs.plant.current import Current
from dbcea.runs.plant.current import current as current_plan
from dbcea.runs.run import Run
from dbcea.ui import capacity
from dbcea.ui.choose import job_panel
from dbcea.ui.common import clock, current, frame, gantt, issuing, widgets, workspace
from dbcea.ui.common.markdown import plain
from dbcea.ui.replan import files, forms, proposals
from dbcea.ui.replan.draft import Draft

_ROW_HEIGHT, _MOST_ROWS = 27, 15
_BENEATH = 150  # pixels of the first screen under the chart, for the first late jobs
_TO_REPLAN = {
    Action.REPORT: ("Report progress", forms.PROGRESS),
    Action.REPLAN: ("Re-plan", None),
    Action.NEW_LIST: ("Bring in the new job list", files.KIND),
}
_CHART, _LOAD = "Chart", "Load"
_VIEWS = (_CHART, _LOAD, "Machines")


def render(seen: Current) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        heading = st.container(gap=None, key="headline")
        view = st.segmented_control("View", _VIEWS, default=_CHART, required=True, label_visibility="collapsed")
        _offer_other_plants(seen)
        outlook = Outlook(seen.plan, _now(seen), seen.issued)
        _offer_lists(seen, outlook)
    heading.markdown(f"#### {plain(today.headline(outlook))}", anchors=False)
    heading.markdown(f":gray[{plain(f'{seen.plant} · {issuing.described(seen.stamp)}')}]")
    _next_step(seen, outlook)
    if view == _CHART or not outlook.open_jobs.any():
        _chart(seen, outlook.now_tick)
    elif view == _LOAD:
        capacity.render(seen.plan, max(0, outlook.now_tick))
    else:
        _table(today.machines(outlook))
    if (grid := today.jobs_to_watch(outlook)).rows:
        _table(grid)
        st.caption(f"At risk: late in at least {AT_RISK:.0%} of the replays of this plan with times that vary.")


def _offer_other_plants(seen: Current) -> None:
    if others := [other for other in revisions.in_force() if other.plant != seen.plant]:
        with st.popover("Other plants", type="tertiary"):
            for other in others:
                frame.link("Home", plain(other.plant), run=other.run)


def _now(seen: Current) -> int:
    """Return the tick to show: the planner's clock, or the latest news if that is later, or one that they ask for."""
    tick = seen.now_by(clock.now())
    with st.popover("Another time", type="tertiary"):
        is_asked = not seen.problem.plan_start or st.toggle("Look at another time", key="another time")
        return widgets.tick_input(seen.problem, "As of", tick, f"as of {seen.run.id}") if is_asked else tick


def _offer_lists(seen: Current, outlook: Outlook) -> None:
    if outlook.open_jobs.any():
        st.download_button(
            "Dispatch lists",
            lambda: dispatch_bytes((current_plan(seen.plant) or seen).choice, outlook.now_tick),
            widgets.file_name(f"Dispatch lists {seen.plant} revision {seen.revision.number}", ".xlsx"),
            widgets.XLSX,
            help="A page for each machine, with a week's work from now, to print and fill in.",
            icon=":material/print:",
            on_click="ignore",
        )


def _waiting(seen: Current, now: int) -> Run | None:
    """Return the re-plan that waits to be issued. One a day old, or older than the last news, was passed over."""
    run, since = revisions.last_replan(seen.revision), max(now - DAY, seen.latest_tick)
    return run if run and now_in(current.problem_of(run.id), seen.problem) >= since else None


def _next_step(seen: Current, outlook: Outlook) -> None:
    draft, waiting = Draft(seen.plant), _waiting(seen, outlook.now_tick)
    action, text = today.advice(outlook, waiting.name if waiting else "")
    with st.container(horizontal=True, vertical_alignment="center", key="next"):
        down = today.down(outlook)
        st.markdown(f":red[:material/build: **{plain(some(down, 2))}.**] " * bool(down) + plain(text), width="stretch")
        if waiting and st.button("Open it", type="primary"):
            is_here = proposals.on_offer(draft, seen, outlook.now_tick) == waiting
            frame.go("Re-plan" if is_here else "Choose", **frame.to_run(seen.revision.run if is_here else waiting.id))
        if action in _TO_REPLAN and st.button(_TO_REPLAN[action][0], type="primary"):
            draft.open_form(_TO_REPLAN[action][1])
            draft.put("now", None)
            workspace.keep()
            frame.go("Re-plan", **frame.to_run(seen.revision.run))


def _chart(seen: Current, now: int) -> None:
    """The chart keeps its view for an hour, and then opens at Now again."""
    key, subject = f"job {seen.run.id}", f"today {seen.run.id} {now // HOUR}"

    def hear(said: gantt.Said) -> None:
        st.session_state[key] = said["job"] if said["job"] in range(len(seen.problem.jobs)) else None

    gantt.show(chart_data(seen.plan, now_tick=max(0, now)), subject, beneath=_BENEATH, hear=hear)
    if (job := st.session_state.get(key)) is not None:
        st.container(border=True).markdown(job_panel.why(seen.plan, job))


def _table(grid: Grid) -> None:
    height = "content" if len(grid.rows) <= _MOST_ROWS else _ROW_HEIGHT * (_MOST_ROWS + 1) + 10
    widgets.table(grid, row_height=_ROW_HEIGHT, height=height)
