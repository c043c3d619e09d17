"""The Re-plan page: say what has happened, and plan on from now."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import streamlit as st

from dbcea.files.findings import counted, some
from dbcea.files.job_list import read_job_list
from dbcea.files.sheet import tidy
from dbcea.model.calendar import DAY, HOUR
from dbcea.model.problem import Job, Problem
from dbcea.model.replan import Breakdown, Events, Order, Replan, replan
from dbcea.report.text import deadline, moment
from dbcea.runs import store
from dbcea.ui.choose.job_panel import priority_weights
from dbcea.ui.common import clock, current, starting, widgets, workspace
from dbcea.ui.common.current import Pick
from dbcea.ui.common.markdown import plain
from dbcea.ui.data import findings, mapping, sources
from dbcea.ui.replan.draft import Draft


def render() -> None:
    pick = current.in_use()
    if pick is None:
        return
    problem, names = pick.problem, [job.name for job in pick.problem.jobs]
    news = Draft(pick)
    columns = st.columns([3, 2, 3, 3])
    with columns[0]:
        now = widgets.tick_input(problem, "Now", news.get("now", _default_now(pick)), f"now {pick.run.id}")
    frozen = columns[1].number_input(
        "Frozen period (h)", 0.0, 10_000.0, 0.0, 1.0, help="What starts this soon after now also stays."
    )
    done = columns[2].multiselect("Jobs done", names, select_all=False)
    cancelled = columns[3].multiselect("Jobs cancelled", names, select_all=False)
    left, right = st.columns([3, 2])
    with left:
        _rush_order(problem, news, now)
    with right:
        _breakdown(problem, news, now)
    _list_news(problem, news)
    workspace.keep()
    readable, job_list = _new_job_list(pick)
    events = Events(
        now_tick=now,
        frozen_ticks=round(frozen * HOUR),
        done=done,
        cancelled=cancelled,
        added=[Order(replace(job, release_tick=max(0, now)), ticks) for job, ticks in news.orders],
        breakdowns=news.breakdowns,
        job_list=job_list,
    )
    try:
        outcome = replan(pick.schedule, events)
    except ValueError as error:
        st.error(plain(error))
        return
    if readable:
        _offer_start(pick, outcome)


def _default_now(pick: Pick) -> int:
    """The planner's clock, once the plan has begun."""
    problem = pick.problem
    tick = int((clock.now() - problem.plan_start).total_seconds()) if problem.plan_start else -1
    return max(tick, problem.now_tick)


def _rush_order(problem: Problem, news: Draft, now: int) -> None:
    with st.form("rush order"):
        st.markdown("**Add a rush order**")
        top, bottom = st.columns([2, 3, 2]), st.columns([6, 2, 3, 3], vertical_alignment="bottom")
        name = tidy(top[0].text_input("Order id", max_chars=60))
        models = [f"Product {product.name}" for product in problem.products] + [
            f"Like job {job.name}" for job in problem.jobs
        ]
        model = top[1].selectbox("What is made", range(len(models)), format_func=models.__getitem__)
        quantity = top[2].number_input(
            "Quantity", 0.001, 1e6, 1.0, 1.0, "%g", help="Of the product, or as a multiple of that job."
        )
        with bottom[0]:
            due = widgets.due_input(problem, now + 2 * DAY, f"rush due {now}")
        weights = priority_weights(problem)
        priority = bottom[1].selectbox("Priority", list(weights))
        families = list(dict.fromkeys(job.family for job in problem.jobs)) if problem.changeovers else [""]
        family = bottom[2].selectbox("Family", families) if problem.changeovers else ""
        if bottom[3].form_submit_button("Add the order"):
            job = Job(name, due, weights[priority], priority, family=family)
            if not name or name in [other.name for other in (*problem.jobs, *(order.job for order in news.orders))]:
                st.error("Give the order an id that no other job has.")
            else:
                news.orders = [*news.orders, _order(problem, job, model, quantity)]


