"""The ways to choose a point: a click, a slider, a landmark or a target."""

from __future__ import annotations

from collections.abc import Mapping

import streamlit as st

from dbcea.model import figures, recommendation
from dbcea.report.charts.front import front_figure, landmarks
from dbcea.report.text import amount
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


def render(pick: Pick, yardsticks: Mapping[str, figures.Point]) -> None:
    points = pick.run.points
    figure = front_figure(points, pick.point, yardsticks)
    st.plotly_chart(
        figure, key="front", on_select=_on_click, selection_mode="points", theme=None, config=widgets.CHART_CONFIG
    )
    if len(points) == 1:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        for name, point in landmarks(points).items():
            st.button(name, on_click=choose, args=(point,), type="primary" if point == pick.point else "secondary")
        with st.popover("By target"):
            _by_target(pick)
        st.session_state["slider"] = pick.point + 1
        st.slider(
            "Plan",
            1,
            len(points),
            key="slider",
            on_change=lambda: choose(st.session_state["slider"] - 1),
            label_visibility="collapsed",
            format="plan %d",
        )


def _by_target(pick: Pick) -> None:
    points, levels = pick.run.points, figures.priorities(pick.problem)
    urgent = f"priority-{levels[0]} job" if levels else "job of the highest weight"
    if st.button(f"The least energy with no {urgent} late"):
        fewest = min(point.urgent_late_jobs for point in points)
        _meet(
            recommendation.leanest_with_urgent_on_time(points),
            f"No plan found meets that: the best still has {fewest:,} of them late.",
        )
    limit = st.number_input(
        "Energy limit (kWh)", 0.0, value=float(round(points[pick.point].tec)), step=10.0, key=f"limit {pick.run.id}"
    )
    if st.button("The least delay within that limit"):
        _meet(
            recommendation.promptest_within(points, limit),
            f"No plan found meets that: the lowest energy is {amount(points[0].tec)} kWh.",
        )


def _meet(point: int | None, refusal: str) -> None:
    if point is None:
        st.warning(refusal)
    else:
        choose(point)
        st.rerun()
