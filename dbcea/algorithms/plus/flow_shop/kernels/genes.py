"""The encoding: a solution as one row of whole numbers, which is how an archive stores it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints, Ints2, ints

EVEN_BIAS = 10  # at this energy bias a tick of idling is as bad as a tick of waiting; each one more doubles that
MAX_BIAS = 18


class Genes(NamedTuple):
    """Views of a row's parts. The last three are the *decoder genes*: they steer the choice of machines and times."""

    count_by_factory: Ints
    order: Ints2  # [step]: the first factory's jobs, then the second's…
    forced_machine: Ints2  # [step][job]: overrules the decoder, if it is one of the stage's machines
    opens: Ints  # by machine, on its work clock: it starts nothing earlier
    energy_bias: Ints  # by stage: how much energy counts against time in the choice of a machine


def part_ends(plant: Plant) -> list[int]:
    """Where in a row each part of `Genes` ends. A plant of identical machines has none to force."""
    operations = plant.max_steps * plant.num_jobs
    forced = 0 if plant.identical.all() else operations
    ends: list[int] = np.cumsum(
        [plant.num_factories, operations, forced, plant.num_machines, plant.num_stages]
    ).tolist()
    return ends


def new_genes(plant: Plant) -> Ints:
    row = ints(part_ends(plant)[-1])
    parts_of(plant, row).forced_machine[:] = NONE
    return row


def parts_of(plant: Plant, row: Ints) -> Genes:
    count, order, forced, opens, energy_bias = np.split(row, part_ends(plant)[:-1])
    return Genes(count, order.reshape(-1, plant.num_jobs), forced.reshape(-1, plant.num_jobs), opens, energy_bias)
