"""The kernels' working memory for one solution at a time, and dbcea-plus's constants."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dbcea.engine.archive import Archive, new_archive
from dbcea.engine.bandit import new_bandit
from dbcea.engine.chance import new_chance
from dbcea.engine.plant import Plant
from dbcea.engine.plus import moves
from dbcea.engine.plus.anneal import Annealer
from dbcea.engine.plus.draft import new_draft, new_genes
from dbcea.engine.plus.edit import new_edit
from dbcea.engine.plus.whole import FINAL, Recipe, load
from dbcea.engine.record import Ints, floats, ints
from dbcea.engine.shift import INFEASIBLE
from dbcea.engine.timetable import to_schedule
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


@dataclass(frozen=True, kw_only=True)
class Tuning:
    share: tuple[int, ...] = (24, 24, 16, 16, 6, 24, 32, 8, 1, 16)
    hot: float = 1.5
    cold: float = 0.05
    warm: float = 0.2
    energy_heat: float = 0.15
    pilot: float = 0.08
    deep: float = 0.15
    deep_until: float = 0.7
    deep_moves: float = 2000
    burst: float = 0.004
    prices: tuple[float, ...] = (0.1, 1.5, 0.5, 6, 0.02, 1, 0.25, 3, 20)
    loss: float = 0.08
    lookahead: int = 2
    resort_share: float = 0.7
    rule: float = 0.1
    rule_tries: float = 1
    chill: float = 5
    chill_cold: float = 0
    exploration: float = 10
    by_ratio: float = 0.5
    trim: float = 0.05


class Bench:
    def __init__(self, plant: Plant, shared: Archive, generator: np.random.Generator, tuning: Tuning) -> None:
        self.plant = plant
        enabled = [share > 0 for share in tuning.share]
        enabled[moves.MACHINE] &= not plant.alike.all()
        for kind in (moves.TRANSFER, moves.EXCHANGE):
            enabled[kind] &= bool(plant.num_options.max() > 1)
        self.annealer = Annealer(
            draft=new_draft(plant),
            edit=new_edit(plant),
            chance=new_chance(generator),
            bandit=new_bandit(enabled, tuning.exploration, 0.999),
            shared=shared,
            found=new_archive(shared.capacity, shared.width),
            batch=np.array(tuning.share, np.int64),
            loss=tuning.loss,
            lookahead=tuning.lookahead,
            resort_share=tuning.resort_share,
        )
        self.annealer.edit.by_ratio = tuning.by_ratio
        self.recipe = Recipe(
            sequence=ints(plant.num_jobs), bias=floats(plant.num_jobs, plant.num_factories), genes=new_genes(plant)
        )

    @classmethod
    def alone(cls, plant: Plant) -> Bench:
        """For decoding outside a search."""
        return cls(plant, new_archive(1, 1), np.random.default_rng(0), Tuning())

    def load(self, genes: Ints, way: int) -> None:
        self.recipe.genes[:] = genes
        load(self.annealer, self.recipe, way)

    def schedule(self, problem: Problem, genes: Ints) -> Schedule | None:
        """None if the genes miss a lock."""
        self.load(genes, FINAL)
        trial = self.annealer.draft.trial
        return to_schedule(problem, self.plant, trial) if trial.twd.max() < INFEASIBLE else None
