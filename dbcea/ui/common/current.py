"""The run and the point that the URL names, and the plant in use."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import streamlit as st

from dbcea.analysis.choice import Choice
from dbcea.analysis.figures import Point, at_flat_rates, point_of
from dbcea.analysis.recommendation import recommended
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.runs import edits, store
from dbcea.runs.database import StoreError
from dbcea.runs.edits import History, StoredEdit
from dbcea.runs.plant import revisions
from dbcea.runs.plant.current import Current, current, revision_behind
from dbcea.runs.plant.revisions import Revision
from dbcea.runs.run import Run
from dbcea.ui.common import clock, frame


@dataclass(frozen=True, kw_only=True)
class Pick(Choice):
    run: Run
    edit: StoredEdit | None = None
    now_tick: int | None = None  # by the clock, if this is a plant's current plan and is under way

    @property
    def has_front(self) -> bool:
        """Whether a search has offered the plan. One that was issued, repaired or uploaded stands alone."""
        return len(self.points) > 1 or self.run.evaluations > 0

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


def in_force(run: Run | None) -> Revision | None:
    """Return the latest revision of the run's plant or, with no run, the last one issued."""
    return revisions.in_force_for(run, problem_of(run.id)) if run else next(iter(revisions.in_force()), None)


def of_plant() -> Current | None:
    """Return the current plan of the plant that the URL leads to, and make the URL name its revision."""
    found = run()
    seen = current(revision.plant) if (revision := in_force(found)) else None
    if seen and (found is None or found.id != seen.revision.run):
        for name in ("point", "edit"):
            st.query_params.pop(name, None)
        st.query_params["run"] = seen.revision.run
        if found:  # the menu's links still lead to that run
            st.rerun()
    return seen


def revision_run(run_id: str) -> str:
    """Return the run by which the URL knows this one. A current plan goes by its revision."""
    return revision_behind(run_id) or run_id


def issued_beside(pick: Pick) -> Schedule | None:
    """Return the plant's current plan, if it is another and its figures count from the same start."""
    seen = current(revision.plant) if (revision := in_force(pick.run)) else None
    is_other = seen and seen.stamp != pick.stamp and seen.problem.plan_start == pick.problem.plan_start
    return seen.plan if seen and is_other else None


def run_before(pick: Pick) -> str:
    """Return the run that the pick's was derived from, or "" where one of the two is an issued plan."""
    revision, own, parent = in_force(pick.run), revision_run(pick.run.id), revision_run(pick.run.parent)
    return "" if revisions.of_run(own) or (revision and revision.run == parent) else pick.run.parent


def pick() -> Pick | None:
    """Return the plan that the URL names, or else the current one. If there is none, this says what to do first."""
    found = run()
    revision = revisions.of_run(found.id) if found else in_force(None)
    if revision is None:
        return _pick(found)
    st.query_params["run"], st.query_params["point"] = revision.run, "0"
    seen, edited = current(revision.plant), edits.run_of(st.query_params.get("edit", ""))
    holder = store.get(edited) if revision_run(edited) == revision.run else None
    if seen and seen.revision == revision:
        now, is_latest = seen.now_by(clock.now()), holder is None or holder.id == seen.run.id
        own = pick_of(holder) if holder and not is_latest else Pick(**vars(seen.choice), run=seen.run)
        return _as_edited(replace(own, now_tick=now if now < seen.plan.end.max() else None))
    if (holder := holder or store.get(revision.run)) is None:
        raise store.Gone
    return _as_edited(pick_of(holder))


def _as_edited(original: Pick) -> Pick:
    """With the edit that the URL names, if that is one of this plan. It has a stamp only if it was itself issued."""
    history = History(original.run, original.index, original.problem)
    if "edit" in st.query_params and (edit := history.get(st.query_params["edit"])):
        plan = edit.plan.schedule
        stamp = revisions.stamp_of(original.run, plan)
        stamp = None if stamp and original.stamp and stamp.revision == original.stamp.revision else stamp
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
