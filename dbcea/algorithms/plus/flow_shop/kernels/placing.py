"""Put one job through a whole factory, after all that its machines hold so far.

A *line* is a factory with one machine a stage, which never stops and has no locks ahead. It is timed with no choices.
"""

from __future__ import annotations

import numpy as np

from dbcea.algorithms.plus.flow_shop.kernels.decoder import best_of_identical, best_of_unequal
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.engine.clock import ALWAYS, ends, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import Plant, changeover, num_steps
from dbcea.engine.flow_shop.timetable import Timetable, earliest_begin
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Floats2, Ints, Ints2, Struct

_ANY, _LINE, _LINE_WITH_CHANGEOVERS = range(3)


class Placer(Struct):
    plant: Plant
    state: SearchState  # its genes steer the choice of machines
    table: Timetable  # the state's candidate, of which only `free`, `last_job` and `first_begin` are used
    changeover_table: Ints  # by machine
    shape: Ints  # by factory: whether it is a line
    line_ready: Ints  # by job: after its release and its locked operations
    line_ticks: Ints2  # [job][machine]; 0 where skipped or locked
    line_kwh: Floats2  # [job][factory]: what its operations draw beyond idling
    finish: int = 0  # of the job that was placed last


def new_placer(state: SearchState, has_locks_ahead: Ints) -> Placer:
    """`has_locks_ahead` is by machine."""
    plant = state.plant
    sizes, first = np.diff(plant.first_machine), plant.first_machine[plant.first_stage[:-1]]
    tables = np.repeat(plant.changeover_table, sizes)
    is_line = np.logical_and.reduceat(
        (np.repeat(sizes, sizes) == 1) & (plant.clock == ALWAYS) & ~has_locks_ahead, first
    )
    line = np.where(np.logical_or.reduceat(tables != NONE, first), _LINE_WITH_CHANGEOVERS, _LINE)
    ticks = plant.ticks
    if is_line.any() and plant.locks.count:
        ticks = np.ascontiguousarray(np.repeat(plant.stage_ticks, sizes, axis=0).T)
    return Placer(
        plant=plant,
        state=state,
        table=state.candidate,
        changeover_table=tables,
        shape=np.where(is_line, line, _ANY).astype(np.int64),
        line_ready=np.maximum(plant.release, plant.locks.leaves.max(axis=0)),
        line_ticks=ticks,
        line_kwh=np.add.reduceat(ticks * (plant.processing_rate - plant.idle_rate), first, axis=1),
    )


@inline
def machines_of(plant: Plant, factory: int) -> tuple[int, int]:
    return plant.first_machine[plant.first_stage[factory]], plant.first_machine[plant.first_stage[factory + 1]]


@inline
def _place_on_line(placer: Placer, factory: int, job: int, with_changeovers: bool) -> float:
    table, (first, last) = placer.table, machines_of(placer.plant, factory)
    time, ticks, free = placer.line_ready[job], placer.line_ticks[job], table.free
    for machine in range(first, last):
        if ticks[machine]:
            ready = free[machine]
            if with_changeovers:
                ready += changeover(placer.plant, placer.changeover_table[machine], table.last_job[machine], job)
                table.last_job[machine] = job
            time = max(time, ready)
            if table.first_begin[machine] == NEVER:
                table.first_begin[machine] = time
            free[machine] = time = time + ticks[machine]
    placer.finish = time
    kwh: float = placer.line_kwh[job][factory]
    return kwh


@inline
def _reading(plant: Plant, time: int, clock: int, other: int) -> int:
    """Another clock's reading when an operation ends at `time` on this one."""
    return time if other == clock else worked(plant.clocks, other, ends(plant.clocks, clock, time))


@inline
def _machine_for(state: SearchState, stage: int, step: int, job: int, time: int, clock: int) -> int:
    """As the decoder chooses it. Among unequal machines the choice is kept, until a move changes it."""
    plant = state.plant
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    if last - first == 1:
        return int(first)
    if plant.identical[stage]:
        arrives = _reading(plant, time, clock, plant.clock[first])
        return best_of_identical(state.candidate.free, first, last, arrives, state.energy_bias[stage])
    forced: int = state.forced_machine[step][job]
    if not first <= forced < last:
        state.forced_machine[step][job] = forced = best_of_unequal(state, stage, job, ends(plant.clocks, clock, time))
    return forced


@kernel
def _place_anywhere(placer: Placer, factory: int, job: int) -> float:
    """Between machines of one calendar, a job's time stays on their work clock."""
    plant, table = placer.plant, placer.table
    time, clock, kwh = plant.release[job], ALWAYS, 0.0
    for step in range(num_steps(plant, factory)):
        stage = plant.first_stage[factory] + step
        if plant.stage_ticks[stage][job]:
            machine = _machine_for(placer.state, stage, step, job, time, clock)
            time, clock = _reading(plant, time, clock, plant.clock[machine]), plant.clock[machine]
            begin, ticks = earliest_begin(plant, table, stage, machine, job, time), plant.ticks[job][machine]
            table.first_begin[machine] = min(table.first_begin[machine], begin)
            table.free[machine] = time = begin + ticks
            table.last_job[machine] = job
            kwh += ticks * (plant.processing_rate[machine] - plant.idle_rate[machine])
        elif plant.locks.leaves[stage][job]:
            time, clock = plant.locks.leaves[stage][job], ALWAYS
    placer.finish = ends(plant.clocks, clock, time)
    return kwh


@inline
def place(placer: Placer, factory: int, job: int) -> float:
    """Set `finish`, and return the kWh that the job's operations draw beyond idling."""
    shape = placer.shape[factory]
    if shape == _LINE:
        return _place_on_line(placer, factory, job, False)
    if shape == _LINE_WITH_CHANGEOVERS:
        return _place_on_line(placer, factory, job, True)
    return _place_anywhere(placer, factory, job)
