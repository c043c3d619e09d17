"""Progress from the floor: an uploaded file, and the exceptions typed into the grid."""

from __future__ import annotations

import streamlit as st

from dbcea.files.export import real_times
from dbcea.files.findings import Findings, counted
from dbcea.files.progress_reader import read_progress
from dbcea.files.reader import Reading
from dbcea.files.tables.progress.confirmations import Reported
from dbcea.files.tables.progress.state import describe, refuse_contradictions
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.replanning import Realised, realise
from dbcea.progress.reports import Status
from dbcea.ui.common import widgets
from dbcea.ui.data import findings, mapping, sources
from dbcea.ui.replan.draft import TYPED, Draft
from dbcea.ui.replan.grid import ProgressGrid

_REST = {False: "has not started", True: "went as planned"}


def render(draft: Draft, plan: Schedule, problem: Problem) -> Realised | None:
    """Show the progress, and return the plan under it, or None while something is at fault.

    Each part has a container, so that the grid keeps its place and its focus.
    """
    top, files, table, below = (st.container() for _ in range(4))
    work = draft.progress
    found = work.opening_findings()
    reading = read_progress(work.sheets, work.answers, found, plan, problem) if work.sources else None
    uploaded = reading.reported if reading else []
    grid = ProgressGrid(draft, plan, problem.now_tick, {each.report.operation for each in uploaded})
    reported = _overruled(uploaded, grid.read(problem, found))
    refuse_contradictions(problem, reported, found)
    with top:
        _head(draft, len(grid.typed))
    with files:
        rest_as_planned = _files(draft) if work.sources else True
    at_fault = {fault.place for fault in found.faults}
    sound = [entry for entry in reported if at_fault.isdisjoint(entry.places.values())]
    realised = realise(plan, problem, [each.report for each in sound], rest_as_planned)
    describe(realised.status, sound, found)
    with table:
        grid.show(realised.plan, found)
    with below:
        findings.settle(work, found)
        findings.cautions(work, found.cautions, found.mends)
        _real_times(realised.status.problem)
        if reading:
            _how_it_was_read(draft, Reading(None, found, reading.tables))
    return None if found.blocked else realised


def _overruled(uploaded: list[Reported], typed: list[Reported]) -> list[Reported]:
    """Return all reports. What is typed holds over the file, also for the steps after one that is not finished."""
    operations = {each.report.operation for each in typed}
    stuck = {job: report.operation for job, report, _ in typed if report.status != Status.FINISHED}
    kept = (each for each in uploaded if each.report.operation not in operations)
    return [*(each for each in kept if each.report.operation <= stuck.get(each.job, each.report.operation)), *typed]


def _head(draft: Draft, num_typed: int) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        start = f"{counted(num_typed, 'exception')} typed" if num_typed else "All as planned"
        start = "As in your file" if draft.progress.sources and not num_typed else start
        st.markdown(f"**{start}.** :gray[Type over what went otherwise: an end, or Done as 40%, or 0% if not started.]")
        if num_typed and st.button(
            "Undo", type="tertiary", icon=":material/undo:", help="Take back all that is typed."
        ):
            draft.put(TYPED, None)
            st.rerun()
        with st.popover("Upload progress", key=f"upload progress {draft.progress.revision}"):
            sources.uploader(draft.progress, "A dispatch list that is filled in, or your ERP's confirmations")


def _files(draft: Draft) -> bool:
    """Show the files, and return whether work that they do not mention went as planned."""
    with st.container(horizontal=True, vertical_alignment="center"):
        sources.chips(draft.progress)
        st.markdown("Work with no report", width="content")

        def radio(first: bool, key: str) -> bool:
            label = "Work with no report"
            return st.radio(
                label, list(_REST), int(first), _REST.__getitem__, key, horizontal=True, label_visibility="collapsed"
            )

        return draft.field("rest as planned", False, radio)


def _real_times(problem: Problem) -> None:
    grid = real_times.real_times_grid(problem)
    if grid.rows:
        with st.expander(real_times.TITLE):
            widgets.table(grid)


def _how_it_was_read(draft: Draft, reading: Reading) -> None:
    mapping.render(draft.progress, reading)
    findings.report(draft.progress, Findings(notes=reading.findings.notes, cautions=reading.findings.cautions))
