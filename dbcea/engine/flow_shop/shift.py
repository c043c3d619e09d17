"""The right shift: time a decoded factory's machine sequences for less idling, and set its figures."""

from __future__ import annotations

from dbcea.engine.clock import begins
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.backward_pass import backward_pass
from dbcea.engine.flow_shop.plant import Plant, num_steps, weighted_delay
from dbcea.engine.flow_shop.timetable import Timetable
from dbcea.engine.sentinels import INFEASIBLE, NEVER, NONE

NO_SHIFT, LAST_STAYS, LAST_MOVES = range(3)  # the modes, named for what becomes of each machine's last operation


@inline
def _set_deadlines_of_step_before(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    """Each job must leave the step before by the time that it begins this one."""
    order, machines, begin = table.order[factory][step], table.machine[step], table.begin[step]
    stage, locks = plant.first_stage[factory] + step, plant.locks
    if plant.simple[stage]:
        for position in range(table.count[factory]):
            if machines[order[position]] != NONE:
                table.deadline[order[position]] = begin[order[position]]
        return
    for position in range(table.count[factory]):
        job = order[position]
        if machines[job] != NONE:
            table.deadline[job] = begins(plant.clocks, plant.clock[machines[job]], begin[job])
    for lock in range(locks.first[plant.first_machine[stage]], locks.first[plant.first_machine[stage + 1]]):
        table.deadline[locks.job[lock]] = locks.start[lock]


@inline
def earliest_last_end(plant: Plant, table: Timetable, machine: int) -> int:
    """The end of the machine's last operation before any shift, locked or not."""
    locks = plant.locks
    end: int = table.free[machine]
    if locks.first[machine + 1] > locks.first[machine]:
        end = max(0 if table.last_job[machine] == NONE else end, locks.end[locks.first[machine + 1] - 1])
    return end


@inline
def _shift_stage(plant: Plant, table: Timetable, factory: int, step: int, mode: int) -> None:
    """With LAST_MOVES, a first pass finds how late each machine can start; it then ends no later than it must."""
    stage = plant.first_stage[factory] + step
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    if mode == NO_SHIFT:
        for position in range(table.count[factory]):
            job = table.order[factory][step][position]
            table.deadline[job] = table.ready[step + 1][job]
    if mode == LAST_MOVES:
        for machine in range(first, last):
            table.last_end[machine] = NEVER
        backward_pass(plant, table, factory, step)
    for machine in range(first, last):
        table.last_end[machine] = earliest_last_end(plant, table, machine)
        if mode == LAST_MOVES:
            table.last_end[machine] = max(table.last_end[machine], table.first_begin[machine] + table.occupied[machine])
    if step > 0 or mode != LAST_MOVES:  # otherwise the first pass has told all that the energy needs
        backward_pass(plant, table, factory, step)
    if step > 0:
        _set_deadlines_of_step_before(plant, table, factory, step)


@inline
def _energy(plant: Plant, table: Timetable, factory: int) -> float:
    kwh = 0.0
    first_stage, last_stage = plant.first_stage[factory], plant.first_stage[factory + 1]
    for machine in range(plant.first_machine[first_stage], plant.first_machine[last_stage]):
        busy = table.busy[machine]
        if busy:
            idle = table.last_end[machine] - table.first_begin[machine] - busy
            kwh += busy * plant.processing_rate[machine] + idle * plant.idle_rate[machine]
    return kwh


@inline
def _set_final_deadlines(plant: Plant, table: Timetable, factory: int) -> float:
    """Set the time by which each job can finish without adding delay. Return the factory's TWD."""
    order, finish = table.order[factory][0], table.ready[num_steps(plant, factory)]
    twd = 0.0
    for position in range(table.count[factory]):
        job = order[position]
        table.deadline[job] = max(finish[job], plant.due[job])
        twd += weighted_delay(plant, job, finish[job])
    return twd


@inline
def _ticks_missed(plant: Plant, table: Timetable, factory: int) -> int:
    """By how many ticks jobs come too late for their locks."""
    locks, missed = plant.locks, 0
    if locks.count == 0:
        return 0
    for step in range(num_steps(plant, factory)):
        stage = plant.first_stage[factory] + step
        for lock in range(locks.first[plant.first_machine[stage]], locks.first[plant.first_machine[stage + 1]]):
            if locks.awaits[lock]:
                missed += max(0, table.ready[step][locks.job[lock]] - locks.start[lock])
    return missed


@kernel
def right_shift(plant: Plant, table: Timetable, factory: int, mode: int) -> None:
    """No shift adds delay. The paper's keeps each machine's last operation in place.

    LAST_MOVES also moves it where that costs the machine nothing, which gives earlier stages room to close up.
    """
    missed = _ticks_missed(plant, table, factory)
    if missed:
        table.tec[factory] = table.twd[factory] = INFEASIBLE * missed
        return
    table.twd[factory] = _set_final_deadlines(plant, table, factory)
    for step in range(num_steps(plant, factory) - 1, -1, -1):
        _shift_stage(plant, table, factory, step, mode)
    table.tec[factory] = _energy(plant, table, factory)
