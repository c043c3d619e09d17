"""A decoded solution, and the timing of its machine sequences: the right shift and the figures."""

from __future__ import annotations

import numpy as np

from dbcea.engine.clock import begins, ends, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.plant import NEVER, NONE, Plant, changeover, num_steps, weighted_delay
from dbcea.engine.record import Floats, Ints, Ints2, Ints3, Record, floats, ints
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


class Timetable(Record):
    """A decoder fills the first four fields, and `free` and `last_job` as it goes."""

    count: Ints  # jobs by factory
    order: Ints3  # [factory][step]: its jobs, those that skip the stage too, in the order dispatched
    machine: Ints2  # [step][job]; NONE where skipped
    ready: Ints2  # [step][job]: wall-clock arrival before any shift; the row after the last step is the finish

    free: Ints  # by machine, on its work clock: the end of its last operation
    last_job: Ints  # by machine

    begin: Ints2  # [step][job], on the machine's work clock, after the shift
    deadline: Ints  # by job: the wall-clock time by which the step being shifted must end
    first_begin: Ints  # by machine, after the shift
    last_end: Ints
    next_job: Ints
    busy: Ints  # by machine: processing ticks
    occupied: Ints  # by machine: processing and changeover ticks

    tec: Floats  # by factory
    twd: Floats
    idle_kwh: Floats  # the part of `tec` that is not processing


def new_timetable(plant: Plant) -> Timetable:
    steps, jobs, machines, factories = plant.max_steps, plant.num_jobs, plant.num_machines, plant.num_factories
    ready = ints(steps + 1, jobs)
    ready[0] = plant.release
    return Timetable(
        count=ints(factories),
        order=ints(factories, steps, jobs + 1),
        machine=ints(steps, jobs, fill=NONE),
        ready=ready,
        free=ints(machines),
        last_job=ints(machines),
        begin=ints(steps, jobs),
        deadline=ints(jobs),
        first_begin=ints(machines),
        last_end=ints(machines),
        next_job=ints(machines),
        busy=ints(machines),
        occupied=ints(machines),
        tec=floats(factories),
        twd=floats(factories),
        idle_kwh=floats(factories),
    )


def to_schedule(problem: Problem, plant: Plant, table: Timetable) -> Schedule:
    """Read the operations off a timetable whose `begin` is filled."""
    steps = ints(plant.num_jobs)
    for factory, count in enumerate(table.count):
        steps[table.order[factory][0][:count]] = num_steps(plant, factory)
    step, job = np.nonzero((table.machine != NONE) & (np.arange(plant.max_steps)[:, None] < steps))
    machine, start = table.machine[step, job], table.begin[step, job]
    end = start + problem.ticks[job, machine]
    for calendar, machines in problem.calendars.items():
        rows = machines[machine]
        start[rows], end[rows] = calendar.begins(start[rows]), calendar.ends(end[rows])
    return Schedule(problem, job, machine, start, end)


@inline
def _begin_sweep(plant: Plant, table: Timetable, stage: int) -> None:
    for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
        table.first_begin[machine] = table.last_end[machine]
        table.next_job[machine] = NONE
        table.busy[machine] = 0
        table.occupied[machine] = 0


