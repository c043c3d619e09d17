"""Correcting and typing tables in place."""

from __future__ import annotations

import re

import streamlit as st

from dbcea.files.editing import Region
from dbcea.files.export.book import tables_bytes
from dbcea.files.export.cleaned import cleaned
from dbcea.files.export.grid import unique
from dbcea.files.reader import Reading
from dbcea.files.sheet import Row, as_text, column_letters
from dbcea.files.tables.table import Table
from dbcea.runs.workspace import Workspace
from dbcea.ui.common import widgets
from dbcea.ui.common.markdown import plain
from dbcea.ui.data import cells, new_tables

_CELLS = 40_000  # sent to the browser at once
_MARKED = 1_000  # faults


def render(work: Workspace, reading: Reading) -> None:
    tables = new_tables.shown(reading)
    by_name = dict(zip(unique([table.kind for table in tables]), tables, strict=True))
    st.markdown("**Your tables.** Type and paste as in Excel. Your own files stay as they are.")
    if st.session_state.get("table") not in by_name or st.session_state.get("tables") != list(by_name):
        at_fault = {fault.place[:2] for fault in reading.findings.faults if fault.place.cell}
        first = min(by_name, key=lambda name: by_name[name].sheet.place()[:2] not in at_fault, default=None)
        st.session_state["table"], st.session_state["tables"] = first, list(by_name)
    st.session_state["table"] = st.session_state.pop("new table", st.session_state["table"])
    with st.container(horizontal=True, vertical_alignment="center"):
        name = (
            st.segmented_control("Table", list(by_name), required=True, key="table", label_visibility="collapsed")
            if tables
            else None
        )
        new_tables.offer(work)
        grids = reading.tables, work.answers
        file = widgets.file_name(f"{work.title} input", ".xlsx")
        st.download_button(
            "Download the tables", lambda: tables_bytes(cleaned(*grids)), file, widgets.XLSX, disabled=not tables
        )
    if name:
        _edit(work, by_name[name], reading)


def _edit(work: Workspace, table: Table, reading: Reading) -> None:
    holder = work.holder(table.sheet)
    if holder is None:  # a newer run of the page has taken an edit
        return
    source, index = holder
    region = Region.of(table, reading.tables)
    above = sum(other.sheet is table.sheet and other.header_row < table.header_row for other in reading.tables)
    key, rows, faults = f"{source.id} {index} {above}", region.rows(table.sheet), _faults(region, reading)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(table), width="content")
        first, last = _page(region, rows, min(faults, default=(0, 0))[0], key)

    def in_page(number: int) -> bool:
        return first <= number <= (last or number)

    shown = cells.Cells(
        table.kind,
        region.columns,
        {row.number: [as_text(row.cells.get(c)) for c in region.columns] for row in rows if in_page(row.number)},
        first,
        last,
        {place: message for place, message in faults.items() if in_page(place[0])},
        lettered=True,
    )
    cells.show(work, f"{key} {first - table.header_row}", shown, lambda edits: work.edit(source, index, region, edits))


def _page(region: Region, rows: list[Row], wanted: int, key: str) -> tuple[int, int | None]:
    """The first and last row to show of a long table. The last page has no end."""
    top, size = region.table.header_row + 1, max(20, _CELLS // len(region.columns))
    starts = sorted({top, *(row.number - (row.number - top) % size for row in rows)})
    first = top
    if len(starts) > 1:
        default = max(index for index, start in enumerate(starts) if start <= max(top, wanted))
        first = st.selectbox(
            "Rows", starts, default, "from row {:,}".format, f"rows {key}", label_visibility="collapsed", width=200
        )
    return first, None if first == starts[-1] else first + size - 1


def _faults(region: Region, reading: Reading) -> dict[tuple[int, int], str]:
    """Those that name a cell of the table, by its row and column."""
    table, found = region.table, {}
    columns = {column_letters(column): column for column in region.columns}
    last = max((row.number for row in region.rows(table.sheet)), default=0)
    for place, _, message in reading.findings.faults[:_MARKED]:
        cell = re.fullmatch(r"([A-Z]+)(\d+)", place.cell)
        if (
            cell
            and place[:2] == table.sheet.place()[:2]
            and cell[1] in columns
            and table.header_row < int(cell[2]) <= last
        ):
            found[int(cell[2]), columns[cell[1]]] = message
    return found
