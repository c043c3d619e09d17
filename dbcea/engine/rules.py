"""The further rules as kernels see them.

A resource's times are on the work clock of its machines if they all have the same, and else on the wall clock.
"""

from __future__ import annotations

import numpy as np

from dbcea.engine.clock import ALWAYS, begins, ends, span_around
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.sentinels import NEVER
from dbcea.engine.struct import Ints, Ints2, Ragged2, Struct
from dbcea.model.problem import Problem


class Rules(Struct):
    in_use: int
    wait: Ints2  # [job][machine]
    delivery: Ints2  # [job][factory]
    can_pause: Ints  # by machine
    num_parts: Ints  # by job
    parts: Ragged2
    num_assemblies: Ints
    assemblies: Ragged2

    kind: Ints2  # [job][machine]: which set of demands the operation makes
    num_demands: Ints  # by kind
    demanded: Ragged2  # [kind]: the resources
    amount: Ints2  # [kind][resource]

    num_users: Ints  # by resource, as are the rest
    users: Ragged2  # the machines whose work may hold it
    one_clock: Ints
    num_steps: Ints  # of its capacity
    edges: Ragged2  # where each step begins, and where the last ends
    capacity: Ragged2
    period: Ints  # so much of the end repeats for ever


def new_rules(problem: Problem) -> Rules:
    sharing = problem.sharing
    amount = np.zeros((len(sharing.demands), len(sharing.resources)), np.int64)
    for kind, demands in enumerate(sharing.demands):
        for resource, held in demands:
            amount[kind, resource] = held
    uses = np.array([amount[np.unique(kinds)].any(axis=0) for kinds in sharing.kind.T])
    users = [np.flatnonzero(column).astype(np.int64) for column in uses.T]
    calendars = [{problem.machines[machine].calendar for machine in machines} for machines in users]
    curves = [
        resource.capacity.on_work_clock(*own) if len(own) == 1 else resource.capacity
        for resource, own in zip(sharing.resources, calendars, strict=True)
    ]
    return Rules(
        in_use=bool(problem.rules),
        wait=problem.wait,
        delivery=problem.delivery,
        can_pause=_array([m.can_pause or m.calendar.always for m in problem.machines]),
        num_parts=_array([len(parts) for parts in problem.parts]),
        parts=[_array(parts) for parts in problem.parts],
        num_assemblies=_array([len(assemblies) for assemblies in problem.assemblies]),
        assemblies=[_array(assemblies) for assemblies in problem.assemblies],
        kind=sharing.kind,
        num_demands=_array([len(demands) for demands in sharing.demands]),
        demanded=[_array([demand.resource for demand in demands]) for demands in sharing.demands],
        amount=amount,
        num_users=_array([len(machines) for machines in users]),
        users=users,
        one_clock=_array([len(own) == 1 for own in calendars]),
        num_steps=_array([len(curve.values) for curve in curves]),
        edges=[curve.edges for curve in curves],
        capacity=[_array(curve.values) for curve in curves],
        period=_array([curve.period for curve in curves]),
    )


def _array(numbers: object) -> Ints:
    return np.array(numbers, np.int64)


@inline
def clock_for(plant: Plant, rules: Rules, resource: int, machine: int) -> int:
    """The clock that converts between a machine's working ticks and a resource's times."""
    clock: int = ALWAYS if rules.one_clock[resource] else plant.clock[machine]
    return clock


@kernel
def _varying_capacity(rules: Rules, resource: int, time: int) -> tuple[int, int]:
    edges, low, high, beyond = rules.edges[resource], 0, rules.num_steps[resource], 0
    if time >= edges[high]:
        beyond = ((time - edges[high]) // rules.period[resource] + 1) * rules.period[resource]
    while high - low > 1:
        middle = (low + high) >> 1
        if edges[middle] <= time - beyond:
            low = middle
        else:
            high = middle
    return rules.capacity[resource][low], edges[high] + beyond


@inline
def capacity_at(rules: Rules, resource: int, time: int) -> tuple[int, int]:
    """And until when it stays so, at least."""
    if rules.num_steps[resource] == 1:
        return rules.capacity[resource][0], NEVER
    return _varying_capacity(rules, resource, time)


@kernel
def unbroken(plant: Plant, machine: int, begin: int, ticks: int, later: bool) -> int:
    """The nearest begin, in one direction, from which work meets no break. Negative if there is none."""
    clocks, clock = plant.clocks, plant.clock[machine]
    while begin >= 0 and ends(clocks, clock, begin + ticks) - begins(clocks, clock, begin) != ticks:
        first, beyond = span_around(clocks, clock, begin if later else begin + ticks - 1)
        begin = beyond if later else first - ticks
    return begin
