"""Issuing a plan from a page."""

from __future__ import annotations

import streamlit as st

from dbcea.analysis.choice import Stamp
from dbcea.analysis.figures import point_of
from dbcea.analysis.measure import foremost
from dbcea.files.findings import some
from dbcea.files.sheet import tidy
from dbcea.report import sentences
from dbcea.report.text import day_and_time
from dbcea.runs import store
from dbcea.runs.plant import issuing, plants, revisions, usual_plant
from dbcea.runs.plant.current import Current, current
from dbcea.runs.plant.revisions import Revision
from dbcea.ui.common import current as address
from dbcea.ui.common import frame, sign_in
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain

_NOTE, _PLANT = "issue note", "issue for the plant"
_OUTCOME, _OWN = "issue outcome", "revisions issued in this tab"


def offer(pick: Pick, then: str = "Home") -> None:
    """Show a button that issues `pick.schedule`, which need not be on the run's front, and then goes to a page."""
    _go_on_if_issued(then)
    in_force = address.in_force(pick.run)
    if in_force and pick.stamp and pick.stamp._replace(news=None) == in_force.stamp:
        st.button(f"Issued: revision {in_force.number}", icon=":material/check:", disabled=True)
    elif st.button("Issue this plan", icon=":material/send:", help="Make it the plan that the floor works to."):
        st.session_state.pop(_OUTCOME, None)
        st.session_state[_PLANT] = in_force.plant if in_force else _usual_name(pick)
        _ask(pick, then)


def _go_on_if_issued(then: str) -> None:
    """The whole page may be drawn again after the click, instead of the dialog."""
    if isinstance(st.session_state.get(_OUTCOME), Revision):
        frame.go(then, **frame.to_run(st.session_state.pop(_OUTCOME).run))


def require(why: str, then: str = "Re-plan") -> None:
    """Offer to issue the chosen plan, on a page that needs one to be issued."""
    if pick := address.pick():
        st.info(plain(f"{why} Issue {pick.title} first."))
        offer(pick, then)


def _usual_name(pick: Pick) -> str:
    """Return the name of the saved plant that the plan was made with, or else a free one."""
    files = (sheet.file for sheet in store.source(pick.run)[0]) if store.has_source(pick.run.id) else ()
    stem = usual_plant.named_in(files).removesuffix(plants.UNNAMED) or plants.usual_name(pick.problem)
    taken = {revision.plant for revision in revisions.in_force()}
    return next(name for n in range(1, len(taken) + 2) if (name := stem if n == 1 else f"{stem} {n}") not in taken)


def warn_if_outdated(pick: Pick) -> None:
    """Say so if the plan was once the plant's, or is an edit of its current plan, and the plant has moved on."""
    in_force = address.in_force(pick.run) if pick.stamp or pick.edit else None
    seen = current(in_force.plant) if in_force else None
    if seen is None or pick.run.id == seen.run.id or pick.stamp == seen.stamp:
        return
    if pick.stamp:
        text = (
            f"This is revision {pick.stamp.revision} as it was issued. The floor now works to: {described(seen.stamp)}"
        )
    elif address.revision_run(pick.run.id) == seen.revision.run:
        text = "There is news since you began these changes. This chart lacks it; issuing takes it in."
    else:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(plain(text), icon=":material/history:")
        frame.link("Choose", "The current plan", **frame.to_run(seen.revision.run))


def described(stamp: Stamp) -> str:
    issued = f"{stamp._replace(news=None)}{f' by {stamp.by}' if stamp.by else ''}"
    return " · ".join(filter(None, (issued, stamp.note, f"news of {day_and_time(stamp.news)}" if stamp.news else "")))


@st.dialog("Issue this plan")
@frame.guarded
def _ask(pick: Pick, then: str) -> None:
    _go_on_if_issued(then)
    if outcome := st.session_state.pop(_OUTCOME, None):
        st.error(plain(outcome))
    st.markdown(
        f"**{plain(pick.run.name)}**: {plain(sentences.in_brief(foremost(pick.problem), point_of(pick.schedule)))}"
    )
    plant = tidy(
        st.text_input("Plant", key=_PLANT, max_chars=plants.NAME_LENGTH, help="A new name begins a new plant.")
    )
    before = current(plant)
    try:
        with st.container():
            unseen = _say_what_it_replaces(pick, before)
    except ValueError as error:
        st.error(plain(error))
        return
    number = before.revision.number + 1 if before else 1
    with st.form("issue", border=False):
        st.text_input("Note", key=_NOTE, max_chars=200, placeholder="Why this plan, or what has changed")
        label = f"Replace revision {number - 1} all the same" if unseen else f"Issue as revision {number}"
        st.form_submit_button(
            label, key="issue", type="primary", on_click=frame.guarded(_issue), args=(pick, plant, number)
        )


def _say_what_it_replaces(pick: Pick, before: Current | None) -> bool:
    """Return whether that is a revision which the planner may not have seen. Raises ValueError if it cannot be."""
    if before is None:
        st.write("The home page will open on it, and news, re-plans and quotes will start from it.")
        return False
    revision, caught = before.revision, issuing.up_to_date(pick.schedule, before)
    unseen = revisions.came_after(revision, pick.run) and revision.run not in st.session_state.get(_OWN, ())
    if unseen:
        st.warning(f"**Another plan was issued after this one was made.** {plain(described(revision.stamp))}")
    else:
        st.markdown(f"It replaces: {plain(described(revision.stamp))}")
    st.write(sentences.changed(before.plan, caught.plan))
    if caught.taken_in:
        figures = sentences.in_brief(foremost(pick.problem), point_of(caught.plan))
        st.warning(plain(f"It does not know of {', '.join(caught.taken_in)}. That is kept, which gives {figures}."))
    known = set(map(str, before.problem.machines))
    if added := [str(machine) for machine in pick.problem.machines if str(machine) not in known]:
        st.warning(plain(f"It counts on machines that revision {revision.number} does not have: {some(added, 3)}."))
    return unseen


def _issue(pick: Pick, plant: str, number: int) -> None:
    """As a callback, it gets the plant and the number that the planner was shown, not those that hold by now."""
    typed, (author, now) = tidy(st.session_state[_PLANT]), sign_in.signature()
    if not typed or (typed != plant and (number > 1 or revisions.latest(typed))):
        st.session_state[_OUTCOME] = "Not issued yet. Look at the plant's name, and at what the plan replaces."
        return
    try:
        stamp = Stamp(number, now, tidy(st.session_state[_NOTE]), author)
        st.session_state[_OUTCOME] = revision = issuing.issue(pick.schedule, pick.run, typed, stamp, pick.edited)[0]
        st.session_state.setdefault(_OWN, set()).add(revision.run)
    except revisions.Overtaken:
        st.session_state[_OUTCOME] = "Your plan was not issued, because someone else has just issued theirs."
    except ValueError as error:
        st.session_state[_OUTCOME] = str(error)
