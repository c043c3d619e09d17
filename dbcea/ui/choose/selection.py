"""The ways to choose a plan: by name, by a click on the front, or by a target."""

from __future__ import annotations

import math

import streamlit as st

from dbcea.analysis import figures, recommendation
from dbcea.analysis.measure import ENERGY, foremost
from dbcea.model.front import balanced
from dbcea.report.charts.front import Scope, front_figure
from dbcea.report.sentences import in_brief
from dbcea.report.text import labelled, number
from dbcea.ui.common import widgets
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain


def choose(point: int) -> None:
    st.query_params["point"] = str(point)
    st.query_params.pop("edit", None)


def clicked(chart_key: str) -> int | None:
    """Return the custom data of what was clicked in a chart."""
    for point in st.session_state[chart_key]["selection"]["points"]:
        data = point.get("customdata")
        if data is not None:
            return int(data[0] if isinstance(data, list) else data)
    return None


def _on_click() -> None:
    if (point := clicked("front")) is not None:
        choose(point)


def render(pick: Pick) -> None:
    _named_plans(pick)
    if len(pick.points) == 1 and pick.run.evaluations:
        less = "uses less energy" if pick.measure == ENERGY else f"has less {pick.measure.name}"
        st.success(f"Good news: there is nothing to trade. No plan found {less} or has less delay.")
    with st.container(gap=None):
        chart = st.container()
        scope = _scope(pick) if len(pick.points) > 1 else Scope()
    chart.plotly_chart(
        front_figure(pick, scope),
        key="front",
        on_select=_on_click,
        selection_mode="points",
        theme=None,
        config=widgets.CHART_CONFIG,
    )


def _named_plans(pick: Pick) -> None:
    with st.container(gap="xsmall", key="named"):
        for index, name in pick.named_plans.items():
            point, chosen = pick.points[index], index == pick.index and not pick.off_front
            st.button(
                f"**{name}**  \n{plain(in_brief(foremost(pick.problem), point, ' · '))}",
                key=f"named-{'chosen' if chosen else 'other'}-{index}",
                icon=f":material/radio_button_{'checked' if chosen else 'unchecked'}:",
                on_click=choose,
                args=(index,),
                width="stretch",
            )


def _scope(pick: Pick) -> Scope:
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute", gap="xsmall"):
        axis = st.segmented_control(
            "Upright axis", ("Delay", "Late jobs"), default="Delay", required=True, label_visibility="collapsed"
        )
        whole = False
        if pick.index < pick.first_acceptable:
            whole = st.toggle("Whole front", True, disabled=True)
        elif pick.first_acceptable:
            whole = st.toggle("Whole front")
        with st.popover("By target"):
            _by_target(pick)
    return Scope(whole, axis == "Late jobs")


def _by_target(pick: Pick) -> None:
    points, levels = pick.points, figures.priorities(pick.problem)
    with st.container(horizontal=True):
        if st.button("The least delay"):
            _meet(len(points) - 1)
        if st.button("Balanced", help="Nearest to the best of both, however many jobs are late."):
            _meet(balanced(pick.run.front))
    urgent = f"priority-{levels[0]} job" if levels else "job of the highest weight"
    if st.button(f"The least {pick.measure.name} with no {urgent} late"):
        fewest = min(point.urgent_late_jobs for point in points)
        _meet(recommendation.leanest_with_urgent_on_time(points), f"the best still has {fewest:,} of them late")
    _within_limit(pick)


def _within_limit(pick: Pick) -> None:
    """Offer a limit on what is minimised, which can be negative if that is money."""
    measure, least = pick.measure, pick.points[0].objective
    limit = st.number_input(
        plain(measure.with_unit(f"{measure.title} limit")),
        0.0 if least >= 0 else None,
        value=float(math.ceil(pick.point.objective)),
        step=10.0,
        key=f"limit {pick.run.id}",
    )
    if st.button("The least delay within that limit"):
        why_not = f"the least {measure.name} is {labelled(measure, number(measure, least))}"
        _meet(recommendation.promptest_within(pick.points, limit), plain(why_not))


def _meet(point: int | None, why_not: str = "") -> None:
    if point is None:
        st.warning(f"No plan found meets that: {why_not}.")
    else:
        choose(point)
        st.rerun()
