"""A problem as the arrays that the core reads. Routes, operations and modes have the numbers of its routing."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from dbcea.engine.clock import Clocks, clocks_of
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.capacities import Capacities, new_capacities
from dbcea.engine.rng import Rng, random_below
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Floats, Ints, Ragged3, Struct, ints
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Problem
from dbcea.model.routing import Indices, firsts, items_of


class Shop(Struct):
    """A `first_…` array says where each owner's items begin in the array that follows it, and where the last end."""

    num_jobs: int
    num_operations: int  # of all routes
    num_machines: int
    num_factories: int

    due: Ints  # by job
    weight: Floats  # weighted hours per tick of delay
    first_eligible: Ints
    eligible: Ints  # the routes that it can take
    first_waiter: Ints
    waiter: Ints  # the operations that await it

    first_operation: Ints  # by route
    factory: Ints
    delivery: Ints

    job: Ints  # by operation, and NONE for the head of each machine's ring
    family: Ints  # likewise
    route: Ints
    release: Ints  # wall clock, and never before now
    lock_start: Ints  # wall clock, or NONE if it is not locked
    has_begun: Ints
    first_awaited: Ints
    awaited: Ints  # the jobs that must be finished before it starts
    first_mode: Ints

    operation: Ints  # by mode
    machine: Ints
    ticks: Ints  # NONE where the rules never leave room
    wait: Ints
    kind: Ints  # which set of demands it makes; 0 for none

    clock: Ints  # by machine: its entry in `clocks`, or ALWAYS
    changeover_table: Ints  # its entry in `changeovers`, or NONE
    can_pause: Ints
    processing_rate: Floats  # kWh per tick
    idle_rate: Floats

    clocks: Clocks
    changeovers: Ragged3  # [table][family before][family after]
    capacities: Capacities


_SHOPS: WeakKeyDictionary[Problem, Shop] = WeakKeyDictionary()


def shop_of(problem: Problem) -> Shop:
    """Return the problem's shop, which all share and none may change."""
    if problem not in _SHOPS:
        _SHOPS[problem] = new_shop(problem)
    return _SHOPS[problem]


def new_shop(problem: Problem) -> Shop:
    routing, locked, heads = problem.routing, problem.locked, ints(len(problem.machines), fill=NONE)
    lock_start, has_begun = ints(routing.num_operations, fill=NONE), ints(routing.num_operations)
    lock_start[locked.operation], has_begun[locked.operation] = locked.start, locked.has_begun
    awaited, waiter = _precedences(problem, has_begun)
    clocks, clock = clocks_of(problem)
    return Shop(
        num_jobs=len(problem.jobs),
        num_operations=routing.num_operations,
        num_machines=len(problem.machines),
        num_factories=len(problem.factories),
        due=problem.target.copy(),
        weight=problem.weights / HOUR,
        first_eligible=firsts(problem.possible.sum(axis=1)),
        eligible=problem.route_in[problem.possible],
        first_waiter=firsts(np.bincount(awaited, minlength=len(problem.jobs))),
        waiter=waiter[np.argsort(awaited, kind="stable")],
        first_operation=routing.first_operation,
        factory=problem.route_factory,
        delivery=problem.delivery[routing.job_of_route, problem.route_factory],
        job=np.append(routing.job_of, heads),
        family=np.append(problem.family_of[routing.job_of], heads),
        route=routing.route_of,
        release=np.maximum(problem.release, problem.now_tick)[routing.job_of],
        lock_start=lock_start,
        has_begun=has_begun,
        first_awaited=firsts(np.bincount(waiter, minlength=routing.num_operations)),
        awaited=awaited[np.argsort(waiter, kind="stable")],
        first_mode=routing.first_mode,
        operation=routing.operation_of,
        machine=routing.machine,
        ticks=routing.ticks if problem.is_usable.all() else np.where(problem.is_usable, routing.ticks, NONE),
        wait=problem.waits,
        kind=problem.demands.kind,
        clock=clock,
        changeover_table=problem.changeover_tables.of_machine,
        can_pause=np.array([m.can_pause or m.calendar.always for m in problem.machines], np.int64),
        processing_rate=problem.processing_kw / HOUR,
        idle_rate=problem.idle_kw / HOUR,
        clocks=clocks,
        changeovers=problem.changeover_tables.tables,
        capacities=new_capacities(problem),
    )


def _precedences(problem: Problem, has_begun: Ints) -> tuple[Indices, Indices]:
    """Return pairs of a part and an operation that awaits it: in each route of its assembly, the first not begun."""
    routing, pairs = problem.routing, [(part, job) for job, parts in enumerate(problem.parts) for part in parts]
    part, assembly = np.array(pairs, np.int64).reshape(-1, 2).T
    part, route = np.repeat(part, np.diff(routing.first_route)[assembly]), items_of(routing.first_route, assembly)
    operation = routing.first_operation[route] + routing.by_route(np.add, has_begun)[route]
    is_ahead = operation < routing.first_operation[route + 1]
    return part[is_ahead], operation[is_ahead]


@inline
def changeover(shop: Shop, machine: int, before: int, after: int) -> int:
    """Return the working ticks between two operations on a machine. Either may be the machine's head."""
    table, first, second = shop.changeover_table[machine], shop.family[before], shop.family[after]
    ticks: int = 0 if table == NONE or first == NONE or second == NONE else shop.changeovers[table][first][second]
    return ticks


@inline
def is_first(shop: Shop, operation: int) -> bool:
    """Return whether the operation opens its route."""
    return bool(operation == shop.first_operation[shop.route[operation]])


@inline
def is_last(shop: Shop, operation: int) -> bool:
    """Return whether the operation ends its route."""
    return bool(operation + 1 == shop.first_operation[shop.route[operation] + 1])


@inline
def weighted_delay(shop: Shop, operation: int, finish: int) -> float:
    """Return the weighted hours of delay of a job that is finished at a time, on the route of this operation."""
    job = shop.job[operation]
    delay: float = shop.weight[job] * max(0, finish + shop.delivery[shop.route[operation]] - shop.due[job])
    return delay


@kernel
def mode_on(shop: Shop, operation: int, machine: int) -> int:
    """Return an operation's mode on a machine, or NONE."""
    first: int = shop.first_mode[operation]
    guess: int = first + machine - shop.machine[first]  # right where it can run on a whole stage
    if first <= guess < shop.first_mode[operation + 1] and shop.machine[guess] == machine:
        return guess
    for mode in range(first, shop.first_mode[operation + 1]):
        if shop.machine[mode] == machine:
            return mode
    return NONE


@kernel
def route_in(shop: Shop, job: int, factory: int) -> int:
    """Return the route that a job can take in a factory, or NONE."""
    for index in range(shop.first_eligible[job], shop.first_eligible[job + 1]):
        route: int = shop.eligible[index]
        if shop.factory[route] == factory:
            return route
    return NONE


@kernel
def random_route(shop: Shop, rng: Rng, job: int) -> int:
    first = shop.first_eligible[job]
    route: int = shop.eligible[first + random_below(rng, shop.first_eligible[job + 1] - first)]
    return route


@kernel
def random_mode(shop: Shop, rng: Rng, operation: int) -> int:
    first: int = shop.first_mode[operation]
    return first + random_below(rng, shop.first_mode[operation + 1] - first)
