"""The home page: the issued plan or, until there is one, the way to a first plan."""

from __future__ import annotations

from typing import Literal

import streamlit as st

from dbcea.runs import store
from dbcea.ui import today
from dbcea.ui.common import current, frame, samples, starting, workspace
from dbcea.ui.common.widgets import XLSX
from dbcea.ui.runs import list_runs
from dbcea.ui.site import SAMPLES

_STEPS = (
    ("upload_file", "Bring your orders", "From Excel or your ERP, for one factory or several."),
    (
        "view_timeline",
        "Get a plan in seconds",
        "See what it gains on planning by due date, in late jobs, kWh and money.",
    ),
    ("print", "Send it to the floor", "An Excel workbook with each machine's list and Gantt chart."),
)


def render() -> None:
    run = store.get(st.query_params["run"]) if "run" in st.query_params else None
    if revision := current.in_force(run) or current.in_force(None):
        today.render(revision)
        with st.expander("Plan from scratch, or for another plant"):
            _ways_in("secondary")
    else:
        _welcome()


def _welcome() -> None:
    st.title("Fewer late jobs, on less energy", anchor=False)
    st.markdown("dbcea plans which job runs in which factory, on which machine, and when.")
    for column, (icon, title, text) in zip(st.columns(len(_STEPS), border=True), _STEPS, strict=True):
        column.markdown(f":primary[:material/{icon}:] **{title}**  \n{text}")
    _ways_in("primary")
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
