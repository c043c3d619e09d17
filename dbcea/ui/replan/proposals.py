"""The least change that repairs the plan, beside the full re-optimisation."""

from __future__ import annotations

import hashlib

import streamlit as st

from dbcea.analysis.differences import moved_jobs
from dbcea.analysis.figures import point_of
from dbcea.analysis.measure import ENERGY, foremost
from dbcea.files import codec
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.repair import repair
from dbcea.report.text import brief, electricity, moment
from dbcea.runs import journal, store
from dbcea.runs.database import transaction
from dbcea.runs.run import Run, State
from dbcea.runs.worker import launch
from dbcea.ui.common import current, frame, starting
from dbcea.ui.common.markdown import plain
from dbcea.ui.replan.draft import Draft

_REPAIR, _PROPOSAL = "repair", "proposal"


def _fingerprint(draft: Draft, problem: Problem) -> str:
    return hashlib.sha256(codec.encode_problem(problem) + codec.encode_schedule(draft.pick.schedule)).hexdigest()


def made_for(draft: Draft, problem: Problem) -> Run | None:
    """Return the search that was started for just this problem, if there is one."""
    fingerprint, run_id = draft.get(_PROPOSAL, ("", ""))
    return store.get(run_id) if run_id and fingerprint == _fingerprint(draft, problem) else None


def is_on_offer(draft: Draft, run: Run) -> bool:
    """Return whether the Re-plan page has this search beside its repair."""
    return bool(draft.get(_PROPOSAL, ("", ""))[1] == run.id)


def start(draft: Draft, old: Schedule, problem: Problem, seconds: float) -> None:
    """Repair the old plan, and start a search that goes on from the repair and so ends no worse."""
    pick = draft.pick
    with st.spinner("Repairing…"):
        repaired = repair(old, problem, draft.promised)
        name = starting.sequel_name(pick.run.name, f"re-planned from {moment(problem, problem.now_tick)}")
        request = starting.sequel_request(pick.run.request, seconds)
        run_id = store.create(name, problem, request, previous=old, parent=pick.run.id)
        if repaired:
            store.save_named_plan(run_id, _REPAIR, repaired)
            journal.save_front(run_id, [repaired], (), State.QUEUED)
        launch(run_id)
        draft.put(_PROPOSAL, (_fingerprint(draft, problem), run_id))


def render(old: Schedule, run: Run) -> None:
    left, right = st.columns(2, gap="xsmall", border=True)
    with left:
        st.markdown("**Repair**  \n:gray[The least change]")
        _repair(old, run)
    with right:
        st.markdown("**Re-optimise**  \n:gray[The best plan found]")
        if run.active:
            _watch(run.id)
        else:
            _searched(old, run)
    st.caption("A job is moved if its factory, a machine or its place in the order changes.")


def _figures(old: Schedule, plan: Schedule) -> None:
    point, problem = point_of(plan), plan.problem
    rows = [(f"{len(moved_jobs(old, plan)):,}", "jobs moved"), (f"{point.late_jobs:,}", "late jobs")]
    rows = [(figure, what.replace("jobs", "job") if figure == "1" else what) for figure, what in rows]
    rows += [(brief(point.twd), "weighted h of delay")] if point.late_jobs else []
    lines = [f"**{figure}** {what}" for figure, what in rows]
    lines += [
        f"**{plain(electricity([m], point))}**" for m in dict.fromkeys((*foremost(problem), ENERGY)) if m.knows(point)
    ]
    st.container(height="stretch").markdown("  \n".join(lines))


def _repair(old: Schedule, run: Run) -> None:
    plan = store.named_plan(run.id, _REPAIR, current.problem_of(run.id))
    if plan is None:
        st.markdown("A small change cannot keep all the locks.")
        return
    _figures(old, plan)
    if st.button("Take the repair", type="primary", width="stretch"):
        name = starting.sequel_name(run.name, f"repaired from {moment(plan.problem, plan.problem.now_tick)}")
        with transaction(write=True) as db:
            taken = store.insert_single(db, name, plan, run, None)
        frame.go("Choose", **_carried(taken))


def _searched(old: Schedule, run: Run) -> None:
    if not run.points or run.state == State.FAILED:
        st.markdown(plain(run.error or "The search ended before it found a plan."))
        return
    _figures(old, current.pick_of(run).schedule)
    if st.button("Take this plan", width="stretch"):
        frame.go("Choose", **_carried(run.id))


def _carried(run_id: str) -> dict[str, str]:
    return {"run": run_id} | {name: value for name, value in frame.carried().items() if name == "draft"}


@st.fragment(run_every=0.5)
@frame.guarded
def _watch(run_id: str) -> None:
    run = store.get(run_id)
    if run is None or not run.active:
        st.rerun()
    words = {State.QUEUED: "Waiting…", State.COMPILING: "Compiling, once only…"}
    st.progress(run.fraction, words.get(run.state, "Searching…"))
    st.button("Stop", disabled=run.stopping, on_click=frame.guarded(store.stop), args=(run_id,), width="stretch")
