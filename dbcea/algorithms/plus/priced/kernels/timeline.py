"""A schedule in which every operation has a start of its own, and moves edit it in place.

An *operation* is numbered job × steps + step. Each machine's operations form a ring with its *head*, a dummy
that ends at 0 and begins never. Times are on the machine's work clock.
"""

from __future__ import annotations

import numpy as np

from dbcea.algorithms.plus.priced.kernels.meters import Meters, new_meters
from dbcea.engine.clock import begins, ends, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import Plant, changeover
from dbcea.engine.rules import Rules, new_rules
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Floats, Ints, Ints2, Struct, floats, ints
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Problem

_BUCKETS = 1024


class Operations(Struct):
    machine: Ints  # NONE where the job skips the step, or while a move holds the operation
    begin: Ints
    end: Ints
    before: Ints  # in its machine's ring
    after: Ints
    amount: Floats  # of the objective: its work, its changeover and the gap before it
    twd: Floats  # its job's, if it is the last


class Timeline(Struct):
    plant: Plant
    rules: Rules
    meters: Meters
    num_operations: int  # machine m's head is the number after these, plus m
    horizon: int  # wall clock: no move makes an operation end later

    now: Operations
    accepted: Operations  # as before the move at hand
    touched: Ints  # the operations in which the two may differ
    num_touched: int = 0
    is_touched: Ints
    shoves_left: int = 0  # how many more operations may give way
    pending: Ints  # those whose neighbours have yet to
    num_pending: int = 0

    job: Ints  # by operation; NONE for a head
    is_locked: Ints
    is_history: Ints  # it has begun, and so waits for no part

    meter: Ints  # by machine, as are the rest
    stage: Ints
    factory: Ints
    last_end: Ints  # the horizon on its work clock
    processing_kw: Floats
    idle_kw: Floats
    restart_kw: Floats
    restart_ticks: Ints  # NEVER if it cannot be switched off
    bucket_bits: int
    seen_near: Ints2  # [machine][time >> bucket_bits]: an operation that was found there last


