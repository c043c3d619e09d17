"""Drafts of earlier releases, which held news that was typed but not recorded."""

from __future__ import annotations

import json
from typing import Any

import streamlit as st

from dbcea.files.stored_orders import stored_order
from dbcea.progress import closing
from dbcea.progress.news import CANCELLED, FINISHED, Downtime, NewOrder, News, name_of, origin
from dbcea.progress.orders import named_order
from dbcea.report import news as words
from dbcea.runs import store
from dbcea.runs.plant import recording
from dbcea.runs.plant.current import Current
from dbcea.ui.common import sign_in, workspace
from dbcea.ui.common.markdown import plain
from dbcea.ui.replan import files, forms
from dbcea.ui.replan.draft import KIND, TYPED, Draft


def take_over(draft: Draft, seen: Current, now: int) -> None:
    """Put such a draft's files and progress into the forms, and offer to record the rest."""
    for run_id in store.lineage(seen.revision.run)[:2]:
        if uploads := [work for name in ("job list", "progress") if (work := workspace.take(f"{name} {run_id}"))]:
            draft.open_form(files.KIND)
            for work in uploads:
                draft.files.sources, draft.files.answers = draft.files.sources | work.sources, work.answers
            draft.files.changed()
        if work := workspace.take(f"re-plan {run_id}"):
            typed = {name: json.loads(text) for name, text in work.choices.items()}
            draft.put("old", typed)
            draft.put("now", None if "now" not in typed else origin(seen.problem) + typed["now"])
            if "exceptions" in typed and "reported before: what was recorded" not in typed:
                draft.put(KIND, draft.get(KIND) or forms.PROGRESS)
                draft.put(TYPED, typed["exceptions"])
            st.rerun()
    if news := _news(draft.get("old", {}), seen, now):
        _offer(draft, seen, now, news)
    else:
        draft.put("old", None)


def _news(typed: dict[str, Any], seen: Current, now: int) -> list[News]:
    if not typed:
        return []
    problem, zero = seen.issued.problem, origin(seen.issued.problem)
    down = list(typed.get("breakdowns", ()))
    if (machine := typed.get("new breakdown: machine")) is not None:
        start = typed.get("new breakdown: from", now)
        down.append((machine, start, typed.get("new breakdown: until", start + 4 * 3600)))
    news: list[News] = [
        Downtime(machines=(name_of(problem.machines[m]),), start=zero + a, end=zero + b) for m, a, b in down
    ]
    known, orders = {job.name for job in seen.problem.jobs}, (stored_order(o, problem) for o in typed.get("orders", ()))
    news += [NewOrder(named_order(problem, *order)) for order in orders if order.job.name not in known]
    statuses = dict.fromkeys(typed.get("Jobs done", ()), FINISHED) | dict.fromkeys(
        typed.get("Jobs cancelled", ()), CANCELLED
    )
    return [
        entry.news
        for entry in recording.entries_for(seen, now, [*news, *closing.closures(seen.plan, statuses, now, {})])
    ]


def _offer(draft: Draft, seen: Current, now: int, news: list[News]) -> None:
    with st.container(border=True):
        lines = words.summary(seen.problem, news, origin(seen.problem) + now)
        st.markdown("\n".join(["**Typed earlier, and not yet recorded:**", *(f"- {plain(line)}" for line in lines)]))
        with st.container(horizontal=True):
            is_recorded, is_dropped = st.button("Record these", type="primary"), st.button("Drop them")
    if is_recorded:
        recording.record_news(seen, now, news, sign_in.signature())
    if is_recorded or is_dropped:
        draft.put("old", None)
        st.rerun()
