"""The plan's Gantt chart, and following one job through it."""

from __future__ import annotations

import streamlit as st

from dbcea.analysis.shift_steps import Steps
from dbcea.report import sentences
from dbcea.report.gantt.data import chart_data, editing_data
from dbcea.report.power import strips
from dbcea.ui.choose import editing
from dbcea.ui.common import gantt
from dbcea.ui.common.current import Pick

_BENEATH = 76  # pixels of the first screen under the chart, for what a move did


def follow(pick: Pick, job: int | None) -> None:
    """Have the chart select a job."""
    if job is not None:
        _, count = st.session_state.get(f"follow {pick.run.id}", (0, 0))
        st.session_state[f"follow {pick.run.id}"] = job, count + 1
        st.session_state[f"job {pick.run.id}"] = job


def render_plan(pick: Pick, steps: Steps | None) -> int | None:
    """Show the chart, and return the job that is selected in it."""
    key = f"job {pick.run.id}"

    def hear(said: gantt.Said) -> None:
        st.session_state[key] = said["job"] if said["job"] in range(len(pick.problem.jobs)) else None
        if said.get("wish"):
            editing.grant(pick, said["wish"])

    data = chart_data(steps or pick.schedule, strips, pick.now_tick)
    data["editing"] = editing_data(editing.plan_of(pick), editing.version(pick))
    asked = st.session_state.get(f"follow {pick.run.id}")
    gantt.show(data, pick.run.id, beneath=_BENEATH, follow=asked, answer=editing.last_answer()[:2], hear=hear)
    editing.render(pick)
    job: int | None = st.session_state.get(key)
    return job


def render_steps(steps: Steps) -> None:
    st.markdown("#### What the timing saves", anchors=False)
    figures = sentences.steps(steps)
    for column, step in zip(st.columns(len(figures), border=True), figures, strict=True):
        column.markdown(f"{step.name}  \n**{step.energy}**  \n:gray[{step.delay}]")
    st.caption("To see the gaps close, switch between Before and After above the chart.")
