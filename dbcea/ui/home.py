"""The home page: the current plan or, until there is one, the way to a first plan."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import streamlit as st

from dbcea.runs import store
from dbcea.runs.plant.current import Current
from dbcea.runs.plant.current import current as current_plan
from dbcea.ui import today
from dbcea.ui.common import current, frame, samples, starting, workspace
from dbcea.ui.common.widgets import XLSX
from dbcea.ui.runs import list_runs
from dbcea.ui.site import SAMPLES

_PICTURE = Path(__file__).with_name("home.png")


def render() -> None:
    if seen := current.of_plant() or _last_issued():
        today.render(seen)
        with st.expander("Plan from scratch, or for another plant"):
            _ways_in("secondary")
    else:
        _welcome()


def _last_issued() -> Current | None:
    return current_plan(revision.plant) if (revision := current.in_force(None)) else None


def _welcome() -> None:
    left, right = st.columns([2, 3], gap="large")
    with left:
        st.header("Fewer late jobs, on less energy", anchor=False)
        st.markdown("From your Excel job list to a plan for every machine, in seconds.")
        _ways_in("primary")
    right.container(border=True).image(str(_PICTURE), "The sample plant on a Tuesday morning", width="stretch")
    if runs := store.recent(3):
        st.subheader("Recent plans", anchor=False)
        list_runs(runs, manage=False)


def _ways_in(weight: Literal["primary", "secondary"]) -> None:
    if st.button("Try the sample plant", type=weight, icon=":material/play_arrow:"):
        starting.optimise(samples.load(samples.PLAIN))
    if files := st.file_uploader("Or upload your job list, with any factory data", accept_multiple_files=True):
        workspace.fresh().add_files((file.name, file.getvalue()) for file in files)
        frame.go("Data")
    with st.container(horizontal=True, gap="medium"):
        template = (SAMPLES / "template.xlsx").read_bytes()
        st.download_button(":primary[Download the template]", template, "dbcea template.xlsx", XLSX, type="tertiary")
        if st.button(":primary[Paste or type rows instead]", type="tertiary"):
            workspace.fresh()
            frame.go("Data")
