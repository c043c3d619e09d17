"""The decoder: a stage takes its jobs in its own order, each on the machine that suits it best."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.kernels.draft import EVEN_THRIFT, Draft
from dbcea.engine.clock import ALWAYS, ends, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.plant import MACHINE_BITS, NONE, changeover
from dbcea.engine.struct import Ints
from dbcea.engine.timetable import earliest_begin

_SETUP_SHARE = 0.5  # a changeover also takes time from the jobs that follow


@inline
def _misfit(free: int, arrives: int, thrift: int) -> int:
    """The job's wait for a machine or the machine's for the job, weighed, with room for a machine's number."""
    return max((free - arrives) << (EVEN_THRIFT + MACHINE_BITS), (arrives - free) << (thrift + MACHINE_BITS))


@inline
def _best_of_alike(free: Ints, first: int, last: int, arrives: int, thrift: int) -> int:
    """With no thrift: of the machines free on arrival the one freed last, or else the one free first."""
    least = _misfit(free[first], arrives, thrift)
    for machine in range(first + 1, last):
        least = min(least, _misfit(free[machine], arrives, thrift) + machine - first)
    return first + (least & ((1 << MACHINE_BITS) - 1))


@inline
def _dispatch_alike(draft: Draft, stage: int, step: int, order: Ints, begin: int, end: int, clock: int) -> None:
    plant, trial = draft.plant, draft.trial
    first, last, thrift = plant.first_machine[stage], plant.first_machine[stage + 1], draft.thrift[stage]
    arrival, departure, machines = trial.ready[step], trial.ready[step + 1], trial.machine[step]
    free, stage_ticks, changed = trial.free, plant.stage_ticks[stage], 0
    for place in range(begin, end):
        job = order[place]
        machine, leaves = NONE, arrival[job]
        if stage_ticks[job]:
            arrives = worked(plant.clocks, clock, leaves)
            machine = _best_of_alike(free, first, last, arrives, thrift)
            free[machine] = done = max(arrives, free[machine]) + stage_ticks[job]
            leaves = ends(plant.clocks, clock, done)
        changed |= leaves ^ departure[job]
        machines[job], departure[job] = machine, leaves
    draft.changed |= changed


@inline
def _best_machine(draft: Draft, stage: int, job: int, arrival: int) -> int:
    """The machine with the least sum of finishing time and, weighed by the stage's thrift, energy."""
    plant, trial = draft.plant, draft.trial
    first, one_clock = plant.first_machine[stage], plant.one_clock[stage]
    ticks_per_kwh = (1 << draft.thrift[stage]) * plant.ticks_per_kwh / (1 << EVEN_THRIFT)
    arrives = worked(plant.clocks, plant.clock[first], arrival)
    best, least = NONE, math.inf
    for machine in range(first, plant.first_machine[stage + 1]):
        ticks, free = plant.ticks[job][machine], trial.free[machine]
        if ticks <= 0:
            continue
        if not one_clock:
            arrives = worked(plant.clocks, plant.clock[machine], arrival)
        setup = changeover(plant, plant.changeover_table[stage], trial.last_job[machine], job)
        begin = earliest_begin(plant, trial, stage, machine, job, arrives)
        end = begin + ticks if one_clock else ends(plant.clocks, plant.clock[machine], begin + ticks)
        kwh = ticks * plant.processing_rate[machine] + (begin - free) * plant.idle_rate[machine]
        score = end + _SETUP_SHARE * setup + ticks_per_kwh * kwh
        best, least = machine if score < least else best, min(score, least)
    return best


@inline
def _dispatch_unequal(draft: Draft, stage: int, step: int, order: Ints, begin: int, end: int) -> None:
    plant, trial = draft.plant, draft.trial
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    for place in range(begin, end):
        job = order[place]
        machine, leaves = NONE, trial.ready[step][job]
        if plant.stage_ticks[stage][job]:
            machine = draft.forced[step][job]
            if not first <= machine < last:
                machine = _best_machine(draft, stage, job, leaves)
            clock = plant.clock[machine]
            arrives = worked(plant.clocks, clock, leaves)
            done = earliest_begin(plant, trial, stage, machine, job, arrives) + plant.ticks[job][machine]
            trial.free[machine], trial.last_job[machine] = done, job
            leaves = ends(plant.clocks, clock, done)
        else:
            leaves = plant.locks.leaves[stage][job] or leaves
        draft.changed |= (leaves ^ trial.ready[step + 1][job]) | (machine ^ trial.machine[step][job])
        trial.machine[step][job], trial.ready[step + 1][job] = machine, leaves


@kernel
def dispatch(draft: Draft, factory: int, step: int, begin: int, end: int) -> None:
    """Decode some places of the trial's order, going on from its machines' `free` and `last_job`."""
    stage, order = draft.plant.first_stage[factory] + step, draft.trial.order[factory][step]
    if draft.plant.simple[stage]:  # a copy of the loop of its own, with the clock compiled out
        _dispatch_alike(draft, stage, step, order, begin, end, ALWAYS)
    elif draft.plant.identical[stage]:
        _dispatch_alike(draft, stage, step, order, begin, end, draft.plant.clock[draft.plant.first_machine[stage]])
    else:
        _dispatch_unequal(draft, stage, step, order, begin, end)


@inline
def rewind(draft: Draft, stage: int, step: int, place: int) -> None:
    """Put the trial's machines into the state that the kept solution has at a place."""
    plant, trial = draft.plant, draft.trial
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    for machine in range(first, last):
        trial.last_job[machine] = job = draft.last_at[stage][place * (last - first) + machine - first]
        if job == NONE:
            trial.free[machine] = draft.opens[machine]
        else:
            trial.free[machine] = worked(plant.clocks, plant.clock[machine], draft.kept.ready[step + 1][job])


@inline
def sort_by_arrival(order: Ints, arrival: Ints, begin: int, end: int) -> None:
    for place in range(begin + 1, end):
        job, target = order[place], place
        while target > begin and arrival[order[target - 1]] > arrival[job]:
            order[target] = order[target - 1]
            target -= 1
        order[target] = job
