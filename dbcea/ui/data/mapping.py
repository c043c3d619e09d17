"""Telling the reader which column is which."""

from __future__ import annotations

from itertools import cycle

import streamlit as st

from dbcea.files.export.grid import Grid
from dbcea.files.findings import MISSING
from dbcea.files.reader import Reading
from dbcea.files.sheet import as_text, column_letters
from dbcea.files.tables.answers import NO_COLUMN, NO_TABLE
from dbcea.files.tables.recognise.headers import fields_of
from dbcea.files.tables.schema import KINDS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key
from dbcea.runs.workspace import Workspace
from dbcea.ui.common import widgets

_KINDS = ("Jobs", "Times", "Factories", *(kind for kind in KINDS if kind not in ("Jobs", "Times", "Factories")))
_JOB_TERMS = ("Due", "Release", "Quantity", "Priority", "Weight", "Family")


def needed(reading: Reading) -> bool:
    """Return whether a table that is missing may be a sheet that was not understood, or a list of operations."""
    if any(fault.kind == MISSING and fault.place.cell for fault in reading.findings.faults):
        return True
    if "Jobs" in reading.missing and any(t.kind == "Times" and "Job" in t.columns for t in reading.tables):
        return True
    unknown = any(not table.kind and len(table.headers) > 1 and not table.sheet.hidden for table in reading.tables)
    return unknown and bool({"Jobs", "Times"} & set(reading.missing))


def render(work: Workspace, reading: Reading) -> None:
    named = {fault.place[:2] for fault in reading.findings.faults if fault.kind == MISSING}
    tables = sorted(reading.tables, key=lambda table: (bool(table.kind), table.sheet.place()[:2] not in named))
    if tables and st.toggle("Tell me which column is which", needed(reading), key=f"map {work.tag} {work.revision}"):
        with st.container(border=True):
            left, right = st.columns([2, 3])
            index = right.selectbox(
                "Sheet",
                range(len(tables)),
                format_func=lambda i: str(tables[i]),
                key=f"mapped {work.tag} {work.revision}",
            )
            table = tables[index]
            with right:
                rows = [[as_text(row.cells.get(column)) for column in table.headers] for row in table.rows[:8]]
                widgets.table(Grid("", list(table.headers.values()), rows))
            with left:
                _choose_columns(work, table, reading)


def _likely_kind(work: Workspace, table: Table, reading: Reading) -> str:
    have = fields_of(table, work.answers).keys()
    absent = [kind for kind in _KINDS if all(other.kind != kind for other in reading.tables)] or list(_KINDS)
    return table.kind or max(
        absent, key=lambda kind: len(have & set(KINDS[kind].needed)) + (1 if kind == "Jobs" else 0)
    )


def _choose_columns(work: Workspace, table: Table, reading: Reading) -> None:
    prefix, kinds = f"{work.tag} {work.revision} {table} {table.header_row}", [*_KINDS, NO_TABLE]
    default = kinds.index(_likely_kind(work, table, reading))
    kind = st.selectbox(
        "This sheet holds",
        kinds,
        default,
        lambda k: "Nothing for the plan" if k == NO_TABLE else k,
        key=f"kind {prefix}",
    )
    answers = {
        name: value
        for name, value in work.answers.by_layout.get(table.layout, {}).items()
        if not name.endswith(" column")
    }
    if kind in KINDS:
        answers |= _chosen_columns(work, table, kind, f"{kind} {prefix}", _is_job_list(table, reading))
    hint = "They are remembered for files with the same headers."
    if st.button("Use these columns", f"use {work.tag}", hint, type="primary"):
        work.set_layout_answers(table.layout, answers | {"Table": kind})
        st.rerun()


def _is_job_list(table: Table, reading: Reading) -> bool:
    """Return whether a list of operations would have to give the due dates too."""
    return all(other is table or other.kind != "Jobs" for other in reading.tables)


def _chosen_columns(work: Workspace, table: Table, kind: str, prefix: str, is_job_list: bool) -> dict[str, str]:
    """The fields that few files have are folded away, unless this one has them."""
    headed = {field: columns[0] for field, columns in fields_of(table, work.answers).items()}
    guessed = table.columns if kind == table.kind else headed
    schema, options, answers = KINDS[kind], [-1, *table.headers], {}
    terms = _JOB_TERMS if kind == "Times" and is_job_list else ()
    guessed = {
        field: headed[field] for field in terms if field in headed and headed[field] not in guessed.values()
    } | guessed
    every = [*schema.fields, *terms]
    shown = list(dict.fromkeys([*schema.needed, *schema.usual, *terms[:1], *(f for f in every if f in guessed)]))
    rest = [field for field in every if field not in shown]
    parts = [(shown, st.columns(2))]
    if rest:
        parts.append((rest, st.expander("More columns").columns(2)))
    for fields, slots in parts:
        for field, slot in zip(fields, cycle(slots)):
            label, guess = field if field in schema.required else f"{field} (if any)", guessed.get(field, -1)
            column = slot.selectbox(
                label, options, options.index(guess), lambda c: table.headers.get(c, "—"), key=f"{field} {prefix}"
            )
            is_said = column != guess if field in terms else column >= 0 or guess >= 0
            if is_said or work.answers.get(f"{field} column", table.layout):
                answers[f"{field} column"] = _answer(table, column)
    return answers


def _answer(table: Table, column: int) -> str:
    if column < 0:
        return NO_COLUMN
    header = table.headers[column]
    alone = sum(key(other) == key(header) for other in table.headers.values()) == 1 and header != NO_COLUMN
    return header if alone else f"column {column_letters(column)}"
