"""Starting a run from a page."""

from __future__ import annotations

from typing import NoReturn

import streamlit as st

from dbcea.runs import store
from dbcea.runs.plant import usual_plant
from dbcea.runs.plant.issuing import with_plants_hours
from dbcea.runs.run import Request
from dbcea.runs.worker import launch
from dbcea.ui.common import frame
from dbcea.ui.common.workspace import Workspace

_EFFORTS = {"Quick, 5 s": 5.0, "Normal, 30 s": 30.0, "Thorough, 5 min": 300.0}
_ONWARD = "run that leads on to its plan"


def effort(key: str = "effort") -> float:
    """A control for the search's seconds."""
    return _EFFORTS[st.segmented_control("Effort", list(_EFFORTS), default="Quick, 5 s", required=True, key=key)]


def optimise(work: Workspace) -> NoReturn:
    """The short way: the default search, whose live page leads on to the recommended plan by itself."""
    start_onward(create(work, work.title[:100], Request()))


def start_onward(run_id: str) -> NoReturn:
    st.session_state[_ONWARD] = run_id
    start(run_id)


def leads_on(run_id: str) -> bool:
    """True once, so that the run's live page can be visited afterwards."""
    return bool(st.session_state.pop(_ONWARD, None) == run_id)


def create(work: Workspace, name: str, request: Request) -> str:
    problem = work.reading.problem
    assert problem is not None, "only data with no fault is offered for optimising"
    problem = with_plants_hours(problem, usual_plant.named_in(work.sources))
    work.run_id = work.parent = store.create(name, problem, request, source=work.stored_form(), parent=work.parent)
    return work.run_id


def start(run_id: str) -> NoReturn:
    launch(run_id)
    frame.go("Optimise", run=run_id)


def sequel_name(name: str, what: str) -> str:
    return f"{name.partition(' · ')[0]} · {what}"


def sequel_request(request: Request, seconds: float) -> Request:
    return Request(seconds=seconds, seed=request.seed + 1)
