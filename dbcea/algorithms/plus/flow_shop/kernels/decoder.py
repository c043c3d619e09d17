"""The decoder: a stage takes its jobs in its own order, each on the machine that suits it best."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.flow_shop.kernels.genes import EVEN_BIAS
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.engine.clock import ALWAYS, ends, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import MACHINE_BITS, changeover
from dbcea.engine.flow_shop.timetable import earliest_begin
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints

_SETUP_SHARE = 0.5  # a changeover also takes time from the jobs that follow


@inline
def _waiting_cost(free: int, arrives: int, energy_bias: int) -> int:
    """The job's wait for a machine or the machine's for the job, weighed. The lowest MACHINE_BITS are 0."""
    return max((free - arrives) << (EVEN_BIAS + MACHINE_BITS), (arrives - free) << (energy_bias + MACHINE_BITS))


@inline
def best_of_identical(free: Ints, first: int, last: int, arrives: int, energy_bias: int) -> int:
    """With no energy bias: of the machines free on arrival the one freed last, or else the one free first.

    This is the search's innermost loop. A cost carries its machine in its lowest bits, so that `min` needs no branch.
    """
    least = _waiting_cost(free[first], arrives, energy_bias)
    for machine in range(first + 1, last):
        least = min(least, _waiting_cost(free[machine], arrives, energy_bias) + machine - first)
    return first + (least & ((1 << MACHINE_BITS) - 1))


@inline
def _dispatch_identical(
    state: SearchState, stage: int, step: int, order: Ints, begin: int, end: int, clock: int
) -> None:
    plant, candidate = state.plant, state.candidate
    first, last, energy_bias = plant.first_machine[stage], plant.first_machine[stage + 1], state.energy_bias[stage]
    arrival, departure, machines = candidate.ready[step], candidate.ready[step + 1], candidate.machine[step]
    free, stage_ticks, changed = candidate.free, plant.stage_ticks[stage], state.changed
    for position in range(begin, end):
        job = order[position]
        machine, leaves = NONE, arrival[job]
        if stage_ticks[job]:
            arrives = worked(plant.clocks, clock, leaves)
            machine = best_of_identical(free, first, last, arrives, energy_bias)
            free[machine] = done = max(arrives, free[machine]) + stage_ticks[job]
            leaves = ends(plant.clocks, clock, done)
        if leaves != departure[job]:
            changed = 1
        machines[job], departure[job] = machine, leaves
    state.changed = changed


@inline
def best_of_unequal(state: SearchState, stage: int, job: int, arrival: int) -> int:
    """The machine with the least sum of finishing time and, weighed by the stage's energy bias, energy."""
    plant, candidate = state.plant, state.candidate
    first, one_clock = plant.first_machine[stage], plant.one_clock[stage]
    ticks_per_kwh = (1 << state.energy_bias[stage]) * plant.ticks_per_kwh / (1 << EVEN_BIAS)
    arrives = worked(plant.clocks, plant.clock[first], arrival)
    best, least = NONE, math.inf
    for machine in range(first, plant.first_machine[stage + 1]):
        ticks, free = plant.ticks[job][machine], candidate.free[machine]
        if ticks <= 0:
            continue
        if not one_clock:
            arrives = worked(plant.clocks, plant.clock[machine], arrival)
        setup = changeover(plant, plant.changeover_table[stage], candidate.last_job[machine], job)
        begin = earliest_begin(plant, candidate, stage, machine, job, arrives)
        end = begin + ticks if one_clock else ends(plant.clocks, plant.clock[machine], begin + ticks)
        kwh = ticks * plant.processing_rate[machine] + (begin - free) * plant.idle_rate[machine]
        score = end + _SETUP_SHARE * setup + ticks_per_kwh * kwh
        best = machine if score < least else best  # hot path: in this form it compiles without a branch
        least = min(score, least)
    return best


@inline
def _dispatch_unequal(state: SearchState, stage: int, step: int, order: Ints, begin: int, end: int) -> None:
    plant, candidate, changed = state.plant, state.candidate, state.changed
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    for position in range(begin, end):
        job = order[position]
        machine, leaves = NONE, candidate.ready[step][job]
        if plant.stage_ticks[stage][job]:
            machine = state.forced_machine[step][job]
            if not first <= machine < last:
                machine = best_of_unequal(state, stage, job, leaves)
            clock = plant.clock[machine]
            arrives = worked(plant.clocks, clock, leaves)
            done = earliest_begin(plant, candidate, stage, machine, job, arrives) + plant.ticks[job][machine]
            candidate.free[machine], candidate.last_job[machine] = done, job
            leaves = ends(plant.clocks, clock, done)
        else:
            leaves = plant.locks.leaves[stage][job] or leaves
        # Hot path: the bits that differ, since two unpredictable comparisons are measurably slower.
        changed |= (leaves ^ candidate.ready[step + 1][job]) | (machine ^ candidate.machine[step][job])
        candidate.machine[step][job], candidate.ready[step + 1][job] = machine, leaves
    state.changed = changed


@kernel
def dispatch(state: SearchState, factory: int, step: int, begin: int, end: int) -> None:
    """Decode some positions of the candidate's order, going on from its machines' `free` and `last_job`."""
    plant = state.plant
    stage, order = plant.first_stage[factory] + step, state.candidate.order[factory][step]
    if plant.simple[stage]:  # a copy of the loop of its own, with the clock compiled out
        _dispatch_identical(state, stage, step, order, begin, end, ALWAYS)
    elif plant.identical[stage]:
        _dispatch_identical(state, stage, step, order, begin, end, plant.clock[plant.first_machine[stage]])
    else:
        _dispatch_unequal(state, stage, step, order, begin, end)


@inline
def rewind(state: SearchState, stage: int, step: int, position: int) -> None:
    """Set the candidate's machines to how the current solution has them before a position."""
    plant, candidate = state.plant, state.candidate
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    for machine in range(first, last):
        candidate.last_job[machine] = job = state.last_job_at[stage][position * (last - first) + machine - first]
        if job == NONE:
            candidate.free[machine] = state.opens[machine]
        else:
            candidate.free[machine] = worked(plant.clocks, plant.clock[machine], state.current.ready[step + 1][job])


@inline
def sort_by_arrival(order: Ints, arrival: Ints, begin: int, end: int) -> None:
    """An insertion sort, since the order is nearly sorted already."""
    for position in range(begin + 1, end):
        job, target = order[position], position
        while target > begin and arrival[order[target - 1]] > arrival[job]:
            order[target] = order[target - 1]
            target -= 1
        order[target] = job
