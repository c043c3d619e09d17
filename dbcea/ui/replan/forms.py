"""One form at a time: what it would do to the plan, and recording it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st

from dbcea.model.calendar import WEEK
from dbcea.progress.news import CrewChange, Downtime, ExtraHours, Fact, News, OrderNews, Period, Progress
from dbcea.runs.plant import facts, recording
from dbcea.runs.plant.current import Current
from dbcea.runs.plant.recording import Entry
from dbcea.ui.replan import files, hours, orders, progress
from dbcea.ui.replan.draft import CORRECTS, KIND, Draft

PROGRESS, BREAKDOWN, ABSENCE, EXTRA_HOURS = "Progress", "Breakdown", "Absence", "Extra hours"
NEW_ORDER, CHANGED_ORDER = "New order", "Change an order"
_HOURS = {BREAKDOWN: hours.breakdown, ABSENCE: hours.absence, EXTRA_HOURS: hours.extra_hours}
_KINDS = ((Downtime, BREAKDOWN), (CrewChange, ABSENCE), (ExtraHours, EXTRA_HOURS), (Progress, PROGRESS))


class Form(NamedTuple):
    """What the open form says."""

    news: Sequence[News] = ()
    corrects: Fact | None = None

    def entries(self, current: Current, now: int) -> list[Entry]:
        """Return what is to be recorded. A period takes the place of the one that it corrects."""
        old = self.corrects
        if old and isinstance(old.news, Period):
            return [Entry(each, old.id) for each in self.news if each != old.news]
        return recording.entries_for(current, now, self.news)


def choose_kind(draft: Draft, current: Current) -> str | None:
    """Offer the kinds of news that this plant can have."""
    problem, before = current.problem, draft.get(KIND)
    has_shifts = any(calendar.week_work < WEEK or calendar.downtime for calendar in problem.calendars)
    kinds = [PROGRESS, BREAKDOWN, *[ABSENCE] * bool(problem.crews), *[EXTRA_HOURS] * has_shifts]
    kinds += [NEW_ORDER, CHANGED_ORDER, files.KIND]

    def widget(first: str | None, key: str) -> str | None:
        default = first if first in kinds else None
        return st.segmented_control("News", kinds, default=default, key=key, label_visibility="collapsed")

    if (kind := draft.field(KIND, None, widget)) != before:
        draft.open_form(kind)
    return kind


def correct(draft: Draft, fact: Fact) -> None:
    """Open the form for a fact."""
    kind = next((kind for own, kind in _KINDS if isinstance(fact.news, own)), CHANGED_ORDER)
    draft.open_form(kind, job=fact.news.order.job.name if isinstance(fact.news, OrderNews) else None)
    draft.put(CORRECTS, fact.id)


def corrected(draft: Draft, current: Current) -> Fact | None:
    """Return the fact whose form is open. Raises ValueError if it no longer stands."""
    if (fact_id := draft.get(CORRECTS)) and (fact := facts.get(current.plant, fact_id)):
        return fact
    if fact_id:
        raise ValueError("Someone has just corrected or withdrawn that news. Close this, and look at the list again.")
    return None


def render(draft: Draft, current: Current, kind: str, now: int, old: Fact | None) -> Form:
    """Show a form. Raises ValueError with a plain message if what is typed cannot stand."""
    if kind in _HOURS:
        period = _HOURS[kind](draft, current.problem, now, old.news if old and isinstance(old.news, Period) else None)
        return Form([period] if period else [], old)
    if kind == PROGRESS:
        return Form(progress.typed(draft, current, now, old.news if old else None), old)
    form = {NEW_ORDER: orders.new_order, CHANGED_ORDER: orders.changed_order, files.KIND: files.uploaded}[kind]
    return Form(form(draft, current, now), old)
