"""The menu that adds a table to type in, or further columns to one."""

from __future__ import annotations

import streamlit as st

from dbcea.files.editing import new_sheet, with_columns
from dbcea.files.reader import Reading
from dbcea.files.tables.schema import KINDS, OPERATION_TEXTS, RULE_KINDS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import meanings
from dbcea.files.tables.vocabulary.headers import VAGUE_RANK
from dbcea.runs.workspace import Source, Workspace

_TYPED = "Typed in"
_ORDER = tuple(dict.fromkeys(("Jobs", "Times", "Factories", "Shifts", "Downtime", "Changeovers", "Locked", *KINDS)))
_COLUMNS = {  # by choice: the table that gets more columns, and their headers
    "Crews": ("Factories", ("Crew", "People")),
    "Delivery": ("Jobs", ("Destination",)),
    "Restart figures": ("Factories", ("Restart kWh", "Restart time (min)")),
    "Waits and pauses": ("Factories", ("Wait after (h)", "Pause")),
    "Jobs after jobs": ("Jobs", ("After",)),
}


def shown(reading: Reading) -> list[Table]:
    """In the order of their tabs. The template's empty sheets for further rules get none."""
    tables = (t for t in reading.tables if t.kind and (t.rows or t.kind not in RULE_KINDS or t.sheet.file == _TYPED))
    return sorted(tables, key=lambda table: _ORDER.index(table.kind))


def offer(work: Workspace) -> None:
    tables = shown(work.reading)
    kinds = {table.kind for table in tables}
    absent = [kind for kind in _ORDER if kind not in kinds and _is_of_use(kind, tables)]
    choices = [*absent, *(choice for choice in _COLUMNS if choice not in KINDS and _lacking(choice, tables))]
    choice = st.menu_button("Type in a table", choices) if choices else None
    if not choice:
        return
    if (lacking := _lacking(choice, tables)) and (holder := work.holder(lacking[0].sheet)):
        work.replace_sheet(*holder, with_columns(*lacking))
    if choice in KINDS:
        work.sources.setdefault(_TYPED, Source([])).sheets.append(new_sheet(_TYPED, choice))
        work.changed()
    st.session_state["new table"] = choice if choice in KINDS else _COLUMNS[choice][0]
    st.rerun()


def _is_of_use(kind: str, tables: list[Table]) -> bool:
    """Further rules need a plant, and a product's own needs follow once there are crews or waits."""
    if kind == OPERATION_TEXTS:  # they belong in Times
        return False
    if kind == "Needs":
        return any(table.kind == "Crews" or "Wait after" in table.columns for table in tables)
    return kind not in RULE_KINDS or any(table.kind == "Factories" and table.knows_rules for table in tables)


def _lacking(choice: str, tables: list[Table]) -> tuple[Table, list[str]] | None:
    """The first table that lacks some of a choice's columns, and their headers."""
    kind, headers = _COLUMNS.get(choice, ("", ()))
    for table in (table for table in tables if table.kind == kind and not table.is_format_1):
        sure = (field for own in table.headers.values() for field, rank in meanings(own).items() if rank < VAGUE_RANK)
        absent = set(KINDS[kind].fields if table.knows_rules else KINDS[kind].rare) - {*sure, *table.columns}
        if new := [header for header in headers if absent & meanings(header).keys()]:
            return table, new
    return None
