"""A grid of cells that is typed and pasted into as a spreadsheet is.

`st.data_editor` opens a new text box for each cell, and loses the keys that are typed meanwhile.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from dbcea.files.editing import Edits
from dbcea.files.sheet import column_letters
from dbcea.runs.workspace import Workspace
from dbcea.ui.common import frame

_component = st.components.v2.component(
    "cells",
    js=Path(__file__).with_suffix(".js").read_text("utf-8"),
    css=Path(__file__).with_suffix(".css").read_text("utf-8"),
)
_TAKING = threading.Lock()  # Streamlit begins a tab's next run before its last one has stopped


@dataclass(frozen=True)
class Cells:
    label: str
    headers: Mapping[int, str]  # by column
    rows: Mapping[int, Sequence[str]]  # by row number, a text for each header
    first: int = 1
    last: int | None = None  # None: rows can be added
    faults: Mapping[tuple[int, int], str] = field(default_factory=dict)  # by row and column
    lettered: bool = False
    start: int = 0  # the column of the first active cell, unless one is at fault
    height: int = 12  # the rows in sight
    narrowest: int = 100  # a column's width in pixels
    marked: Sequence[int] = ()  # rows that stand out


def show(work: Workspace, key: str, cells: Cells, change: Callable[[Edits], None]) -> None:
    """`change` gets each edit once, before the page is drawn. The grid keeps its focus while its key and its
    place among the page's elements stay the same."""
    widget = f"cells {key}".replace("__", "_ _")  # a component's key may not hold two underscores in a row

    def take(sent: Mapping[str, Any] | None) -> bool:
        if not sent:
            return False
        with _TAKING:
            sender, count = work.taken.get(key, ("", 0))
            new = [edit for edit in sent["cells"] if sender != sent["sender"] or edit[0] > count]
            if new:
                change({(row, column): text for _, row, column, text in new})
                work.taken[key] = sent["sender"], new[-1][0]
        return bool(new)

    def on_edits() -> None:
        take(st.session_state[widget].get("edits"))

    data = _as_data(cells) | {"taken": work.taken.get(key, ("", 0))}
    shown = _component(key=widget, data=data, on_edits_change=frame.guarded(on_edits))
    if take(shown.get("edits")):  # typed while the tab was disconnected: the new session had no callback yet
        st.rerun()


def _as_data(cells: Cells) -> dict[str, object]:
    position = {column: index for index, column in enumerate(cells.headers)}
    columns = []
    for column, header in cells.headers.items():
        letters = column_letters(column) if cells.lettered else ""
        longest = max(
            len(text) for text in (f"{letters}  {header}", *(r[position[column]] for r in cells.rows.values()))
        )
        width = min(260, max(cells.narrowest, 20 + 8 * longest))
        columns.append({"id": column, "name": header, "letters": letters, "width": width})
    return {
        "label": cells.label,
        "columns": columns,
        "rows": list(cells.rows.items()),
        "first": cells.first,
        "last": cells.last,
        "faults": [(row, position[c], message) for (row, c), message in cells.faults.items() if c in position],
        "marked": list(cells.marked),
        "start": cells.start,
        "height": cells.height,
    }
