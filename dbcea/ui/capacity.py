"""Where a plan is short of machines or crews, and where it has room."""

from __future__ import annotations

import streamlit as st

from dbcea.analysis.capacity import capacity
from dbcea.model.calendar import DAY, WEEK
from dbcea.model.schedule import Schedule
from dbcea.report.charts.capacity import capacity_figure, shortest
from dbcea.ui.common.markdown import plain

_PERIODS = {"Day": DAY, "Week": WEEK}


def render(plan: Schedule, now_tick: int) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        sentence = st.container()
        period = st.segmented_control(
            "Load by", list(_PERIODS), default="Day", required=True, key="load by", label_visibility="collapsed"
        )
    found = capacity(plan, now_tick, _PERIODS[period])
    sentence.markdown(f"**{plain(shortest(found))}**")
    st.plotly_chart(capacity_figure(found), theme=None, config={"displayModeBar": False}, key="capacity")
    st.caption("Hours needed to meet the due dates, against the hours available. Over 100% is short; grey is closed.")
