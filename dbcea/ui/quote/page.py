"""The earliest delivery, what a wanted date would cost, and the way into a re-plan."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

import streamlit as st

from dbcea.files.sheet import tidy
from dbcea.model.problem import NEVER_DUE, Job
from dbcea.model.schedule import Schedule
from dbcea.planning import new_orders as orders
from dbcea.planning import quoting
from dbcea.planning.quote import Enquiry, Quote
from dbcea.planning.warm_up import load_planning
from dbcea.report import promise
from dbcea.report.text import deadline
from dbcea.runs.plant.current import Current
from dbcea.runs.plant.promises import accept, promised
from dbcea.ui.choose.job_panel import priority_weights
from dbcea.ui.common import clock, current, frame, issuing, sign_in, widgets
from dbcea.ui.common.markdown import plain
from dbcea.ui.quote.question import Goods, QuoteRequest, ask

_ANSWER = "quote"


@dataclass
class _Answer:
    """A quote, which is kept while the plan and the goods stay the same, since a timed search does not repeat."""

    subject: tuple[object, ...]
    enquiry: Enquiry
    earliest: Quote
    by_date: dict[int, Quote | None] = field(default_factory=dict)


class _Basis(NamedTuple):
    """The plan that a quote is set against."""

    plan: Schedule
    now_tick: int
    seen: Current | None  # None for a plan that is not issued
    key: tuple[object, ...]  # it differs if the plan does


def _basis() -> _Basis | None:
    """Return the current plan or, once orders are accepted, the one that keeps their dates. Say which it is."""
    if seen := current.of_plant():
        promised = _promised(seen.run.id, seen)
        accepted = ", and with the orders accepted since" * bool(promised)
        st.markdown(f":gray[From the current plan of {plain(seen.plant)}{accepted}: {plain(seen.stamp)}]")
        plan = promised or seen.plan
        return _Basis(plan, max(seen.now_by(clock.now()), plan.problem.now_tick), seen, (seen.run.id,))
    if pick := current.pick():
        st.markdown(f":gray[From {plain(pick.title)}, which is not issued]")
        now = max(pick.problem.now_tick, pick.problem.tick_of(clock.now()))
        return _Basis(pick.schedule, now, None, (pick.run.id, pick.index, pick.edit and pick.edit.id))
    return None


@st.cache_resource(max_entries=3, ttl=900, show_spinner=False)
def _promised(run_id: str, _seen: Current) -> Schedule | None:
    return promised(_seen)


def render() -> None:
    if (basis := _basis()) is None:
        return
    _load_engine()
    question, is_put = ask(basis.plan.problem, basis.now_tick, basis.seen.revision.run if basis.seen else "")
    subject = (question.goods, basis.key)
    answer: _Answer | None = st.session_state.get(_ANSWER)
    if answer is None or answer.subject != subject:
        if answer and answer.subject[0] == question.goods and not is_put:
            st.info("The plan has changed since that quote. Ask again.")
        if not is_put:
            return
        try:
            answer = st.session_state[_ANSWER] = _answer(subject, basis, question.goods)
        except ValueError as error:
            st.error(plain(error))
            return
    _show(basis, answer, question)


@st.cache_resource(show_spinner=False)
def _load_engine() -> None:
    """Load the kernels while the planner types."""
    threading.Thread(target=load_planning, daemon=True).start()


def _answer(subject: tuple[object, ...], basis: _Basis, goods: Goods) -> _Answer:
    taken = {job.name for job in basis.plan.problem.jobs}
    name = next(name for number in count(1) if (name := f"Quote {number}") not in taken)
    job = Job(name, NEVER_DUE, family=goods.family, destination=goods.destination)
    order = orders.order_of(basis.plan.problem, job, goods.model, goods.quantity)
    with st.spinner("Looking for room in the plan"):
        enquiry = Enquiry(basis.plan, order, goods.now_tick, goods.keep_margin)
        return _Answer(subject, enquiry, quoting.earliest(enquiry, quoting.SearchLimit()))


def _show(basis: _Basis, answer: _Answer, question: QuoteRequest) -> None:
    enquiry, wanted = answer.enquiry, question.wanted
    quote = answer.earliest if wanted == NEVER_DUE else _for_date(answer, wanted)
    with st.container(border=True):
        st.markdown(f"#### {plain(promise.headline(enquiry, answer.earliest))}", anchors=False)
        st.markdown("  \n".join(map(plain, promise.conditions(enquiry, answer.earliest))))
        if wanted != NEVER_DUE:
            say = st.error if quote is None else st.warning if quote.harm.any() else st.success
            say(plain(promise.verdict(enquiry, wanted, quote)))
        if quote and (late := promise.late_for_it(enquiry, quote)).rows:
            widgets.table(late, height=min(5, len(late.rows)) * 35 + 38)
        if quote is None or wanted == NEVER_DUE:
            quote, wanted = answer.earliest, enquiry.promise(answer.earliest.arrival)
        _offer_to_accept(basis, quote, wanted)


def _for_date(answer: _Answer, wanted: int) -> Quote | None:
    """Return the quote for a wanted date, and keep it as the earliest if it turns out better than that.

    The order gives up its own margin only where it must.
    """
    enquiry = answer.enquiry
    if wanted not in answer.by_date:
        finish_by = max(wanted - enquiry.margin, min(wanted, enquiry.soonest))
        with st.spinner("Looking for the least harm"):
            quote = answer.by_date[wanted] = quoting.by_date(enquiry, finish_by, answer.earliest, quoting.SearchLimit())
        if quote and not quote.harm.any() and quote.arrival < answer.earliest.arrival:
            answer.earliest = quote
    return answer.by_date[wanted]


def _offer_to_accept(basis: _Basis, quote: Quote, due: int) -> None:
    if basis.seen is None:
        issuing.require("Orders are accepted for an issued plan.", "Quote")
        return
    problem, weights = quote.plan.problem, priority_weights(basis.plan.problem)
    job = problem.jobs[quote.job]
    with st.form("accept", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = tidy(st.text_input("Order id", placeholder=job.name, max_chars=60, width=220)) or job.name
        priority = st.selectbox("Priority", list(weights), width=110)
        is_accepted = st.form_submit_button(f"Accept for {deadline(problem, due)} and re-plan", icon=":material/check:")
    if is_accepted:
        job = replace(job, name=name, due_tick=due, priority=priority, weight=weights[priority])
        try:
            accept(basis.seen, quote, job, sign_in.signature())
        except ValueError as error:
            st.error(plain(error))
            return
        frame.go("Re-plan", **frame.carried())
