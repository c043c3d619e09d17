"""How much there is of each resource over time, and what each kind of mode demands of it.

A resource's times are on the work clock of its machines if they all have the same, and else on the wall clock.
"""

from __future__ import annotations

import numpy as np

from dbcea.engine.compiler import inline, kernel
from dbcea.engine.sentinels import NEVER
from dbcea.engine.struct import Ints, Ragged2, Struct
from dbcea.model.problem import Problem
from dbcea.model.routing import firsts


class Capacities(Struct):
    num_resources: int
    first_demand: Ints  # by kind
    resource: Ints  # by demand
    amount: Ints
    num_users: Ints  # by resource, as are the rest
    users: Ragged2  # the machines whose work may hold it
    one_clock: Ints
    num_steps: Ints  # of its capacity
    edges: Ragged2  # where each step begins, and where the last ends
    capacity: Ragged2
    period: Ints  # so much of the end repeats for ever


def new_capacities(problem: Problem) -> Capacities:
    sets, users = problem.demands.sets, [set[int]() for _ in problem.resources]
    for pair in np.unique(problem.routing.machine * len(sets) + problem.demands.kind).tolist() if users else ():
        for demand in sets[pair % len(sets)]:
            users[demand.resource].add(pair // len(sets))
    calendars = [{problem.machines[machine].calendar for machine in machines} for machines in users]
    curves = [
        resource.capacity.on_work_clock(*own) if len(own) == 1 else resource.capacity
        for resource, own in zip(problem.resources, calendars, strict=True)
    ]
    return Capacities(
        num_resources=len(users),
        first_demand=firsts(list(map(len, sets))),
        resource=_array([demand.resource for demands in sets for demand in demands]),
        amount=_array([demand.amount for demands in sets for demand in demands]),
        num_users=_array(list(map(len, users))),
        users=[_array(sorted(machines)) for machines in users],
        one_clock=_array([len(own) == 1 for own in calendars]),
        num_steps=_array([len(curve.values) for curve in curves]),
        edges=[curve.edges for curve in curves],
        capacity=[_array(curve.values) for curve in curves],
        period=_array([curve.period for curve in curves]),
    )


def _array(numbers: object) -> Ints:
    return np.array(numbers, np.int64)


@kernel
def _varying_capacity(capacities: Capacities, resource: int, time: int) -> tuple[int, int, int]:
    edges, low, high, beyond = capacities.edges[resource], 0, capacities.num_steps[resource], 0
    repeats_from = 0
    if time >= edges[high]:
        beyond = ((time - edges[high]) // capacities.period[resource] + 1) * capacities.period[resource]
        repeats_from = edges[high] - capacities.period[resource]
    while high - low > 1:
        middle = (low + high) >> 1
        if edges[middle] <= time - beyond:
            low = middle
        else:
            high = middle
    return capacities.capacity[resource][low], max(edges[low], repeats_from) + beyond, edges[high] + beyond


@inline
def capacity_at(capacities: Capacities, resource: int, time: int) -> tuple[int, int, int]:
    """Return the capacity at a time, and two times between which it holds."""
    if capacities.num_steps[resource] == 1:
        return capacities.capacity[resource][0], 0, NEVER
    return _varying_capacity(capacities, resource, time)
