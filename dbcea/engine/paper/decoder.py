"""The paper's decoder: one job order for all stages, each operation on the machine that is free first."""

from __future__ import annotations

from dbcea.engine.clock import begins, ends, worked
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.plant import NEVER, NONE, Plant, changeover, num_steps, weighted_delay
from dbcea.engine.record import Ints, Record, ints
from dbcea.engine.timetable import Timetable, leave_early, new_timetable, right_shift, to_schedule, total
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


class Decoder(Record):
    plant: Plant
    table: Timetable
    shifts: int  # whether each evaluation ends with the right shift
    genes: Ints  # for a solution handed in from Python
    evaluations: int = 0
    limit: int = NEVER  # of evaluations
    tec: float = 0.0  # of the last evaluation
    twd: float = 0.0


def new_decoder(plant: Plant, shifts: bool) -> Decoder:
    return Decoder(plant=plant, table=new_timetable(plant), shifts=shifts, genes=ints(2 * plant.num_jobs + 1))


def schedule_of(problem: Problem, decoder: Decoder, genes: Ints) -> Schedule:
    decoder.genes[:] = genes
    decode_given(decoder)
    return to_schedule(problem, decoder.plant, decoder.table)


@inline
def _first_free(plant: Plant, table: Timetable, stage: int, job: int) -> int:
    best, earliest = NONE, NEVER
    for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
        free = table.free[machine]
        if not plant.one_clock[stage]:
            free = begins(plant.clocks, plant.clock[machine], free)
        if free < earliest and plant.ticks[job][machine] > 0:
            best, earliest = machine, free
    return best


@inline
def _first_free_of_alike(free: Ints, first: int, last: int) -> int:
    best, earliest = first, free[first]
    for machine in range(first + 1, last):
        best += (machine - best) & ((free[machine] - earliest) >> 63)  # no branch: it could not be predicted
        earliest = min(earliest, free[machine])
    return best


@kernel
def _dispatch(plant: Plant, table: Timetable, factory: int, step: int) -> None:
    stage = plant.first_stage[factory] + step
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    for machine in range(first, last):
        table.free[machine] = 0
        table.last_job[machine] = NONE
    sequence, order, free = table.order[factory][0], table.order[factory][step], table.free
    arrival, departure, machines = table.ready[step], table.ready[step + 1], table.machine[step]
    stage_ticks, alike = plant.stage_ticks[stage], plant.alike[stage]
    for position in range(table.count[factory]):
        job = order[position] = sequence[position]
        if stage_ticks[job] == 0:
            machines[job], departure[job] = NONE, arrival[job]
            continue
        if alike:
            machine = _first_free_of_alike(free, first, last)
            ticks, setup = stage_ticks[job], 0
        else:
            machine = _first_free(plant, table, stage, job)
            ticks = plant.ticks[job][machine]
            setup = changeover(plant, plant.changeover_table[stage], table.last_job[machine], job)
            table.last_job[machine] = job
        clock = plant.clock[machine]
        free[machine] = end = max(worked(plant.clocks, clock, arrival[job]), free[machine] + setup) + ticks
        machines[job], departure[job] = machine, ends(plant.clocks, clock, end)


@kernel
def decode_factory(decoder: Decoder, factory: int) -> None:
    """Schedule the jobs of the factory's first order, and set its figures."""
    for step in range(num_steps(decoder.plant, factory)):
        _dispatch(decoder.plant, decoder.table, factory, step)
    if decoder.shifts:
        right_shift(decoder.plant, decoder.table, factory, move_last=False)
    else:
        leave_early(decoder.plant, decoder.table, factory)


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


@entry
def decode_given(decoder: Decoder) -> None:
    decode(decoder, decoder.genes)
