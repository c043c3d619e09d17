"""Figures in words, and users' text made safe for charts."""

from __future__ import annotations

import html
import math
from collections.abc import Sequence

from dbcea.files.findings import counted
from dbcea.model.calendar import HOUR
from dbcea.model.figures import Point
from dbcea.model.problem import NEVER_DUE, Problem


def in_chart(text: object) -> str:
    """Text that Plotly shows as it is."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def amount(value: float) -> str:
    """With up to two decimals, as the export shows it."""
    return _two_decimals(value).rstrip("0").rstrip(".") if abs(value) >= 0.005 else "0"


def _two_decimals(value: float) -> str:
    """Halves round up, as in Excel."""
    return f"{value + math.copysign(1e-7, value):,.2f}"


def hours(ticks: float) -> str:
    return f"{ticks:.0f} s" if 0 < ticks < 60 else f"{amount(ticks / HOUR)} h"


def moment(problem: Problem, tick: int) -> str:
    date = problem.date(tick)
    return f"{date:%a} {date.day} {date:%b %Y %H:%M}" if date else f"hour {amount(tick / HOUR)}"


def deadline(problem: Problem, tick: int) -> str:
    if tick == NEVER_DUE:
        return "no set date"
    text = moment(problem, tick)
    return f"the end of {moment(problem, tick - 1)[:-6]}" if text.endswith(" 00:00") else text


def money(problem: Problem, kwh: float) -> str:
    return f"{_two_decimals(kwh * (problem.energy_price or 0))} {problem.currency}".strip()


def _less_or_more(change: float, unit: str, what: str) -> str:
    return f"{amount(abs(change))} {unit} {'more' if change > 0 else 'less'} {what}" if change else f"the same {what}"


def trade_off(points: Sequence[Point], pick: int) -> str:
    """What a point gains and loses against each extreme."""
    own, leanest, promptest = points[pick], points[0], points[-1]
    if len(points) == 1:
        best = (
            "Every job is on time, at the lowest energy found"
            if not own.twd
            else "This plan has both the lowest energy and the lowest delay found"
        )
        return f"Good news: there is nothing to trade. {best}."
    parts = []
    if pick:
        gain = f"{amount(leanest.twd - own.twd)} weighted hours of delay for {amount(own.tec - leanest.tec)} kWh more"
        parts.append(f"against the lowest-energy plan it saves {gain}")
    if pick < len(points) - 1:
        gain = f"{amount(promptest.tec - own.tec)} kWh for {amount(own.twd - promptest.twd)} weighted hours more delay"
        parts.append(f"against the lowest-delay plan it saves {gain}")
    return "A" + "; ".join(parts)[1:] + "."


def against(problem: Problem, own: Point, other: Point) -> str:
    """How one plan differs from another, as the end of a sentence."""
    energy = _less_or_more(own.tec - other.tec, "kWh", "energy")
    if problem.energy_price is not None and own.tec != other.tec:
        energy += f" ({money(problem, abs(own.tec - other.tec))})"
    delay = _less_or_more(own.twd - other.twd, "weighted hours", "delay")
    return f"{energy}, {delay}, and {counted(own.late_jobs, 'late job')} against {other.late_jobs:,}."
