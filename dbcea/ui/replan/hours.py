"""The forms for a breakdown, an absence and extra hours."""

from __future__ import annotations

from typing import Any

import streamlit as st

from dbcea.files.sheet import tidy
from dbcea.model.calendar import DAY, HOUR, into_week
from dbcea.model.problem import Problem
from dbcea.progress.news import CrewChange, Downtime, ExtraHours, MachineName, Period, name_of, origin
from dbcea.report.news import machines_in_words
from dbcea.ui.common import widgets
from dbcea.ui.replan.draft import FORM, Draft


def breakdown(draft: Draft, problem: Problem, now: int, old: Period | None) -> Period | None:
    left, middle, right = st.columns([4, 3, 3])
    with left:
        machines = _machines(draft, problem, "Machine", old, groups_first=False)
    period = _period(draft, problem, (now, now + 4 * HOUR), old, (middle, right))
    return Downtime(machines=machines, **period) if machines else None


def extra_hours(draft: Draft, problem: Problem, now: int, old: Period | None) -> Period | None:
    """The hours that are offered first are two more at the end of the next shift."""
    left, middle, right = st.columns([4, 3, 3])
    with left:
        machines = _machines(draft, problem, "Where", old, groups_first=True)
    calendars = (m.calendar for m in problem.machines if not machines or name_of(m) in machines)
    rests = (rest for calendar in calendars for rest in calendar.resting(now, now + 8 * DAY) if rest[0] > now)
    start = next(rests, (now,))[0]
    period = _period(draft, problem, (start, start + 2 * HOUR), old, (middle, right), repeats=True)
    return ExtraHours(machines=machines, **period) if machines else None


def absence(draft: Draft, problem: Problem, now: int, old: Period | None) -> Period | None:
    """A crew's size that was reported in a table is corrected as a size."""
    first = 0 if len(problem.factories) > 1 else 1
    crews = {" / ".join((row.factory, row.name)[first:]): (row.factory, row.name) for row in problem.crews}
    was = old if isinstance(old, CrewChange) else None
    usual = next((label for label, key in crews.items() if was and key == (was.factory, was.crew)), None)
    size, columns = was.size if was else None, st.columns([3, 2, 3, 3])
    with columns[0]:
        crew = draft.choice("crew", "Crew", list(crews), usual)
    with columns[1]:
        label, least = ("People absent", 1) if size is None else ("People", 0)
        count = draft.field(
            FORM + "people",
            (was.absent if was else 1) if size is None else size,
            lambda first, key: st.number_input(label, least, 10**6, first, key=key),
        )
    midnight = now + DAY - (now + (into_week(problem.plan_start) if problem.plan_start else 0)) % DAY
    period = _period(draft, problem, (now, midnight), old, columns[2:])
    period |= {"absent": count} if size is None else {"size": count}
    return CrewChange(factory=crews[crew][0], crew=crews[crew][1], **period) if crew else None


def _machines(
    draft: Draft, problem: Problem, label: str, old: Period | None, groups_first: bool
) -> tuple[MachineName, ...]:
    """Ask for a machine, a whole stage or factory, or the plant."""
    names = [name_of(machine) for machine in problem.machines]
    keys = dict.fromkeys(name[:size] for size in (0, 1, 2) for name in names)
    groups = [own for key in keys if len(own := tuple(name for name in names if name[: len(key)] == key)) > 1]
    singles, was = [(name,) for name in names], [old.machines] if isinstance(old, Downtime | ExtraHours) else []
    scopes = (*groups, *singles, *was) if groups_first else (*singles, *groups, *was)
    options = {machines_in_words(problem, scope): scope for scope in scopes}
    chosen = draft.choice("machines", label, list(options), machines_in_words(problem, was[0]) if was else None)
    return options[chosen] if chosen else ()


def _period(
    draft: Draft, problem: Problem, usual: tuple[int, int], old: Period | None, columns: Any, repeats: bool = False
) -> dict[str, Any]:
    """Ask when and why, and return a Period's fields. Raises ValueError if it does not end after it begins."""
    zero = origin(problem)
    first, length = (old.start, old.end - old.start) if old else (zero + usual[0], usual[1] - usual[0])

    def moment(name: str, default: int) -> int:
        def widget(value: int, key: str) -> int:
            return zero + widgets.tick_input(problem, name, value - zero, key)

        return draft.field(FORM + name, default, widget)

    with columns[0]:
        start = moment("From", first)
    with columns[1]:
        end = moment("Until", old.end if old else start + length)
    weeks, below = old.weeks if old else 1, st.columns([7, 3])
    with below[0]:
        reason = draft.field(
            FORM + "reason", old.reason if old else "", lambda v, key: st.text_input("Reason", v, 80, key)
        )
    with below[1]:
        if repeats or weeks > 1:
            weeks = draft.field(FORM + "weeks", weeks, lambda v, key: st.number_input("For weeks", 1, 52, v, key=key))
    if end <= start:
        raise ValueError("Until must be later than From.")
    return {"start": start, "end": end, "weeks": weeks, "reason": tidy(reason)}
