"""The home page."""

from __future__ import annotations

import streamlit as st

from dbcea.runs import store
from dbcea.ui.common import frame, workspace
from dbcea.ui.common.widgets import XLSX
from dbcea.ui.runs import list_runs
from dbcea.ui.site import SAMPLES

_SAMPLE_FILES = ("plant_jobs.xlsx", "plant_factories.xlsx")


def render() -> None:
    st.title("dbcea", anchor=False)
    st.markdown(
        "##### Turn an Excel job list into a schedule for your factories, "
        "at the balance of energy and delay that you choose."
    )
    with st.container(horizontal=True):
        if st.button("Try the sample plant", type="primary", icon=":material/play_arrow:"):
            sample = workspace.fresh()
            sample.add_files([(name, (SAMPLES / name).read_bytes()) for name in _SAMPLE_FILES], borrowed=True)
            sample.name = "Sample plant"
            frame.go("Data")
        if st.button("Upload my files", icon=":material/upload:"):
            workspace.fresh()
            frame.go("Data")
        template = (SAMPLES / "template.xlsx").read_bytes()
        st.download_button("Download the template", template, "dbcea template.xlsx", XLSX, icon=":material/download:")
    st.subheader("Recent runs", anchor=False)
    list_runs(store.recent(5), manage=False)
