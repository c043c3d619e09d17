"""Rush orders, breakdowns, and jobs that are done or cancelled. What is filled in counts, added or not."""

from __future__ import annotations

from dataclasses import replace
from itertools import count

import streamlit as st

from dbcea.files.sheet import tidy
from dbcea.model.calendar import DAY, HOUR
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Job, Problem
from dbcea.planning.new_orders import destinations_of, example_of, models_of, order_of
from dbcea.planning.rescheduling import Breakdown
from dbcea.report.text import deadline, moment
from dbcea.ui.choose.job_panel import priority_weights
from dbcea.ui.common import widgets
from dbcea.ui.common.markdown import plain
from dbcea.ui.replan.draft import NEW_BREAKDOWN, Draft

_ORDER = "new order: "


def rush_orders(draft: Draft, problem: Problem, now: int) -> list[WorkOrder]:
    st.markdown("**Add a rush order**")
    orders, typed = draft.orders, _typed_order(draft, problem, now)
    taken = {job.name for job in (*problem.jobs, *(order.job for order in orders))}
    if not typed.job.name:
        name = next(name for number in count(1) if (name := f"Rush {number}") not in taken)
        typed = typed._replace(job=replace(typed.job, name=name))
    is_filled = draft.has(_ORDER)
    if st.button("Add the order", disabled=typed.job.name in taken, help="It clears the form for another."):
        draft.orders = [*orders, typed]
        draft.drop(_ORDER)
        st.rerun()
    return [*orders, typed] if is_filled else orders


def _typed_order(draft: Draft, problem: Problem, now: int) -> WorkOrder:
    top, bottom = st.columns([2, 3, 2]), st.columns([6, 2, 3], vertical_alignment="bottom")
    models = models_of(problem)
    weights, families = priority_weights(problem), list(dict.fromkeys(job.family for job in problem.jobs))
    with top[0]:
        name = draft.field(_ORDER + "id", "", lambda first, key: st.text_input("Order id", first, 60, key))
    with top[1]:
        model = models.index(_choice(draft, _ORDER + "model", "What is made", models, models[0]))
    with top[2]:
        hint = "Of the product, or as a multiple of that job."
        quantity = draft.field(
            _ORDER + "quantity",
            1.0,
            lambda first, key: st.number_input("Quantity", 0.001, 1e6, first, 1.0, "%g", key, hint),
        )
    with bottom[0]:
        due = draft.field(_ORDER + "due", now + 2 * DAY, lambda first, key: widgets.due_input(problem, first, key))
    with bottom[1]:
        levels = [str(level) for level in weights]
        priority = int(_choice(draft, _ORDER + "priority", "Priority", levels, levels[0]))
    with bottom[2]:
        usual = example_of(problem, model).family
        family = _choice(draft, _ORDER + "family", "Family", families, usual) if problem.changeovers else ""
    job = Job(tidy(name), due, weights[priority], priority, family=family, destination=_destination(draft, problem))
    return order_of(problem, job, model, quantity)


def _destination(draft: Draft, problem: Problem) -> str:
    places = destinations_of(problem)
    if not places:
        return ""
    return places[_choice(draft, _ORDER + "destination", "Destination", list(places), next(iter(places)))]


def _choice(draft: Draft, name: str, label: str, options: list[str], default: str) -> str:
    def box(first: str, key: str) -> str:
        return st.selectbox(label, options, options.index(first if first in options else default), key=key)

    return draft.field(name, default, box)


def breakdowns(draft: Draft, problem: Problem, now: int) -> list[Breakdown]:
    st.markdown("**Add a breakdown**")
    columns, machines = st.columns([4, 3, 3]), range(len(problem.machines))
    with columns[0]:
        machine: int | None = draft.field(
            NEW_BREAKDOWN + "machine",
            None,
            lambda first, key: st.selectbox("Machine", machines, first, lambda m: str(problem.machines[m]), key),
        )
    with columns[1]:
        begin = draft.field(
            NEW_BREAKDOWN + "from", now, lambda first, key: widgets.tick_input(problem, "Down from", first, key)
        )
    with columns[2]:
        end = draft.field(
            NEW_BREAKDOWN + "until",
            begin + 4 * HOUR,
            lambda first, key: widgets.tick_input(problem, "Down until", first, key),
        )
    found = draft.breakdowns if machine is None else [*draft.breakdowns, Breakdown(machine, begin, end)]
    if st.button("Add the breakdown", disabled=machine is None or end <= begin, help="It clears the form for another."):
        draft.breakdowns = found
        draft.drop(NEW_BREAKDOWN)
        st.rerun()
    return found


def closed_jobs(draft: Draft, problem: Problem) -> tuple[list[str], list[str]]:
    """Ask which jobs are done and which are cancelled, and return their names."""
    names = [job.name for job in problem.jobs]
    st.caption("What they have started stays, cut off at Now. The rest is dropped.")

    def chosen(label: str) -> list[str]:
        def box(first: list[str], key: str) -> list[str]:
            return st.multiselect(label, names, [name for name in first if name in names], key=key, select_all=False)

        return draft.field(label, list[str](), box)

    return chosen("Jobs done"), chosen("Jobs cancelled")


def chips(draft: Draft, problem: Problem, orders: list[WorkOrder], down: list[Breakdown]) -> None:
    """Show a button that removes each order and breakdown. The last of either may be the one in its form."""
    for index, (job, _) in enumerate(orders):
        if _chip(f"Rush order {job.name}, due by {deadline(problem, job.due_tick)}", f"order {index}"):
            draft.drop(_ORDER if index == len(draft.orders) else "promised")
            draft.orders = [order for number, order in enumerate(draft.orders) if number != index]
            st.rerun()
    for index, (machine, begin, end) in enumerate(down):
        label = f"{problem.machines[machine]} down from {moment(problem, begin)} to {moment(problem, end)}"
        if _chip(label, f"breakdown {index}"):
            if index == len(draft.breakdowns):
                draft.drop(NEW_BREAKDOWN)
            draft.breakdowns = [other for number, other in enumerate(draft.breakdowns) if number != index]
            st.rerun()


def _chip(label: str, key: str) -> bool:
    return st.button(plain(label), key=f"news {key}", icon=":material/close:", icon_position="right", help="Remove")
