"""The solution under search: the current timetable, a candidate that moves edit, and look-up tables.

A *position* is an index into a stage's order of jobs.
"""

from __future__ import annotations

import numpy as np

from dbcea.algorithms.plus.flow_shop.kernels.genes import new_genes, part_ends, parts_of
from dbcea.engine.arrays import copy_range
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import Plant, num_steps
from dbcea.engine.flow_shop.timetable import Timetable, new_timetable
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Floats, Floats2, Ints, Ints2, Ragged2, Struct, floats, ints


class SearchState(Struct):
    """Between moves, `candidate` equals `current` in its counts, orders, machines and arrivals."""

    plant: Plant
    current: Timetable
    candidate: Timetable
    changed: int = 0  # not 0 once decoding has altered any operation of the candidate
    workload: Floats2  # [factory][job]: the ticks for which it holds up the jobs behind it
    in_play: Ints  # the jobs that moves draw from: each once, unless a search fills it with those that matter

    # The row last decoded in full. Moves edit its decoder genes in place, and the orders in `candidate`.
    genes: Ints
    num_genes: int
    forced_machine: Ints2  # views of `genes`…
    opens: Ints
    energy_bias: Ints
    forced_machine_offset: int  # …and where each begins
    opens_offset: int
    energy_bias_offset: int

    # Where things stand in `current`. `accept` keeps these up to date.
    factory: Ints  # by job
    position: Ints2  # [step][job]
    last_job_at: Ragged2  # [stage][position × machines + machine]: the machine's last job before that position
    first_affected: Ints2  # [stage][position]: the first position at the next step of any job from here on
    num_needed: Ints2  # [stage][position]: how many positions of the step before hold all the jobs up to here

    # Sums over the tail of an order of `current`, which is its jobs from a position on. See `estimate`.
    tail_twd: Floats2  # [factory][position at the last step]
    tail_late_weight: Floats2  # the same for the weights of the late jobs
    tail_sensitivity: Floats2  # [stage][position]: what a tick's later arrival of the tail would add to TWD
    job_sensitivity: Floats  # scratch
    machine_sensitivity: Floats


def new_state(plant: Plant) -> SearchState:
    jobs, stages, factories = plant.num_jobs, plant.num_stages, plant.num_factories
    row = new_genes(plant)
    genes = parts_of(plant, row)
    _, forced_machine_offset, opens_offset, energy_bias_offset, num_genes = part_ends(plant)
    return SearchState(
        plant=plant,
        current=new_timetable(plant),
        candidate=new_timetable(plant),
        workload=_workloads(plant),
        in_play=np.arange(jobs, dtype=np.int64),
        genes=row,
        num_genes=num_genes,
        forced_machine=genes.forced_machine,
        opens=genes.opens,
        energy_bias=genes.energy_bias,
        forced_machine_offset=forced_machine_offset,
        opens_offset=opens_offset,
        energy_bias_offset=energy_bias_offset,
        factory=ints(jobs),
        position=ints(plant.max_steps, jobs),
        last_job_at=[ints((jobs + 1) * machines, fill=NONE) for machines in np.diff(plant.first_machine)],
        first_affected=ints(stages, jobs + 1),
        num_needed=ints(stages, jobs + 1),
        tail_twd=floats(factories, jobs + 1),
        tail_late_weight=floats(factories, jobs + 1),
        tail_sensitivity=floats(stages, jobs + 1),
        job_sensitivity=floats(jobs),
        machine_sensitivity=floats(plant.num_machines),
    )


def _workloads(plant: Plant) -> Floats2:
    """A job's ticks a machine, averaged over a factory's stages so that the busiest count by far the most."""
    work = plant.stage_ticks.clip(0) / np.diff(plant.first_machine)[:, None]
    workloads = []
    for stages in np.split(work, plant.first_stage[1:-1]):
        busy = stages.mean(axis=1) + 1
        workloads.append(np.average(stages, axis=0, weights=(busy / busy.max()) ** 8))
    return np.array(workloads)


@inline
def last_step(state: SearchState, factory: int) -> int:
    return num_steps(state.plant, factory) - 1


@kernel
def write_genes(state: SearchState, row: Ints) -> None:
    """Encode the candidate. Steps that a factory lacks hold nothing of meaning."""
    plant, candidate = state.plant, state.candidate
    copy_range(candidate.count, row, 0, plant.num_factories)
    offset = plant.num_factories
    for step in range(plant.max_steps):
        for factory in range(plant.num_factories):
            order = candidate.order[factory][step]
            for position in range(candidate.count[factory]):
                row[offset + position] = order[position]
            offset += candidate.count[factory]
    copy_range(state.genes, row, state.forced_machine_offset, state.num_genes)


@kernel
def read_orders(state: SearchState) -> None:
    """Give the candidate the factories and orders in `state.genes`."""
    plant, candidate = state.plant, state.candidate
    copy_range(state.genes, candidate.count, 0, plant.num_factories)
    offset = plant.num_factories
    for step in range(plant.max_steps):
        for factory in range(plant.num_factories):
            order = candidate.order[factory][step]
            for position in range(candidate.count[factory]):
                order[position] = state.genes[offset + position]
            offset += candidate.count[factory]
