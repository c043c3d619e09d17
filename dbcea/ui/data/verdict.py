"""Whether the data is ready, and the step that comes next."""

from __future__ import annotations

from datetime import datetime, timedelta

import streamlit as st

from dbcea.files.exported import export_formats
from dbcea.files.findings import InputError, Mend
from dbcea.files.plan_reader import read_plan
from dbcea.files.reader import Reading
from dbcea.model.calendar import DAY
from dbcea.model.problem import NEVER_DUE, Problem
from dbcea.runs import journal, store
from dbcea.runs.plant import usual_plant
from dbcea.runs.run import Request, State
from dbcea.runs.workspace import PLAN_START, Workspace
from dbcea.ui.common import frame, starting
from dbcea.ui.common.markdown import plain
from dbcea.ui.data import findings, overview, setup
from dbcea.ui.replan.files import offer_carry_over

_FAR_DAYS = 60
_START_RANGE = timedelta(days=3650)


def render(work: Workspace, reading: Reading, problem: Problem, overload: str) -> None:
    doubt, mend = _doubt(work, reading, problem)
    if doubt:
        st.warning(f"**Something looks wrong.** {findings.worded(doubt)}", icon=":material/error:")
    elif overload:
        text = plain(f"{overload} {overview.summary(problem)}")
        st.warning(f"**Your data is ready, but not every job can be on time.** {text}", icon=":material/error:")
    else:
        st.success(f"**Your data is ready.** {plain(overview.summary(problem))}", icon=":material/check:")
    offer_carry_over(work, problem)
    with st.container(horizontal=True, vertical_alignment="center"):
        if mend:
            findings.offer(work, mend, "of the whole", primary=True)
        elif doubt:
            setup.offer_to_retype(work)
        _offer_next(work, problem, bool(doubt))
        findings.offer_undo(work)
        if problem.plan_start and work.answers.get(PLAN_START):
            _offer_start(work, problem.plan_start)


def _doubt(work: Workspace, reading: Reading, problem: Problem) -> tuple[str, Mend | None]:
    """A start that is far off makes any load look absurd, so it is doubted first."""
    if work.start_assumed and (far := far_start(problem)):
        return far
    return reading.implausible, reading.findings.mends.get(reading.implausible)


def far_start(problem: Problem) -> tuple[str, Mend] | None:
    """If the due dates are far from the plan's start: that in words, and a start on the Monday before them."""
    dues = problem.due[problem.due < NEVER_DUE]
    first = problem.date(int(dues.min()) - 1) if len(dues) else None
    if first is None or (dues.max() > 0 and dues.min() <= _FAR_DAYS * DAY):
        return None
    monday = first.replace(hour=0, minute=0, second=0) - timedelta(days=first.weekday())
    how = "every job is overdue already" if dues.max() <= 0 else f"nothing is due for {dues.min() // DAY:,} days"
    mend = Mend(f"Start on Mon {monday.day} {monday:%b %Y}", PLAN_START, f"{monday:%Y-%m-%d} 06:00")
    return f"The plan would start now, but {how}. {overview.due_dates(problem)}", mend


def _offer_next(work: Workspace, problem: Problem, doubted: bool) -> None:
    exported = bool(export_formats(work.sheets))
    if exported and st.button("Go on from this workbook's plan", type="secondary" if doubted else "primary"):
        _open_plan(work, problem)
    label = "Make the plan anyway" if doubted else "Make the plan"
    if st.button(label, "plan", type="secondary" if exported or doubted else "primary", icon=":material/play_arrow:"):
        usual_plant.remember(work)
        starting.optimise(work)
    if st.button(":gray[Other effort or settings]", type="tertiary"):
        usual_plant.remember(work)
        frame.go("Optimise")


def _offer_start(work: Workspace, start: datetime) -> None:
    key = f"start {start}"

    def on_change() -> None:
        if chosen := st.session_state[key]:
            work.answer(PLAN_START, f"{chosen:%Y-%m-%d %H:%M}")

    st.space("stretch")
    st.markdown("The plan starts", width="content")
    st.datetime_input(
        "The plan starts",
        start,
        start - _START_RANGE,
        start + _START_RANGE,
        key=key,
        on_change=frame.guarded(on_change),
        format="YYYY-MM-DD",
        label_visibility="collapsed",
        width=200,
    )


def _open_plan(work: Workspace, problem: Problem) -> None:
    try:
        plan = read_plan(work.sheets, problem, work.answers)
    except InputError as error:
        st.error(plain(f"The plan does not fit the input as it now stands. {' '.join(error.messages[:5])}"))
        return
    run_id = store.create(work.title, problem, Request(seconds=0))
    journal.save_front(run_id, [plan], (), State.FINISHED)
    frame.go("Choose", run=run_id)
