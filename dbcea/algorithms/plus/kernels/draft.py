"""A solution under search: its genes, its decoded timetable, and a trial copy that moves edit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dbcea.engine.arrays import copy_range
from dbcea.engine.compiler import kernel
from dbcea.engine.plant import NONE, Plant
from dbcea.engine.struct import Floats, Floats2, Ints, Ints2, Ragged2, Struct, floats, ints
from dbcea.engine.timetable import Timetable, new_timetable

EVEN_THRIFT = 10  # at this thrift a tick of idling is as bad as a tick of waiting; each step doubles it
MAX_THRIFT = 18


class Genes(NamedTuple):
    """Views of one row of an archive."""

    count_by_factory: Ints
    order: Ints2  # [step]: the first factory's jobs, then the second's…
    forced: Ints2
    opens: Ints
    thrift: Ints


class Draft(Struct):
    """Between moves, `trial` equals `kept` in its counts, orders, machines and arrivals."""

    plant: Plant
    trial: Timetable
    kept: Timetable
    dials: Ints  # the next three fields, end to end
    forced: Ints2  # [step][job]: a machine that overrules the decoder, if it is one of the stage's
    opens: Ints  # by machine, on its work clock: it starts nothing earlier
    thrift: Ints  # by stage: how much energy counts against time in the choice of a machine
    num_dials: int
    load: Floats2  # [factory][job]: the ticks for which it holds up the jobs behind it
    changed: int = 0  # whether decoding has altered any operation

    # A plan to stay near, when re-planning.
    anchored: int = 0
    anchor_machine: Ints2  # [step][job]; NONE where it has no operation
    anchor_end: Ints2
    moved: Ints  # by factory: the trial's jobs that differ from it
    kept_moved: Ints

    # What partial decoding needs to know about `kept`. A place is an index into a stage's order.
    factory: Ints  # by job
    place: Ints2  # [step][job]
    last_at: Ragged2  # [stage][place × machines + machine]: the machine's last job before that place
    reach: Ints2  # [stage][place]: the first place at the next step of any job from here on
    need: Ints2  # [stage][place]: how many places of the step before hold all the jobs up to here
    later_twd: Floats2  # [factory][place at the last step]: of the jobs from here on
    later_weight: Floats2  # the same for the weight of the late ones
    later_pull: Floats2  # [stage][place]: what a tick's later arrival of the jobs from here on would add to TWD
    job_pull: Floats  # scratch
    machine_pull: Floats


def new_draft(plant: Plant) -> Draft:
    jobs, stages, factories = plant.num_jobs, plant.num_stages, plant.num_factories
    row = new_genes(plant)
    genes = split(plant, row)
    dials = row[factories + genes.order.size :]
    return Draft(
        plant=plant,
        trial=new_timetable(plant),
        kept=new_timetable(plant),
        dials=dials,
        forced=genes.forced,
        opens=genes.opens,
        thrift=genes.thrift,
        num_dials=len(dials),
        load=_loads(plant),
        anchor_machine=ints(plant.max_steps, jobs, fill=NONE),
        anchor_end=ints(plant.max_steps, jobs),
        moved=ints(factories),
        kept_moved=ints(factories),
        factory=ints(jobs),
        place=ints(plant.max_steps, jobs),
        last_at=[ints((jobs + 1) * machines, fill=NONE) for machines in np.diff(plant.first_machine)],
        reach=ints(stages, jobs + 1),
        need=ints(stages, jobs + 1),
        later_twd=floats(factories, jobs + 1),
        later_weight=floats(factories, jobs + 1),
        later_pull=floats(stages, jobs + 1),
        job_pull=floats(jobs),
        machine_pull=floats(plant.num_machines),
    )


def _loads(plant: Plant) -> Floats2:
    """A job's ticks a machine, averaged over a factory's stages so that the busiest count by far the most."""
    work = plant.stage_ticks.clip(0) / np.diff(plant.first_machine)[:, None]
    loads = []
    for stages in np.split(work, plant.first_stage[1:-1]):
        busy = stages.mean(axis=1) + 1
        loads.append(np.average(stages, axis=0, weights=(busy / busy.max()) ** 8))
    return np.array(loads)


def _sizes(plant: Plant) -> list[int]:
    operations = plant.max_steps * plant.num_jobs
    forced = 0 if plant.identical.all() else operations
    return [plant.num_factories, operations, forced, plant.num_machines, plant.num_stages]


def new_genes(plant: Plant) -> Ints:
    row = ints(sum(_sizes(plant)))
    split(plant, row).forced[:] = NONE
    return row


def split(plant: Plant, row: Ints) -> Genes:
    count, order, forced, opens, thrift = np.split(row, np.cumsum(_sizes(plant))[:-1])
    return Genes(count, order.reshape(-1, plant.num_jobs), forced.reshape(-1, plant.num_jobs), opens, thrift)


@kernel
def write_genes(draft: Draft, row: Ints) -> None:
    """Store the trial. Steps that a factory lacks hold nothing of meaning."""
    plant, trial = draft.plant, draft.trial
    copy_range(trial.count, row, 0, plant.num_factories)
    at = plant.num_factories
    for step in range(plant.max_steps):
        for factory in range(plant.num_factories):
            order = trial.order[factory][step]
            for place in range(trial.count[factory]):
                row[at + place] = order[place]
            at += trial.count[factory]
    for dial in range(draft.num_dials):
        row[at + dial] = draft.dials[dial]


@kernel
def read_genes(draft: Draft, row: Ints) -> None:
    plant, trial = draft.plant, draft.trial
    copy_range(row, trial.count, 0, plant.num_factories)
    at = plant.num_factories
    for step in range(plant.max_steps):
        for factory in range(plant.num_factories):
            order = trial.order[factory][step]
            for place in range(trial.count[factory]):
                order[place] = row[at + place]
            at += trial.count[factory]
    for dial in range(draft.num_dials):
        draft.dials[dial] = row[plant.num_factories + plant.max_steps * plant.num_jobs + dial]
