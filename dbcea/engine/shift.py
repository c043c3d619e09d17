"""The right shift: time a decoded factory's machine sequences for less idling, and set its figures."""

from __future__ import annotations

from dbcea.engine.clock import begins, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.plant import NEVER, NONE, Plant, changeover, num_steps, weighted_delay
from dbcea.engine.timetable import Timetable

NO_SHIFT, LAST_STAYS, LAST_MOVES = range(3)  # what becomes of each machine's last operation
INFEASIBLE = 1e30  # the least TEC and TWD of a solution that misses a lock


@inline
def _precede(plant: Plant, table: Timetable, setups: int, machine: int, job: int) -> None:
    setup = changeover(plant, setups, job, table.next_job[machine])
    table.first_begin[machine] -= setup
    table.occupied[machine] += setup
    table.next_job[machine] = job


@kernel
def _pass_locks(plant: Plant, table: Timetable, setups: int, machine: int, back_to: int) -> None:
    """Sweep back over the machine's locks that begin at `back_to` or later."""
    locks, lock = plant.locks, table.next_lock[machine]
    while lock > locks.first[machine] and locks.begin[lock - 1] >= back_to:
        lock -= 1
        _precede(plant, table, setups, machine, locks.job[lock])
        table.first_begin[machine] = locks.begin[lock]
        table.busy[machine] += locks.end[lock] - locks.begin[lock]
    table.next_lock[machine] = lock


@inline
def _sweep_simple_stage(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    """With no calendar, changeover or lock to look out for."""
    order, machines, begin = table.order[factory][step], table.machine[step], table.begin[step]
    stage_ticks = plant.stage_ticks[plant.first_stage[factory] + step]
    for place in range(table.count[factory] - 1, -1, -1):
        job = order[place]
        machine = machines[job]
        if machine != NONE:
            latest = min(table.deadline[job], table.first_begin[machine])
            begin[job] = table.first_begin[machine] = latest - stage_ticks[job]
            table.busy[machine] += stage_ticks[job]


@inline
def _sweep_any_stage(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    stage = plant.first_stage[factory] + step
    setups, has_locks = plant.changeover_table[stage], plant.has_locks[stage]
    order, machines, begin = table.order[factory][step], table.machine[step], table.begin[step]
    constrained = setups != NONE or has_locks
    for place in range(table.count[factory] - 1, -1, -1):
        job = order[place]
        machine = machines[job]
        if machine == NONE:
            continue
        clock, ticks = plant.clock[machine], plant.ticks[job][machine]
        if constrained:
            if has_locks:
                _pass_locks(plant, table, setups, machine, worked(plant.clocks, clock, table.ready[step + 1][job]))
            _precede(plant, table, setups, machine, job)
        latest = min(worked(plant.clocks, clock, table.deadline[job]), table.first_begin[machine])
        begin[job] = table.first_begin[machine] = latest - ticks
        table.busy[machine] += ticks


@kernel
def _sweep_back(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    """Place a stage's operations as late as their deadlines and each machine's `last_end` allow."""
    stage = plant.first_stage[factory] + step
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    setups, has_locks = plant.changeover_table[stage], plant.has_locks[stage]
    for machine in range(first, last):
        table.first_begin[machine], table.next_job[machine] = table.last_end[machine], NONE
        table.busy[machine] = table.occupied[machine] = 0
        table.next_lock[machine] = plant.locks.first[machine + 1]
    if plant.simple[stage]:
        _sweep_simple_stage(plant, table, factory, step)
    else:
        _sweep_any_stage(plant, table, factory, step)
    for machine in range(first, last):
        if has_locks:
            _pass_locks(plant, table, setups, machine, 0)
        table.occupied[machine] += table.busy[machine]


@inline
def _pass_deadlines(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    order, machines, begin = table.order[factory][step], table.machine[step], table.begin[step]
    stage, locks = plant.first_stage[factory] + step, plant.locks
    if plant.simple[stage]:
        for place in range(table.count[factory]):
            if machines[order[place]] != NONE:
                table.deadline[order[place]] = begin[order[place]]
        return
    for place in range(table.count[factory]):
        job = order[place]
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
    """With LAST_MOVES, a first sweep finds how late each machine can start; it then ends no later than it must."""
    stage = plant.first_stage[factory] + step
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    if mode == NO_SHIFT:
        for place in range(table.count[factory]):
            job = table.order[factory][step][place]
            table.deadline[job] = table.ready[step + 1][job]
    if mode == LAST_MOVES:
        for machine in range(first, last):
            table.last_end[machine] = NEVER
        _sweep_back(plant, table, factory, step)
    for machine in range(first, last):
        table.last_end[machine] = earliest_last_end(plant, table, machine)
        if mode == LAST_MOVES:
            table.last_end[machine] = max(table.last_end[machine], table.first_begin[machine] + table.occupied[machine])
    if step or mode != LAST_MOVES:
        _sweep_back(plant, table, factory, step)
    if step:
        _pass_deadlines(plant, table, factory, step)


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
def _set_deadlines(plant: Plant, table: Timetable, factory: int) -> float:
    """Set the time by which each job can finish without adding delay. Return the factory's TWD."""
    order, finish = table.order[factory][0], table.ready[num_steps(plant, factory)]
    twd = 0.0
    for place in range(table.count[factory]):
        job = order[place]
        table.deadline[job] = max(finish[job], plant.due[job])
        twd += weighted_delay(plant, job, finish[job])
    return twd


@inline
def _missed(plant: Plant, table: Timetable, factory: int) -> int:
    """By how many ticks jobs come too late for their locks."""
    locks, missed = plant.locks, 0
    for step in range(num_steps(plant, factory) if locks.count else 0):
        stage = plant.first_stage[factory] + step
        for lock in range(locks.first[plant.first_machine[stage]], locks.first[plant.first_machine[stage + 1]]):
            missed += locks.awaits[lock] * max(0, table.ready[step][locks.job[lock]] - locks.start[lock])
    return missed


@kernel
def right_shift(plant: Plant, table: Timetable, factory: int, mode: int) -> None:
    """No shift adds delay. The paper's keeps each machine's last operation in place.

    LAST_MOVES also moves it where that costs the machine nothing, which gives earlier stages room to close up.
    """
    missed = _missed(plant, table, factory)
    if missed:
        table.tec[factory] = table.twd[factory] = INFEASIBLE * missed
        return
    table.twd[factory] = _set_deadlines(plant, table, factory)
    for step in range(num_steps(plant, factory) - 1, -1, -1):
        _shift_stage(plant, table, factory, step, mode)
    table.tec[factory] = _energy(plant, table, factory)
