"""The Re-plan page: say what has happened, see what that does to the plan, and plan on from now."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dbcea.model.calendar import HOUR
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.replanning import PreparedReplan, Realised, prepare_replan, reportable
from dbcea.planning.rescheduling import Events
from dbcea.planning.revised_routes import with_steps_of
from dbcea.report.text import moment
from dbcea.runs import floor
from dbcea.ui.common import clock, current, frame, starting, widgets, workspace
from dbcea.ui.common.markdown import plain
from dbcea.ui.replan import job_list, news, outlook, progress, proposals
from dbcea.ui.replan.draft import BASE, TYPED, Draft

_TABS = ("Progress", "Rush order", "Breakdown", "Done or cancelled", "New job list")


def render() -> None:
    pick = current.in_use()
    if pick is None:
        return
    draft, in_menu = Draft(pick), frame.carried()
    try:
        _show(draft)
    finally:
        workspace.keep()
    if frame.carried() != in_menu:  # its links must carry the new draft
        st.rerun()


def _show(draft: Draft) -> None:
    plan = _base(draft)
    left, right = st.columns([15, 8], gap="medium")
    with left:
        now, frozen = _when(draft, plan)
        tabs = st.tabs(_TABS, default=draft.get("tab"))
    events, is_sound = _events(draft, plan, Events(now_tick=now, frozen_ticks=frozen), tabs[1:])
    if not draft.is_empty:
        draft.put("now", now)
    with right.container(gap="xsmall"):
        news.chips(draft, plan.problem, list(events.added), list(events.breakdowns))
        workspace.warn_if_not_kept()
    top = right.container()
    try:
        with tabs[0]:
            realised = progress.render(draft, plan, reportable(plan, events))
        state = prepare_replan(plan, realised, events) if realised and is_sound else None
    except ValueError as error:
        top.error(plain(error))
        return
    with top:
        if realised and state:
            outlook.render(draft.pick.schedule, state)
            _offer_next(draft, plan, realised, state, events.job_list)
        else:
            st.error(f"Fix the error on the {_TABS[0] if realised is None else _TABS[-1]} tab before you re-plan.")


def _base(draft: Draft) -> Schedule:
    """Return the plan as last reported. A draft that has made that report itself goes on from where it began."""
    if draft.pick.stamp is None:
        return draft.pick.schedule
    return (draft.plan(BASE) if draft.has(BASE) else floor.latest(draft.pick.run.id)) or draft.pick.schedule


def _when(draft: Draft, plan: Schedule) -> tuple[int, int]:
    problem, by_clock = plan.problem, _by_the_clock(plan.problem)
    slot = f"clock {draft.pick.run.id} {problem.now_tick}"
    if abs(st.session_state.get(slot, -HOUR) - by_clock) >= HOUR / 4:  # it must not change under the planner's hands
        st.session_state[slot] = by_clock
    columns = st.columns([3, 2, 5], vertical_alignment="bottom")
    with columns[0]:
        now = draft.field(
            "now", st.session_state[slot], lambda first, key: widgets.tick_input(problem, "Now", first, key)
        )
    with columns[1]:
        hint = "What starts this soon after now also stays."
        hours = draft.field(
            "frozen",
            0.0,
            lambda first, key: st.number_input("Frozen period (h)", 0.0, 1e4, first, 1.0, key=key, help=hint),
        )
    with columns[2], st.container(horizontal=True, horizontal_alignment="right"):
        _offer_resets(draft, plan, by_clock if by_clock > now + HOUR else None)
    return now, round(hours * HOUR)


def _by_the_clock(problem: Problem) -> int:
    """Return the time on the planner's clock, but none before the plan's own now."""
    tick = int((clock.now() - problem.plan_start).total_seconds()) if problem.plan_start else -1
    return max(tick, problem.now_tick)


def _offer_resets(draft: Draft, plan: Schedule, later: int | None) -> None:
    if later is not None and st.button(":primary[Set Now by the clock]", type="tertiary"):
        draft.move_on()
        draft.put("now", later)
        st.rerun()
    if plan is not draft.pick.schedule:
        hint = f"Progress up to {moment(plan.problem, plan.problem.now_tick)} was reported earlier."
        if st.button(":gray[Forget earlier progress]", type="tertiary", help=hint):
            floor.forget(draft.pick.run.id)
            draft.drop(BASE)
            st.rerun()
    if not draft.is_empty and st.button(":gray[Clear the page]", type="tertiary"):
        draft.clear()
        st.rerun()


def _events(draft: Draft, plan: Schedule, when: Events, tabs: Sequence[DeltaGenerator]) -> tuple[Events, bool]:
    """Show the tabs of news. Return the events, and whether the job list, if there is one, can be read."""
    problem, now = plan.problem, when.now_tick
    with tabs[0]:
        orders = news.rush_orders(draft, problem, now)
    with tabs[1]:
        breakdowns = news.breakdowns(draft, problem, now)
    with tabs[2]:
        done, cancelled = news.closed_jobs(draft, problem)
    with tabs[3]:
        listed = job_list.render(draft, plan, now)
    added = [
        order._replace(job=replace(order.job, release_tick=max(0, now, order.job.release_tick))) for order in orders
    ]
    events = replace(when, done=done, cancelled=cancelled, added=added, breakdowns=breakdowns)
    events = replace(events, job_list=listed.problem, list_is_whole=listed.is_whole)
    return replace(events, unlisted_parts=listed.unlisted_parts), listed.is_sound


def _offer_next(
    draft: Draft, plan: Schedule, realised: Realised, state: PreparedReplan, listed: Problem | None
) -> None:
    now = realised.plan.problem.now_tick
    is_reported, is_recorded = draft.has(TYPED) or bool(draft.progress.sources), draft.recorded_for == now
    if run := proposals.made_for(draft, state.problem):
        proposals.render(with_steps_of(listed, draft.pick.schedule), run)
    elif is_recorded:
        st.markdown(":green[:material/check:] The progress is recorded. Today and Quote now allow for it.")
    is_news = not is_recorded and (is_reported or now > plan.problem.now_tick)
    with st.container(horizontal=True, vertical_alignment="center"):
        is_started = st.button(
            "Search again" if run else "Re-plan",
            "re-plan",
            type="tertiary" if run else "primary",
            icon=":material/play_arrow:",
            disabled=bool(run and run.active),
        )
        hint = "Record the progress, and change nothing."
        is_kept = draft.pick.stamp and is_news and not run and st.button("Keep the plan", help=hint)
        with st.popover(":gray[Effort]", type="tertiary"):
            seconds = starting.effort()
    st.caption(outlook.what_stays(state))
    if is_kept or (is_started and is_reported and draft.pick.stamp):
        floor.save(draft.pick.run.id, realised.plan)
        draft.mark_recorded(None if plan is draft.pick.schedule else plan, now)
    if is_started:
        proposals.start(draft, with_steps_of(listed, draft.pick.schedule), state.problem, seconds)
    if is_started or is_kept:
        st.rerun()
