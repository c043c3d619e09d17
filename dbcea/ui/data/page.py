"""The Data page: what was loaded, what was understood, and what is still wrong."""

from __future__ import annotations

from datetime import timedelta

import streamlit as st

from dbcea.analysis.load import loads
from dbcea.files.reader import Reading
from dbcea.report.overload import overload
from dbcea.runs.plant import usual_plant
from dbcea.runs.workspace import Workspace
from dbcea.ui.common import clock, current, frame, workspace
from dbcea.ui.common.markdown import plain
from dbcea.ui.data import editor, electricity, findings, mapping, new_tables, overview, setup, sources, verdict


def render() -> None:
    in_menu = frame.carried()
    _show(workspace.for_run(current.run()))
    if frame.carried() != in_menu:  # its links must carry the new draft
        st.rerun()


def _show(work: Workspace) -> None:
    """Each part has a container of its own, so that a grid keeps its place, and with it the focus."""
    inputs, faults, forms, understood, tables = (st.container() for _ in range(5))
    with inputs:
        reading = _read(work)
        sources.render(work)
        workspace.warn_if_not_kept()
        if not work.sources:
            st.info("Upload your job list, with your routings or your factory file if you have them.")
            new_tables.offer(work)
            return
    with faults:
        _name_recalled_plant(work)
        findings.settle(work, setup.not_asked_here(reading))
        if mapping.needed(reading):
            mapping.render(work, reading)
    with forms:
        setup.render(work, reading)
    with understood:
        _show_understood(work, reading)
    with tables:
        editor.render(work, reading)


def _read(work: Workspace) -> Reading:
    """What the files leave open is filled in: last week's plant, and a start at the planner's next full hour."""
    with st.container(), st.spinner("Reading…"):
        if work.sources:
            usual_plant.recall(work)
            work.assume_start(clock.now().replace(minute=0) + timedelta(hours=1))
            workspace.keep()
        return work.reading


def _name_recalled_plant(work: Workspace) -> None:
    for source in (source for source in work.sources.values() if source.recalled):
        what = "plant and times" if any(sheet.name == "Times" for sheet in source.sheets) else "plant"
        st.markdown(f":material/history: **Using your {what} from last time.** For another plant, remove it above.")


def _show_understood(work: Workspace, reading: Reading) -> None:
    problem, found = reading.problem, reading.findings
    load = loads(problem) if problem else []
    if problem:
        verdict.render(work, reading, problem, overload(problem, load))
        if reading.example:
            st.markdown(f":material/calculate: **One job, worked out:** {plain(reading.example)}")
        if problem.rules:
            st.markdown(f":material/rule: **Further rules:** {', '.join(problem.rules)}")
        electricity.render(work, problem)
    cautions = [caution for caution in found.cautions if caution != reading.implausible]
    findings.cautions(work, [*cautions, *overview.hopeless(problem)] if problem else cautions, found.mends)
    if problem:
        overview.factories(problem, load)
        if usual_plant.is_own(work) and not any(source.recalled for source in work.sources.values()):
            st.caption("This plant is remembered with the plan. Next week, upload only the job list.")
    if not mapping.needed(reading):
        mapping.render(work, reading)
    findings.report(work, found)
