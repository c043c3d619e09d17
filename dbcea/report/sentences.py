"""What a plan gives and costs, in sentences."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from dbcea.files.findings import counted
from dbcea.model import changes
from dbcea.model.figures import Point, point_of
from dbcea.model.problem import Problem
from dbcea.model.recommendation import prices
from dbcea.model.schedule import Schedule
from dbcea.model.timing import Steps
from dbcea.report.text import about, amount, brief, moment, money, rounded

BY_DUE_DATE = "Planning by due date"


class Step(NamedTuple):
    name: str
    energy: str
    delay: str


def headline(problem: Problem, own: Point, by_due_date: Point | None) -> str:
    if by_due_date is None:
        return f"This plan has {late_jobs(own.late_jobs)} and uses {brief(own.tec)} kWh."
    return f"Against {BY_DUE_DATE.lower()}: {against(problem, own, by_due_date)}"


def late_jobs(count: int) -> str:
    return counted(count, "late job") if count else "no late jobs"


def against(problem: Problem, own: Point, other: Point) -> str:
    """How one plan differs from another, as the end of a sentence. More delay is never left unsaid."""
    delay = f", {about(own.twd - other.twd)} weighted h more delay" if own.twd > other.twd else ""
    return f"{_late_against(own.late_jobs, other.late_jobs)}{delay}, and {_energy_saved(problem, other.tec - own.tec)}."


def _late_against(own: int, other: int) -> str:
    if own == other:
        return f"{late_jobs(own)} either way"
    return f"{late_jobs(own)} instead of {other:,}" if other else f"{late_jobs(own)} instead of none"


def _energy_saved(problem: Problem, kwh: float) -> str:
    if not kwh:
        return "the same energy"
    energy = f"{about(abs(kwh))} kWh {'less' if kwh > 0 else 'more'} energy"
    if not problem.energy_price:
        return energy
    return f"{energy}, {'saving' if kwh > 0 else 'costing'} {money(problem, abs(kwh) * problem.energy_price)}"


def facts(problem: Problem, point: Point) -> str:
    parts = [f"energy (TEC) {brief(point.tec)} kWh", f"delay (TWD) {brief(point.twd)} weighted h"]
    if rates := prices(problem):
        parts.append(f"together {money(problem, point.tec * rates[0] + point.twd * rates[1])}")
    return " · ".join([*parts, f"finished {moment(problem, point.finish_tick)}"])


def changed(previous: Schedule, plan: Schedule) -> str:
    counts = Counter(kind for change in changes.changes(previous, plan) for kind in change.kinds)
    listed = ", ".join(f"{counted(counts[kind], 'job')} {kind.lower()}" for kind in changes.KINDS if counts[kind])
    return f"Against the plan before: {listed or 'nothing has changed'}."


def steps(timing: Steps) -> list[Step]:
    """The differences are those of the rounded figures, so that they add up as shown."""
    before, shifted, plan = map(point_of, timing)
    found = [
        Step("Before right-shifting", f"{brief(before.tec)} kWh", _delay(before)),
        Step("Right-shifting", _saving(before, shifted), "No job is any later past its due date"),
    ]
    if timing.holds_back:
        more_late = plan.late_jobs - shifted.late_jobs
        price = f"Adds {_difference(plan.twd, shifted.twd)} weighted h of delay"
        found.append(Step("Holding back", _saving(shifted, plan), f"{price} and {late_jobs(more_late)}"))
    return [*found, Step("This plan", f"{brief(plan.tec)} kWh", _delay(plan))]


def _delay(point: Point) -> str:
    return (
        f"{late_jobs(point.late_jobs)}, {brief(point.twd)} weighted h of delay" if point.late_jobs else "No late jobs"
    )


def _saving(before: Point, after: Point) -> str:
    if before.tec == after.tec:
        return "saves nothing"
    return f"{'saves' if after.tec < before.tec else 'costs'} {_difference(before.tec, after.tec)} kWh"


def _difference(one: float, other: float) -> str:
    shown = abs(rounded(one) - rounded(other))
    return amount(shown) if shown else brief(abs(one - other))
