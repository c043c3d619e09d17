"""The menu: a first plan's steps or, once a plan is issued, the planner's day."""

from __future__ import annotations

from collections.abc import Mapping

import streamlit as st

from dbcea.runs.database import StoreError, again_if_salvaged
from dbcea.runs.plant import revisions

_FIRST_PLAN = ("Home", "Data", "Optimise", "Choose", "Runs")
_EVERY_DAY = {
    "Home": "Today",
    "Re-plan": "Re-plan",
    "Quote": "Quote",
    "Choose": "Plan and export",
    "Data": "Data",
}


def show(pages: Mapping[str, tuple[str, str]], page: str, query: Mapping[str, str]) -> None:
    """The other pages are under "More", but for the one that is open."""
    labels = (
        {n: label for n, label in _EVERY_DAY.items() if n in pages}
        if _any_issued()
        else {name: pages[name][1] for name in _FIRST_PLAN}
    )
    labels.setdefault(page, page)
    with st.container(horizontal=True, vertical_alignment="center", key="menu"):
        for name, label in labels.items():
            st.page_link(pages[name][0], label=f"**:primary[{label}]**" if name == page else label, query_params=query)
        with st.popover("More", type="tertiary", key=f"more than {page}"):
            for name in (name for name in pages if name not in labels):
                st.page_link(pages[name][0], label=name, query_params=query)
        if st.user.get("is_logged_in"):
            st.button("Sign out", type="tertiary", on_click=st.logout)


def _any_issued() -> bool:
    """A page that needs the store says what is wrong with it."""
    try:
        return bool(again_if_salvaged(revisions.in_force)())
    except StoreError:
        return False
