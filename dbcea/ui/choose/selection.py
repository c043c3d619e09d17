"""The ways to choose a plan: by name, by a click on the front, or by a target."""

from __future__ import annotations

import streamlit as st

from dbcea.model import figures, recommendation
from dbcea.model.front import balanced
from dbcea.report.charts.front import Scope, front_figure
from dbcea.report.sentences import late_jobs
from dbcea.report.text import brief
from dbcea.ui.common import widgets
from dbcea.ui.common.current import Pick


def choose(point: int) -> None:
    st.query_params["point"] = str(point)


def clicked(chart_key: str) -> int | None:
    """The custom data of what was clicked in a chart."""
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
        st.success("Good news: there is nothing to trade. No plan found uses less energy or has less delay.")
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
            point = pick.points[index]
            st.button(
                f"**{name}**  \n{late_jobs(point.late_jobs)} · {brief(point.tec)} kWh",
                key=f"named-{'chosen' if index == pick.index else 'other'}-{index}",
                icon=f":material/radio_button_{'checked' if index == pick.index else 'unchecked'}:",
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
    if st.button(f"The least energy with no {urgent} late"):
        fewest = min(point.urgent_late_jobs for point in points)
        _meet(recommendation.leanest_with_urgent_on_time(points), f"the best still has {fewest:,} of them late")
    limit = st.number_input(
        "Energy limit (kWh)", 0.0, value=float(round(pick.point.tec)), step=10.0, key=f"limit {pick.run.id}"
    )
    if st.button("The least delay within that limit"):
        _meet(recommendation.promptest_within(points, limit), f"the least energy is {brief(points[0].tec)} kWh")


def _meet(point: int | None, why_not: str = "") -> None:
    if point is None:
        st.warning(f"No plan found meets that: {why_not}.")
    else:
        choose(point)
        st.rerun()
