"""The kinds of move on a timeline. Each returns whether it has left a feasible one."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.priced.kernels.edits import mend_changeovers, put_in, shift, take_out
from dbcea.algorithms.plus.priced.kernels.job_moves import move_job, swap_jobs
from dbcea.algorithms.plus.priced.kernels.meters import edge_near
from dbcea.algorithms.plus.priced.kernels.timeline import (
    Timeline,
    arrival,
    departure,
    gap_between,
    is_movable,
    operation_before,
)
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.sentinels import NEVER, NONE

SHIFT, RELOCATE, EXCHANGE, MOVE_JOB, SWAP_JOBS = range(5)
NAMES = (  # as users see them
    "Shift work to other hours",
    "Put an operation into another gap",
    "Exchange two stretches of work",
    "Make a job at another time or place",
    "Let two jobs take each other's hours",
)
_MOST_SHOVES, _LONGEST_BLOCK, _LONGEST_RUN, _SCAN = 40, 12, 4, 64


@inline
def _gap_before(timeline: Timeline, operation: int) -> int:
    return gap_between(timeline, timeline.now.before[operation], operation)


@kernel
def _to_an_edge(timeline: Timeline, rng: Rng, machine: int, begin: int, ticks: int) -> int:
    """A begin nearby, at which work of this length starts or ends just where the rate changes."""
    offset, later = ticks * random_below(rng, 2), random_below(rng, 2) == 0
    time = max(0, begin + offset - (not later))
    return edge_near(timeline.meters, timeline.meter[machine], time, later) - offset


@inline
def _shift_for(timeline: Timeline, rng: Rng, operation: int) -> int:
    """To where a bill can be least: a change of rate, a neighbour, a restart away from one, or its job's limits."""
    now, machine, draw = timeline.now, timeline.now.machine[operation], random_below(rng, 10)
    begin, end, after = now.begin[operation], now.end[operation], now.after[operation]
    if draw < 4:
        away = (draw > 1) * int((2 * random_uniform(rng) - 1) ** 3 * 12 * timeline.plant.mean_ticks)
        return int(_to_an_edge(timeline, rng, machine, begin + away, end - begin) - begin)
    restart_ticks = timeline.restart_ticks[machine]
    gap_left: int = restart_ticks if restart_ticks < NEVER and random_below(rng, 4) == 0 else 0
    if draw < 6:
        return gap_left - _gap_before(timeline, operation)
    if draw < 8:
        return _gap_before(timeline, after) - gap_left if after < timeline.num_operations else 0
    return int(
        arrival(timeline, operation, machine) - begin if draw == 8 else departure(timeline, operation, machine) - end
    )


@inline
def _shift_block(timeline: Timeline, rng: Rng, operation: int) -> bool:
    """Shift an operation, with some that follow it without a gap. Those ahead of it give way by themselves."""
    now, ticks = timeline.now, _shift_for(timeline, rng, operation)
    for _ in range(random_below(rng, 2) * random_below(rng, _LONGEST_BLOCK)):
        behind = now.before[operation] if ticks > 0 else now.after[operation]
        if not is_movable(timeline, behind) or _gap_before(timeline, operation if ticks > 0 else behind):
            break
        operation = behind
    return shift(timeline, operation, ticks)


@inline
def _other_machine(timeline: Timeline, rng: Rng, operation: int) -> int:
    """Of its stage, and in any of the job's factories where none has a second stage."""
    plant, job, stage = timeline.plant, timeline.job[operation], timeline.stage[timeline.now.machine[operation]]
    if plant.max_steps == 1:
        stage = plant.eligible[job][random_below(rng, plant.num_eligible[job])]
    first: int = plant.first_machine[stage]
    return first + random_below(rng, plant.first_machine[stage + 1] - first)


@inline
def _other_time(timeline: Timeline, rng: Rng, operation: int, machine: int) -> int:
    """Mostly within what its job allows as it stands."""
    earliest, latest = arrival(timeline, operation, machine), departure(timeline, operation, machine)
    beyond = (random_below(rng, 3) == 0) * 3 * timeline.plant.mean_ticks
    return max(0, int(earliest - beyond + random_uniform(rng) * (latest - earliest + 2 * beyond)))


