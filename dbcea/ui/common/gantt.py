"""The Gantt chart on a page. `report/gantt/script/component.js` is its other half."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from dbcea.report.gantt import bundle
from dbcea.report.gantt.data import Data
from dbcea.ui.common import frame

Said = Mapping[str, Any]  # the selected `job` or -1, and any `wish`

_component = st.components.v2.component("gantt", js=bundle.script("component.js"), css=bundle.style())


def show(
    data: Data,
    subject: str,
    *,
    beneath: int = 20,
    follow: tuple[int, int] | None = None,
    answer: tuple[str, str] = ("", ""),
    hear: Callable[[Said], None] = lambda _: None,
) -> None:
    """Show a page's one chart, which keeps a zoom and a selection for each `subject`.

    It fills the first screen but for `beneath` pixels. `follow` is a job to select, and a count that says when to do so
    again. `answer` is the id of the last wish, and what came of it. `hear` is called before the page is drawn.
    """

    def on_said() -> None:
        if (said := st.session_state["gantt"].get("said")) and said["subject"] == subject:
            hear(said)

    sent = {"chart": json.dumps(data, separators=(",", ":")), "subject": subject, "beneath": beneath}
    _component(key="gantt", data=sent | {"follow": follow, "answer": answer}, on_said_change=frame.guarded(on_said))
