"""Decoding whole solutions: those of the archive, and new ones built job by job."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.kernels.anneal import Annealer, count_moved, record
from dbcea.algorithms.plus.kernels.dispatch import dispatch, rewind, sort_by_arrival
from dbcea.algorithms.plus.kernels.draft import Draft, read_genes, write_genes
from dbcea.algorithms.plus.kernels.keep import keep
from dbcea.algorithms.plus.kernels.settle import settle
from dbcea.engine.arrays import copy_range
from dbcea.engine.compiler import entry, inline
from dbcea.engine.plant import NONE, num_steps
from dbcea.engine.shift import INFEASIBLE, LAST_MOVES, right_shift
from dbcea.engine.struct import Floats2, Ints, Struct

AS_STORED, BY_ARRIVAL, GAPLESS, FINAL = range(4)  # ways to load
_GAPLESS_ROUNDS = 6


class Recipe(Struct):
    """How to build a solution."""

    sequence: Ints
    bias: Floats2  # [job][factory]: ticks added to the finish when factories are compared
    genes: Ints  # its dials are read, and the rest is written


@inline
def _close_gaps(draft: Draft, factory: int, step: int, for_certain: bool) -> bool:
    """Open each machine so late that its work forms one block. Return whether any had a gap.

    The decoder may then choose other machines, so this is repeated. No gap is left for certain
    once the machines wait for the last arrival.
    """
    plant, trial, stage = draft.plant, draft.trial, draft.plant.first_stage[factory] + step
    first, last, gaps = plant.first_machine[stage], plant.first_machine[stage + 1], False
    for machine in range(first, last):
        trial.busy[machine] = 0
    for place in range(trial.count[factory]):
        job = trial.order[factory][step][place]
        if trial.machine[step][job] != NONE:
            trial.busy[trial.machine[step][job]] += plant.ticks[job][trial.machine[step][job]]
    for machine in range(first, last):
        opens = trial.free[machine] - trial.busy[machine]
        gaps |= opens > draft.opens[machine]
        draft.opens[machine] = opens
    if gaps and for_certain:
        for machine in range(first, last):
            for place in range(trial.count[factory]):
                draft.opens[machine] = max(draft.opens[machine], trial.ready[step][trial.order[factory][step][place]])
    return gaps


@inline
def _decode_stage(draft: Draft, factory: int, step: int, way: int) -> None:
    trial, stage = draft.trial, draft.plant.first_stage[factory] + step
    if step and way in (BY_ARRIVAL, GAPLESS):
        sort_by_arrival(trial.order[factory][step], trial.ready[step], 0, trial.count[factory])
    for attempt in range(_GAPLESS_ROUNDS + 1):
        rewind(draft, stage, step, 0)
        dispatch(draft, factory, step, 0, trial.count[factory])
        last = way != GAPLESS or attempt == _GAPLESS_ROUNDS
        if last or not _close_gaps(draft, factory, step, attempt == _GAPLESS_ROUNDS - 1):
            break


@entry
def load(annealer: Annealer, recipe: Recipe, way: int) -> None:
    """Make the recipe's genes the solution under search. FINAL only times them, for `to_schedule`."""
    draft, plant, trial = annealer.draft, annealer.draft.plant, annealer.draft.trial
    read_genes(draft, recipe.genes)
    for factory in range(plant.num_factories):
        for step in range(num_steps(plant, factory)):
            annealer.edit.begin[plant.first_stage[factory] + step] = 0
            _decode_stage(draft, factory, step, way)
        right_shift(plant, trial, factory, LAST_MOVES)
        count_moved(draft, factory)
        if way != FINAL:
            keep(draft, factory, annealer.edit.begin)
        elif trial.twd[factory] < INFEASIBLE:
            settle(plant, trial, factory)
    if way != FINAL:
        record(annealer)


@inline
def _append(draft: Draft, factory: int, job: int) -> int:
    """Decode a job after all others in a factory, and return its finish."""
    place, steps = draft.trial.count[factory], num_steps(draft.plant, factory)
    for step in range(steps):
        draft.trial.order[factory][step][place] = job
        dispatch(draft, factory, step, place, place + 1)
    finish: int = draft.trial.ready[steps][job]
    return finish


@entry
def build(draft: Draft, recipe: Recipe) -> None:
    """Give each job in turn to the factory that would finish it first. Follow this with `load`."""
    plant, trial, kept = draft.plant, draft.trial, draft.kept
    read_genes(draft, recipe.genes)
    for factory in range(plant.num_factories):
        trial.count[factory] = 0
    for machine in range(plant.num_machines):
        trial.free[machine], trial.last_job[machine] = draft.opens[machine], NONE
    for index in range(plant.num_jobs):
        job, best, least = recipe.sequence[index], NONE, math.inf
        copy_range(trial.free, kept.free, 0, plant.num_machines)
        copy_range(trial.last_job, kept.last_job, 0, plant.num_machines)
        for option in range(plant.num_eligible[job]):
            factory = plant.eligible[job][option]
            score = _append(draft, factory, job) + recipe.bias[job][factory]
            if score < least or best == NONE:
                best, least = factory, score
        copy_range(kept.free, trial.free, 0, plant.num_machines)
        copy_range(kept.last_job, trial.last_job, 0, plant.num_machines)
        _append(draft, best, job)
        trial.count[best] += 1
        draft.factory[job] = best
    write_genes(draft, recipe.genes)
