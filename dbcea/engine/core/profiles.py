"""How much of each resource is held over time: a step function, kept as a linked list of its steps."""

from __future__ import annotations

import numpy as np

from dbcea.engine.clock import ALWAYS, begins, ends, span_around, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.capacities import capacity_at
from dbcea.engine.core.shop import Shop
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Ints, Ints2, Struct, ints
from dbcea.model.problem import Problem

BUCKETS = 1024  # stretches of time, for each of which a list remembers where it was last searched

_STEPS_AN_OPERATION = 6  # of a profile, for each operation that a fit looks back
_SPARE_STEPS, _OVERRUN = 10_000, 4  # room for operations that take longer than planned


class Profiles(Struct):
    """Resource r's first step is number r, and its list ends with number r + the count of resources, at NEVER."""

    shop: Shop
    time: Ints  # by step: where it begins
    held: Ints
    before: Ints
    after: Ints
    resource: Ints  # NONE while the step is not in use
    size: int  # of those arrays
    num_taken: int  # the steps from here on have never been used
    num_fixed: int = 0  # how many were taken for locked work
    first_free: int = NONE  # steps that were given back are linked by `after`
    patience: int = NEVER  # the shortages that one fit looks past, before it gives up all but the latest gaps
    patience_left: int = NEVER
    has_overflowed: int = False  # the profiles are then wrong
    last_seen: Ints  # by resource: the step that was found last
    seen_near: Ints2  # [resource][time >> bucket_bits]
    bucket_bits: int


def new_profiles(problem: Problem, shop: Shop, bucket_bits: int) -> Profiles:
    count = len(problem.resources)
    size, first, last = (
        2 * count + (count and _most_steps(problem, shop)),
        np.arange(count),
        np.arange(count, 2 * count),
    )
    time, before, after, resource = (ints(size) for _ in range(4))
    time[last], before[last], after[first], resource[first], resource[last] = NEVER, first, last, first, NONE
    return Profiles(
        shop=shop,
        time=time,
        held=ints(size),
        before=before,
        after=after,
        resource=resource,
        size=size,
        num_taken=2 * count,
        last_seen=first,
        seen_near=ints(count, BUCKETS),
        bucket_bits=bucket_bits,
    )