@inline
def _relocate(timeline: Timeline, rng: Rng, operation: int) -> bool:
    machine = _other_machine(timeline, rng, operation)
    ticks, wish = timeline.plant.ticks[timeline.job[operation]][machine], _other_time(timeline, rng, operation, machine)
    take_out(timeline, operation)
    if random_below(rng, 3):
        wish = _to_an_edge(timeline, rng, machine, wish, ticks)
    else:
        wish = timeline.now.end[operation_before(timeline, machine, wish)]
    return put_in(timeline, operation, machine, wish, random_below(rng, 2) == 0)


@kernel
def _take_out_run(timeline: Timeline, first: int, until: int) -> int:
    """From one operation on, those that are half done by a time. Return how many."""
    now, count = timeline.now, 0
    while count < _LONGEST_RUN and is_movable(timeline, first) and now.begin[first] + now.end[first] <= 2 * until:
        take_out(timeline, first)
        first, count = now.after[first], count + 1
    return count


@kernel
def _put_in_run(timeline: Timeline, first: int, count: int, machine: int, ticks_later: int, pushes: bool) -> bool:
    """Operations that were neighbours keep their distances, as far as they can."""
    plant, accepted, operation = timeline.plant, timeline.accepted, first
    for _ in range(count):
        if plant.route_kwh[timeline.job[operation]][timeline.factory[machine]] == math.inf:
            return False
        if not put_in(timeline, operation, machine, accepted.begin[operation] + ticks_later, pushes):
            return False
        operation = accepted.after[operation]
    return True


@inline
def _exchange(timeline: Timeline, rng: Rng, first: int) -> bool:
    """Two stretches of the same length swap all that they hold. The first begins or ends with an operation."""
    now, own, machine = timeline.now, timeline.now.machine[first], _other_machine(timeline, rng, first)
    last = first
    while random_below(rng, 3) == 0 and is_movable(timeline, now.after[last]):
        last = now.after[last]
    begin, length = now.begin[first], now.end[last] - now.begin[first]
    before = operation_before(timeline, machine, _other_time(timeline, rng, first, machine))
    second = now.after[before]
    if second >= timeline.num_operations:
        return False
    draw = random_below(rng, 3)
    other = now.begin[second] if draw == 0 else now.end[before] if draw == 1 else now.end[second] - length
    second = now.after[operation_before(timeline, machine, max(0, other))]
    if machine == own and abs(other - begin) < length:
        return False
    count, other_count = _take_out_run(timeline, first, begin + length), _take_out_run(timeline, second, other + length)
    pushes = random_below(rng, 2) == 0
    return _put_in_run(timeline, first, count, machine, other - begin, pushes) and _put_in_run(
        timeline, second, other_count, own, begin - other, random_below(rng, 2) == 0
    )


@inline
def _draw_operation(timeline: Timeline, rng: Rng, kind: int) -> int:
    """Moves of whole jobs look a little further for a late one."""
    operation = random_below(rng, timeline.num_operations)
    for later in range(operation, min(timeline.num_operations, operation + _SCAN) if kind >= MOVE_JOB else 0):
        if timeline.now.twd[later] > 0 and random_below(rng, 2):
            return later
    return operation


@kernel
def propose(timeline: Timeline, rng: Rng, kind: int) -> bool:
    operation, timeline.shoves_left = _draw_operation(timeline, rng, kind), _MOST_SHOVES
    if timeline.now.machine[operation] == NONE or timeline.is_locked[operation]:
        return False
    if kind == SHIFT:
        return _shift_block(timeline, rng, operation)
    if kind == RELOCATE:
        feasible = _relocate(timeline, rng, operation)
    elif kind == EXCHANGE:
        feasible = _exchange(timeline, rng, operation)
    elif kind == MOVE_JOB:
        feasible = move_job(timeline, rng, timeline.job[operation])
    else:
        feasible = swap_jobs(timeline, rng, operation)
    return feasible and mend_changeovers(timeline)