def new_timeline(problem: Problem, plant: Plant, horizon: int) -> Timeline:
    operations, machines = plant.num_jobs * plant.max_steps, plant.num_machines
    size, restart_ticks = operations + machines, np.maximum(1, problem.restart_ticks)
    is_locked, is_history = ints(size), ints(size)
    job, machine, start = np.array(problem.locks, np.int64).reshape(-1, 3).T
    locked = job * plant.max_steps + steps_of_machines(problem, plant)[machine]
    is_locked[locked], is_history[locked] = True, problem.is_history(job, machine, start)
    return Timeline(
        plant=plant,
        rules=new_rules(problem),
        meters=new_meters(problem),
        num_operations=operations,
        horizon=horizon,
        now=_new_operations(size),
        accepted=_new_operations(size),
        touched=ints(size),
        is_touched=ints(size),
        pending=ints(size + 256),
        job=np.append(np.arange(operations, dtype=np.int64) // plant.max_steps, ints(machines, fill=NONE)),
        is_locked=is_locked,
        is_history=is_history,
        meter=problem.meter_of.astype(np.int64),
        stage=problem.stage_of,
        factory=problem.factory_of,
        last_end=problem.worked(np.arange(machines), ints(machines, fill=horizon)),
        processing_kw=problem.processing_kw,
        idle_kw=problem.idle_kw,
        restart_kw=problem.restart_kwh * HOUR / restart_ticks,
        restart_ticks=np.where(problem.can_restart, restart_ticks, NEVER),
        bucket_bits=(horizon // _BUCKETS).bit_length(),
        seen_near=ints(machines, _BUCKETS),
    )


def steps_of_machines(problem: Problem, plant: Plant) -> Ints:
    return np.asarray(problem.stage_of - plant.first_stage[problem.factory_of])


def _new_operations(size: int) -> Operations:
    whole = {name: ints(size) for name in ("machine", "begin", "end", "before", "after")}
    return Operations(amount=floats(size), twd=floats(size), **whole)


@inline
def touch(timeline: Timeline, operation: int) -> None:
    """Note an operation before it is changed."""
    if not timeline.is_touched[operation]:
        timeline.is_touched[operation] = True
        timeline.touched[timeline.num_touched] = operation
        timeline.num_touched += 1


@kernel
def copy_touched(timeline: Timeline, source: Operations, target: Operations) -> None:
    """Accept the move at hand, or undo it."""
    for index in range(timeline.num_touched):
        operation = timeline.touched[index]
        target.machine[operation] = source.machine[operation]
        target.begin[operation], target.end[operation] = source.begin[operation], source.end[operation]
        target.before[operation], target.after[operation] = source.before[operation], source.after[operation]
        target.amount[operation], target.twd[operation] = source.amount[operation], source.twd[operation]
        timeline.is_touched[operation] = False
    timeline.num_touched = 0


@inline
def is_movable(timeline: Timeline, operation: int) -> bool:
    movable: bool = operation < timeline.num_operations and not timeline.is_locked[operation]
    return movable


@inline
def next_of_job(timeline: Timeline, operation: int) -> int:
    for later in range(operation + 1, (timeline.job[operation] + 1) * timeline.plant.max_steps):
        if timeline.now.machine[later] != NONE:
            return later
    return NONE


@inline
def previous_of_job(timeline: Timeline, operation: int) -> int:
    for earlier in range(operation - 1, timeline.job[operation] * timeline.plant.max_steps - 1, -1):
        if timeline.now.machine[earlier] != NONE:
            return earlier
    return NONE


@inline
def setup_between(timeline: Timeline, machine: int, before: int, after: int) -> int:
    table = timeline.plant.changeover_table[timeline.stage[machine]]
    return changeover(timeline.plant, table, timeline.job[before], timeline.job[after])


@inline
def gap_between(timeline: Timeline, before: int, after: int) -> int:
    """Of two neighbours on a machine, less the changeover."""
    now = timeline.now
    gap: int = now.begin[after] - now.end[before] - setup_between(timeline, now.machine[before], before, after)
    return gap


@inline
def first_ahead(timeline: Timeline, job: int) -> int:
    """The job's first operation that has not begun."""
    for operation in range(job * timeline.plant.max_steps, (job + 1) * timeline.plant.max_steps):
        if timeline.now.machine[operation] != NONE and not timeline.is_history[operation]:
            return operation
    return NONE


@inline
def last_of(timeline: Timeline, job: int) -> int:
    last = (job + 1) * timeline.plant.max_steps - 1
    return last if timeline.now.machine[last] != NONE else previous_of_job(timeline, last)


@inline
def wait_after(timeline: Timeline, job: int, machine: int) -> int:
    wait: int = timeline.rules.wait[job][machine] if timeline.rules.in_use else 0
    return wait


@kernel
def ready_on(timeline: Timeline, operation: int, machine: int) -> int:
    """When an operation and the wait after it are over, on another machine's work clock."""
    plant, end, home = timeline.plant, timeline.now.end[operation], timeline.now.machine[operation]
    own, other, wait = plant.clock[home], plant.clock[machine], wait_after(timeline, timeline.job[operation], home)
    return int(end) if own == other and not wait else worked(plant.clocks, other, ends(plant.clocks, own, end) + wait)


@kernel
def begin_on(timeline: Timeline, operation: int, machine: int, lead: int) -> int:
    """The time so many wall-clock ticks before an operation begins, on another machine's work clock."""
    plant, begin = timeline.plant, timeline.now.begin[operation]
    own, other = plant.clock[timeline.now.machine[operation]], plant.clock[machine]
    if own == other and not lead:
        return int(begin)
    return worked(plant.clocks, other, max(0, begins(plant.clocks, own, begin) - lead))


@kernel
def release_on(timeline: Timeline, operation: int, machine: int) -> int:
    plant = timeline.plant
    return worked(plant.clocks, plant.clock[machine], plant.release[timeline.job[operation]])


@kernel
def arrival(timeline: Timeline, operation: int, machine: int) -> int:
    """When its job is ready for it."""
    rules, job = timeline.rules, timeline.job[operation]
    earlier, time = previous_of_job(timeline, operation), release_on(timeline, operation, machine)
    for index in range(rules.num_parts[job]):
        last = last_of(timeline, rules.parts[job][index])
        time = time if last == NONE else max(time, ready_on(timeline, last, machine))
    return time if earlier == NONE else max(time, ready_on(timeline, earlier, machine))


@kernel
def departure(timeline: Timeline, operation: int, machine: int) -> int:
    """When it must end for its job's next operation, or else for the job's due date and its assemblies."""
    plant, rules, job = timeline.plant, timeline.rules, timeline.job[operation]
    later, wait = next_of_job(timeline, operation), wait_after(timeline, job, machine)
    if later != NONE:
        return begin_on(timeline, later, machine, wait)
    due = plant.due[job] - wait - rules.delivery[job][timeline.factory[machine]]
    time = worked(plant.clocks, plant.clock[machine], min(max(0, due), timeline.horizon))
    for index in range(rules.num_assemblies[job]):
        first = first_ahead(timeline, rules.assemblies[job][index])
        time = time if first == NONE else min(time, begin_on(timeline, first, machine, wait))
    return time


@kernel
def operation_before(timeline: Timeline, machine: int, time: int) -> int:
    """The machine's last operation that is half done by a time of 0 or more, or else its head."""
    now, head, bucket = timeline.now, timeline.num_operations + machine, min(_BUCKETS - 1, time >> timeline.bucket_bits)
    found: int = timeline.seen_near[machine][bucket]
    if now.machine[found] != machine:
        found = timeline.seen_near[machine][max(0, bucket - 1)]
    if now.machine[found] != machine:
        found = head
    while found != head and now.begin[found] + now.end[found] > 2 * time:
        found = now.before[found]
    while now.begin[now.after[found]] + now.end[now.after[found]] <= 2 * time:
        found = now.after[found]
    timeline.seen_near[machine][bucket] = found
    return found
