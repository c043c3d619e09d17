"""A dispatching rule with a few free numbers, tuned to the problem at hand.

On hundreds of jobs, moving one at a time takes long to find which factory and which part of the
queue suit each. The rule settles that for all jobs at once.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from dbcea.algorithms.plus_bench import Bench
from dbcea.engine.plus.draft import MAX_THRIFT, new_genes, split
from dbcea.engine.plus.whole import BY_ARRIVAL, build
from dbcea.model.problem import Problem

Floats = NDArray[np.float64]
_CROWDING, _ENERGY, _DUE, _LEAD, _THRIFT, _STAGES = range(6)  # places among the numbers; all are logarithms


class TunedRule:
    """Jobs queue by the later of their due date and their turn by weighted shortest load.

    Each goes to the factory with the least sum of its finish, the load that it puts before later
    jobs, and its energy. A load weighs each stage by one of the free numbers.
    """

    def __init__(self, problem: Problem, bench: Bench, generator: np.random.Generator) -> None:
        self.bench, self.generator, plant = bench, generator, bench.plant
        self.possible, self.release, self.due = problem.possible, plant.release, problem.due
        self.weights = np.maximum(problem.weights / (problem.weights.mean() or 1), 1e-6)
        self.work = np.maximum(0, plant.stage_ticks).T / np.diff(plant.first_machine)
        self.member = np.eye(plant.num_factories)[[stage.factory for stage in problem.stages]]
        self.length = np.where(self.possible, np.maximum(0, plant.stage_ticks).T @ self.member, np.inf).min(axis=1)
        self.regret = np.where(self.possible, problem.route_kwh - problem.route_kwh.min(axis=1, keepdims=True), 0)
        self.regret *= plant.mean_ticks / (self.regret.mean() or 1)
        usual = self.work.mean(axis=0) + 1
        self.numbers = np.concatenate(([-1, -1, 0, 0, -3], 4 * np.log(usual / usual.max())))
        self.figures = (np.inf, np.inf)
        self.blank = new_genes(plant)

    def try_variant(self, price: float) -> None:
        """Change a few numbers, and keep them unless TWD + price × TEC rises."""
        changed = self.generator.random(len(self.numbers)) < 0.3
        changed[self.generator.integers(_STAGES)] = True
        step = self.generator.normal(0, 2 ** self.generator.uniform(-3, 1), len(self.numbers))
        numbers = np.clip(self.numbers + step * changed, -8, 8)
        self._build(np.exp(numbers))
        kept = self.bench.annealer.draft.kept
        tec, twd = float(kept.tec.sum()), float(kept.twd.sum())
        if twd + price * tec <= self.figures[1] + price * self.figures[0]:
            self.numbers, self.figures = numbers, (tec, twd)

    def _build(self, factors: Floats) -> None:
        """Choose factories in a first pass, then queue each factory's jobs by their load there."""
        recipe, plant, jobs = self.bench.recipe, self.bench.plant, np.arange(len(self.due))
        shares = self.member * factors[_STAGES:, None]
        load = self.work @ (shares / shares.sum(axis=0))
        bias = factors[_CROWDING] * load * np.sqrt(plant.num_jobs) + factors[_ENERGY] * self.regret
        recipe.bias[:] = bias
        factory = np.where(self.possible, bias, np.inf).argmin(axis=1)
        for _ in range(2):
            recipe.sequence[:] = self._queue(load[jobs, factory], factors)
            recipe.genes[:] = self.blank
            split(plant, recipe.genes).thrift[:] = np.clip(np.log2(factors[_THRIFT]) * 2 + 8, 0, MAX_THRIFT)
            build(self.bench.annealer.draft, recipe)
            factory = self.bench.annealer.draft.factory.copy()
            recipe.bias[:] = np.inf
            recipe.bias[jobs, factory] = 0
        self.bench.load(recipe.genes, BY_ARRIVAL)

    def _queue(self, load: Floats, factors: Floats) -> NDArray[np.intp]:
        shortest = np.argsort(load / self.weights, kind="stable")
        turn = np.empty(len(load))
        turn[shortest] = np.cumsum(load[shortest]) / self.bench.plant.num_factories
        latest = self.due - factors[_LEAD] * self.length
        return np.argsort(np.maximum(self.release, np.maximum(latest, turn / factors[_DUE])), kind="stable")
