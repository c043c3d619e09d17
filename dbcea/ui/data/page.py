"""The Data page: what was loaded, what was understood, and what is still wrong."""

from __future__ import annotations

import streamlit as st

from dbcea.files.exported import export_formats
from dbcea.files.findings import InputError
from dbcea.files.plan_reader import read_plan
from dbcea.model.problem import Problem
from dbcea.runs import journal, store
from dbcea.runs.run import Request, State
from dbcea.runs.workspace import Workspace
from dbcea.ui.common import current, frame, starting, workspace
from dbcea.ui.common.markdown import plain
from dbcea.ui.data import editor, findings, mapping, overview, sources


def render() -> None:
    work = workspace.for_run(current.run())
    sources.render(work)
    workspace.warn_if_not_kept()
    if not work.sources:
        st.info(
            "Upload your job list and your factory data, together or one after the other. One workbook may hold both."
        )
        editor.offer_new_table(work)
        return
    with st.spinner("Reading…"):
        reading = work.reading
    findings.settle(work, reading.findings)
    if reading.problem:
        _offer_next(work, reading.problem)
        findings.cautions([*overview.hopeless(reading.problem), *reading.findings.cautions])
        overview.factories(reading.problem)
        mapping.render(work, reading)
    else:
        mapping.render(work, reading)
        findings.cautions(reading.findings.cautions)
    findings.report(work, reading.findings)
    editor.render(work)


def _offer_next(work: Workspace, problem: Problem) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.success(f"**Your data is ready.** {plain(overview.summary(problem))}", icon=":material/check:")
        exported = bool(export_formats(work.sheets))
        if exported and st.button("Go on from this workbook's plan", type="primary"):
            _open_plan(work, problem)
        if st.button("Make the plan", type="secondary" if exported else "primary", icon=":material/play_arrow:"):
            starting.optimise(work)
        if st.button("Other effort or settings", type="tertiary"):
            frame.go("Optimise")


def _open_plan(work: Workspace, problem: Problem) -> None:
    try:
        plan = read_plan(work.sheets, problem, work.answers)
    except InputError as error:
        st.error(plain(f"The plan does not fit the input as it now stands. {' '.join(error.messages[:5])}"))
        return
    run_id = store.create(work.title, problem, Request(seconds=0))
    journal.save_front(run_id, [plan], (), State.FINISHED)
    frame.go("Choose", run=run_id)
