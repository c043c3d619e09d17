"""What a plan gives and costs, in sentences."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dbcea.analysis import differences as changes
from dbcea.analysis.figures import LONG_GAP, Point, long_gap_kwh, point_of
from dbcea.analysis.measure import ENERGY, Measure, foremost, listed, rated
from dbcea.analysis.price_coverage import missing_rate
from dbcea.analysis.recommendation import total_cost
from dbcea.analysis.safety_margin import with_margin
from dbcea.analysis.shift_steps import HOLDING_BACK, RIGHT_SHIFTING, Steps, moves
from dbcea.files.findings import counted
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.report.savings import saved
from dbcea.report.text import (
    about,
    amount,
    brief,
    electricity,
    exactly,
    hours,
    labelled,
    moment,
    money,
    number,
    rounded,
    to_the_digit,
)

BY_DUE_DATE = "Planning by due date"
_WORST_MACHINES = 3


class StepInWords(NamedTuple):
    """One step on the way to a plan's times, with its energy and its delay."""

    name: str
    energy: str
    delay: str


def headline(problem: Problem, own: Point, by_due_date: Point | None) -> str:
    if by_due_date is None:
        more = electricity([measure for measure in foremost(problem) if measure != ENERGY], own)
        return f"This plan has {late_jobs(own.late_jobs)} and uses {brief(own.tec)} kWh{f' ({more})' * bool(more)}."
    return f"Against {BY_DUE_DATE.lower()}: {against(problem, own, by_due_date)}"


def late_jobs(count: int) -> str:
    return counted(count, "late job") if count else "no late jobs"


def against(problem: Problem, own: Point, other: Point, other_problem: Problem | None = None) -> str:
    """Return how one plan differs from another, as the end of a sentence. More delay by the same dates is said."""
    has_more = own.twd > other.twd and problem.safety_margin == (other_problem or problem).safety_margin
    delay = f", {about(own.twd - other.twd)} weighted h more delay{with_margin(problem)}" if has_more else ""
    return f"{_late_against(own.late_jobs, other.late_jobs)}{delay}, and {saved(problem, own, other, other_problem)}."


def _late_against(own: int, other: int) -> str:
    if own == other:
        return f"{late_jobs(own)} either way"
    return f"{late_jobs(own)} instead of {other:,}" if other else f"{late_jobs(own)} instead of none"


def in_brief(measures: Iterable[Measure], point: Point, joint: str = ", ") -> str:
    """Return words such as "3 late jobs, 310 EUR, 1,240 kWh"."""
    return f"{late_jobs(point.late_jobs)}{joint}{electricity(measures, point, joint)}"


def facts(problem: Problem, point: Point, peak_kw: float | None = None, with_terms: bool = True) -> str:
    """Return a plan's figures in one line. The peak is named where the plant has prices by time."""
    parts = [_named(measure, point) for measure in listed(problem)]
    if peak_kw is not None and problem.prices:
        parts.append(f"peak {brief(peak_kw)} kW")
    parts.append(f"delay (TWD){with_margin(problem)} {brief(point.twd)} weighted h")
    if (together := total_cost(problem, point)) < math.inf:
        parts.append(f"together {money(problem, together)}")
    line = " · ".join([*parts, f"finished {moment(problem, point.finish_tick)}"])
    return line if with_terms else line.replace(" (TEC)", "").replace(" (TWD)", "")


def _named(measure: Measure, point: Point) -> str:
    if not measure.knows(point):
        return f"{measure.term} unknown (some of its hours are not in Prices)"
    return f"{measure.term} {number(measure, measure.of(point))} {measure.unit}".strip()


def repriced(plan: Schedule, problem: Problem) -> str:
    """Return what the plan comes to under another problem's tariff, with nothing moved."""
    same = replace(plan, problem=problem)
    if fault := missing_rate(same):
        return fault
    new, old = (electricity(rated(schedule.problem), schedule, " and ") for schedule in (same, plan))
    return f"Left as it is, this plan would come to {new}{f', instead of {old}' * bool(old)}."


def long_gaps(plan: Schedule) -> str:
    """Return what switching off might save on the machines that have no restart figures, if anything."""
    kwh, idle = long_gap_kwh(plan), float((plan.energy.idle - plan.restart_kwh).sum())
    if not kwh.any():
        return ""
    worst = [machine for machine in (-kwh).argsort(kind="stable")[:_WORST_MACHINES].tolist() if kwh[machine]]
    machines = ", ".join(f"{plan.problem.machines[machine]} ({brief(kwh[machine])} kWh)" for machine in worst)
    return (
        f"Of {brief(idle)} kWh of idling, {brief(kwh.sum())} kWh lie in gaps of {hours(LONG_GAP)} or more, "
        f"{'led by' if np.count_nonzero(kwh) > len(worst) else 'on'} {machines}. "
        "Give such machines Restart kWh and Restart time in the table Factories, and plans will switch them off."
    )


def changed(previous: Schedule, plan: Schedule) -> str:
    counts = Counter(kind for change in changes.changes(previous, plan, shifts_apart=True) for kind in change.kinds)
    kinds = ", ".join(f"{counted(counts[kind], 'job')} {kind.lower()}" for kind in changes.KINDS if counts[kind])
    return f"Against the plan before: {kinds or 'nothing has changed'}."


def steps(timing: Steps) -> list[StepInWords]:
    """Return each step in words. The differences are those of the rounded figures, so that they add up as shown."""
    measures = [measure for measure in foremost(timing.plan.problem) if measure.knows(*timing)]
    point, margin = point_of(timing.before), with_margin(timing.plan.problem)
    found = [StepInWords(f"Before {RIGHT_SHIFTING}", electricity(measures, point), _delay(point, margin))]
    for name, schedule in moves(timing).items():
        earlier, point = point, point_of(schedule)
        free = "No job loses any of its margin" if margin else "No job is any later past its due date"
        price = _added_delay(earlier, point, margin) if name == HOLDING_BACK else free
        found.append(StepInWords(name.capitalize(), _savings(measures, earlier, point), price))
    return [*found, StepInWords("This plan", electricity(measures, point), _delay(point, margin))]


def _added_delay(before: Point, after: Point, margin: str) -> str:
    shown = abs(rounded(after.twd) - rounded(before.twd))
    added = amount(shown) if shown else brief(abs(after.twd - before.twd))
    return f"Adds {added} weighted h of delay{margin} and {late_jobs(after.late_jobs - before.late_jobs)}"


def _delay(point: Point, margin: str) -> str:
    delay = f", {brief(point.twd)} weighted h of delay{margin}" if point.late_jobs or point.twd else ""
    return late_jobs(point.late_jobs).capitalize() + delay


def _savings(measures: Iterable[Measure], before: Point, after: Point) -> str:
    by_verb: dict[str, list[str]] = {}
    for measure in measures:
        one, other = measure.of(before), measure.of(after)
        if one != other:
            shown = abs(to_the_digit(measure, one) - to_the_digit(measure, other))
            text = exactly(measure, shown) if shown else brief(abs(one - other))
            by_verb.setdefault("saves" if other < one else "costs", []).append(labelled(measure, text))
    return ", ".join(f"{verb} {' and '.join(parts)}" for verb, parts in by_verb.items()) or "saves nothing"
