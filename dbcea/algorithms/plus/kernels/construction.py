"""List scheduling: give each job of a sequence in turn to the factory that would finish it first."""

from __future__ import annotations

import math

import numpy as np

from dbcea.algorithms.plus.kernels.decoder import dispatch
from dbcea.algorithms.plus.kernels.state import SearchState, write_genes
from dbcea.engine.arrays import copy_range
from dbcea.engine.compiler import entry, inline
from dbcea.engine.plant import NONE, num_steps
from dbcea.engine.struct import Floats2, Ints, Struct, ints


class Construction(Struct):
    sequence: Ints
    penalty: Floats2  # [job][factory]: ticks added to the finish when factories are compared
    saved_free: Ints  # by machine, while a job is tried in each factory
    saved_last_job: Ints


def construct(state: SearchState, sequence: Ints, penalty: Floats2) -> None:
    """Write the factories and orders into `state.genes`, under the decoder genes that it holds."""
    machines = state.plant.num_machines
    construction = Construction(
        sequence=np.ascontiguousarray(sequence, np.int64),
        penalty=np.ascontiguousarray(penalty, np.float64),
        saved_free=ints(machines),
        saved_last_job=ints(machines),
    )
    assign_jobs(state, construction)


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
def _assign(state: SearchState, construction: Construction, job: int) -> None:
    """Try the job in each of its factories, and leave it in the best."""
    plant, candidate, best, least = state.plant, state.candidate, NONE, math.inf
    copy_range(candidate.free, construction.saved_free, 0, plant.num_machines)
    copy_range(candidate.last_job, construction.saved_last_job, 0, plant.num_machines)
    for index in range(plant.num_eligible[job]):
        factory = plant.eligible[job][index]
        score = _append(state, factory, job) + construction.penalty[job][factory]
        if score < least or best == NONE:
            best, least = factory, score
    copy_range(construction.saved_free, candidate.free, 0, plant.num_machines)
    copy_range(construction.saved_last_job, candidate.last_job, 0, plant.num_machines)
    _append(state, best, job)
    candidate.count[best] += 1


@entry
def assign_jobs(state: SearchState, construction: Construction) -> None:
    plant, candidate = state.plant, state.candidate
    for factory in range(plant.num_factories):
        candidate.count[factory] = 0
    for machine in range(plant.num_machines):
        candidate.free[machine], candidate.last_job[machine] = state.opens[machine], NONE
    for index in range(plant.num_jobs):
        _assign(state, construction, construction.sequence[index])
    write_genes(state, state.genes)
