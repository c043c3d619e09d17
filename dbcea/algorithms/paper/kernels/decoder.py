"""The paper's decoder: one job order for all stages, each operation on the machine that is free first."""

from __future__ import annotations

from dbcea.engine.clock import begins, ends, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import Plant, num_steps, weighted_delay
from dbcea.engine.flow_shop.shift import LAST_STAYS, NO_SHIFT, right_shift
from dbcea.engine.flow_shop.timetable import Timetable, earliest_begin, new_timetable, total
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Ints, Struct


class Decoder(Struct):
    plant: Plant
    table: Timetable
    shift: int  # the way in which each evaluation ends
    evaluations: int = 0
    limit: int = NEVER  # of evaluations
    tec: float = 0.0  # of the last evaluation
    twd: float = 0.0


def new_decoder(plant: Plant, shifts: bool) -> Decoder:
    shift = LAST_STAYS if shifts else NO_SHIFT
    return Decoder(plant=plant, table=new_timetable(plant), shift=shift)


@inline
def _first_free(plant: Plant, table: Timetable, stage: int, job: int) -> int:
    best, earliest = NONE, NEVER
    for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
        free = table.free[machine]
        if not plant.one_clock[stage]:
            free = begins(plant.clocks, plant.clock[machine], free)
        free = free if plant.ticks[job][machine] > 0 else NEVER
        best += (machine - best) & ((free - earliest) >> 63)  # no branch: it could not be predicted
        earliest = min(earliest, free)
    return best


@inline
def _dispatch_to_few(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    """The common case of up to four alike machines that never stop, with their state in registers.

    Each holds a free time with the machine's number in its last two bits. They are kept sorted.
    """
    stage = plant.first_stage[factory] + step
    first, count = plant.first_machine[stage], plant.first_machine[stage + 1] - plant.first_machine[stage]
    next_free, second, third, fourth = (
        0,
        1 if count > 1 else NEVER,
        2 if count > 2 else NEVER,
        3 if count > 3 else NEVER,
    )
    sequence, order, stage_ticks = table.order[factory][0], table.order[factory][step], plant.stage_ticks[stage]
    arrival, departure, machines = table.ready[step], table.ready[step + 1], table.machine[step]
    for position in range(table.count[factory]):
        job = order[position] = sequence[position]
        if stage_ticks[job] == 0:
            machines[job], departure[job] = NONE, arrival[job]
            continue
        machines[job] = first + (next_free & 3)
        departure[job] = end = max(arrival[job], next_free >> 2) + stage_ticks[job]
        busy = (end << 2) | (next_free & 3)
        next_free, busy = min(busy, second), max(busy, second)
        second, busy = min(busy, third), max(busy, third)
        third, fourth = min(busy, fourth), max(busy, fourth)
    for _ in range(count):
        table.free[first + (next_free & 3)] = next_free >> 2
        next_free, second, third = second, third, fourth


@kernel
def _dispatch(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    stage = plant.first_stage[factory] + step
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    for machine in range(first, last):
        table.free[machine] = 0
        table.last_job[machine] = NONE
    sequence, order, free = table.order[factory][0], table.order[factory][step], table.free
    arrival, departure, machines = table.ready[step], table.ready[step + 1], table.machine[step]
    stage_ticks = plant.stage_ticks[stage]
    for position in range(table.count[factory]):
        job = order[position] = sequence[position]
        if stage_ticks[job] == 0:
            machines[job], departure[job] = NONE, plant.locks.leaves[stage][job] or arrival[job]
            continue
        machine = _first_free(plant, table, stage, job)
        clock = plant.clock[machine]
        begin = earliest_begin(plant, table, stage, machine, job, worked(plant.clocks, clock, arrival[job]))
        free[machine], table.last_job[machine] = begin + plant.ticks[job][machine], job
        machines[job], departure[job] = machine, ends(plant.clocks, clock, free[machine])


@kernel
def decode_factory(decoder: Decoder, factory: int) -> None:
    """Schedule the jobs of the factory's first order, and set its figures."""
    plant = decoder.plant
    for step in range(num_steps(plant, factory)):
        stage = plant.first_stage[factory] + step
        if plant.simple[stage] and plant.first_machine[stage + 1] - plant.first_machine[stage] <= 4:
            _dispatch_to_few(plant, decoder.table, factory, step)
        else:
            _dispatch(plant, decoder.table, factory, step)
    right_shift(decoder.plant, decoder.table, factory, decoder.shift)


@inline
def _critical_job(plant: Plant, table: Timetable) -> int:
    critical, largest = NONE, 0.0
    for factory in range(plant.num_factories):
        finish = table.ready[num_steps(plant, factory)]
        for position in range(table.count[factory]):
            job = table.order[factory][0][position]
            delay = weighted_delay(plant, job, finish[job])
            if delay > largest:
                critical, largest = job, delay
    return critical


@kernel
def decode(decoder: Decoder, genes: Ints) -> None:
    """Set the decoder's `tec` and `twd`, and the genes' critical job."""
    plant, table = decoder.plant, decoder.table
    for factory in range(plant.num_factories):
        table.count[factory] = 0
    for position in range(plant.num_jobs):
        factory = genes[plant.num_jobs + genes[position]]
        table.order[factory][0][table.count[factory]] = genes[position]
        table.count[factory] += 1
    for factory in range(plant.num_factories):
        decode_factory(decoder, factory)
    decoder.tec, decoder.twd = total(table.tec, plant.num_factories), total(table.twd, plant.num_factories)
    genes[2 * plant.num_jobs] = _critical_job(plant, table)
