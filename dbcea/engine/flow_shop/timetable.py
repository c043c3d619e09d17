"""A decoded solution, and where the next operation can go on one of its machines."""

from __future__ import annotations

import numpy as np

from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import Plant, changeover, num_steps
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Floats, Ints, Ints2, Ints3, Struct, floats, ints
from dbcea.model.carrying_over import started_at
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


class Timetable(Struct):
    """A decoder fills the first four fields, and `free` and `last_job` as it goes. The shift fills the rest."""

    count: Ints  # jobs by factory
    order: Ints3  # [factory][step]: its jobs, those that skip the stage too, in the order dispatched
    machine: Ints2  # [step][job]; NONE where skipped or locked
    ready: Ints2  # [step][job]: wall-clock arrival before any shift; the row after the last step is the finish

    free: Ints  # by machine, on its work clock: the end of its last operation
    last_job: Ints  # by machine

    begin: Ints2  # [step][job], on the machine's work clock, after the shift
    deadline: Ints  # by job: the wall-clock time by which the step being shifted must end
    first_begin: Ints  # by machine, on its work clock, after the shift
    last_end: Ints
    next_job: Ints  # by machine: how far the backward pass has come
    next_lock: Ints
    busy: Ints  # by machine: processing ticks
    occupied: Ints  # by machine: processing and changeover ticks

    tec: Floats  # by factory
    twd: Floats


def new_timetable(plant: Plant) -> Timetable:
    steps, jobs, machines, factories = plant.max_steps, plant.num_jobs, plant.num_machines, plant.num_factories
    ready = ints(steps + 1, jobs)
    ready[0] = plant.release
    by_machine = ("free", "last_job", "first_begin", "last_end", "next_job", "next_lock", "busy", "occupied")
    return Timetable(
        count=ints(factories),
        order=ints(factories, steps, jobs + 1),
        machine=ints(steps, jobs, fill=NONE),
        ready=ready,
        begin=ints(steps, jobs),
        deadline=ints(jobs),
        tec=floats(factories),
        twd=floats(factories),
        **{name: ints(machines) for name in by_machine},
    )


def to_schedule(problem: Problem, plant: Plant, table: Timetable) -> Schedule:
    """Read the operations off a timetable whose `begin` is filled."""
    steps = ints(plant.num_jobs)
    for factory, count in enumerate(table.count):
        steps[table.order[factory][0][:count]] = num_steps(plant, factory)
    step, job = np.nonzero((table.machine != NONE) & (np.arange(plant.max_steps)[:, None] < steps))
    locked_machines = np.repeat(np.arange(plant.num_machines), np.diff(plant.locks.first))
    machine = np.concatenate((table.machine[step, job], locked_machines))
    start = np.concatenate((table.begin[step, job], plant.locks.begin))
    job = np.concatenate((job, plant.locks.job))
    return started_at(problem, job, machine, problem.begins(machine, start))


@kernel
def _around_locks(plant: Plant, table: Timetable, setups: int, machine: int, job: int, arrives: int) -> int:
    locks, free, last = plant.locks, table.free[machine], table.last_job[machine]
    begin: int = max(arrives, free + changeover(plant, setups, last, job))
    for lock in range(locks.first[machine], locks.first[machine + 1]):
        if last == NONE or locks.begin[lock] >= free:
            if begin + plant.ticks[job][machine] + changeover(plant, setups, job, locks.job[lock]) <= locks.begin[lock]:
                break
            begin = max(arrives, free, locks.end[lock] + changeover(plant, setups, locks.job[lock], job))
    return begin


@inline
def earliest_begin(plant: Plant, table: Timetable, stage: int, machine: int, job: int, arrives: int) -> int:
    """After the machine's last job, in the first gap between its locks that is long enough. On its work clock."""
    setups = plant.changeover_table[stage]
    if plant.has_locks[stage]:
        return _around_locks(plant, table, setups, machine, job, arrives)
    begin: int = max(arrives, table.free[machine] + changeover(plant, setups, table.last_job[machine], job))
    return begin


@inline
def total(figures: Floats, num_factories: int) -> float:
    """A timetable's `tec` or `twd` over all factories."""
    result = 0.0
    for factory in range(num_factories):
        result += figures[factory]
    return result
