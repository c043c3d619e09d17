"""The forms for a new order, and for one that is changed, closed or open again."""

from __future__ import annotations

from dataclasses import replace
from itertools import count

import streamlit as st

from dbcea.files.findings import counted, some
from dbcea.files.sheet import tidy
from dbcea.model.calendar import DAY
from dbcea.model.problem import Job, Problem
from dbcea.planning.new_orders import destinations_of, example_of, models_of, order_of, texts_for
from dbcea.progress import closing
from dbcea.progress.news import CANCELLED, FINISHED, HELD, OPEN, NewOrder, News, OrderChange, OrderReopened
from dbcea.progress.orders import named_order, order_in
from dbcea.runs.plant import facts
from dbcea.runs.plant.current import Current
from dbcea.ui.choose.job_panel import priority_weights
from dbcea.ui.common import widgets
from dbcea.ui.common.markdown import plain
from dbcea.ui.replan.draft import FORM, Draft

_STATUSES = (OPEN, HELD, CANCELLED, FINISHED)


def new_order(draft: Draft, current: Current, now: int) -> list[News]:
    problem = current.problem
    top, bottom = st.columns([2, 3, 2]), st.columns([6, 2, 3], vertical_alignment="bottom")
    models, families = models_of(problem), list(dict.fromkeys(job.family for job in problem.jobs))
    taken = {job.name for job in problem.jobs}
    free = next(name for number in count(1) if (name := f"Rush {number}") not in taken)
    with top[0]:
        name = draft.field(FORM + "id", "", lambda v, key: st.text_input("Order id", v, 60, key, placeholder=free))
    with top[1]:
        model = models.index(draft.choice("model", "What is made", models, models[0]) or models[0])
    with top[2]:
        quantity = _quantity(draft, 1.0, "Of the product, or as a multiple of that job.")
    with bottom[0]:
        due = draft.field(FORM + "due", now + 2 * DAY, lambda first, key: widgets.due_input(problem, first, key))
    with bottom[1]:
        job = _with_priority(draft, problem, Job(tidy(name) or free, due), next(iter(priority_weights(problem))))
    with bottom[2]:
        usual = example_of(problem, model).family
        family = draft.choice("family", "Family", families, usual) if problem.changeovers else usual
    places = destinations_of(problem)
    place = draft.choice("destination", "Destination", list(places), next(iter(places))) if places else None
    job = replace(job, family=family or "", destination=places[place] if place else "")
    order = named_order(problem, *order_of(problem, job, model, quantity))
    return [NewOrder(replace(order, texts=texts_for(problem, model, job.name)))]


def _quantity(draft: Draft, usual: float, hint: str | None = None) -> float:
    def widget(first: float, key: str) -> float:
        return st.number_input("Quantity", min(0.001, first), max(1e6, first), first, 1.0, "%g", key, hint)

    return draft.field(FORM + "quantity", usual, widget)


def _with_priority(draft: Draft, problem: Problem, job: Job, usual: int | None) -> Job:
    weights = priority_weights(problem)
    chosen = draft.choice("priority", "Priority", list(map(str, weights)), str(usual) if usual in weights else None)
    if chosen is None or int(chosen) == job.priority:
        return job
    return replace(job, priority=int(chosen), weight=weights[int(chosen)])


def changed_order(draft: Draft, current: Current, now: int) -> list[News]:
    """Orders on hold are on offer, though the plan may lack them. A cancelled one comes back from the list of news."""
    problem, names = current.problem, [job.name for job in current.problem.jobs]
    left, right = st.columns([2, 3], vertical_alignment="bottom")
    with left:
        before = draft.get(FORM + "job")
        name = draft.choice("job", "Order", list(dict.fromkeys((*names, *facts.on_hold(current.plant)))), None)
    if name != before:
        draft.open_form(draft.get(FORM + "kind"), job=name)
    if name is None:
        return []
    closed = facts.closed_among(current.plant, [name])
    was = closed[name].status if name in closed else OPEN
    with right:
        options = _STATUSES if was in (OPEN, HELD) else (OPEN, was)
        status = draft.field(
            FORM + "status",
            was,
            lambda first, key: st.radio(
                "It is", options, options.index(first if first in options else was), key=key, horizontal=True
            ),
        )
    if status == OPEN and was != OPEN:
        return [OrderReopened(closed[each]) for each in closing.with_linked([name], closed)]
    if status != OPEN:
        return _closing(draft, current, {name: status}, now, closed)
    return _changes(draft, problem, names.index(name))


def _closing(draft: Draft, current: Current, statuses: dict[str, str], now: int, closed: closing.Closed) -> list[News]:
    plan, parts = current.plan, closing.needless_parts(current.plan, statuses, now)
    if parts:
        label = plain(f"Its {counted(len(parts), 'unstarted part')} too: {some(list(parts), 4)}")
        statuses |= parts if draft.field(FORM + "parts", True, lambda v, key: st.checkbox(label, v, key=key)) else {}
    statuses |= closing.waiting_assemblies(plan, statuses, now)
    return list(closing.closures(plan, statuses, now, closed))


def _changes(draft: Draft, problem: Problem, index: int) -> list[News]:
    old, columns = problem.jobs[index], st.columns([6, 2, 3], vertical_alignment="bottom")
    product = next((product for product in problem.products if product.name == old.product), None)
    with columns[0]:
        due = draft.field(FORM + "due", old.due_tick, lambda first, key: widgets.due_input(problem, first, key))
    with columns[1]:
        job, work = _with_priority(draft, problem, replace(old, due_tick=due), old.priority), None
    with columns[2]:
        if (
            product
            and isinstance(old.quantity, int | float)
            and (amount := _quantity(draft, float(old.quantity))) != old.quantity
        ):
            job, work = (
                replace(job, quantity=int(amount) if amount.is_integer() else amount),
                product.for_quantity(amount),
            )
    before = order_in(problem, index, with_work=work is not None)
    return [
        OrderChange(replace(named_order(problem, job, work), details=before.details, texts=before.texts), before)
    ] * (job != old)
