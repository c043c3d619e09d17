"""The form for files: dispatch lists that are filled in, an ERP's confirmations, a job list or downtime."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from dbcea.files import plant_setup
from dbcea.files.findings import Findings, counted
from dbcea.files.news.reader import NewsReading, read_news
from dbcea.files.tables import schema
from dbcea.model.carrying_over import offset
from dbcea.model.problem import Problem
from dbcea.progress.news import News, Progress, origin
from dbcea.runs.database import StoreError
from dbcea.runs.plant import facts, revisions, usual_plant
from dbcea.runs.plant.current import Current, current
from dbcea.runs.workspace import Workspace
from dbcea.ui.common import frame, workspace
from dbcea.ui.common.markdown import plain
from dbcea.ui.data import findings, mapping, setup, sources
from dbcea.ui.replan.draft import FORM, Draft

KIND = "Upload"
_CHOICES = {
    schema.LIST_HOLDS: (schema.CHANGED_ORDERS, schema.ALL_ORDERS),
    schema.UNREPORTED: (schema.NOT_STARTED, schema.AS_PLANNED),
    schema.UNSTARTED_PARTS: (schema.GO_ALONG, schema.STILL_MADE),
}


def uploaded(draft: Draft, seen: Current, now: int) -> list[News]:
    work = draft.files
    sources.uploader(work, "Filled-in dispatch lists, confirmations, a job list, downtime, shifts or crews")
    if not work.sources:
        return []
    sources.chips(work)
    read = _read(work, seen, now, {})
    if (chosen := _ask(draft, read)) != {name: _CHOICES[name][0] for name in chosen}:
        read = _read(work, seen, now, chosen)
    found = read.reading.findings
    new_products = plant_setup.new_products(read.reading) if found.faults else []
    if new_products:
        setup.ask_for_new_products(work, read.reading, new_products)
    else:
        findings.settle(work, found)
        if found.faults:
            setup.offer_to_retype(work)
        findings.cautions(work, [note for note in found.cautions if note != read.reading.implausible], found.mends)
    mapping.render(work, read.reading)
    findings.report(work, Findings(notes=found.notes, cautions=found.cautions))
    return read.news


def _read(work: Workspace, seen: Current, now: int, chosen: dict[str, str]) -> NewsReading:
    answers = replace(work.answers, general={**work.answers.general, **chosen})
    closed_among = partial(facts.closed_among, seen.plant)
    return read_news(work.sheets, answers, work.opening_findings(), seen.plan, now, closed_among)


def _ask(draft: Draft, read: NewsReading) -> dict[str, str]:
    """Show those of the settings that bear on these files, and return their values."""
    orders, usual = read.orders, {}
    if orders and orders.num_unlisted:
        usual[schema.LIST_HOLDS] = int(orders.num_listed > orders.num_unlisted)
    if any(isinstance(each, Progress) for each in read.news):
        usual[schema.UNREPORTED] = 0
    if orders and orders.parts:
        usual[schema.UNSTARTED_PARTS] = 0
    with st.container(horizontal=True, gap="medium"):
        return {name: _radio(draft, name, _CHOICES[name], index) for name, index in usual.items()}


def _radio(draft: Draft, label: str, options: Sequence[str], usual: int) -> str:
    def widget(first: str, key: str) -> str:
        return st.radio(label, options, options.index(first), key=key, horizontal=True)

    return draft.field(FORM + label, options[usual], widget)


def offer_carry_over(work: Workspace, problem: Problem) -> None:
    """Offer, on the Data page, to take the list as news instead if an issued plan still has work under way."""
    if work.run_id or not usual_plant.is_own(work) or problem.now_tick or not problem.plan_start:
        return
    with suppress(StoreError):
        same = (each.plant for each in revisions.in_force() if each.stages == revisions.stages_of(problem))
        if (seen := current(next(same, ""))) is None:
            return
        now = offset(seen.problem, problem)
        if now >= max(1, seen.problem.now_tick) and (unfinished := int((seen.plan.finish > now).sum())):
            with st.container(horizontal=True, vertical_alignment="center", border=True):
                text = f"{seen.plant} still has {counted(unfinished, 'unfinished job')} at that start."
                st.markdown(f":material/history: **{plain(text)}** A new plan would not know of that work.")
                if st.button("Carry the work over", type="primary"):
                    _carry_over(seen, work, None if work.start_assumed else origin(problem))


def _carry_over(seen: Current, work: Workspace, now: int | None) -> None:
    draft = Draft(seen.plant)
    draft.open_form(KIND)
    draft.put("now", now)
    draft.files.sources = {name: source for name, source in work.sources.items() if not source.borrowed}
    draft.files.answers = work.answers
    draft.files.changed()
    workspace.keep()
    frame.go("Re-plan", **frame.to_run(seen.revision.run))
