"""A solution: the order in which operations are placed, each job's route, and some forced modes.

The list holds *slots*. A job's k-th slot stands for the k-th operation of whichever route it takes, or for nothing if
that route is shorter.
"""

from __future__ import annotations

from itertools import chain

import numpy as np

from dbcea.algorithms.plus.rows import first_slots
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.shop import Shop
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Ints, Struct, ints
from dbcea.model.problem import Problem
from dbcea.model.routing import firsts, owners


class ListGenes(Struct):
    order: Ints  # the slots
    forced_mode: Ints  # by slot; NONE for the best at the time
    route: Ints  # by job


class PriorityList(Struct):
    """A slot stands after its job's earlier slots, and after all of its parts'."""

    shop: Shop
    size: int
    first_slot: Ints  # by job
    first_part: Ints
    part: Ints
    first_assembly: Ints
    assembly: Ints
    now: ListGenes
    accepted: ListGenes  # as before the move at hand
    position: Ints  # by slot
    job: Ints
    first_changed: int = NEVER  # the positions between which the two may differ
    last_changed: int = 0
    last_moved: int = 0  # the position by which the move has had its say
    is_concerned: Ints  # by factory: its plan may change
    is_dragged: Ints  # by slot
    scratch: Ints


def new_priority_list(problem: Problem, shop: Shop) -> PriorityList:
    first_slot = first_slots(problem)
    size = int(first_slot[-1])
    now, accepted = (ListGenes(order=ints(size), forced_mode=ints(size), route=ints(shop.num_jobs)) for _ in range(2))
    return PriorityList(
        shop=shop,
        size=size,
        first_slot=first_slot,
        first_part=firsts(list(map(len, problem.parts))),
        part=np.fromiter(chain(*problem.parts), np.int64),
        first_assembly=firsts(list(map(len, problem.assemblies))),
        assembly=np.fromiter(chain(*problem.assemblies), np.int64),
        now=now,
        accepted=accepted,
        position=ints(size),
        job=owners(first_slot),
        is_concerned=ints(shop.num_factories),
        is_dragged=ints(size),
        scratch=ints(2 * size),
    )


@inline
def factory_of(listed: PriorityList, job: int) -> int:
    factory: int = listed.shop.factory[listed.now.route[job]]
    return factory


@inline
def operation_in(listed: PriorityList, slot: int) -> int:
    """Return the operation that a slot stands for, or NONE."""
    job = listed.job[slot]
    operation: int = listed.shop.first_operation[listed.now.route[job]] + slot - listed.first_slot[job]
    return operation if operation < listed.shop.first_operation[listed.now.route[job] + 1] else NONE


@inline
def note_change(listed: PriorityList, slot: int) -> None:
    """Note a slot where it stands, before and after a change."""
    position = listed.position[slot]
    listed.first_changed, listed.last_changed = min(listed.first_changed, position), max(listed.last_changed, position)
    listed.is_concerned[factory_of(listed, listed.job[slot])] = True


@inline
def put(listed: PriorityList, slot: int, position: int) -> None:
    listed.now.order[position], listed.position[slot] = slot, position


@inline
def _is_tied_to_dragged(listed: PriorityList, slot: int, direction: int) -> bool:
    """Return whether what must directly follow a slot (1) or go before it (-1) is being dragged."""
    job, first_slot = listed.job[slot], listed.first_slot
    if first_slot[job] <= slot + direction < first_slot[job + 1]:
        return bool(listed.is_dragged[slot + direction])
    first = listed.first_assembly if direction > 0 else listed.first_part
    for index in range(first[job], first[job + 1]):
        other = first_slot[listed.assembly[index]] if direction > 0 else first_slot[listed.part[index] + 1] - 1
        if listed.is_dragged[other]:
            return True
    return False


@kernel
def drag(listed: PriorityList, slot: int, target: int) -> None:
    """Take a slot past all others up to a position, along with those that it may not pass."""
    order, source, count = listed.now.order, listed.position[slot], 0
    direction = 1 if target > source else -1
    for position in range(source, target + direction, direction):
        other = order[position]
        if other == slot or _is_tied_to_dragged(listed, other, -direction):
            note_change(listed, other)
            listed.scratch[count], listed.is_dragged[other], count = other, True, count + 1
        else:
            put(listed, other, position - direction * count)
    for index in range(count):
        other = listed.scratch[index]
        put(listed, other, target - direction * (count - 1 - index))
        note_change(listed, other)
        listed.is_dragged[other] = False
    listed.last_moved = max(listed.last_moved, listed.position[slot])


@kernel
def set_route(listed: PriorityList, job: int, route: int) -> None:
    note_change(listed, listed.first_slot[job])
    listed.now.route[job] = route
    for slot in range(listed.first_slot[job], listed.first_slot[job + 1]):
        listed.now.forced_mode[slot] = NONE
        note_change(listed, slot)
    listed.last_moved = max(listed.last_moved, listed.position[listed.first_slot[job + 1] - 1])


@kernel
def copy_changes(listed: PriorityList, source: ListGenes, target: ListGenes) -> None:
    """Accept the move at hand, or undo it."""
    for position in range(listed.first_changed, listed.last_changed + 1):
        slot = target.order[position] = source.order[position]
        listed.position[slot], target.forced_mode[slot] = position, source.forced_mode[slot]
        target.route[listed.job[slot]] = source.route[listed.job[slot]]
    listed.first_changed, listed.last_changed, listed.last_moved = NEVER, 0, 0
    for factory in range(listed.shop.num_factories):
        listed.is_concerned[factory] = False
