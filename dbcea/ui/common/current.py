"""The run and the point that the URL names."""

from __future__ import annotations

from dataclasses import dataclass

import streamlit as st

from dbcea.model.figures import Point, point_of
from dbcea.model.front import balanced
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.runs import store
from dbcea.runs.run import Run
from dbcea.ui.common import frame

RULE_NAME, OWN_NAME = "Planning by due date", "Your own plan"


@dataclass(frozen=True)
class Pick:
    run: Run
    point: int
    schedule: Schedule

    @property
    def problem(self) -> Problem:
        return self.schedule.problem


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


def pick_of(run: Run, wanted: str = "") -> Pick:
    """The wanted point if the run has it, or else the balanced one."""
    point = (
        int(wanted) if wanted.isdecimal() and len(wanted) < 6 and int(wanted) < len(run.points) else balanced(run.front)
    )
    return Pick(run, point, store.schedule(run, point, problem_of(run.id)))


def pick() -> Pick | None:
    """If there is none yet, this says what to do first."""
    found = run()
    if found and found.points and not found.active:
        chosen = pick_of(found, st.query_params.get("point", ""))
        st.query_params["point"] = str(chosen.point)
        return chosen
    if found:
        st.info("The search is still running." if found.active else "This run ended before it found a schedule.")
        frame.link("Optimise", "Go to Optimise")
    else:
        st.info("There is no plan yet. Load your data and optimise it first, or open a saved run.")
        frame.link("Data", "Load data")
        frame.link("Runs", "Open a saved run")
    return None


def yardsticks(pick: Pick) -> dict[str, Point]:
    return {label: point_of(plan) for label, plan in yardstick_plans(pick).items()}


def yardstick_plans(pick: Pick) -> dict[str, Schedule]:
    """The plans that a run keeps for comparison."""
    plans = {
        label: store.extra(pick.run.id, name, pick.problem)
        for label, name in ((RULE_NAME, store.RULE), (OWN_NAME, store.OWN_PLAN))
    }
    return {label: plan for label, plan in plans.items() if plan}
