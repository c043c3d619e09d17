"""What one plan's electricity saves against another's, in words."""

from __future__ import annotations

import math

from dbcea.analysis import measure as measures
from dbcea.analysis.figures import Point
from dbcea.analysis.measure import CO2, ENERGY, Measure
from dbcea.model.problem import Problem
from dbcea.report.text import about, amount, labelled, money, two_decimals


def saved(problem: Problem, own: Point, other: Point, other_problem: Problem | None = None) -> str:
    """Return the saving as the end of a sentence. Give `other_problem` if the other plan may have another tariff."""
    theirs, cost = other_problem or problem, measures.cost(problem)
    priced = cost.knows(own, other) and problem.currency == theirs.currency
    same_tariff, hours = _tariff(problem) == _tariff(theirs), measures.what_sets_rates(problem)
    if measures.minimised(problem) == CO2 and CO2.knows(own, other):
        text = _split(CO2, own, other, hours if same_tariff else "power")
    elif priced and not same_tariff:
        return _split(cost, own, other, "power")
    elif priced and (cost in measures.by_time(problem) or measures.minimised(problem) != ENERGY):
        return _split(cost, own, other, hours)
    else:
        text = _energy(other.tec - own.tec)
    if priced and (gain := measures.saving(cost, own, other).total):
        return f"{text}, {'saving' if gain > 0 else 'costing'} {money(problem, abs(gain))}"
    return text


def _tariff(problem: Problem) -> object:
    """Return all that sets a problem's prices. That includes its start, from which a row's dates count."""
    rows = (problem.prices, problem.price_surcharge, problem.plan_start) if problem.prices else ()
    return problem.energy_price, rows


def _energy(kwh_saved: float) -> str:
    if not kwh_saved:
        return "the same energy"
    return f"{about(abs(kwh_saved))} kWh {'less' if kwh_saved > 0 else 'more'} energy"


def _split(measure: Measure, own: Point, other: Point, hours: str) -> str:
    """Return a saving and its two causes in words. The parts are rounded so that they add up as shown."""
    exact = measures.saving(measure, own, other)
    digits = 2 if abs(exact.total) < 10 else min(0, 2 - int(math.log10(abs(exact.total))))
    total = round(exact.total, digits)
    by_kwh = round(exact.by_kwh, digits) if exact.by_hours else total
    by_hours, energy = round(total - by_kwh, digits), _energy(other.tec - own.tec)
    rate = f"{measure.better if by_hours > 0 else measure.worse} {hours}"
    if not total:
        return f"the same {measure.name}, with {energy}"
    shown = two_decimals if digits > 0 else amount
    whole = f"{'a saving of' if total > 0 else 'an extra'} {labelled(measure, shown(abs(total)))}"
    if not by_hours:
        return f"{whole} {_cause(total)} {energy}"
    if not by_kwh:
        return f"{whole} {_cause(total)} {rate}, with {energy}"
    parts = sorted(((by_kwh, energy), (by_hours, rate)), key=lambda part: part[0] * total < 0)
    words = (
        f"{'less ' * (value * total < 0)}{shown(abs(value))} {measure.unit}".rstrip() + f" {_cause(value)} {cause}"
        for value, cause in parts
    )
    return f"{whole} ({', '.join(words)})"


def _cause(value: float) -> str:
    return "from" if value > 0 else "for"
