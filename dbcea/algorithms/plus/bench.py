"""The kernels' working memory for one solution at a time."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from dbcea.algorithms.plus.kernels import moves
from dbcea.algorithms.plus.kernels.anneal import Annealer
from dbcea.algorithms.plus.kernels.draft import new_draft, new_genes
from dbcea.algorithms.plus.kernels.edit import new_edit
from dbcea.algorithms.plus.kernels.whole import FINAL, Recipe, load
from dbcea.engine.archive import Archive, new_archive
from dbcea.engine.bandit import new_bandit
from dbcea.engine.plant import Plant
from dbcea.engine.rng import new_rng
from dbcea.engine.shift import INFEASIBLE
from dbcea.engine.struct import Ints, floats, ints
from dbcea.engine.timetable import to_schedule
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

# For each kind of move, how many are made in a row. With these, even turns give the best mix, and UCB only tilts it.
_BATCH = (24, 24, 4, 4, 24, 32, 12, 3, 16)
_EXPLORATION, _MEMORY = 10.0, 0.999
_RESORT_SHARE = 0.8


@dataclass(frozen=True, kw_only=True)
class Ingredients:
    """Switches for measuring what each part adds."""

    left_out: tuple[int, ...] = ()  # kinds of move
    resorting: bool = True
    early_stop: bool = True
    ucb: bool = True
    deep_anneals: bool = True


class Bench:
    def __init__(self, plant: Plant, shared: Archive, generator: np.random.Generator, parts: Ingredients) -> None:
        self.plant = plant
        enabled = [kind not in parts.left_out for kind in range(len(moves.NAMES))]
        enabled[moves.MACHINE] &= not plant.identical.all()
        for kind in (moves.TRANSFER, moves.EXCHANGE):
            enabled[kind] &= bool(plant.num_eligible.max() > 1)
        self.annealer = Annealer(
            draft=new_draft(plant),
            edit=new_edit(plant),
            rng=new_rng(generator),
            bandit=new_bandit(enabled, _EXPLORATION if parts.ucb else 1e9, _MEMORY),
            shared=shared,
            found=new_archive(shared.capacity, shared.width),
            batch=np.array(_BATCH, np.int64),
            margin=1.0 if parts.early_stop else math.inf,
            resort_share=_RESORT_SHARE * parts.resorting,
        )
        self.recipe = Recipe(
            sequence=ints(plant.num_jobs), bias=floats(plant.num_jobs, plant.num_factories), genes=new_genes(plant)
        )

    @classmethod
    def alone(cls, plant: Plant) -> Bench:
        """For decoding outside a search."""
        return cls(plant, new_archive(1, 1), np.random.default_rng(0), Ingredients())

    def load(self, genes: Ints, way: int) -> None:
        self.recipe.genes[:] = genes
        load(self.annealer, self.recipe, way)

    def schedule(self, problem: Problem, genes: Ints) -> Schedule | None:
        """None if the genes miss a lock."""
        self.load(genes, FINAL)
        trial = self.annealer.draft.trial
        return to_schedule(problem, self.plant, trial) if trial.twd.max() < INFEASIBLE else None