@kernel
def _sweep_back(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    """Place a stage's operations as late as their deadlines and each machine's `last_end` allow."""
    stage = plant.first_stage[factory] + step
    _begin_sweep(plant, table, stage)
    order, machines, begin = table.order[factory][step], table.machine[step], table.begin[step]
    changeovers = plant.changeover_table[stage]
    for position in range(table.count[factory] - 1, -1, -1):
        job = order[position]
        machine = machines[job]
        if machine == NONE:
            continue
        ticks = plant.ticks[job][machine]
        if changeovers != NONE:
            setup = changeover(plant, changeovers, job, table.next_job[machine])
            table.first_begin[machine] -= setup
            table.occupied[machine] += setup
            table.next_job[machine] = job
        latest = worked(plant.clocks, plant.clock[machine], table.deadline[job])
        begin[job] = table.first_begin[machine] = min(latest, table.first_begin[machine]) - ticks
        table.busy[machine] += ticks
    for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
        table.occupied[machine] += table.busy[machine]


@inline
def _pass_deadlines(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    order, machines, begin = table.order[factory][step], table.machine[step], table.begin[step]
    for position in range(table.count[factory]):
        job = order[position]
        if machines[job] != NONE:
            table.deadline[job] = begins(plant.clocks, plant.clock[machines[job]], begin[job])


@inline
def _free_last_operations(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    """Let each machine's last operation end later, as far as its first one can follow."""
    stage = plant.first_stage[factory] + step
    for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
        table.last_end[machine] = NEVER
    _sweep_back(plant, table, factory, step)
    for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
        table.last_end[machine] = max(table.free[machine], table.first_begin[machine] + table.occupied[machine])


@kernel
def add_up(plant: Plant, table: Timetable, factory: int) -> None:
    """Set a factory's energy from its machines' `first_begin`, `last_end` and `busy`."""
    processing, idle = 0.0, 0.0
    first_stage, last_stage = plant.first_stage[factory], plant.first_stage[factory + 1]
    for machine in range(plant.first_machine[first_stage], plant.first_machine[last_stage]):
        busy = table.busy[machine]
        if busy:
            processing += busy * plant.processing_rate[machine]
            idle += (table.last_end[machine] - table.first_begin[machine] - busy) * plant.idle_rate[machine]
    table.tec[factory] = processing + idle
    table.idle_kwh[factory] = idle


@kernel
def set_deadlines(plant: Plant, table: Timetable, factory: int) -> None:
    """Set a factory's TWD, and the time by which each job can finish without adding to it."""
    order, finish = table.order[factory][0], table.ready[num_steps(plant, factory)]
    twd = 0.0
    for position in range(table.count[factory]):
        job = order[position]
        table.deadline[job] = max(finish[job], plant.due[job])
        twd += weighted_delay(plant, job, finish[job])
    table.twd[factory] = twd


@kernel
def right_shift(plant: Plant, table: Timetable, factory: int, move_last: bool) -> None:
    """Shift a decoded factory right without adding delay, and set its figures.

    The paper's shift keeps each machine's last operation in place. `move_last` also moves it where
    that costs the machine nothing, which gives earlier stages room to close up.
    """
    set_deadlines(plant, table, factory)
    for step in range(num_steps(plant, factory) - 1, -1, -1):
        stage = plant.first_stage[factory] + step
        if move_last:
            _free_last_operations(plant, table, factory, step)
            if step == 0:
                break
        else:
            for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
                table.last_end[machine] = table.free[machine]
        _sweep_back(plant, table, factory, step)
        if step:
            _pass_deadlines(plant, table, factory, step)
    add_up(plant, table, factory)


@inline
def total(figures: Floats, num_factories: int) -> float:
    result = 0.0
    for factory in range(num_factories):
        result += figures[factory]
    return result


@kernel
def _sweep_forward(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    """Place a stage's operations as early as their arrivals and each machine's `free` allow."""
    stage = plant.first_stage[factory] + step
    for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
        table.last_job[machine] = NONE
    for position in range(table.count[factory]):
        job = table.order[factory][step][position]
        machine, ready = table.machine[step][job], table.ready[step][job]
        if machine != NONE:
            clock = plant.clock[machine]
            setup = changeover(plant, plant.changeover_table[stage], table.last_job[machine], job)
            table.begin[step][job] = max(worked(plant.clocks, clock, ready), table.free[machine] + setup)
            table.free[machine] = table.begin[step][job] + plant.ticks[job][machine]
            table.last_job[machine] = job
            ready = ends(plant.clocks, clock, table.free[machine])
        table.ready[step + 1][job] = ready


@kernel
def settle_early(plant: Plant, table: Timetable, factory: int) -> None:
    """After a right shift, bring every operation forward again as far as that costs no energy."""
    for step in range(num_steps(plant, factory)):
        stage = plant.first_stage[factory] + step
        first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
        for machine in range(first, last):
            table.free[machine] = 0
        _sweep_forward(plant, table, factory, step)
        for machine in range(first, last):
            span = table.last_end[machine] - table.first_begin[machine]
            table.free[machine] = max(0, table.free[machine] - span)
        _sweep_forward(plant, table, factory, step)


@kernel
def leave_early(plant: Plant, table: Timetable, factory: int) -> None:
    """Time a decoded factory with no shift at all, and set its figures."""
    set_deadlines(plant, table, factory)
    for step in range(num_steps(plant, factory)):
        stage = plant.first_stage[factory] + step
        for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
            table.free[machine] = table.busy[machine] = 0
        _sweep_forward(plant, table, factory, step)
        for position in range(table.count[factory]):
            job = table.order[factory][step][position]
            machine = table.machine[step][job]
            if machine != NONE:
                if table.busy[machine] == 0:
                    table.first_begin[machine] = table.begin[step][job]
                table.busy[machine] += plant.ticks[job][machine]
                table.last_end[machine] = table.free[machine]
    add_up(plant, table, factory)
