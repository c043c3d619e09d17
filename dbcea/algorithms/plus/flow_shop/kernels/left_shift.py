"""After the right shift, bring every operation forward again as far as that costs no energy."""

from __future__ import annotations

from dbcea.engine.clock import ends, worked
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.flow_shop.plant import Plant, changeover, num_steps
from dbcea.engine.flow_shop.shift import earliest_last_end
from dbcea.engine.flow_shop.timetable import Timetable
from dbcea.engine.sentinels import NONE


@inline
def _machine_ready(plant: Plant, table: Timetable, stage: int, machine: int, job: int, old_end: int) -> int:
    """When the machine can take the job, after the same operation as before, locked or not."""
    locks, free, last = plant.locks, table.free[machine], table.last_job[machine]
    ready: int = free + changeover(plant, plant.changeover_table[stage], last, job)
    for lock in range(locks.first[machine], locks.first[machine + 1]):
        if locks.begin[lock] < old_end and (last == NONE or locks.begin[lock] >= free):
            ready = max(free, locks.end[lock] + changeover(plant, plant.changeover_table[stage], locks.job[lock], job))
    return ready


@kernel
def _forward_pass(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    """Place a stage's operations as early as their arrivals and each machine's `free` allow."""
    stage = plant.first_stage[factory] + step
    for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
        table.last_job[machine] = NONE
    for position in range(table.count[factory]):
        job = table.order[factory][step][position]
        machine, arrival = table.machine[step][job], table.ready[step][job]
        if machine == NONE:
            table.ready[step + 1][job] = plant.locks.leaves[stage][job] or arrival
            continue
        clock = plant.clock[machine]
        old_end = worked(plant.clocks, clock, table.ready[step + 1][job])
        free = _machine_ready(plant, table, stage, machine, job, old_end)
        table.begin[step][job] = max(worked(plant.clocks, clock, arrival), free)
        table.free[machine], table.last_job[machine] = table.begin[step][job] + plant.ticks[job][machine], job
        table.ready[step + 1][job] = ends(plant.clocks, clock, table.free[machine])


@entry
def left_shift(plant: Plant, table: Timetable) -> None:
    """A first pass finds each machine's earliest end. The second keeps its span as short as the shift made it."""
    for factory in range(plant.num_factories):
        for step in range(num_steps(plant, factory)):
            stage = plant.first_stage[factory] + step
            first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
            for machine in range(first, last):
                table.free[machine] = 0
            _forward_pass(plant, table, factory, step)
            for machine in range(first, last):
                span = table.last_end[machine] - table.first_begin[machine]
                table.free[machine] = max(0, earliest_last_end(plant, table, machine) - span)
            _forward_pass(plant, table, factory, step)
