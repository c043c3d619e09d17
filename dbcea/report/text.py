"""Numbers and times in words, and users' text made safe for charts."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable
from datetime import datetime

from dbcea.analysis.figures import Point
from dbcea.analysis.measure import CO2, COST, Measure
from dbcea.model.calendar import DAY, HOUR
from dbcea.model.problem import NEVER_DUE, Problem
from dbcea.model.schedule import Schedule


def in_chart(text: object) -> str:
    """Return text escaped so that Plotly shows it as it is."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def amount(value: float) -> str:
    """Return a number with up to two decimals, as the export shows it."""
    return two_decimals(value).rstrip("0").rstrip(".") if abs(value) >= 0.005 else "0"


def two_decimals(value: float) -> str:
    """Return a number with two decimals. Halves round up, as in Excel."""
    return f"{value + math.copysign(1e-7, value):,.2f}"


def hours(ticks: float) -> str:
    return f"{ticks:.0f} s" if 0 < ticks < 60 else f"{amount(ticks / HOUR)} h"


def percent(share: float) -> str:
    return f"{amount(100 * share)}%"


def moment(problem: Problem, tick: int) -> str:
    date = problem.date(tick)
    return f"{date:%a} {date.day} {date:%b %Y %H:%M}" if date else f"hour {amount(tick / HOUR)}"


def day_and_time(date: datetime) -> str:
    return f"{date:%a} {date.day} {date:%b %H:%M}"


def short_moment(problem: Problem, tick: int) -> str:
    """Return a time in words, without the year if it is near the plan's Now."""
    date = problem.date(tick) if abs(tick - problem.now_tick) < 180 * DAY else None
    return day_and_time(date) if date else moment(problem, tick)


def short_deadline(problem: Problem, tick: int) -> str:
    """Return a deadline in few words. One at midnight goes by the day that it ends."""
    ends_a_day = deadline(problem, tick) != moment(problem, tick)
    return short_moment(problem, tick - 1).removesuffix(" 23:59") if ends_a_day else short_moment(problem, tick)


def deadline(problem: Problem, tick: int) -> str:
    if tick == NEVER_DUE:
        return "no set date"
    text = moment(problem, tick)
    return f"the end of {moment(problem, tick - 1)[:-6]}" if text.endswith(" 00:00") else text


def rounded(value: float) -> float:
    """Return a number rounded to the last digit that a planner would care about."""
    return round(value + math.copysign(1e-7, value), 0 if abs(value) >= 100 else 1 if abs(value) >= 1 else 2)


def brief(value: float) -> str:
    return "under 0.01" if 0 < value < 0.005 else amount(rounded(value))


def about(value: float) -> str:
    """Return a number to three digits at most, as a person would say it."""
    return brief(float(f"{value:.3g}") if abs(value) >= 100 else round(value) if abs(value) >= 10 else value)


def money(problem: Problem, value: float) -> str:
    return f"{about(value) if abs(value) >= 10 else two_decimals(value)} {problem.currency}".strip()


def to_the_digit(measure: Measure, value: float) -> float:
    """Return a number rounded as `figure` shows it. Small sums of money keep their cents."""
    if measure.name == COST.name:
        return round(value + math.copysign(1e-7, value), 0 if abs(value) >= 100 else 2)
    return rounded(value)


def labelled(measure: Measure, number: str) -> str:
    """Return a number with its unit."""
    return f"{number} {measure.unit}{' CO2' * (measure == CO2)}".strip()


def exactly(measure: Measure, value: float) -> str:
    """Return the text of a number that is rounded already."""
    return two_decimals(value + 0.0) if measure.name == COST.name and abs(value) < 100 else amount(value)


def number(measure: Measure, value: float) -> str:
    return exactly(measure, to_the_digit(measure, value)) if measure.name == COST.name else brief(value)


def figure(measure: Measure, value: float) -> str:
    """Return words such as "1,240 kWh", "12.50 EUR" or "310 kg CO2". Money with no currency is called by its name."""
    text = labelled(measure, number(measure, value))
    return text if measure.unit else f"{measure.name} {text}"


def electricity(measures: Iterable[Measure], plan: Point | Schedule, joint: str = ", ") -> str:
    """Return the plan's figures in those of the measures that are known for it."""
    return joint.join(figure(measure, measure.of(plan)) for measure in measures if measure.knows(plan))


def job_end(problem: Problem) -> str:
    """Return the word for what a due date is set against."""
    return "arrival" if problem.delivery.any() else "finish"
