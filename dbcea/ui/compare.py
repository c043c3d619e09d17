"""The Compare page: the chosen plan against planning by due date, the planner's own plan, and a changed plant."""

from __future__ import annotations

import streamlit as st

from dbcea.analysis.figures import point_of
from dbcea.files.containers.detect import open_sheets
from dbcea.files.export.grid import Entry, Grid, unique
from dbcea.files.export.summary import own_figures
from dbcea.files.findings import Findings, InputError
from dbcea.files.plan_reader import read_plan
from dbcea.files.tables.answers import Answers
from dbcea.model.schedule import Schedule
from dbcea.report.charts.front import Scope, overlay_figure
from dbcea.report.sentences import BY_DUE_DATE, against
from dbcea.report.text import brief
from dbcea.runs import store
from dbcea.ui import what_if
from dbcea.ui.common import clock, current, widgets
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain

_PLAIN_WORDS = {"Energy (TEC)": "Energy", "Weighted delay (TWD)": "Delay"}


def render() -> None:
    pick = current.pick()
    if pick is None:
        return
    left, right = st.columns([10, 11], gap="medium")
    with left:
        chart = st.container()
        other = _other_run(pick)
    kept = _yardsticks(pick)
    plans = {"This plan": pick.schedule} | ({"The other run": other.schedule} if other else {}) | kept
    shown = [pick, other] if other else [pick]
    fronts = dict(zip(unique([choice.run.name[:50] for choice in shown]), shown, strict=True))
    scope = Scope(whole=left.toggle("Whole front"))
    figure = overlay_figure(fronts, {label: point_of(plan) for label, plan in kept.items()}, scope)
    chart.plotly_chart(figure, theme=None, config=widgets.CHART_CONFIG)
    with right:
        own = point_of(pick.schedule)
        st.markdown(
            "  \n".join(
                plain(f"Against {label.lower()}: {against(pick.problem, own, point_of(plan), plan.problem)}")
                for label, plan in list(plans.items())[1:]
            )
        )
        widgets.table(_side_by_side(plans), height="content", row_height=27)
        st.caption("Planning by due date: earliest due date first, into the factory that would finish it first.")
    what_if.render(pick)
    _own_plan(pick)


def _yardsticks(pick: Pick) -> dict[str, Schedule]:
    """Return the issued plan, and those that a run keeps for comparison, by their labels."""
    names = {BY_DUE_DATE: store.RULE, "Your own plan": store.OWN_PLAN}
    plans = {"The issued plan": current.issued_beside(pick)}
    plans |= {label: store.named_plan(pick.run.id, name, pick.problem) for label, name in names.items()}
    return {label: plan for label, plan in plans.items() if plan}


def _other_run(pick: Pick) -> Pick | None:
    wanted = store.get(st.query_params.get("other", current.run_before(pick)))
    runs = {
        run.id: run
        for run in [*filter(None, [wanted]), *store.recent(50, issued_too=True)]
        if run.points and not run.active and run.id != pick.run.id
    }
    names = dict(
        zip(
            runs,
            unique([f"{run.name} ({clock.local(run.created):%Y-%m-%d %H:%M})" for run in runs.values()]),
            strict=True,
        )
    )
    left, right = st.columns(2)
    st.session_state["other run"] = wanted.id if wanted and wanted.id in runs else None
    chosen = left.selectbox(
        "Overlay another run",
        list(runs),
        None,
        names.__getitem__,
        "other run",
        on_change=lambda: st.query_params.update(other=st.session_state["other run"] or ""),
    )
    if chosen is None:
        return None
    other = current.pick_of(runs[chosen])
    if len(other.run.points) > 1:
        number = right.slider("Its plan", 1, len(other.run.points), other.index + 1, key=f"other {chosen}")
        other = current.pick_of(other.run, str(number - 1))
    return other


def _side_by_side(plans: dict[str, Schedule]) -> Grid:
    rows: dict[Entry, list[Entry]] = {}
    for column, plan in enumerate(plans.values(), 1):
        for figure, value, unit in sorted(own_figures(plan), key=lambda row: row[0] != "Late jobs"):
            figure = _PLAIN_WORDS.get(figure, figure)
            label = figure if str(unit).startswith("of ") or not unit else f"{figure}, {unit}"
            rows.setdefault(label, [label, *[None] * len(plans)])[column] = (
                brief(value) if isinstance(value, int | float) else value
            )
    return Grid("", ["Figure", *plans], list(rows.values()))


def _own_plan(pick: Pick) -> None:
    label = "Check a plan of your own: one row an operation, with the columns Job, Factory, Stage, Machine and Start"
    uploads = st.session_state.setdefault("own plans", 0)
    if file := st.file_uploader(label, key=f"own plan {uploads}"):
        findings = Findings()
        sheets = open_sheets(file.name, file.getvalue(), findings)
        try:
            if findings.blocked:
                raise InputError(findings.messages())
            store.save_named_plan(pick.run.id, store.OWN_PLAN, read_plan(sheets, pick.problem, Answers()))
        except InputError as error:
            st.error(
                "\n".join(
                    [
                        "**The plant cannot run this plan as it stands:**",
                        *(f"- {plain(m)}" for m in error.messages[:20]),
                    ]
                )
            )
            return
        st.session_state["own plans"] += 1
        st.rerun()
