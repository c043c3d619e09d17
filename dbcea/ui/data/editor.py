"""Correcting and typing tables in place."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from dbcea.files.editing import apply_edits, editable_columns, new_sheet
from dbcea.files.export.book import tables_bytes
from dbcea.files.export.cleaned import cleaned
from dbcea.files.export.grid import unique
from dbcea.files.sheet import as_text, column_letters
from dbcea.files.tables.schema import KINDS
from dbcea.files.tables.table import Table
from dbcea.runs.workspace import Source, Workspace
from dbcea.ui.common import frame, widgets
from dbcea.ui.common.markdown import plain

_TYPED = "Typed in"
_CELLS = 40_000  # shown at once
_ORDER = ("Jobs", "Times", "Factories", "Shifts", "Downtime", "Changeovers", "Locked", "Settings")


def render(work: Workspace) -> None:
    tables = sorted((table for table in work.reading.tables if table.kind), key=lambda table: _ORDER.index(table.kind))
    by_name = dict(zip(unique([table.kind for table in tables]), tables, strict=True))
    st.markdown("**Your tables.** Click a cell to correct it; add a row at the bottom.")
    if st.session_state.get("table") not in by_name or st.session_state.get("tables") != list(by_name):
        at_fault = {fault.place[:2] for fault in work.reading.findings.faults}
        first = min(by_name, key=lambda name: by_name[name].sheet.place()[:2] not in at_fault, default=None)
        st.session_state["table"], st.session_state["tables"] = first, list(by_name)
    st.session_state["table"] = st.session_state.pop("new table", st.session_state["table"])
    with st.container(horizontal=True, vertical_alignment="center"):
        name = (
            st.segmented_control("Table", list(by_name), required=True, key="table", label_visibility="collapsed")
            if tables
            else None
        )
        offer_new_table(work)
        grids = work.reading.tables, work.answers
        file = widgets.file_name(f"{work.title} input", ".xlsx")
        st.download_button(
            "Download the tables", lambda: tables_bytes(cleaned(*grids)), file, widgets.XLSX, disabled=not tables
        )
    if name:
        _edit(work, by_name[name])


def offer_new_table(work: Workspace) -> None:
    absent = [kind for kind in _ORDER if kind in KINDS and all(table.kind != kind for table in work.reading.tables)]
    if absent and (kind := st.menu_button("Type in a table", absent)):
        work.sources.setdefault(_TYPED, Source([])).sheets.append(new_sheet(_TYPED, kind))
        work.changed()
        st.session_state["new table"] = kind
        st.rerun()


def _edit(work: Workspace, table: Table) -> None:
    columns = editable_columns(table)
    size = max(20, _CELLS // len(columns))
    starts = range(0, max(1, len(table.rows)), size)
    first = (
        st.selectbox("Rows", starts, format_func=lambda at: f"from row {table.rows[at].number:,}", width=200)
        if len(starts) > 1
        else 0
    )
    rows = table.rows[first : first + size]
    data = {"row": [str(row.number) for row in rows]} | {
        f"c{c}": [as_text(row.cells.get(c)) for row in rows] for c in columns
    }
    config = {
        f"c{c}": st.column_config.TextColumn(header, help=f"Column {column_letters(c)}")
        for c, header in columns.items()
    }
    config["row"] = st.column_config.TextColumn("Row", disabled=True, width=50)
    key = f"editor {table.kind} {first} {work.revision}"

    def on_change() -> None:
        def cells(typed: dict[str, str | None]) -> dict[int, str]:
            return {int(name[1:]): text or "" for name, text in typed.items() if name.startswith("c")}

        edits = st.session_state[key]
        changed = {rows[int(index)].number: cells(typed) for index, typed in edits["edited_rows"].items()}
        added = [cells(typed) for typed in edits["added_rows"] if any(cells(typed).values())]
        deleted = {rows[index].number for index in edits["deleted_rows"]}
        if changed or added or deleted:
            work.replace_sheet(table.sheet, apply_edits(table, changed, added, deleted))

    st.caption(plain(table))
    frame_ = pd.DataFrame(data, dtype=str)
    st.data_editor(
        frame_,
        column_config=config,
        hide_index=True,
        num_rows="dynamic",
        key=key,
        on_change=frame.guarded(on_change),
        placeholder="",
    )