def _most_steps(problem: Problem, shop: Shop) -> int:
    """Return a bound: two steps for each demand of each stretch between the breaks of each operation."""
    routing, calendars = problem.routing, [machine.calendar for machine in problem.machines]
    facts = np.array([(each.week_work, len(each.weekly), len(each.downtime + each.extra)) for each in calendars])
    week_work, shifts, downtimes = facts[routing.machine].T
    breaks = 0 if shop.capacities.one_clock.all() else (_OVERRUN * routing.ticks // week_work + 2) * shifts + downtimes
    steps = 2 * (1 + breaks) * np.diff(shop.capacities.first_demand)[shop.kind]
    return int(routing.by_operation(np.maximum, steps).sum()) + _SPARE_STEPS


@inline
def clock_for(shop: Shop, resource: int, machine: int) -> int:
    """Return the clock that converts between a machine's working ticks and a resource's times."""
    clock: int = ALWAYS if shop.capacities.one_clock[resource] else shop.clock[machine]
    return clock


@inline
def _step_at(profiles: Profiles, resource: int, moment: int) -> int:
    """Return the step that holds at a moment. The search sets out from the nearer of two that were seen before."""
    time, bucket = profiles.time, min(BUCKETS - 1, moment >> profiles.bucket_bits)
    step: int = profiles.last_seen[resource]
    near = profiles.seen_near[resource][bucket]
    if profiles.resource[near] == resource and abs(time[near] - moment) < abs(time[step] - moment):
        step = near
    while time[step] > moment:
        step = profiles.before[step]
    while time[profiles.after[step]] <= moment:
        step = profiles.after[step]
    profiles.last_seen[resource] = profiles.seen_near[resource][bucket] = step
    return step


@inline
def _split(profiles: Profiles, step: int, moment: int) -> int:
    """Return the step that begins at a moment within this one, adding it if need be."""
    if profiles.time[step] == moment:
        return step
    new = profiles.first_free
    if new != NONE:
        profiles.first_free = profiles.after[new]
    elif profiles.num_taken < profiles.size:
        new, profiles.num_taken = profiles.num_taken, profiles.num_taken + 1
    else:
        profiles.has_overflowed = True
        return step
    after = profiles.after[step]
    profiles.time[new], profiles.held[new], profiles.resource[new] = (
        moment,
        profiles.held[step],
        profiles.resource[step],
    )
    profiles.before[new], profiles.after[new] = step, after
    profiles.after[step] = profiles.before[after] = new
    return new


@inline
def _merge(profiles: Profiles, step: int) -> None:
    """Give a step back if it holds as much as the one before it."""
    before, after, resource = profiles.before[step], profiles.after[step], profiles.resource[step]
    if resource != NONE and profiles.time[step] > 0 and profiles.held[before] == profiles.held[step]:
        profiles.after[before], profiles.before[after], profiles.last_seen[resource] = after, before, before
        profiles.resource[step], profiles.after[step], profiles.first_free = NONE, profiles.first_free, step


@kernel
def _add(profiles: Profiles, resource: int, begin: int, end: int, amount: int) -> None:
    first = step = _split(profiles, _step_at(profiles, resource, begin), begin)
    while profiles.time[profiles.after[step]] < end:
        profiles.held[step] += amount
        step = profiles.after[step]
    beyond = profiles.after[step] if profiles.time[profiles.after[step]] == end else _split(profiles, step, end)
    profiles.held[step] += amount
    _merge(profiles, beyond)
    _merge(profiles, first)


@kernel
def hold(profiles: Profiles, mode: int, begin: int, end: int, sign: int) -> None:
    """Take what a mode demands between two readings of its machine's work clock, or with a sign of -1 give it back."""
    shop, capacities, kind = profiles.shop, profiles.shop.capacities, profiles.shop.kind[mode]
    for demand in range(capacities.first_demand[kind], capacities.first_demand[kind + 1]):
        resource, work = capacities.resource[demand], begin
        clock, amount = clock_for(shop, resource, shop.machine[mode]), sign * capacities.amount[demand]
        while work < end:
            until = end if clock == ALWAYS else min(end, span_around(shop.clocks, clock, work)[1])
            _add(profiles, resource, begins(shop.clocks, clock, work), ends(shop.clocks, clock, until), amount)
            work = until


@inline
def _stretch_at(profiles: Profiles, step: int, clock: int, work: int) -> tuple[int, int, int, int]:
    """Look from a step onwards for the stretch of even supply around a machine's working time.

    Return its step, how much is spare in it, when it begins in the resource's time, and when it ends in the machine's.
    """
    shop, moment = profiles.shop, begins(profiles.shop.clocks, clock, work)
    while profiles.time[profiles.after[step]] <= moment:
        step = profiles.after[step]
    capacity, since, until = capacity_at(shop.capacities, profiles.resource[step], moment)
    end = worked(shop.clocks, clock, min(until, profiles.time[profiles.after[step]]))
    return step, capacity - profiles.held[step], max(since, profiles.time[step]), end


@inline
def recent_step(profiles: Profiles, resource: int, moment: int, look_back: int) -> int:
    """Return the step of a moment, or a later one if that lies before those of the last so many free operations."""
    capacities = profiles.shop.capacities
    step: int = profiles.before[capacities.num_resources + resource]
    left = _STEPS_AN_OPERATION * look_back + 4 * capacities.num_users[resource] + profiles.num_fixed
    while left and profiles.time[step] > moment:
        step, left = profiles.before[step], left - 1
    profiles.last_seen[resource] = step
    return step


@inline
def first_room(profiles: Profiles, demand: int, machine: int, begin: int, ticks: int, limit: int) -> int:
    """Return the first begin from this one at which one demand is met throughout, or else one beyond the limit."""
    shop, resource, amount = (
        profiles.shop,
        profiles.shop.capacities.resource[demand],
        profiles.shop.capacities.amount[demand],
    )
    clock = clock_for(shop, resource, machine)
    work, step = begin, _step_at(profiles, resource, begins(shop.clocks, clock, begin))
    while work < begin + ticks and begin <= limit:
        step, spare, _, work = _stretch_at(profiles, step, clock, work)
        if spare < amount:
            begin, profiles.patience_left = work, profiles.patience_left - 1
            if profiles.patience_left == 0:
                step = recent_step(profiles, resource, profiles.time[step], profiles.patience)
                begin = work = max(work, worked(shop.clocks, clock, profiles.time[step]))
    return begin


@kernel
def find_shortage(profiles: Profiles, mode: int, begin: int, end: int, is_held: int) -> tuple[int, int]:
    """Return a resource that is too short for a mode's work and since when, or else NONE and 0.

    `is_held` says whether the profiles count this very work already.
    """
    shop, capacities, kind = profiles.shop, profiles.shop.capacities, profiles.shop.kind[mode]
    for demand in range(capacities.first_demand[kind], capacities.first_demand[kind + 1]):
        resource: int = capacities.resource[demand]
        clock, amount = clock_for(shop, resource, shop.machine[mode]), 0 if is_held else capacities.amount[demand]
        work, step = begin, _step_at(profiles, resource, begins(shop.clocks, clock, begin))
        while work < end:
            step, spare, since, work = _stretch_at(profiles, step, clock, work)
            if spare < amount:
                return resource, worked(shop.clocks, clock, since)
    return NONE, 0
