"""The run and the point that the URL names."""

from __future__ import annotations

from dataclasses import dataclass

import streamlit as st

from dbcea.model.choice import Choice
from dbcea.model.figures import Point, point_of
from dbcea.model.problem import Problem
from dbcea.model.recommendation import recommended
from dbcea.runs import store
from dbcea.runs.run import Run
from dbcea.ui.common import frame


@dataclass(frozen=True, kw_only=True)
class Pick(Choice):
    run: Run


@st.cache_resource(max_entries=6, ttl=900, show_spinner=False)
def problem_of(run_id: str) -> Problem:
    return store.problem(run_id)


def run() -> Run | None:
    """If the URL names a run that does not exist, this says so."""
    found = store.get(st.query_params["run"]) if "run" in st.query_params else None
    if "run" in st.query_params and not found:
        st.warning("That run does not exist; it may have been deleted.")
        st.query_params.clear()
    return found


def by_due_date(run: Run) -> Point | None:
    plan = store.named_plan(run.id, store.RULE, problem_of(run.id))
    return point_of(plan) if plan else None


def default_point(run: Run) -> int:
    return recommended(problem_of(run.id), run.points, by_due_date(run))


def pick_of(run: Run, wanted: str = "") -> Pick:
    """The wanted point if the run has it, or else the recommended one."""
    known = wanted.isdecimal() and len(wanted) < 6 and int(wanted) < len(run.points)
    index = int(wanted) if known else default_point(run)
    schedule = store.schedule(run, index, problem_of(run.id))
    return Pick(schedule, run.points, index, by_due_date(run), store.previous(run.id), run=run)


def pick() -> Pick | None:
    """If there is none yet, this says what to do first."""
    found = run()
    if found and found.points and not found.active:
        chosen = pick_of(found, st.query_params.get("point", ""))
        st.query_params["point"] = str(chosen.index)
        return chosen
    if found:
        st.info("The search is still running." if found.active else "This run ended before it found a schedule.")
        frame.link("Optimise", "Go to Optimise")
    else:
        st.info("There is no plan yet. Load your data and optimise it first, or open a saved run.")
        frame.link("Data", "Load data")
        frame.link("Runs", "Open a saved run")
    return None
