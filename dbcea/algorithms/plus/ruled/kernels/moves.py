"""The kinds of move on a priority list. Each returns whether it has changed anything."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.ruled.kernels.priority_list import PriorityList, drag, put, set_factory, touch
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import num_steps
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
_REACH = 40  # jobs


@inline
def _nearby(listed: PriorityList, rng: Rng, operation: int, factory: int, reach: int) -> int:
    """Another job's operation in a factory, more often near than far; or NONE."""
    plant, job, size = listed.plant, listed.job[operation], listed.plant.num_jobs * listed.plant.max_steps
    distance = int(math.exp(random_uniform(rng) * math.log(1 + min(reach, size // plant.num_factories))))
    position, direction, found = listed.position[operation], 2 * random_below(rng, 2) - 1, NONE
    while distance and 0 <= position + direction < size:
        position += direction
        other = listed.now.order[position]
        if listed.job[other] != job and listed.now.factory[listed.job[other]] == factory:
            found, distance = other, distance - 1
    return found


@inline
def _move_block(listed: PriorityList, job: int, other: int) -> None:
    """All of a job before all of the other, or after."""
    steps, position = listed.plant.max_steps, listed.position
    if position[job * steps] > position[other * steps]:
        drag(listed, (job + 1) * steps - 1, position[other * steps])
    else:
        drag(listed, job * steps, position[(other + 1) * steps - 1])
        listed.last_moved = position[(job + 1) * steps - 1]


@inline
def _move_job(listed: PriorityList, job: int, other: int, earlier: bool) -> None:
    steps, position = listed.plant.max_steps, listed.position
    for index in range(steps):
        step = index if earlier else steps - 1 - index
        if (position[job * steps + step] > position[other * steps + step]) == earlier:
            drag(listed, job * steps + step, position[other * steps + step])


@inline
def _is_in_order(listed: PriorityList, job: int) -> bool:
    rules, steps, position = listed.rules, listed.plant.max_steps, listed.position
    for index in range(rules.num_parts[job]):
        if position[(rules.parts[job][index] + 1) * steps - 1] > position[job * steps]:
            return False
    for index in range(rules.num_assemblies[job]):
        if position[rules.assemblies[job][index] * steps] < position[(job + 1) * steps - 1]:
            return False
    return True


@inline
def _swap_jobs(listed: PriorityList, job: int, other: int) -> bool:
    plant, own, theirs = listed.plant, listed.now.factory[job], listed.now.factory[other]
    if plant.route_kwh[job][theirs] == math.inf or plant.route_kwh[other][own] == math.inf:
        return False
    for step in range(plant.max_steps):
        first, second = job * plant.max_steps + step, other * plant.max_steps + step
        position = listed.position[first]
        put(listed, first, listed.position[second])
        put(listed, second, position)
    set_factory(listed, job, theirs)
    set_factory(listed, other, own)
    return _is_in_order(listed, job) and _is_in_order(listed, other)


@inline
def _change_machine(listed: PriorityList, rng: Rng, operation: int) -> bool:
    plant, job, forced = listed.plant, listed.job[operation], listed.now.forced_machine
    factory, step, machine = listed.now.factory[job], operation - job * plant.max_steps, NONE
    stage = plant.first_stage[factory] + step
    if step >= num_steps(plant, factory) or not plant.stage_ticks[stage][job]:
        return False
    if forced[operation] == NONE or random_below(rng, 2):
        count = plant.first_machine[stage + 1] - plant.first_machine[stage]
        machine = plant.first_machine[stage] + random_below(rng, count)
        if count == 1 or machine == forced[operation] or plant.ticks[job][machine] <= 0:
            return False
    forced[operation], listed.last_moved = machine, listed.position[operation]
    touch(listed, operation)
    return True


@kernel
def propose(listed: PriorityList, rng: Rng, kind: int, operation: int) -> bool:
    plant, job = listed.plant, listed.job[operation]
    if kind == CHANGE_MACHINE:
        return _change_machine(listed, rng, operation)
    factory = listed.now.factory[job]
    if kind == CHANGE_FACTORY or (kind == SWAP_JOBS and random_below(rng, 2)):
        factory = plant.eligible[job][random_below(rng, plant.num_eligible[job])]
    if kind == CHANGE_FACTORY:
        if factory == listed.now.factory[job]:
            return False
        set_factory(listed, job, factory)
        return True
    other = _nearby(listed, rng, operation, factory, (4 if kind == MOVE_OPERATION else _REACH) * plant.max_steps)
    if other == NONE:
        return False
    if kind == SWAP_JOBS:
        return _swap_jobs(listed, job, listed.job[other])
    if kind == MOVE_BLOCK:
        _move_block(listed, job, listed.job[other])
    elif kind == MOVE_JOB:
        _move_job(listed, job, listed.job[other], listed.position[other] < listed.position[operation])
    else:
        drag(listed, operation, listed.position[other])
    return bool(listed.first_changed <= listed.last_changed)
