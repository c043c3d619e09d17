"""Messages that the store was repaired or restored. They stay at the top of one tab until they are dismissed."""

from __future__ import annotations

import streamlit as st

from dbcea.runs.database import store_path
from dbcea.runs.recovery import salvage
from dbcea.ui.common.markdown import plain

_KEY = "notices"


def add(message: str) -> None:
    st.session_state.setdefault(_KEY, []).append(message)


def show() -> None:
    for report in salvage.take_unread_reports(store_path()):
        add(f"{report} If you were just saving something, check that it is there.")
    if messages := st.session_state.get(_KEY):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning("\n\n".join(map(plain, messages)))
            st.button("Dismiss", on_click=messages.clear)
