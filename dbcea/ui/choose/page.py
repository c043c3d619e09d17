"""The Choose page: what the plan gives, the front beside its Gantt chart, and its export."""

from __future__ import annotations

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dbcea.analysis.choice import EDITED
from dbcea.analysis.shift_steps import steps_to
from dbcea.engine.core.entries import load_core
from dbcea.files.export import views
from dbcea.files.export.flat import csv_bytes
from dbcea.files.export.workbook import workbook_bytes
from dbcea.report import sentences
from dbcea.report.plan import report_bytes
from dbcea.runs.run import State
from dbcea.ui.choose import bad_day, details, job_panel, selection, timeline
from dbcea.ui.common import current, issuing, widgets
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain


def render() -> None:
    pick = current.pick()
    if pick is None:
        return
    if pick.run.state in (State.INTERRUPTED, State.FAILED):
        st.warning(
            "This run was interrupted. These are the best plans up to then; on Optimise you can keep improving them."
        )
    with st.container():  # always there, so that the chart keeps its place among the elements
        issuing.warn_if_outdated(pick)
    with st.container(horizontal=True):
        outlook = _headline(pick)
        with st.container(width="content"):
            issuing.offer(pick)
        _exports(pick)
    steps = None if pick.edited else steps_to(pick.schedule)  # an edited plan's times are the planner's own
    left, right = st.columns([8, 17], gap="medium") if pick.has_front else (None, st.container())
    with right:  # first, since whoever has dropped an operation is waiting for it
        job = timeline.render_plan(pick, steps)
    if left:
        with left:
            selection.render(pick)
    with outlook:
        bad_day.render(pick)
    if job is not None:
        job_panel.render(pick, job)
    if steps:
        timeline.render_steps(steps)
    details.render(pick)
    load_core()  # so that the first drop need not wait for it


def _headline(pick: Pick) -> DeltaGenerator:
    """Return the place for the outlook, which takes longer to work out."""
    with st.container(gap=None, key="headline"):
        st.markdown(f"#### {plain(sentences.headline(pick.problem, pick.point, pick.by_due_date))}", anchors=False)
        facts = f"{pick.run.name} · {f'plan {pick.index + 1} of {len(pick.points)} · ' * pick.has_front}"
        facts += sentences.facts(pick.problem, pick.point, pick.schedule.peak_kw, with_terms=pick.has_front)
        mark = f":orange-badge[{EDITED}] " if pick.edited else ""
        st.markdown(f"{mark}:gray[{plain(facts)}]")
        outlook = st.container()
        if pick.previous:
            st.markdown(sentences.changed(pick.previous, pick.schedule))
    return outlook


def _exports(pick: Pick) -> None:
    name = f"{pick.run.name[:60]} plan {pick.index + 1}{' edited' * pick.edited}"
    with st.container(width=190, gap=None, key="exports"):
        st.download_button(
            "Export to Excel",
            lambda: workbook_bytes(pick, pick.now_tick),
            widgets.file_name(name, ".xlsx"),
            widgets.XLSX,
            type="primary",
            icon=":material/download:",
            on_click="ignore",
            width="stretch",
        )
        others = (
            ("CSV for an ERP", lambda: csv_bytes(views.operations(pick.schedule)), ".csv", "text/csv"),
            ("HTML report", lambda: report_bytes(pick.run.name, pick, pick.now_tick), ".html", "text/html"),
        )
        with st.container(horizontal=True, horizontal_alignment="distribute", gap=None):
            for label, data, suffix, mime in others:
                file = widgets.file_name(name, suffix)
                st.download_button(f":small[:primary[{label}]]", data, file, mime, type="tertiary", on_click="ignore")
