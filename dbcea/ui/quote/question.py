"""What the customer asks for."""

from __future__ import annotations

from typing import NamedTuple

import streamlit as st

from dbcea.analysis.safety_margin import in_words
from dbcea.model.problem import NEVER_DUE, Problem
from dbcea.planning import new_orders as orders
from dbcea.ui.common import widgets

_MOST = 1e6


class Goods(NamedTuple):
    model: int
    quantity: float
    family: str
    now_tick: int
    keep_margin: bool
    destination: str = ""


class QuoteRequest(NamedTuple):
    goods: Goods
    wanted: int  # NEVER_DUE if no date is asked for


def ask(problem: Problem, now_tick: int, key: str) -> tuple[QuoteRequest, bool]:
    """Show the form. Return the question as it stands, and whether it has just been put."""
    places = orders.destinations_of(problem)
    widths = [5, 2, *([2] if problem.changeovers else []), *([3] if places else []), 5, 4]
    first, second, *more, wanted_in, now_in = st.columns(widths)
    names = orders.models_of(problem)
    model = first.selectbox("What is made", range(len(names)), format_func=names.__getitem__, key=f"model {key}")
    example = orders.example_of(problem, model)
    usual = example.quantity if isinstance(example.quantity, int | float) and 1 <= example.quantity <= _MOST else 1
    hint = "Of the product, or as a multiple of that job."
    quantity = second.number_input("Quantity", 0.001, _MOST, float(usual), 1.0, "%g", f"quantity {key} {model}", hint)
    families = list(dict.fromkeys(job.family for job in problem.jobs))
    family = example.family
    if problem.changeovers:
        family = more[0].selectbox("Family", families, families.index(family), key=f"family {key} {model}")
    to = places[more[-1].selectbox("Destination", list(places), key=f"destination {key}")] if places else ""
    with wanted_in:
        wanted = widgets.due_input(problem, NEVER_DUE, f"wanted {key}", "Wanted by")
    with now_in:
        now = widgets.tick_input(problem, "Now", now_tick, f"quote now {key}")
    with st.container(horizontal=True, vertical_alignment="center"):
        is_put = st.button("When can we deliver?", type="primary", icon=":material/event_available:")
        label = f"Keep the safety margin of {in_words(problem.safety_margin)} for every job"
        keep_margin = bool(problem.safety_margin) and st.checkbox(label, True, key=f"keep margin {key}")
    return QuoteRequest(Goods(model, quantity, family, max(now, problem.now_tick), keep_margin, to), wanted), is_put
