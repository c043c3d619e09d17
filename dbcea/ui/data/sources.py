"""Where the input comes from: files, pasted rows and saved plants."""

from __future__ import annotations

import streamlit as st

from dbcea.files.sheet import tidy
from dbcea.runs.database import StoreError
from dbcea.runs.plant import plants, revisions, usual_plant
from dbcea.runs.workspace import Workspace
from dbcea.ui.common import frame, samples
from dbcea.ui.common.markdown import plain


def render(work: Workspace) -> None:
    left, right = st.columns([3, 2], vertical_alignment="bottom")
    with left:
        uploader(work, "Job list and factory data: Excel, OpenDocument or CSV")
    with right, st.container(horizontal=True):
        with st.popover("Paste rows", key=f"paste {work.revision}"):
            _paste(work)
        with st.popover("Saved plants", key=f"plants {work.revision}"):
            _saved_plants(work)
        if not work.sources or work.name in samples.FILES:
            _offer_samples()
    chips(work)


def uploader(work: Workspace, label: str) -> None:
    """It empties itself: files live in the workspace, which outlasts the page."""
    files = st.file_uploader(label, accept_multiple_files=True, key=f"{label} {work.revision}")
    if files:
        with st.spinner("Opening…"):
            work.add_files((file.name, file.getvalue()) for file in files)
        st.rerun()


def chips(work: Workspace) -> None:
    with st.container(horizontal=True):
        for name in work.sources:
            if st.button(
                plain(name),
                key=f"remove {work.tag} {name}",
                icon=":material/close:",
                icon_position="right",
                help="Remove this file",
            ):
                work.remove(name)
                st.rerun()


def _offer_samples() -> None:
    if name := st.menu_button("Samples", list(samples.FILES)):
        samples.load(name)
        frame.go("Data")


def _paste(work: Workspace) -> None:
    with st.form("paste", border=False, clear_on_submit=True):
        text = st.text_area("Copy the cells in Excel, with their headers, and paste them here", height=180, width=520)
        if st.form_submit_button("Read these rows") and text.strip():
            work.add_files([(work.free_name("Pasted rows"), text.encode(errors="replace"))])
            st.rerun()


def _has_own_plant(work: Workspace) -> bool:
    holders = (work.holder(table.sheet) for table in work.reading.tables if table.kind == "Factories")
    return any(holder and not holder[0].borrowed for holder in holders)


def _saved_plants(work: Workspace) -> None:
    try:
        names = plants.names()
    except StoreError as error:
        st.caption(plain(error))
        return
    if names:
        name = st.selectbox("Saved plant", names)
        with st.container(horizontal=True):
            advice = "Remove the plant that is loaded first." if _has_own_plant(work) else None
            if st.button("Use the saved plant", type="primary", disabled=bool(advice), help=advice):
                usual_plant.use(work, name)
                st.rerun()
            if not revisions.latest(name) and st.button("Delete it", type="tertiary"):
                plants.delete(name)
                st.rerun()
    if not any(table.kind == "Factories" and table.rows for table in work.reading.tables):
        st.caption("Your plant is remembered with each plan. Next week, upload only the job list.")
        return
    with st.form("save plant", border=False):
        name = tidy(
            st.text_input(
                "Save the loaded plant as",
                max_chars=plants.NAME_LENGTH,
                help="A plant of the same name gets this data.",
            )
        )
        if st.form_submit_button("Save the plant") and name:
            usual_plant.save(work, name)
            st.success("Saved, without the jobs and the plan's start.")
