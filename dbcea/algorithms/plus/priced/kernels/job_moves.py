"""Moves of whole jobs on a timeline. A job with a lock stays."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.priced.kernels.edits import put_in, take_out
from dbcea.algorithms.plus.priced.kernels.sharing import shortage_end
from dbcea.algorithms.plus.priced.kernels.timeline import (
    Timeline,
    arrival,
    begin_on,
    operation_before,
    setup_between,
)
from dbcea.engine.clock import ends, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import num_steps
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.sentinels import NEVER, NONE

_GAPS_TRIED = 6


@kernel
def _take_out_job(timeline: Timeline, job: int) -> bool:
    steps = timeline.plant.max_steps
    for operation in range(job * steps, (job + 1) * steps):
        if timeline.is_locked[operation]:
            return False
        if timeline.now.machine[operation] != NONE:
            take_out(timeline, operation)
    return True


@inline
def _first_gap(timeline: Timeline, operation: int, machine: int, time: int) -> int:
    """Where the operation fits from a time on, or else after the few that were tried."""
    now, ticks = timeline.now, timeline.plant.ticks[timeline.job[operation]][machine]
    before = operation_before(timeline, machine, time)
    for _ in range(_GAPS_TRIED):
        after = now.after[before]
        time = max(time, now.end[before] + setup_between(timeline, machine, before, operation))
        if time + ticks + setup_between(timeline, machine, operation, after) <= now.begin[after]:
            break
        before = after
    return time


@inline
def _first_room(timeline: Timeline, operation: int, machine: int, time: int) -> int:
    """Likewise for a gap in which it also finds its resources."""
    for _ in range(_GAPS_TRIED):
        time = _first_gap(timeline, operation, machine, time)
        later = shortage_end(timeline, timeline.job[operation], machine, time) if timeline.rules.in_use else NONE
        if later == NONE:
            break
        time = later
    return time


@kernel
def _put_in_soon(timeline: Timeline, rng: Rng, operation: int, stage: int, not_before: int) -> bool:
    """On whichever of a stage's machines ends it first, give or take. `not_before` is on the wall clock."""
    plant, best, wish, least = timeline.plant, NONE, 0, float(NEVER)
    for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
        ticks, clock = plant.ticks[timeline.job[operation]][machine], plant.clock[machine]
        if ticks > 0:
            time = max(worked(plant.clocks, clock, not_before), arrival(timeline, operation, machine))
            time = _first_room(timeline, operation, machine, time)
            end = ends(plant.clocks, clock, time + ticks) + random_uniform(rng) * 2 * plant.mean_ticks
            if end < least:
                best, wish, least = machine, time, end
    return best != NONE and put_in(timeline, operation, best, wish, True)


@kernel
def move_job(timeline: Timeline, rng: Rng, job: int) -> bool:
    """Into the first gaps of one of its factories, from a random time between its release and its due date."""
    plant = timeline.plant
    if not _take_out_job(timeline, job):
        return False
    factory, slack = (
        plant.eligible[job][random_below(rng, plant.num_eligible[job])],
        min(plant.due[job], timeline.horizon),
    )
    not_before = plant.release[job] + int(random_uniform(rng) * max(0, slack - plant.release[job]))
    not_before -= not_before % plant.grain
    for step in range(num_steps(plant, factory)):
        stage = plant.first_stage[factory] + step
        if plant.stage_ticks[stage][job] and not _put_in_soon(
            timeline, rng, job * plant.max_steps + step, stage, not_before
        ):
            return False
    return True


@kernel
def _take_place_of(timeline: Timeline, rng: Rng, job: int, other: int, factory: int) -> bool:
    plant, accepted, pushes = timeline.plant, timeline.accepted, random_below(rng, 2) == 0
    if plant.route_kwh[job][factory] == math.inf:
        return False
    for step in range(num_steps(plant, factory)):
        stage = plant.first_stage[factory] + step
        operation, model = job * plant.max_steps + step, other * plant.max_steps + step
        machine = accepted.machine[model]
        if not plant.stage_ticks[stage][job]:
            continue
        if machine != NONE and plant.ticks[job][machine] > 0:
            if not put_in(timeline, operation, machine, accepted.begin[model], pushes):
                return False
        elif not _put_in_soon(timeline, rng, operation, stage, 0):
            return False
    return True


@inline
def _factory_of(timeline: Timeline, operation: int) -> int:
    factory: int = timeline.factory[timeline.now.machine[operation]]
    return factory


@kernel
def swap_jobs(timeline: Timeline, rng: Rng, operation: int) -> bool:
    """With a job that is at the same step at about the same time, in any factory."""
    plant, job = timeline.plant, timeline.job[operation]
    factory, step = plant.eligible[job][random_below(rng, plant.num_eligible[job])], operation - job * plant.max_steps
    if step >= num_steps(plant, factory):
        return False
    first, last = (
        plant.first_machine[plant.first_stage[factory] + step],
        plant.first_machine[plant.first_stage[factory] + step + 1],
    )
    machine, away = first + random_below(rng, last - first), int((random_uniform(rng) - 0.5) * 8 * plant.mean_ticks)
    other = timeline.job[operation_before(timeline, machine, max(0, begin_on(timeline, operation, machine, 0) + away))]
    own_factory = _factory_of(timeline, operation)
    if other in (NONE, job) or not _take_out_job(timeline, job) or not _take_out_job(timeline, other):
        return False
    return _take_place_of(timeline, rng, job, other, factory) and _take_place_of(timeline, rng, other, job, own_factory)
