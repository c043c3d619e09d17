"""What a factory's machines share: crews, tools and its power supply. All are a capacity, and demands on it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dbcea.model.calendar import WEEK, Ticks
from dbcea.model.limits import require
from dbcea.model.machines import Machine
from dbcea.model.needs import Hold, holds_of
from dbcea.model.routing import Indices
from dbcea.model.tariff import Curve, spans_of

if TYPE_CHECKING:
    from dbcea.model.problem import Problem

WATTS = 1000  # in a kW: power is shared out in whole watts


class Crew(NamedTuple):
    """A row of the Crews table.

    With `days` (0 is Monday) it is a weekly shift, and `start` and `end` are seconds after midnight. Without, they are
    the ticks of a period, or equal if the row holds at all times. Periods overrule shifts, and shifts the rest. Rows of
    one kind add up where they overlap.
    """

    factory: str
    name: str
    size: int
    days: tuple[int, ...] = ()
    start: int = 0
    end: int = 0

    @property
    def is_dated(self) -> bool:
        return not self.days and self.start != self.end


class PowerLimit(NamedTuple):
    factory: str
    kw: float


@dataclass(frozen=True, eq=False)
class Resource:
    factory: int
    name: str  # of a crew; "" for the power supply
    capacity: Curve  # people, or the watts that are left when every machine idles

    def __str__(self) -> str:
        return f"the crew {self.name}" if self.name else "the power limit"


class Demand(NamedTuple):
    resource: int
    amount: int


class Demands(NamedTuple):
    sets: tuple[tuple[Demand, ...], ...]  # the distinct ones; the first is empty
    kind: Indices  # by mode, an index into them

    def of(self, mode: int) -> tuple[Demand, ...]:
        return self.sets[self.kind.item(mode)]

    def amounts(self, resource: int, modes: Indices) -> Ticks:
        """Return what each of these modes holds of one resource."""
        by_set = np.array([dict(demands).get(resource, 0) for demands in self.sets], np.int64)
        return np.asarray(by_set[self.kind[modes]])


def resources_of(problem: Problem) -> tuple[Resource, ...]:
    """Rows for a factory that the problem lacks are passed over."""
    return *_crews(problem.factories, problem.crews, problem.plan_start), *_supplies(problem)


def demands_of(problem: Problem) -> Demands:
    numbers = {(problem.factories[each.factory], each.name): n for n, each in enumerate(problem.resources)}
    (holds, held), sets = holds_of(problem), dict[tuple[Demand, ...], int]({(): 0})
    if len(holds) == 1 and not numbers:
        return Demands(((),), held)
    pairs, index = np.unique(problem.routing.machine * len(holds) + held, return_inverse=True)
    found = (_demands(problem.machines[p // len(holds)], holds[p % len(holds)], numbers) for p in pairs.tolist())
    kinds = np.array([sets.setdefault(demands, len(sets)) for demands in found], np.int64)
    return Demands(tuple(sets), kinds[index])


def _demands(machine: Machine, holds: Sequence[Hold], numbers: dict[tuple[str, str], int]) -> tuple[Demand, ...]:
    amounts: dict[int, int] = {}
    for crew, people in holds:
        known = bool(crew) and (machine.factory, crew) in numbers
        require(known, f"Work on {machine} needs the crew {crew}, which {machine.factory} does not have.")
        require(people >= 0, f"Work on {machine} needs fewer than no people.")
        amounts[numbers[machine.factory, crew]] = amounts.get(numbers[machine.factory, crew], 0) + people
    if (machine.factory, "") in numbers:
        amounts[numbers[machine.factory, ""]] = math.ceil(round((machine.processing_kw - machine.idle_kw) * WATTS, 6))
    return tuple(Demand(*pair) for pair in sorted(amounts.items()) if pair[1] > 0)


def _crews(factories: Sequence[str], crews: Sequence[Crew], plan_start: datetime | None) -> list[Resource]:
    rows: dict[tuple[str, str], list[Crew]] = {}
    for row in crews:
        require(bool(row.name) and 0 <= row.size < 2**31, "A crew needs a name and a size of 0 or more.")
        require(not row.days or bool(plan_start), "A crew's shifts need a plan start.")
        if row.factory in factories:
            rows.setdefault((row.factory, row.name), []).append(row)
    return [Resource(factories.index(f), name, crew_sizes(own, plan_start)) for (f, name), own in rows.items()]


def crew_sizes(rows: Sequence[Crew], plan_start: datetime | None) -> Curve:
    """Return one crew's size over time. No one is there at a time that no row covers."""
    end = -(-max([0, *(row.end for row in rows if row.is_dated)]) // WEEK) * WEEK + WEEK
    kinds = [row for row in rows if row.days], [row for row in rows if row.is_dated]
    spans = {row: np.clip(spans_of(row.days, row.start, row.end, plan_start, end), 0, end) for k in kinds for row in k}
    edges = np.unique(np.concatenate([[0, end], *(own.ravel() for own in spans.values())]))
    sizes = np.full(len(edges) - 1, float(sum(row.size for row in rows if row not in spans)))
    for kind in kinds:
        total, covered = np.zeros(len(sizes)), np.zeros(len(sizes), bool)
        for row in kind:
            for first, last in np.searchsorted(edges, spans[row]).tolist():
                total[first:last] += row.size
                covered[first:last] = True
        sizes = np.where(covered, total, sizes)
    return Curve.joined(edges, sizes, WEEK)


def _supplies(problem: Problem) -> list[Resource]:
    limits = problem.power_limits
    require(len({limit.factory for limit in limits}) == len(limits), "A factory has two power limits.")
    supplies = []
    for factory, kw in limits:
        if factory in problem.factories:
            number = problem.factories.index(factory)
            idle = math.fsum(problem.idle_kw[problem.factory_of == number])
            fault = f"The machines of {factory} draw {idle:g} kW when they idle, which is over its limit of {kw:g} kW."
            require(idle <= kw < 1e12, fault)
            supplies.append(Resource(number, "", Curve.flat(math.floor(round((kw - idle) * WATTS, 6)))))
    return supplies
