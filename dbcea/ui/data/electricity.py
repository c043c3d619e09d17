"""The prices that were read, what the plan minimises, and what they leave open."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import streamlit as st

from dbcea.files.findings import UNPRICED, Findings
from dbcea.files.tables.cells.zones import zone_name, zone_names
from dbcea.files.tables.prices.coverage import coverage, has_weekly_rows, likely_end, share_in_words
from dbcea.model.problem import Problem
from dbcea.model.tariff import Curve
from dbcea.report.text import deadline
from dbcea.runs.workspace import Workspace
from dbcea.ui.common import frame
from dbcea.ui.common.markdown import plain

_AIMS = {"cost": "Lowest cost", "energy": "Fewest kWh", "CO2": "Least CO2"}
_OTHER_HOURS = {
    "Energy price": "Price of the other hours, per kWh",
    "CO2 per kWh": "CO2 of the other hours, kg per kWh",
}


def ask_time_zone(key: str) -> str:
    """The browser's own is proposed. "" until one is confirmed."""
    names, own = zone_names(), zone_name(st.context.timezone or "UTC")
    index = names.index(own) if own in names else None
    name = st.selectbox("Time zone", names, index, key=key, width=280, placeholder="Type a large city nearby")
    return name if st.button("Use this time zone", type="primary") and name else ""


def offer_flat_rates(work: Workspace, findings: Findings) -> None:
    """For hours that the plan needs and the tables lack."""
    for setting in (name for name in _OTHER_HOURS if any(f.kind == f"{UNPRICED} {name}" for f in findings.faults)):
        with st.form(f"flat {setting}", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            rate = st.number_input(_OTHER_HOURS[setting], 0.0, None, None, 0.01, "%g", width=280)
            if st.form_submit_button("Use it for those hours", type="primary") and rate is not None:
                work.answer(setting, _typed(rate))
                st.rerun()


def _typed(rate: float) -> str:
    """With enough decimals that it cannot be taken for thousands."""
    return f"{rate:.6f}"


def render(work: Workspace, problem: Problem) -> None:
    if not problem.prices:
        return
    st.markdown(f":material/bolt: **Electricity:** {plain(summary(problem))}")
    has_prices, has_co2 = (any(row[index] is not None for row in problem.prices) for index in (-2, -1))
    aims = [aim for aim in _AIMS if {"cost": has_prices, "CO2": has_co2}.get(aim, True) or aim == problem.minimise]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Plan for", width="content")
        key = f"minimise {work.revision}"
        st.segmented_control(
            "Plan for",
            aims,
            default=problem.minimise,
            format_func=_AIMS.__getitem__,
            required=True,
            key=key,
            on_change=_answering(work, "Minimise", key),
            label_visibility="collapsed",
        )
        if has_prices:
            with st.popover("Surcharge and other hours", type="tertiary", key=f"rates {work.revision}"):
                _change_rates(work, problem)


def _answering(work: Workspace, setting: str, key: str) -> Callable[[], None]:
    return frame.guarded(lambda: work.answer(setting, st.session_state[key]))


def _change_rates(work: Workspace, problem: Problem) -> None:
    fields = (
        ("Price surcharge", problem.price_surcharge, "Network charges and levies, added to each price, per kWh"),
        ("Energy price", problem.energy_price, "Full price of the hours that the tables lack, per kWh"),
    )
    with st.form(f"rates form {work.revision}", border=False):
        typed = [st.number_input(label, 0.0, None, old, 0.01, "%g") for _, old, label in fields]
        if st.form_submit_button("Use these", type="primary"):
            for (setting, old, _), rate in zip(fields, typed, strict=True):
                if rate is not None and rate != old:
                    work.answer(setting, _typed(rate))
            st.rerun()


def summary(problem: Problem) -> str:
    """The range of what a kWh costs and emits while the plan runs. A caution speaks of tables that end too soon."""
    until, parts = likely_end(problem), []
    surcharge = f", including a surcharge of {problem.price_surcharge:g}" if problem.price_surcharge else ""
    for field, curves, unit in (
        ("price", problem.price_curves, f"{problem.currency} per kWh{surcharge}".strip()),
        ("co2", problem.co2_curves, "kg of CO2 per kWh"),
    ):
        if (
            curves
            and any(getattr(row, field) is not None for row in problem.prices)
            and (rates := _range(curves, until))
        ):
            parts.append(f"{rates} {unit}")
    covered, text = coverage(problem, "price", until), f"{'; '.join(parts) or 'none of the rows lie within the plan'}."
    if covered.gaps and not has_weekly_rows(problem, "price"):
        return text
    return f"{text} Your prices cover {share_in_words(covered)} of the working hours until {deadline(problem, until)}."


def _range(curves: tuple[Curve, ...], until: int) -> str:
    rates = np.concatenate([curve.at(curve.edges_between(0, until)[:-1]) for curve in curves])
    rates = rates[~np.isnan(rates)]
    ends = (f"{rate:,.3f}".rstrip("0").rstrip(".") for rate in (rates.min(), rates.max())) if len(rates) else ()
    return " to ".join(dict.fromkeys(ends)).replace("-", "−")
