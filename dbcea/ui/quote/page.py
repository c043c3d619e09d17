"""The earliest delivery, what a wanted date would cost, and the way into a re-plan."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field, replace
from itertools import count

import streamlit as st

from dbcea.files.sheet import tidy
from dbcea.model.problem import NEVER_DUE, Job
from dbcea.planning import new_orders as orders
from dbcea.planning import quoting
from dbcea.planning.quote import Enquiry, Quote
from dbcea.planning.warm_up import load_planning
from dbcea.report import promise
from dbcea.report.text import deadline
from dbcea.ui.choose.job_panel import priority_weights
from dbcea.ui.common import current, frame, widgets
from dbcea.ui.common.markdown import plain
from dbcea.ui.quote.basis import Basis, basis_of, describe, fingerprint
from dbcea.ui.quote.question import Goods, QuoteRequest, ask
from dbcea.ui.replan.draft import Draft

_ANSWER = "quote"


@dataclass
class _Answer:
    """A quote, which is kept while the plan and the goods stay the same, since a timed search does not repeat."""

    subject: tuple[object, ...]
    enquiry: Enquiry
    earliest: Quote
    by_date: dict[int, Quote | None] = field(default_factory=dict)


def render() -> None:
    pick = current.in_use()
    if pick is None:
        return
    _load_engine()
    basis = basis_of(Draft(pick))
    describe(basis)
    question, is_put = ask(pick.problem, basis.now_tick, pick.run.id)
    subject = (question.goods, pick.run.id, fingerprint(basis.plan))
    answer: _Answer | None = st.session_state.get(_ANSWER)
    if answer is None or answer.subject != subject:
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


def _answer(subject: tuple[object, ...], basis: Basis, goods: Goods) -> _Answer:
    taken = basis.taken_ids
    name = next(name for number in count(1) if (name := f"Quote {number}") not in taken)
    job = Job(name, NEVER_DUE, family=goods.family, destination=goods.destination)
    order = orders.order_of(basis.draft.pick.problem, job, goods.model, goods.quantity)
    with st.spinner("Looking for room in the plan"):
        enquiry = Enquiry(basis.plan, order, goods.now_tick, goods.keep_margin)
        return _Answer(subject, enquiry, quoting.earliest(enquiry, quoting.SearchLimit()))


def _show(basis: Basis, answer: _Answer, question: QuoteRequest) -> None:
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


def _offer_to_accept(basis: Basis, quote: Quote, due: int) -> None:
    problem, weights = quote.plan.problem, priority_weights(basis.draft.pick.problem)
    job = problem.jobs[quote.job]
    with st.form("accept", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = tidy(st.text_input("Order id", placeholder=job.name, max_chars=60, width=220)) or job.name
        priority = st.selectbox("Priority", list(weights), width=110)
        is_accepted = st.form_submit_button(f"Accept for {deadline(problem, due)} and re-plan", icon=":material/check:")
    if is_accepted and name in basis.taken_ids:
        st.error("Give the order an id that no other job has.")
    elif is_accepted:
        basis.accept(quote, replace(job, name=name, due_tick=due, priority=priority, weight=weights[priority]))
        frame.go("Re-plan", **frame.carried())
