"""Changing the chosen plan by hand. The address names the edit, so a refresh or a bookmark keeps it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import streamlit as st

from dbcea.files.findings import counted
from dbcea.model.schedule import Schedule
from dbcea.planning.dragging import Edited, Move, Send
from dbcea.planning.refusals import Refusal
from dbcea.planning.rescheduling import has_same_past
from dbcea.report import edits as words
from dbcea.runs import store
from dbcea.runs.edits import ORIGINAL, History
from dbcea.ui.common import starting
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain

_ANSWER = "answer to the last wish"
_HINT = "Drag an operation along its lane, to another machine or to another factory. The rest gives way."


class Reply(NamedTuple):
    """What came of the last wish that the chart has sent."""

    wish: str = ""  # its id
    words: str = ""
    refused_on: str = ""  # the version of the plan, if the wish could not be met


def last_answer() -> Reply:
    answer: Reply = st.session_state.get(_ANSWER, Reply())
    return answer


def version(pick: Pick) -> str:
    """Return a name for the plan as it stands, which changes with every edit."""
    return f"{pick.run.id} {pick.index} {_edit_id(pick)}"


def plan_of(pick: Pick) -> Edited:
    return pick.edit.plan if pick.edit else Edited(pick.schedule)


def _edit_id(pick: Pick) -> str:
    return pick.edit.id if pick.edit else ORIGINAL


def _history(pick: Pick) -> History:
    return History(pick.run, pick.index, pick.problem)


def _show(edit_id: str) -> None:
    st.session_state[_ANSWER] = last_answer()._replace(refused_on="")
    if edit_id:
        st.query_params["edit"] = edit_id
    else:
        st.query_params.pop("edit", None)


def grant(pick: Pick, wish: Mapping[str, Any]) -> None:
    """Make or refuse the move that the chart asks for. It asks until it is answered, so repeats are ignored."""
    if wish["id"] == last_answer().wish:
        return
    answer = Reply(wish["id"], "Not moved.")
    try:
        if wish["version"] != version(pick):
            raise Refusal("The plan had changed meanwhile")
        answer = Reply(wish["id"], _step(pick, wish["history"]) if "history" in wish else _move(pick, wish))
    except Refusal as why:
        answer = Reply(wish["id"], words.refusal(pick.problem, why), version(pick))
    finally:  # also if the store has failed, or the chart would go on waiting
        st.session_state[_ANSWER] = answer


def _move(pick: Pick, wish: Mapping[str, Any]) -> str:
    kind = Send if "factory" in wish else Move
    move = kind(*(int(wish[field]) for field in kind._fields))
    edited = plan_of(pick).after(move)
    if pick.now_tick and not has_same_past(pick.schedule, edited.schedule, pick.now_tick):
        raise Refusal("That would change what is taken to have started by Now,", pick.now_tick)
    _show(_history(pick).add(_edit_id(pick), move, edited))
    return f"{words.action(pick.schedule, edited.schedule, move)} {words.effect(pick.schedule, edited.schedule)}"


def _step(pick: Pick, way: str) -> str:
    if way == "undo" and pick.edit:
        _show(pick.edit.parent)
    elif way == "redo" and (later := _history(pick).after(_edit_id(pick))):
        _show(later[0])
    else:
        return f"There is nothing to {way}."
    return f"{way.capitalize()}ne."


def render(pick: Pick) -> None:
    """Show what the last move did, and the buttons to undo, redo and optimise."""
    later, answer = _history(pick).after(_edit_id(pick)), last_answer()
    with st.container(gap="xxsmall", key="editing"):
        if answer.refused_on == version(pick):
            st.markdown(f":red[**{plain(answer.words)}**]")
        elif pick.edit:
            old = _before_last_move(pick, pick.edit.parent)
            action, effect = words.action(old, pick.schedule, pick.edit.move), words.effect(old, pick.schedule)
            st.markdown(f"{plain(action)} **{plain(effect)}**")
        else:
            st.markdown(f":gray[{_HINT}]")
        if pick.edit or later:
            _buttons(pick, later)


def _before_last_move(pick: Pick, parent: str) -> Schedule:
    edit = _history(pick).get(parent)
    return edit.plan.schedule if edit else store.schedule(pick.run, pick.index, pick.problem)


def _buttons(pick: Pick, later: list[str]) -> None:
    parent = pick.edit.parent if pick.edit else ORIGINAL
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Undo", icon=":material/undo:", disabled=not pick.edit, on_click=_show, args=(parent,))
        st.button("Redo", icon=":material/redo:", disabled=not later, on_click=_show, args=tuple(later[:1]))
        if not pick.edit:
            st.button("Back to my edited plan", on_click=_show, args=(later[-1],))
            return
        st.button("Back to the original", on_click=_show, args=(ORIGINAL,))
        asked = st.button("Optimise around my changes", type="primary")
    if asked:
        _optimise_around(pick, plan_of(pick))


def _optimise_around(pick: Pick, edited: Edited) -> None:
    try:
        problem = edited.with_locks()
    except ValueError as error:
        st.error(plain(error))
        return
    name = starting.sequel_name(pick.run.name, f"around {counted(len(edited.moved), 'moved operation')}")
    request = starting.sequel_request(pick.run.request, 5.0)
    starting.start_onward(store.create(name, problem, request, previous=pick.schedule, parent=pick.run.id))
