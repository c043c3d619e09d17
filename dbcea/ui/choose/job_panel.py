"""One job: where its time went, and changing its terms."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from dbcea.analysis import figures
from dbcea.files.findings import some
from dbcea.model.problem import DEFAULT_WEIGHTS, Job, Problem
from dbcea.model.routing import NONE
from dbcea.model.schedule import Schedule
from dbcea.planning import what_if as amend
from dbcea.report.why_late import explanation
from dbcea.runs import store
from dbcea.ui.choose import editing
from dbcea.ui.common import starting, widgets
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain

_ANY = "Any factory"
_MOST_LINES, _SCROLL_HEIGHT = 18, 420  # a longer explanation scrolls within so many pixels


def render(pick: Pick, index: int) -> None:
    with st.container(border=True):
        left, right = st.columns(2, gap="medium")
        text = why(pick.schedule, index)
        is_long = text.count("\n") > _MOST_LINES
        left.container(height=_SCROLL_HEIGHT if is_long else "content", border=False).markdown(text)
        if not pick.problem.jobs[index].cancelled:
            with right:
                _change(pick, index)


def why(plan: Schedule, index: int) -> str:
    """Return, as Markdown, where a job's time went."""
    told = explanation(plan, index)
    lines = [f"**{plain(told.verdict)}** {plain(told.dates)}", *(f"- {plain(part)}" for part in told.parts)]
    return "\n".join([*lines, "", plain(told.alone)])


def _terms(problem: Problem, index: int, key: str) -> Job:
    job, weights = problem.jobs[index], priority_weights(problem)
    factories = [name for name, route in zip(problem.factories, problem.route_in[index], strict=True) if route != NONE]
    columns = st.columns([3, 2, 5])
    factory = columns[0].selectbox(
        "Make it in", ["", *factories], ["", *factories].index(job.factory), lambda name: name or _ANY, key=f"tie {key}"
    )
    levels = list(weights)
    priority = columns[1].selectbox(
        "Priority", levels, levels.index(job.priority) if job.priority in levels else None, key=f"priority {key}"
    )
    with columns[2]:
        due = widgets.due_input(problem, job.due_tick, f"due {key}")
    weight = job.weight if priority is None or priority == job.priority else weights[priority]
    return replace(job, factory=factory, priority=priority, weight=weight, due_tick=due)


def priority_weights(problem: Problem) -> dict[int, float]:
    """Return the weight of each priority on offer, the most urgent first."""
    in_use = {
        level: max(job.weight for job in problem.jobs if job.priority == level) for level in figures.priorities(problem)
    }
    usual = all(DEFAULT_WEIGHTS.get(level) == weight for level, weight in in_use.items())
    return dict(DEFAULT_WEIGHTS) if usual else in_use


def _change(pick: Pick, index: int) -> None:
    """Show the form for a job's terms. Changes to several jobs can be collected before optimising again."""
    pending: dict[int, tuple[Job, bool | None]] = st.session_state.setdefault(f"pending {pick.run.id} {pick.index}", {})
    key, rows = f"{pick.run.id} {pick.index} {index}", pick.schedule.job == index
    job = _terms(pick.problem, index, key)
    was_locked = bool((pick.schedule.locked & rows & (pick.schedule.start >= pick.problem.now_tick)).any())
    locked = st.checkbox("Lock it: keep its machines and times", was_locked, key=f"lock {key}")
    change = (
        {index: (job, None if locked == was_locked else locked)}
        if job != pick.problem.jobs[index] or locked != was_locked
        else {}
    )
    with st.container(horizontal=True):
        if st.button("Optimise again", type="primary", disabled=not (pending or change)):
            _optimise_again(pick, pending | change)
        if st.button("Keep this and change another job", disabled=not change):
            pending |= change
        if pending and st.button("Drop the kept changes", type="tertiary"):
            pending.clear()
            st.rerun()
    if pending:
        st.caption(plain(f"Changes kept for {some([job.name for job, _ in pending.values()], 10)}."))


def _optimise_again(pick: Pick, changes: dict[int, tuple[Job, bool | None]]) -> None:
    """Start a run with these changes, in which operations that were moved by hand stay where they are."""
    try:
        problem = editing.plan_of(pick).with_locks()
        for index, (job, locked) in changes.items():
            problem = amend.with_job(problem, pick.schedule, index, job, locked)
    except ValueError as error:
        st.error(plain(error))
        return
    name = starting.sequel_name(pick.run.name, f"changed {some([job.name for job, _ in changes.values()], 2)}")
    request = starting.sequel_request(pick.run.request, 5.0)
    starting.start(store.create(name, problem, request, previous=pick.schedule, parent=pick.run.id))
