"""The backward pass over one stage: each operation as late as its job's deadline and its machine allow.

It goes through the stage's order from the back. A machine's `first_begin` and `next_job` are those of the
earliest operation placed so far.
"""

from __future__ import annotations

from dbcea.engine.clock import worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import Plant, changeover
from dbcea.engine.flow_shop.timetable import Timetable
from dbcea.engine.sentinels import NONE


@inline
def _add_changeover(plant: Plant, table: Timetable, setups: int, machine: int, job: int) -> None:
    """Make room for the changeover from this job to the machine's next."""
    setup = changeover(plant, setups, job, table.next_job[machine])
    table.first_begin[machine] -= setup
    table.occupied[machine] += setup
    table.next_job[machine] = job


@kernel
def _cross_locks(plant: Plant, table: Timetable, setups: int, machine: int, back_to: int) -> None:
    """Go back over the machine's locks that begin at `back_to` or later."""
    locks, lock = plant.locks, table.next_lock[machine]
    while lock > locks.first[machine] and locks.begin[lock - 1] >= back_to:
        lock -= 1
        _add_changeover(plant, table, setups, machine, locks.job[lock])
        table.first_begin[machine] = locks.begin[lock]
        table.busy[machine] += locks.end[lock] - locks.begin[lock]
    table.next_lock[machine] = lock


@inline
def _pass_simple_stage(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    """With no calendar, changeover or lock to look out for."""
    order, machines, begin = table.order[factory][step], table.machine[step], table.begin[step]
    stage_ticks = plant.stage_ticks[plant.first_stage[factory] + step]
    for position in range(table.count[factory] - 1, -1, -1):
        job = order[position]
        machine = machines[job]
        if machine != NONE:
            latest = min(table.deadline[job], table.first_begin[machine])
            begin[job] = table.first_begin[machine] = latest - stage_ticks[job]
            table.busy[machine] += stage_ticks[job]


@inline
def _pass_any_stage(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    stage = plant.first_stage[factory] + step
    setups, has_locks = plant.changeover_table[stage], plant.has_locks[stage]
    order, machines, begin = table.order[factory][step], table.machine[step], table.begin[step]
    constrained = setups != NONE or has_locks
    for position in range(table.count[factory] - 1, -1, -1):
        job = order[position]
        machine = machines[job]
        if machine == NONE:
            continue
        clock, ticks = plant.clock[machine], plant.ticks[job][machine]
        if constrained:
            if has_locks:
                _cross_locks(plant, table, setups, machine, worked(plant.clocks, clock, table.ready[step + 1][job]))
            _add_changeover(plant, table, setups, machine, job)
        latest = min(worked(plant.clocks, clock, table.deadline[job]), table.first_begin[machine])
        begin[job] = table.first_begin[machine] = latest - ticks
        table.busy[machine] += ticks


@kernel
def backward_pass(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    """Place a stage's operations as late as their deadlines and each machine's `last_end` allow."""
    stage = plant.first_stage[factory] + step
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    setups, has_locks = plant.changeover_table[stage], plant.has_locks[stage]
    for machine in range(first, last):
        table.first_begin[machine], table.next_job[machine] = table.last_end[machine], NONE
        table.busy[machine] = table.occupied[machine] = 0
        table.next_lock[machine] = plant.locks.first[machine + 1]
    if plant.simple[stage]:
        _pass_simple_stage(plant, table, factory, step)
    else:
        _pass_any_stage(plant, table, factory, step)
    for machine in range(first, last):
        if has_locks:
            _cross_locks(plant, table, setups, machine, 0)
        table.occupied[machine] += table.busy[machine]
