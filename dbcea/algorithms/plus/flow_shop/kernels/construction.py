"""List scheduling: give each job in turn to the factory that would finish it first, after a penalty."""

from __future__ import annotations

import math

import numpy as np

from dbcea.algorithms.plus.flow_shop.kernels.decoder import dispatch
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState, write_genes
from dbcea.engine.arrays import copy_range
from dbcea.engine.compiler import entry, inline
from dbcea.engine.flow_shop.plant import Plant, num_steps
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Floats2, Ints, Struct, ints

_CLOSED = 1e15  # ticks: the penalty for finishing outside a factory's season


class Construction(Struct):
    """With the defaults, jobs are taken strictly in sequence and factories never close."""

    sequence: Ints
    penalty: Floats2  # [job][factory]: ticks added to the finish when factories are compared
    urgency: float = 0.0  # how many more are added for each tick of delay
    opens: Ints  # by factory: its season, in which jobs should finish
    closes: Ints
    lead: int = NONE  # if given, a job waits its turn until it is released so many ticks before the last finish

    held: Ints  # the jobs that wait so, in sequence
    saved_free: Ints  # by machine, while a job is tried in each factory
    saved_last_job: Ints


def new_construction(plant: Plant, sequence: Ints, penalty: Floats2) -> Construction:
    return Construction(
        sequence=np.array(sequence, np.int64),
        penalty=np.array(penalty, np.float64, order="C"),
        opens=ints(plant.num_factories),
        closes=ints(plant.num_factories, fill=NEVER),
        held=ints(plant.num_jobs),
        saved_free=ints(plant.num_machines),
        saved_last_job=ints(plant.num_machines),
    )


def construct(state: SearchState, sequence: Ints, penalty: Floats2) -> None:
    assign_jobs(state, new_construction(state.plant, sequence, penalty))


@inline
def _append(state: SearchState, factory: int, job: int) -> int:
    """Decode a job after all others in a factory, and return its finish."""
    position, steps = state.candidate.count[factory], num_steps(state.plant, factory)
    for step in range(steps):
        state.candidate.order[factory][step][position] = job
        dispatch(state, factory, step, position, position + 1)
    finish: int = state.candidate.ready[steps][job]
    return finish


@inline
def _score(plant: Plant, construction: Construction, job: int, factory: int, finish: int) -> float:
    score: float = finish + construction.penalty[job][factory] + construction.urgency * max(0, finish - plant.due[job])
    return score if construction.opens[factory] <= finish <= construction.closes[factory] else score + _CLOSED


@inline
def _assign(state: SearchState, construction: Construction, job: int) -> int:
    """Try the job in each of its factories, leave it in the best, and return its finish."""
    plant, candidate, best, least = state.plant, state.candidate, NONE, math.inf
    copy_range(candidate.free, construction.saved_free, 0, plant.num_machines)
    copy_range(candidate.last_job, construction.saved_last_job, 0, plant.num_machines)
    for index in range(plant.num_eligible[job]):
        factory = plant.eligible[job][index]
        score = _score(plant, construction, job, factory, _append(state, factory, job))
        if score < least or best == NONE:
            best, least = factory, score
    copy_range(construction.saved_free, candidate.free, 0, plant.num_machines)
    copy_range(construction.saved_last_job, candidate.last_job, 0, plant.num_machines)
    finish = _append(state, best, job)
    candidate.count[best] += 1
    return finish


@entry
def assign_jobs(state: SearchState, construction: Construction) -> None:
    """Write the factories and orders into `state.genes`, under the decoder genes that it holds."""
    plant, candidate, sequence, held = state.plant, state.candidate, construction.sequence, construction.held
    for factory in range(plant.num_factories):
        candidate.count[factory] = 0
    for machine in range(plant.num_machines):
        candidate.free[machine], candidate.last_job[machine] = state.opens[machine], NONE
    now = NEVER if construction.lead == NONE else plant.release[sequence[0]]
    taken, first_held, end_held = 0, 0, 0
    while taken < plant.num_jobs or first_held < end_held:
        if first_held < end_held and (taken == plant.num_jobs or plant.release[held[first_held]] <= now):
            job, first_held = held[first_held], first_held + 1
        else:
            job, taken = sequence[taken], taken + 1
            if plant.release[job] > now:
                held[end_held], end_held = job, end_held + 1
                continue
        now = max(now, _assign(state, construction, job) - construction.lead)
    write_genes(state, state.genes)
