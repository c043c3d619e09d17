"""The least change that repairs the plan, beside the full re-optimisation."""

from __future__ import annotations

import streamlit as st

from dbcea.analysis.differences import moved_jobs
from dbcea.analysis.figures import point_of
from dbcea.analysis.measure import ENERGY, foremost
from dbcea.files.findings import counted, some
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.current_plan import guide_to_repair
from dbcea.planning.repair import repair
from dbcea.planning.rescheduling import replan
from dbcea.planning.revised_routes import with_steps_of
from dbcea.report import proposals as words
from dbcea.report.text import brief, electricity, short_moment
from dbcea.runs import journal, store
from dbcea.runs.database import transaction
from dbcea.runs.plant.current import Current
from dbcea.runs.plant.promises import promised
from dbcea.runs.run import Run, State
from dbcea.runs.worker import launch
from dbcea.ui.common import current, frame, starting
from dbcea.ui.common.markdown import plain
from dbcea.ui.replan.draft import Draft

_REPAIR, _PROPOSAL = "repair", "proposal"


def on_offer(draft: Draft, seen: Current, now: int) -> Run | None:
    """Return the search that this tab has started within the hour, for just this news and frozen period."""
    basis, since, run_id = draft.get(_PROPOSAL, (None, 0, ""))
    return store.get(run_id) if basis == _basis(draft, seen) and 0 <= now - since <= HOUR else None


def _basis(draft: Draft, seen: Current) -> list[object]:
    return [seen.revision.run, seen.last_fact, draft.get("now"), draft.get("frozen")]


def render(draft: Draft, seen: Current, now: int) -> None:
    cards, run = st.container(), on_offer(draft, seen, now)
    with st.container(horizontal=True, vertical_alignment="center"):
        is_started = st.button(
            "Search again" if run else "Re-plan",
            "re-plan",
            type="tertiary" if run else "primary",
            icon=":material/play_arrow:",
            disabled=bool(run and run.active),
        )
        with st.popover(":gray[Options]", type="tertiary"):
            seconds, hint = starting.effort(), "What starts this soon after Now stays as it is."
            hours = draft.field(
                "frozen", 0.0, lambda v, key: st.number_input("Frozen period (h)", 0.0, 1e4, v, 1.0, key=key, help=hint)
            )
    if run := on_offer(draft, seen, now):
        with cards:
            _compare(seen.issued, run)
    if is_started or hours or seen.issued.problem.locks:
        try:
            problem, unfrozen = replan(seen.issued, seen.plan, now, round(hours * HOUR))
        except ValueError as error:
            st.error(plain(error))
            return
        if unfrozen:
            text = f"{counted(len(unfrozen), 'job')} cannot keep all frozen or locked times: {some(unfrozen, 4)}."
            st.markdown(f":orange[:material/error:] {plain(text)}")
        if is_started:
            draft.put(_PROPOSAL, (_basis(draft, seen), now, _start(seen, problem, seconds)))
            st.rerun()


def _start(seen: Current, problem: Problem, seconds: float) -> str:
    """Repair the issued plan, and start a search that goes on from the repair and so ends no worse."""
    with st.spinner("Repairing…"):
        repaired = repair(guide_to_repair(seen.issued, seen.plan), problem, promised(seen))
        name = f"{seen.plant} · re-planned from {short_moment(problem, problem.now_tick)}"
        request, previous = starting.sequel_request(seen.run.request, seconds), with_steps_of(problem, seen.issued)
        run_id = store.create(name, problem, request, previous=previous, parent=seen.revision.run)
        if repaired:
            store.save_named_plan(run_id, _REPAIR, repaired)
            journal.save_front(run_id, [repaired], (), State.QUEUED)
        launch(run_id)
    return run_id


def _compare(issued: Schedule, run: Run) -> None:
    """Show both plans. The repair is put forward, unless a new or urgent order fares better in the other."""
    repaired = store.named_plan(run.id, _REPAIR, current.problem_of(run.id))
    has_failed = not run.active and (not run.points or run.state == State.FAILED)
    searched = None if run.active or has_failed else current.pick_of(run).schedule
    if searched:
        is_repair_first = not words.prefers_search(issued, repaired, searched)
    else:
        is_repair_first = has_failed or not (repaired and words.late_foremost(issued, repaired))
    left, right = st.columns(2, gap="xsmall", border=True)
    with left:
        st.markdown("**Repair**  \n:gray[The least change]")
        if repaired is None:
            st.markdown("A small change cannot keep all the locks.")
        elif _offer(issued, repaired, "Take the repair", is_repair_first):
            _take_repair(run, repaired)
    with right:
        st.markdown("**Re-optimise**  \n:gray[The best plan found]")
        if run.active:
            _watch(run.id)
        elif searched is None:
            st.markdown(plain(run.error or "The search ended before it found a plan."))
        elif _offer(issued, searched, "Take this plan", not is_repair_first):
            frame.go("Choose", **frame.to_run(run.id))


def _offer(issued: Schedule, plan: Schedule, label: str, is_first: bool) -> bool:
    point, moved = point_of(plan), len(moved_jobs(issued, plan))
    lines = [f":red[**{plain(late)}**]"] if (late := words.late_foremost(issued, plan)) else []
    lines += [f":green[{plain(fine)}]"] if (fine := words.new_on_time(issued, plan)) else []
    lines += [f"**{point.late_jobs:,}** late job{'s' * (point.late_jobs != 1)}"]
    lines += [f"**{brief(point.twd)}** weighted h of delay"] if point.late_jobs else []
    measures = dict.fromkeys((*foremost(plan.problem), ENERGY))
    lines += [f"**{moved:,}** job{'s' * (moved != 1)} moved"]
    lines += [f"**{plain(electricity([measure], point))}**" for measure in measures if measure.knows(point)]
    st.container(height="stretch").markdown("  \n".join(lines))
    return st.button(label, type="primary" if is_first else "secondary", width="stretch")


def _take_repair(run: Run, plan: Schedule) -> None:
    name = starting.sequel_name(run.name, f"repaired from {short_moment(plan.problem, plan.problem.now_tick)}")
    with transaction(write=True) as db:
        taken = store.insert_single(db, name, plan, run, None)
    frame.go("Choose", **frame.to_run(taken))


@st.fragment(run_every=0.5)
@frame.guarded
def _watch(run_id: str) -> None:
    run = store.get(run_id)
    if run is None or not run.active:
        st.rerun()
    states = {State.QUEUED: "Waiting…", State.COMPILING: "Compiling, once only…"}
    st.progress(run.fraction, states.get(run.state, "Searching…"))
    st.button("Stop", disabled=run.stopping, on_click=frame.guarded(store.stop), args=(run_id,), width="stretch")
