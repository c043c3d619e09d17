"""The Gantt charts, and following one job through them."""

from __future__ import annotations

import streamlit as st

from dbcea.files.findings import counted
from dbcea.model import figures
from dbcea.model.calendar import Span
from dbcea.model.checker import check
from dbcea.model.schedule import Schedule
from dbcea.report.charts.gantt import View, folds, gantt_figure, windows
from dbcea.report.text import amount, moment
from dbcea.ui.choose import job_panel
from dbcea.ui.choose.selection import clicked
from dbcea.ui.common import widgets
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain


def follow(pick: Pick, job: int | None) -> None:
    st.session_state[f"job {pick.run.id}"] = job


def render(pick: Pick) -> None:
    problem, after = pick.problem, pick.schedule
    before = check(after.before_shift())
    job_key, factory_key = f"job {pick.run.id}", f"factory {pick.run.id}"
    job, made_in = st.session_state.get(job_key), after.factory
    st.session_state.setdefault(factory_key, int(made_in.min()))
    if job is not None and st.session_state.get("shown for") != (pick.run.id, pick.point, job):
        st.session_state[factory_key] = int(made_in[job])
    st.session_state["shown for"] = (pick.run.id, pick.point, job)

    with st.container(horizontal=True, vertical_alignment="center"):
        factory = (
            st.segmented_control(
                "Factory",
                range(len(problem.factories)),
                format_func=lambda f: plain(problem.factories[f]),
                required=True,
                key=factory_key,
                label_visibility="collapsed",
            )
            or 0
        )
        names = [job.name for job in problem.jobs]
        st.selectbox(
            "Follow a job",
            range(len(names)),
            None,
            names.__getitem__,
            job_key,
            placeholder="Follow a job, or click one",
            label_visibility="collapsed",
            width=240,
        )
        periods = windows(before, after, factory)
        window = _period(pick, periods, job) if periods else None
        folded = bool(window and folds(problem, factory, window)) and st.toggle(
            "Hide nights and weekends", True, help="Folds out the time when no machine here works."
        )
        st.caption(plain(_summary(before, after, factory)))
    if window:
        figure = gantt_figure(before, after, View(factory, window, folded, job))
        st.plotly_chart(
            figure,
            key="gantt",
            on_select=lambda: _on_click(pick),
            selection_mode="points",
            theme=None,
            config=widgets.CHART_CONFIG,
        )
    else:
        st.info(plain(f"{problem.factories[factory]} has no work in this plan, and uses no energy."))
    if job is not None:
        job_panel.render(pick, job)


def _on_click(pick: Pick) -> None:
    if (job := clicked("gantt")) is not None:
        follow(pick, job)


def _period(pick: Pick, periods: list[Span], job: int | None) -> Span:
    if len(periods) == 1:
        return periods[0]
    start = int(pick.schedule.start[pick.schedule.job == job].min()) if job is not None else 0
    default = next((index for index, (_, end) in enumerate(periods) if end > start), 0)
    return st.selectbox(
        "Period",
        periods,
        default,
        lambda span: f"{moment(pick.problem, span[0])} to {moment(pick.problem, span[1])}",
        label_visibility="collapsed",
        width=360,
    )


def _summary(before: Schedule, after: Schedule, factory: int) -> str:
    parts = [counted(int((after.factory == factory).sum()), "job")]
    if bottleneck := figures.bottlenecks(after).get(after.problem.factories[factory]):
        parts.append(f"bottleneck: {bottleneck[0]}, {bottleneck[1]:.0%} busy")
    saving = f"in all factories, shifting saves {amount(before.tec - after.tec)} kWh"
    cost = f" and adds {amount(after.twd - before.twd)} weighted h of delay" if after.twd > before.twd else ""
    return " · ".join([*parts, saving + cost])
