"""Issuing a plan from a page."""

from __future__ import annotations

import streamlit as st

from dbcea.analysis.choice import Stamp
from dbcea.analysis.differences import now_in
from dbcea.analysis.figures import point_of
from dbcea.analysis.measure import foremost
from dbcea.files.findings import some
from dbcea.files.sheet import tidy
from dbcea.report import sentences
from dbcea.report.text import moment
from dbcea.runs import floor, revisions
from dbcea.runs.revisions import Revision
from dbcea.ui.common import clock, current, frame, sign_in
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain

_NOTE, _OTHER_PLANT = "issue note", "issue for another plant"
_OUTCOME, _OWN = "issue outcome", "revisions issued in this tab"


def offer(pick: Pick) -> None:
    """A button that issues `pick.schedule`, which need not be on the run's front."""
    in_force = current.in_force(pick.run)
    if in_force and in_force.stamp == revisions.stamp_of(pick.run, pick.schedule):
        st.button(f"Issued: revision {in_force.number}", icon=":material/check:", disabled=True)
    elif st.button("Issue this plan", icon=":material/send:", help="Make it the plan that the floor works to."):
        st.session_state.pop(_OUTCOME, None)
        _ask(pick)


def warn_if_replaced(pick: Pick) -> None:
    if pick.stamp and (in_force := current.in_force(pick.run)) and in_force.stamp != pick.stamp:
        st.warning(
            plain(f"This is revision {pick.stamp.revision}. The floor now works to: {described(in_force.stamp)}"),
            icon=":material/history:",
        )


def described(stamp: Stamp) -> str:
    return f"{stamp}{f' by {stamp.by}' if stamp.by else ''}{f' · {stamp.note}' if stamp.note else ''}"


@st.dialog("Issue this plan")
@frame.guarded
def _ask(pick: Pick) -> None:
    outcome = st.session_state.pop(_OUTCOME, None)
    if isinstance(outcome, Revision):
        frame.go("Home", run=outcome.run)
    if outcome:
        st.error("Your plan was not issued, because someone else has just issued theirs.")
    point, before = point_of(pick.schedule), current.in_force(pick.run)
    st.markdown(f"**{plain(pick.run.name)}**: {plain(sentences.in_brief(foremost(pick.problem), point))}")
    if st.session_state.get(_OTHER_PLANT):
        before = None
    with st.container():
        unseen = _say_what_it_replaces(pick, before)
    plant, number = (before.plant, before.number + 1) if before else (revisions.new_plant_name(pick.problem), 1)
    with st.form("issue", border=False):
        st.text_input("Note", key=_NOTE, max_chars=200, placeholder="Why this plan, or what has changed")
        label = f"Replace revision {number - 1} all the same" if unseen else f"Issue as revision {number}"
        issue = frame.guarded(_issue)
        st.form_submit_button(label, key="issue", type="primary", on_click=issue, args=(pick, plant, number))
    if current.in_force(pick.run) and not revisions.ancestor(pick.run):
        st.checkbox("It is for another plant, and replaces nothing", key=_OTHER_PLANT)


def _say_what_it_replaces(pick: Pick, before: Revision | None) -> bool:
    """True if that is a revision which the planner may not have seen."""
    if before is None:
        st.write("The home page will open on it, and re-plans and quotes will start from it.")
        return False
    unseen = revisions.came_after(before, pick.run) and before.run not in st.session_state.get(_OWN, ())
    if unseen:
        st.warning(f"**Another plan was issued after this one was made.** {plain(described(before.stamp))}")
    else:
        st.markdown(f"It replaces: {plain(described(before.stamp))}")
    replaced = current.issued_pick(before).schedule
    st.write(sentences.changed(replaced, pick.schedule))
    if (reported := floor.latest(before.run)) and now_in(reported.problem, pick.problem) > pick.problem.now_tick:
        when = moment(reported.problem, reported.problem.now_tick)
        st.warning(plain(f"It does not know of the progress that was reported for {when}. Re-plan to take that in."))
    known = set(map(str, replaced.problem.machines))
    if added := [str(machine) for machine in pick.problem.machines if str(machine) not in known]:
        st.warning(plain(f"It counts on machines that revision {before.number} does not have: {some(added, 3)}."))
    return unseen


def _issue(pick: Pick, plant: str, number: int) -> None:
    """As a callback, it gets the number that the planner was shown, not the one that is next by now."""
    stamp = Stamp(number, clock.now(), tidy(st.session_state[_NOTE]), sign_in.visitor())
    try:
        st.session_state[_OUTCOME] = revision = revisions.issue(pick.schedule, pick.run, plant, stamp, pick.edited)
        st.session_state.setdefault(_OWN, set()).add(revision.run)
    except revisions.Overtaken as overtaken:
        st.session_state[_OUTCOME] = overtaken
