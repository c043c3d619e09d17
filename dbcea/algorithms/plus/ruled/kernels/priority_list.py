"""A solution: all operations in the order in which they are placed, each job's factory, and some forced machines."""

from __future__ import annotations

from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.rules import Rules
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Ints, Struct, ints


class Genes(Struct):
    order: Ints
    forced_machine: Ints  # by operation; NONE for the best at the time
    factory: Ints  # by job


class PriorityList(Struct):
    """An operation stands after its job's earlier steps, and after all of its parts'."""

    plant: Plant
    rules: Rules
    now: Genes
    accepted: Genes  # as before the move at hand
    position: Ints  # by operation
    job: Ints

    first_changed: int = NEVER  # the positions between which the two may differ
    last_changed: int = 0
    last_moved: int = 0  # the position by which the move has had its say
    is_concerned: Ints  # by factory: its plan may change

    is_dragged: Ints  # by operation
    dragged: Ints


def new_priority_list(plant: Plant, rules: Rules, job: Ints) -> PriorityList:
    size = len(job)
    now, accepted = (Genes(order=ints(size), forced_machine=ints(size), factory=ints(plant.num_jobs)) for _ in range(2))
    return PriorityList(
        plant=plant,
        rules=rules,
        now=now,
        accepted=accepted,
        position=ints(size),
        job=job,
        is_concerned=ints(plant.num_factories),
        is_dragged=ints(size),
        dragged=ints(size),
    )


@inline
def touch(listed: PriorityList, operation: int) -> None:
    """Note an operation where it stands, before and after a change."""
    position = listed.position[operation]
    listed.first_changed, listed.last_changed = min(listed.first_changed, position), max(listed.last_changed, position)
    listed.is_concerned[listed.now.factory[listed.job[operation]]] = True


@inline
def put(listed: PriorityList, operation: int, position: int) -> None:
    listed.now.order[position], listed.position[operation] = operation, position


@inline
def _is_tied_to_dragged(listed: PriorityList, operation: int, direction: int) -> bool:
    """Whether what must directly follow it (1) or go before it (-1) is being dragged."""
    rules, job, steps = listed.rules, listed.job[operation], listed.plant.max_steps
    if 0 <= operation + direction - job * steps < steps:
        return bool(listed.is_dragged[operation + direction])
    for index in range(rules.num_assemblies[job] if direction > 0 else rules.num_parts[job]):
        other = rules.assemblies[job][index] * steps if direction > 0 else (rules.parts[job][index] + 1) * steps - 1
        if listed.is_dragged[other]:
            return True
    return False


@kernel
def drag(listed: PriorityList, operation: int, target: int) -> None:
    """Take an operation past all others up to a position, along with those that it may not pass."""
    order, source, count = listed.now.order, listed.position[operation], 0
    direction = 1 if target > source else -1
    for position in range(source, target + direction, direction):
        other = order[position]
        if other == operation or _is_tied_to_dragged(listed, other, -direction):
            touch(listed, other)
            listed.dragged[count], listed.is_dragged[other], count = other, True, count + 1
        else:
            put(listed, other, position - direction * count)
    for index in range(count):
        other = listed.dragged[index]
        put(listed, other, target - direction * (count - 1 - index))
        touch(listed, other)
        listed.is_dragged[other] = False
    listed.last_moved = max(listed.last_moved, listed.position[operation])


@kernel
def set_factory(listed: PriorityList, job: int, factory: int) -> None:
    steps = listed.plant.max_steps
    touch(listed, job * steps)
    listed.now.factory[job] = factory
    for operation in range(job * steps, (job + 1) * steps):
        listed.now.forced_machine[operation] = NONE
        touch(listed, operation)
    listed.last_moved = max(listed.last_moved, listed.position[(job + 1) * steps - 1])


@kernel
def settle(listed: PriorityList, source: Genes, target: Genes) -> None:
    """Accept the move at hand, or undo it."""
    for position in range(listed.first_changed, listed.last_changed + 1):
        operation = target.order[position] = source.order[position]
        listed.position[operation], target.forced_machine[operation] = position, source.forced_machine[operation]
        target.factory[listed.job[operation]] = source.factory[listed.job[operation]]
    listed.first_changed, listed.last_changed, listed.last_moved = NEVER, 0, 0
    for factory in range(listed.plant.num_factories):
        listed.is_concerned[factory] = False
