"""The Gantt charts, and following one job through them."""

from __future__ import annotations

import plotly.graph_objects as go
import streamlit as st

from dbcea.files.findings import counted
from dbcea.model import figures
from dbcea.model.calendar import Span
from dbcea.model.timing import Steps
from dbcea.report import sentences
from dbcea.report.charts.gantt import View, plan_figure, steps_figure
from dbcea.report.charts.periods import DRAWABLE, LEGIBLE, periods
from dbcea.report.charts.time_axis import folds
from dbcea.report.text import period
from dbcea.ui.choose.selection import clicked
from dbcea.ui.common import widgets
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain

_FACTORY_BUTTONS = 4  # more factories get a list


def follow(pick: Pick, job: int | None) -> None:
    st.session_state[f"job {pick.run.id}"] = job


def render_plan(pick: Pick, steps: Steps) -> View | None:
    """Return what is in view, unless the factory has no work."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        factory = _factory(pick)
        window = _period(pick, steps, factory)
        st.space("stretch")
        job = _job(pick)
    if window is None:
        st.info(plain(f"{pick.problem.factories[factory]} has no work in this plan, and uses no energy."))
        return None
    with st.container(gap=None):
        chart = st.container()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                plain(_workload(pick, factory) if job is None else f"More on {pick.problem.jobs[job].name} below.")
            )
            folded = folds(pick.problem, factory, window) and st.toggle("Hide nights and weekends", True)
    view = View(factory, window, folded, job)
    with chart:
        _show(pick, plan_figure(pick.schedule, view), "gantt")
    return view


def render_steps(pick: Pick, steps: Steps, view: View | None) -> None:
    st.markdown("#### What the timing saves", anchors=False)
    figures_ = sentences.steps(steps)
    for column, step in zip(st.columns(len(figures_), border=True), figures_, strict=True):
        column.markdown(f"{step.name}  \n**{step.energy}**  \n:gray[{step.delay}]")
    if view:
        _show(pick, steps_figure(steps, view), "steps")


def _show(pick: Pick, figure: go.Figure, key: str) -> None:
    def on_click() -> None:
        if (job := clicked(key)) is not None:
            follow(pick, job)

    st.plotly_chart(
        figure, key=key, on_select=on_click, selection_mode="points", theme=None, config=widgets.CHART_CONFIG
    )


def _followed(pick: Pick) -> int | None:
    job: int | None = st.session_state.get(f"job {pick.run.id}")
    return job


def _job(pick: Pick) -> int | None:
    names = [job.name for job in pick.problem.jobs]
    return st.selectbox(
        "Follow a job",
        range(len(names)),
        None,
        names.__getitem__,
        f"job {pick.run.id}",
        placeholder="Find a job, or click one",
        label_visibility="collapsed",
        width=210,
    )


def _factory(pick: Pick) -> int:
    """It turns to the followed job's whenever that job, or the plan, changes."""
    key, job, made_in, names = f"factory {pick.run.id}", _followed(pick), pick.schedule.factory, pick.problem.factories
    st.session_state.setdefault(key, int(made_in.min()))
    if job is not None and st.session_state.get("shown for") != (pick.run.id, pick.index, job):
        st.session_state[key] = int(made_in[job])
    st.session_state["shown for"] = (pick.run.id, pick.index, job)
    options = range(len(names))
    if len(names) > _FACTORY_BUTTONS:
        return st.selectbox("Factory", options, 0, names.__getitem__, key, label_visibility="collapsed", width=240)
    return (
        st.segmented_control(
            "Factory",
            options,
            format_func=lambda f: plain(names[f]),
            required=True,
            key=key,
            label_visibility="collapsed",
        )
        or 0
    )


def _period(pick: Pick, steps: Steps, factory: int) -> Span | None:
    """It opens on the followed job, or else on the first of the plan's work that is still to come."""
    spans = periods(steps, factory, LEGIBLE)
    if len(spans) < 2:
        return spans[0] if spans else None
    plan, job = pick.schedule, _followed(pick)
    rows = pick.problem.factory_of[plan.machine] == factory
    wanted = rows & (plan.end > pick.problem.now_tick if job is None else plan.job == job)
    start = max(plan.start[wanted if wanted.any() else rows].min(), pick.problem.now_tick if job is None else 0)
    default = next((index for index, (_, end) in enumerate(spans) if end > start), 0)
    labels = {span: period(pick.problem, span) for span in spans}
    if len(whole := periods(steps, factory, DRAWABLE)) == 1:
        labels[whole[0]] = "The whole plan"
    return st.selectbox("Period", list(labels), default, labels.__getitem__, label_visibility="collapsed", width=260)


def _workload(pick: Pick, factory: int) -> str:
    plan = pick.schedule
    here = plan.factory == factory
    stage, share = figures.bottlenecks(plan)[pick.problem.factories[factory]]
    late = int((plan.delay[here] > 0).sum())
    return f"{counted(int(here.sum()), 'job')} here, {late or 'none'} late · bottleneck: {stage}, {share:.0%} busy"