def _order(problem: Problem, job: Job, model: int, quantity: float) -> Order:
    if model < len(problem.products):
        product = problem.products[model]
        return Order(replace(job, product=product.name, quantity=quantity), product.ticks(quantity))
    ticks = problem.ticks[model - len(problem.products)]
    return Order(job, np.where(ticks > 0, np.maximum(1, np.round(ticks * quantity)), ticks).astype(np.int64))


def _breakdown(problem: Problem, news: Draft, now: int) -> None:
    with st.form("breakdown"):
        st.markdown("**Add a breakdown**")
        top, bottom = st.columns([2, 1], vertical_alignment="bottom"), st.columns(2)
        machine = top[0].selectbox(
            "Machine", range(len(problem.machines)), format_func=lambda m: str(problem.machines[m])
        )
        with bottom[0]:
            begin = widgets.tick_input(problem, "Down from", now, f"down from {now}")
        with bottom[1]:
            end = widgets.tick_input(problem, "Down until", now + 4 * HOUR, f"down until {now}")
        if top[1].form_submit_button("Add the breakdown"):
            news.breakdowns = [*news.breakdowns, Breakdown(machine, begin, end)]


def _list_news(problem: Problem, news: Draft) -> None:
    labels = [f"Rush order {order.job.name}, due by {deadline(problem, order.job.due_tick)}" for order in news.orders]
    labels += [
        f"{problem.machines[m]} down from {moment(problem, a)} to {moment(problem, b)}" for m, a, b in news.breakdowns
    ]
    with st.container(horizontal=True):
        for index, label in enumerate(labels):
            if st.button(
                plain(label), key=f"news item {index}", icon=":material/close:", icon_position="right", help="Remove"
            ):
                if index < len(news.orders):
                    news.orders = news.orders[:index] + news.orders[index + 1 :]
                else:
                    news.breakdowns = [b for i, b in enumerate(news.breakdowns, len(news.orders)) if i != index]
                st.rerun()


def _new_job_list(pick: Pick) -> tuple[bool, Problem | None]:
    """Whether nothing is wrong with it, and the list if there is one."""
    work = workspace.own(f"job list {pick.run.id}")
    with st.expander("Or upload the new job list", expanded=bool(work.sources)):
        sources.uploader(work, "All open orders: they are matched by id, and any others count as done")
        if not work.sources:
            return True, None
        sources.chips(work)
        reading = read_job_list(work.sheets, work.answers, work.opening_findings(), pick.problem)
        findings.settle(work, reading.findings)
        mapping.render(work, reading)
        if reading.problem:
            old, new = ({job.name for job in problem.jobs} for problem in (pick.problem, reading.problem))
            st.write(
                f"{counted(len(new - old), 'new job')}, {len(new & old):,} matched, "
                f"and {len(old - new):,} not listed any more."
            )
            st.caption(
                "  \n".join(plain(note) for note in reading.findings.notes if not note.startswith("The current plan"))
            )
        return reading.problem is not None, reading.problem


def _offer_start(pick: Pick, outcome: Replan) -> None:
    problem = outcome.problem
    if outcome.reopened:
        st.warning(
            plain(
                f"The plan had {counted(len(outcome.reopened), 'job')} finished by now that the list still holds: "
                f"{some(outcome.reopened, 10)}. They will be made again in full, unless you mark them as done above."
            )
        )
    if outcome.unfrozen:
        st.warning(
            plain(
                "These jobs cannot keep all their started, frozen or locked operations, "
                f"and will be planned anew from there: {some(outcome.unfrozen, 10)}."
            )
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        seconds = starting.effort()
        if st.button("Re-plan", type="primary", icon=":material/play_arrow:"):
            name = starting.sequel_name(pick.run.name, f"re-planned from {moment(problem, problem.now_tick)}")
            request = starting.sequel_request(pick.run.request, seconds)
            starting.start(store.create(name, problem, request, previous=pick.schedule, parent=pick.run.id))
        st.markdown(
            f":gray[{len(problem.locks):,} of {counted(len(pick.schedule.job), 'operation')} "
            f"stay as they are. Nothing else starts before {moment(problem, problem.now_tick)}.]"
        )
