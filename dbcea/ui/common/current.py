"""The run and the point that the URL names, and the plan in use."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import streamlit as st

from dbcea.analysis.choice import Choice
from dbcea.analysis.figures import Point, at_flat_rates, point_of
from dbcea.analysis.recommendation import recommended
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.runs import revisions, store
from dbcea.runs.database import StoreError
from dbcea.runs.edits import History, StoredEdit
from dbcea.runs.revisions import Revision
from dbcea.runs.run import Run
from dbcea.ui.common import frame
from dbcea.ui.common.markdown import plain


@dataclass(frozen=True, kw_only=True)
class Pick(Choice):
    run: Run
    edit: StoredEdit | None = None

    @property
    def title(self) -> str:
        name = self.run.name if len(self.points) == 1 else f"{self.run.name}, plan {self.index + 1}"
        return f"{name}, edited" if self.edited else name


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


def points(run: Run) -> list[Point]:
    problem = problem_of(run.id)
    return [at_flat_rates(problem, point) for point in run.points]


def by_due_date(run: Run) -> Point | None:
    plan = store.named_plan(run.id, store.RULE, problem_of(run.id))
    return point_of(plan) if plan else None


def default_point(run: Run) -> int:
    return recommended(problem_of(run.id), run.points, by_due_date(run))


def chosen_point(run: Run) -> int:
    """The one that was last chosen, or else the recommended one."""
    point = store.chosen_point(run)
    return default_point(run) if point is None else point


def pick_of(run: Run, wanted: str = "") -> Pick:
    """The wanted point if the run has it, or else the chosen one."""
    known = wanted.isdecimal() and len(wanted) < 6 and int(wanted) < len(run.points)
    index = int(wanted) if known else chosen_point(run)
    schedule = store.schedule(run, index, problem_of(run.id))
    stamp, edited = revisions.stamp_of(run, schedule), store.is_edited(run.id)
    return Pick(schedule, points(run), index, by_due_date(run), store.previous(run.id), stamp, edited, run=run)


def issued_pick(revision: Revision) -> Pick:
    if (holder := store.get(revision.run)) is None:
        raise store.Gone
    return pick_of(holder)


def in_force(run: Run | None) -> Revision | None:
    """The issued plan of the run's plant or, with no run, the last one issued."""
    return revisions.in_force_for(run, problem_of(run.id)) if run else next(iter(revisions.in_force()), None)


def issued_beside(pick: Pick) -> Schedule | None:
    """The plant's issued plan, if it is another and its figures count from the same start."""
    revision = in_force(pick.run)
    issued = issued_pick(revision).schedule if revision and revision.stamp != pick.stamp else None
    return issued if issued and issued.problem.plan_start == pick.problem.plan_start else None


def run_before(pick: Pick) -> str:
    """The run that the pick's was derived from. Nothing where one of the two is an issued plan."""
    revision = in_force(pick.run)
    return "" if revisions.of_run(pick.run.id) or (revision and revision.run == pick.run.parent) else pick.run.parent


def in_use() -> Pick | None:
    """The issued plan, or else the chosen one. A line says which it is. If there is none, this says what to do."""
    found = run()
    revision = in_force(found)
    if revision is None:
        if chosen := _pick(found):
            st.markdown(f":gray[From {plain(chosen.title)}, which is not issued]")
        return chosen
    differs = found and (found.id != revision.run or "edit" in st.query_params)
    chosen = _pick(found) if found and differs and found.points and not found.active else None
    issued = issued_pick(revision)
    if chosen is None or chosen.stamp == revision.stamp:
        st.markdown(f":gray[From the issued plan: {plain(revision.stamp)}]")
        return issued
    return chosen if _prefers(chosen, revision) else issued


def _prefers(chosen: Pick, revision: Revision) -> bool:
    """The address keeps the answer."""
    preferred = st.query_params.get("from") == "chosen"
    with st.container(horizontal=True, vertical_alignment="center"):
        if preferred:
            st.markdown(f":orange[From {plain(chosen.title)}, which is not the issued plan]", width="content")
            label = f"Start from revision {revision.number} instead"
        else:
            st.markdown(f":gray[From the issued plan: {plain(revision.stamp)}]", width="content")
            label = f"Start from {plain(chosen.title)} instead"
        switched = {"from": "issued" if preferred else "chosen"}
        st.button(f":primary[{label}]", type="tertiary", on_click=st.query_params.update, args=(switched,))
    return preferred


def pick() -> Pick | None:
    """The plan that the URL names, or else the issued one. If there is none yet, this says what to do first."""
    found = run()
    if found is None and (revision := in_force(None)):
        st.query_params["run"] = revision.run
        return issued_pick(revision)
    return _pick(found)


def _as_edited(original: Pick) -> Pick:
    """With the edit that the URL names, if that is one of this plan. It has a stamp only if it was itself issued."""
    history = History(original.run, original.index, original.problem)
    if "edit" in st.query_params and (edit := history.get(st.query_params["edit"])):
        plan = edit.plan.schedule
        stamp = revisions.stamp_of(original.run, plan)
        return replace(original, schedule=plan, stamp=stamp, edited=True, off_front=True, edit=edit)
    st.query_params.pop("edit", None)
    return original


def _pick(found: Run | None) -> Pick | None:
    if found and found.points and not found.active:
        chosen = pick_of(found, st.query_params.get("point", ""))
        st.query_params["point"] = str(chosen.index)
        if chosen.index != chosen_point(found):
            with suppress(StoreError):  # the address still holds the choice
                store.choose_point(found, chosen.index)
        return _as_edited(chosen)
    if found:
        st.info("The search is still running." if found.active else "This run ended before it found a schedule.")
        frame.link("Optimise", "Go to Optimise")
    else:
        st.info("There is no plan yet. Load your data and optimise it first, or open a saved run.")
        frame.link("Data", "Load data")
        frame.link("Runs", "Open a saved run")
    return None
