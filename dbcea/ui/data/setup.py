"""Forms for what the files lack: the plant, and the times of its products."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from dbcea.files import plant_setup
from dbcea.files.editing import Edits
from dbcea.files.findings import BUILD_PLANT, MISSING, Findings, counted, some
from dbcea.files.plant_setup import Faults, Form
from dbcea.files.reader import Reading
from dbcea.files.tables.schema import LISTS, UNNUMBERED_ROWS
from dbcea.runs.workspace import Source, Workspace
from dbcea.ui.common import workspace
from dbcea.ui.common.markdown import plain
from dbcea.ui.data import cells

_PLANT, _TIMES = "Your plant", "Your times"
_PER_PIECE, _PER_JOB = "One piece", "The whole job"
_DECIDE_STAGES = ("Stage column", LISTS, UNNUMBERED_ROWS)  # settings whose questions come before the plant


def _lacks(reading: Reading, kind: str) -> bool:
    return kind in reading.missing and "Jobs" not in reading.missing


def not_asked_here(reading: Reading) -> Findings:
    """Return the findings, without those that a form stands in for."""
    findings = reading.findings
    if not (_lacks(reading, "Factories") or _lacks(reading, "Times")):
        return findings
    return replace(
        findings,
        faults=[fault for fault in findings.faults if fault.kind != MISSING or fault.place.cell],
        questions=[question for question in findings.questions if question.setting != BUILD_PLANT],
    )


def render(work: Workspace, reading: Reading) -> None:
    if any(question.setting in _DECIDE_STAGES for question in reading.findings.questions):
        return
    if _lacks(reading, "Factories"):
        _ask_for_plant(work, reading)
    elif _lacks(reading, "Times"):
        _ask_for_times(work, reading, reading.products, "How long does each stage take?")
    elif reading.findings.faults:
        _offer_new_stages(work, reading)
        if products := plant_setup.new_products(reading):
            ask_for_new_products(work, reading, products)


def ask_for_new_products(work: Workspace, reading: Reading, products: Sequence[str]) -> None:
    _ask_for_times(work, reading, products, f"Add the times of {counted(len(products), 'new product')}")


def _ask_for_plant(work: Workspace, reading: Reading) -> None:
    routes = plant_setup.routes(reading)
    proposed = any(routes.values())
    with st.container(border=True):
        if proposed:
            st.markdown("**Describe your plant.** These stages are in your files. How many machines does each have?")
        else:
            st.markdown(
                "**Describe your plant.** Type its stages in the order in which work runs through them. "
                "Or upload your routings or your factory file."
            )
        left, right = st.columns([3, 2])
        with left:
            blank = plant_setup.plant_form(routes, reading.machines)
            start = blank[0].index("Machines" if proposed else "Stage")
            form = _grid(work, "Plant", blank, plant_setup.with_usual_values, plant_setup.plant_faults, start)
            st.caption("The kW are for one machine. 4 and 1 are guesses: correct them for true energy figures.")
        with right:
            shifts = _choice(work, "Working hours", list(plant_setup.SHIFTS), default=1)
            if st.button("Use this plant", type="primary") and _complete(form, plant_setup.plant_faults(form), "stage"):
                sheets = plant_setup.plant_sheets(form, next(iter(routes)), shifts, _PLANT, reading.machines)
                work.put(_PLANT, Source(sheets))
                st.rerun()


def _ask_for_times(work: Workspace, reading: Reading, products: Sequence[str], title: str) -> None:
    with st.container(border=True):
        st.markdown(f"**{title}** :gray[Type, or paste from Excel: with the names, in any order. 0 skips a stage.]")
        left, right = st.columns([4, 1])
        with right:
            unit = _choice(work, "Times are in", list(plant_setup.UNITS))
            by_job = not products or (
                "Times" in reading.missing and _choice(work, "For", [_PER_PIECE, _PER_JOB]) == _PER_JOB
            )
            use = st.button("Use these times", type="primary")
        with left:
            field, names = ("Job", plant_setup.named(reading, "Jobs", "Job")) if by_job else ("Product", products)
            blank = plant_setup.times_form(reading, field, names)
            form = _grid(work, "Times", blank, plant_setup.edited, plant_setup.times_faults, start=1)
            if use and _complete(plant_setup.timed(form), plant_setup.times_faults(form), "time"):
                name = work.free_name(_TIMES)
                work.put(name, Source([plant_setup.times_sheet(form, unit, name)]))
                st.rerun()


def offer_to_retype(work: Workspace) -> None:
    """The form comes back as it was left, with its choice of unit."""
    typed = [name for name in work.sources if re.fullmatch(rf"{_TIMES}( \d+)?", name)]
    if typed and st.button("Back to the times that I typed", type="primary"):
        work.remove(typed[-1])
        st.rerun()


def _offer_new_stages(work: Workspace, reading: Reading) -> None:
    tables = [table for table in reading.tables if table.kind == "Factories"]
    lacking = plant_setup.lacking_stages(tables[0], reading.proposal) if len(tables) == 1 else []
    if lacking and (holder := work.holder(tables[0].sheet)):
        label = f"Add {some(lacking, 3)} to the plant, with one machine{' each' if len(lacking) > 1 else ''}"
        if st.button(plain(label), type="primary"):
            work.replace_sheet(*holder, plant_setup.with_stages(tables[0], reading.proposal))
            st.rerun()


def _grid(
    work: Workspace,
    label: str,
    blank: Form,
    edited: Callable[[Form, Edits], Form],
    faults: Callable[[Form], Faults],
    start: int,
) -> Form:
    """What was typed is kept for as long as the files propose the same form."""
    key = f"{label} {hashlib.sha256(repr(blank).encode()).hexdigest()[:12]}"
    form = work.forms.get(key, blank)

    def change(edits: Edits) -> None:
        work.forms[key] = edited(work.forms.get(key, blank), edits)

    headers = dict(enumerate(form[0]))
    cells.show(
        work, key, cells.Cells(label, headers, plant_setup.filled(form), faults=faults(form), start=start), change
    )
    return form


def _choice(work: Workspace, label: str, options: list[str], default: int = 0) -> str:
    chosen = work.choices.get(label)
    work.choices[label] = st.radio(label, options, options.index(chosen) if chosen in options else default, key=label)
    workspace.keep()
    return work.choices[label]


def _complete(form: Form, faults: Faults, what: str) -> bool:
    """Return whether the form can be used, and otherwise show why not."""
    if faults:
        (row, column), fault = next(iter(faults.items()))
        st.error(plain(f"Row {row}, {form[0][column]}: {fault}"))
    elif not plant_setup.filled(form):
        st.error(f"Type at least one {what}.")
    return not faults and bool(plant_setup.filled(form))
