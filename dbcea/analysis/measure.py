"""What a plan's electricity is measured in: kWh, money or CO2."""

from __future__ import annotations

from typing import NamedTuple

from dbcea.analysis.figures import Point
from dbcea.model.problem import Problem
from dbcea.model.schedule import DECIMALS, Schedule
from dbcea.model.tariff import Curve


class Measure(NamedTuple):
    """Energy, cost or CO2, with its unit and the words that go with it."""

    name: str  # as in the setting Minimise
    field: str  # of a Point and a Schedule
    unit: str
    best: str  # the plan with the least of it
    good: str  # the hours in which a kWh counts for little
    better: str
    worse: str

    @property
    def title(self) -> str:
        return self.name[0].upper() + self.name[1:]

    @property
    def term(self) -> str:
        """Its name in running text."""
        return "energy (TEC)" if self == ENERGY else self.name

    @property
    def header(self) -> str:
        """Its name and unit, for a column or an axis."""
        return "Energy, TEC (kWh)" if self == ENERGY else self.with_unit(self.title)

    @property
    def rate(self) -> str:
        """The name of its amount for one kWh."""
        return "Price" if self.name == COST.name else self.name

    @property
    def rate_unit(self) -> str:
        return f"{self.unit}/kWh" if self.unit else "per kWh"

    def with_unit(self, label: str) -> str:
        return f"{label} ({self.unit})" if self.unit else label

    def knows(self, *plans: Point | Schedule) -> bool:
        return all(getattr(plan, self.field) is not None for plan in plans)

    def of(self, plan: Point | Schedule) -> float:
        return float(getattr(plan, self.field))


ENERGY = Measure("energy", "tec", "kWh", "leanest", "", "", "")
COST = Measure("cost", "cost", "", "cheapest", "cheap", "cheaper", "dearer")
CO2 = Measure("CO2", "co2", "kg", "cleanest", "clean", "cleaner", "dirtier")


def named(name: str, currency: str) -> Measure:
    return {measure.name: measure for measure in (ENERGY, COST._replace(unit=currency), CO2)}[name]


def minimised(problem: Problem) -> Measure:
    return named(problem.minimise, problem.currency)


def cost(problem: Problem) -> Measure:
    return named(COST.name, problem.currency)


def rated(problem: Problem) -> dict[Measure, tuple[Curve, ...]]:
    """Return the measures that have a rate, flat or not, each with its curve in every factory."""
    curves = {cost(problem): problem.price_curves, CO2: problem.co2_curves}
    return {measure: found for measure, found in curves.items() if found}


def by_time(problem: Problem) -> list[Measure]:
    """Return the measures for which the table Prices gives a rate."""
    given = (
        (cost(problem), any(row.price is not None for row in problem.prices)),
        (CO2, any(row.co2 is not None for row in problem.prices)),
    )
    return [measure for measure, has_rows in given if has_rows]


def follows_rates(problem: Problem) -> bool:
    """Return whether the minimised measure depends on the hour."""
    return minimised(problem) in by_time(problem)


def listed(problem: Problem) -> list[Measure]:
    """Return the measures that tables show, the minimised one first. One with a flat rate is left out."""
    return list(dict.fromkeys([minimised(problem), ENERGY, *by_time(problem)]))


def foremost(problem: Problem) -> list[Measure]:
    """Return the measures that a line of text has room for: the minimised one, and the kWh or else the cost."""
    return listed(problem)[:2]


def what_sets_rates(problem: Problem) -> str:
    """Return the words for what makes one kWh dearer than another."""
    local = len(problem.factories) > 1 and any(row.factory for row in problem.prices)
    return "hours or factories" if local else "hours"


class Saving(NamedTuple):
    """Money or CO2 that one plan saves against another. The two parts add up to the total."""

    total: float
    by_kwh: float  # the kWh saved, at the other plan's mean rate
    by_hours: float  # the fall in the mean rate, on the plan's own kWh


def saving(measure: Measure, own: Point, other: Point) -> Saving:
    total = round(measure.of(other) - measure.of(own), DECIMALS)
    by_kwh = round((other.tec - own.tec) * measure.of(other) / other.tec, DECIMALS) if other.tec else total
    return Saving(total, by_kwh, round(total - by_kwh, DECIMALS))
