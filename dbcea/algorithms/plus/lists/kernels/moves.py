"""The kinds of move on a priority list. Each returns whether it has changed anything."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.lists.kernels.decoder import ListDecoder
from dbcea.algorithms.plus.lists.kernels.priority_list import (
    PriorityList,
    drag,
    factory_of,
    note_change,
    operation_in,
    put,
    set_route,
)
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.shop import random_route, route_in
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.sentinels import NONE

MOVE_BLOCK, MOVE_JOB, SWAP_JOBS, CHANGE_FACTORY, MOVE_OPERATION, CHANGE_MACHINE = range(6)
NAMES = (  # as users see them
    "Give a job its turn before or after another",
    "Let a job pass another at every stage",
    "Let two jobs take each other's turns",
    "Send a job to another factory",
    "Give one operation another turn",
    "Put an operation on another machine",
)
_REACH, _OPERATION_REACH = 40, 4  # jobs
_RIVALS = 3  # on a machine, in one direction


@inline
def _num_slots(listed: PriorityList, job: int) -> int:
    count: int = listed.first_slot[job + 1] - listed.first_slot[job]
    return count


@kernel
def _nearby(listed: PriorityList, rng: Rng, slot: int, factory: int, reach: int) -> int:
    """Return another job's slot in a factory, within so many jobs and more often near than far; or NONE."""
    shop, job = listed.shop, listed.job[slot]
    farthest = min(reach * listed.size // shop.num_jobs, listed.size // shop.num_factories)
    distance = int(math.exp(random_uniform(rng) * math.log(1 + farthest)))
    position, direction, found = listed.position[slot], 2 * random_below(rng, 2) - 1, NONE
    while distance and 0 <= position + direction < listed.size:
        position += direction
        other = listed.now.order[position]
        if listed.job[other] != job and factory_of(listed, listed.job[other]) == factory:
            found, distance = other, distance - 1
    return found


@inline
def _rival(decoder: ListDecoder, rng: Rng, slot: int) -> int:
    """Return one of the next slots in either direction that has the same machine, or NONE."""
    listed, mode, machine = decoder.listed, decoder.now.mode, decoder.board.shop.machine
    position, direction, found = listed.position[slot], 2 * random_below(rng, 2) - 1, NONE
    left = 0 if mode[slot] == NONE else 1 + random_below(rng, 2) * random_below(rng, _RIVALS)
    while left and 0 <= position + direction < listed.size:
        position += direction
        other = listed.now.order[position]
        if mode[other] != NONE and machine[mode[other]] == machine[mode[slot]]:
            found, left = other, left - 1
    return found


@inline
def _move_block(listed: PriorityList, job: int, other: int) -> None:
    """Put all of a job before all of the other, or after."""
    first_slot, position = listed.first_slot, listed.position
    if position[first_slot[job]] > position[first_slot[other]]:
        drag(listed, first_slot[job + 1] - 1, position[first_slot[other]])
    else:
        drag(listed, first_slot[job], position[first_slot[other + 1] - 1])
        listed.last_moved = position[first_slot[job + 1] - 1]


@inline
def _counterpart(listed: PriorityList, slot: int, other: int) -> int:
    """Return the slot that is as far along another job as this one is along its own."""
    job = listed.job[slot]
    place: int = (slot - listed.first_slot[job]) * _num_slots(listed, other) // _num_slots(listed, job)
    return int(listed.first_slot[other] + place)


@inline
def _move_job(listed: PriorityList, job: int, other: int, earlier: bool) -> None:
    """Let each of a job's slots pass its counterpart in the other."""
    for index in range(_num_slots(listed, job)):
        slot = listed.first_slot[job] + index if earlier else listed.first_slot[job + 1] - 1 - index
        target = listed.position[_counterpart(listed, slot, other)]
        if (listed.position[slot] > target) == earlier:
            drag(listed, slot, target)


@kernel
def _is_in_order(listed: PriorityList, job: int) -> bool:
    """Return whether a job stands after its parts and before its assemblies."""
    first_slot, position = listed.first_slot, listed.position
    for index in range(listed.first_part[job], listed.first_part[job + 1]):
        if position[first_slot[listed.part[index] + 1] - 1] > position[first_slot[job]]:
            return False
    for index in range(listed.first_assembly[job], listed.first_assembly[job + 1]):
        if position[first_slot[listed.assembly[index]]] < position[first_slot[job + 1] - 1]:
            return False
    return True


@inline
def _swap_slots(listed: PriorityList, job: int, other: int) -> None:
    """Deal the positions of two jobs out anew, in the order in which their slots' counterparts stand."""
    position, scratch, first_slot = listed.position, listed.scratch, listed.first_slot
    count, own, theirs = _num_slots(listed, job) + _num_slots(listed, other), first_slot[job], first_slot[other]
    for index in range(count):
        is_own = theirs == first_slot[other + 1] or (own < first_slot[job + 1] and position[own] < position[theirs])
        scratch[index], own, theirs = position[own if is_own else theirs], own + is_own, theirs + (not is_own)
    own, theirs = first_slot[job], first_slot[other]
    for index in range(count):
        is_own = theirs == first_slot[other + 1]
        if not is_own and own < first_slot[job + 1]:
            is_own = position[_counterpart(listed, own, other)] < position[_counterpart(listed, theirs, job)]
        scratch[count + index], own, theirs = own if is_own else theirs, own + is_own, theirs + (not is_own)
    for index in range(count):
        put(listed, scratch[count + index], scratch[index])


@inline
def _swap_jobs(listed: PriorityList, job: int, other: int) -> bool:
    route = route_in(listed.shop, job, factory_of(listed, other))
    other_route = route_in(listed.shop, other, factory_of(listed, job))
    if route == NONE or other_route == NONE:
        return False
    _swap_slots(listed, job, other)
    set_route(listed, job, route)
    set_route(listed, other, other_route)
    return _is_in_order(listed, job) and _is_in_order(listed, other)


@inline
def _change_machine(listed: PriorityList, rng: Rng, slot: int) -> bool:
    shop, forced, operation, mode = listed.shop, listed.now.forced_mode, operation_in(listed, slot), NONE
    if operation == NONE:
        return False
    if forced[slot] == NONE or random_below(rng, 2):
        count = shop.first_mode[operation + 1] - shop.first_mode[operation]
        mode = shop.first_mode[operation] + random_below(rng, count)
        if count == 1 or mode == forced[slot] or shop.ticks[mode] == NONE:
            return False
    forced[slot], listed.last_moved = mode, listed.position[slot]
    note_change(listed, slot)
    return True


@kernel
def propose(decoder: ListDecoder, rng: Rng, kind: int, slot: int) -> bool:
    listed, shop, job = decoder.listed, decoder.board.shop, decoder.listed.job[slot]
    if kind == CHANGE_MACHINE:
        return _change_machine(listed, rng, slot)
    route = listed.now.route[job]
    if kind == CHANGE_FACTORY or (kind == SWAP_JOBS and random_below(rng, 2)):
        route = random_route(shop, rng, job)
    if kind == CHANGE_FACTORY:
        if route == listed.now.route[job]:
            return False
        set_route(listed, job, route)
        return True
    if kind == MOVE_OPERATION and random_below(rng, 2):
        other = _rival(decoder, rng, slot)
    else:
        other = _nearby(listed, rng, slot, shop.factory[route], _OPERATION_REACH if kind == MOVE_OPERATION else _REACH)
    if other == NONE or listed.job[other] == job:
        return False
    if kind == SWAP_JOBS:
        return _swap_jobs(listed, job, listed.job[other])
    if kind == MOVE_BLOCK:
        _move_block(listed, job, listed.job[other])
    elif kind == MOVE_JOB:
        _move_job(listed, job, listed.job[other], listed.position[other] < listed.position[slot])
    else:
        drag(listed, slot, listed.position[other])
    return bool(listed.first_changed <= listed.last_changed)
