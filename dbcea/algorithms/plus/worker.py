"""One worker of dbcea-plus: which subproblem it anneals next, from where, how hot and for how long.

A subproblem is a price: the weighted hours of delay that one kWh is worth. Lengths are shares of
the budget. Temperatures are multiples of the delay and the idle energy of one mean operation, so
nothing depends on the problem's units.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count, islice

import numpy as np
from numpy.typing import NDArray

from dbcea.algorithms.plus import starts
from dbcea.algorithms.plus.bench import Bench, Ingredients
from dbcea.algorithms.plus.kernels.anneal import anneal
from dbcea.algorithms.plus.kernels.whole import AS_STORED, build
from dbcea.algorithms.search import Task
from dbcea.engine.archive import Archive
from dbcea.engine.plant import Plant
from dbcea.model.calendar import HOUR

_HOT, _WARM, _COLD = 1.5, 0.2, 0.04
_ENERGY_HEAT = 0.15  # energy's part in a temperature
_HOT_MOVES = 20  # × jobs²: an anneal with fewer moves starts cooler, since it could not recover
_DEEP_MOVES = 2000  # × jobs²: beyond this, several anneals beat one longer one
_PILOT, _DEEP, _BURST = 0.08, 0.15, 0.004
_DEEP_UNTIL = 0.7
_DEEP_PRICES = (0.1, 1.5, 0.5, 6, 0.02, 1, 0.25, 3, 20)  # multiples of the front's slope
_PILOT_PRICES = (300, 0.03)  # from and to, as multiples of the natural price
_PILOT_STEPS = 8
_PLACES_A_MOVE = 20  # of an order, that a move decodes on average


class Worker:
    """Its generators pause after every short slice of work. Workers meet only in the shared archive."""

    def __init__(self, task: Task, plant: Plant, shared: Archive, number: int, ingredients: Ingredients) -> None:
        self.task, self.plant, self.shared, self.number, self.ingredients = task, plant, shared, number, ingredients
        self.generator = np.random.default_rng([task.seed, number])
        self.bench = Bench(plant, shared, self.generator, ingredients)
        self.annealer = self.bench.annealer
        if task.stay_near:
            starts.set_anchor(self.annealer.draft, task.stay_near)
        self.quota: int | None = None  # with a count as the budget: up to which of its own evaluations it may go
        self.opening = (0, 0.0)  # its evaluations and the budget's spent part, when the round began
        each = (task.budget.evaluations or 10**9) // task.workers
        self.slice = max(16, min(1024, 2_000_000 // (plant.num_jobs * plant.max_steps), each // 400))
        self.mean_delay = float(task.problem.weights.mean() or 1.0) * plant.mean_ticks / HOUR
        self.mean_kwh = plant.mean_ticks / plant.ticks_per_kwh
        self.natural_price = self.mean_delay / self.mean_kwh

    @property
    def fraction(self) -> float:
        if self.quota is None:
            return self.task.budget.fraction(0)
        made, spent = self.opening
        if self.annealer.evaluations >= self.quota:
            return 1.0
        return spent + (1 - spent) * (self.annealer.evaluations - made) / (self.quota - made)

    def share_out(self, spent: int) -> None:
        """Before each round: take an even share of the evaluations that are left, so that all workers end together."""
        if total := self.task.budget.evaluations:
            self.opening = (self.annealer.evaluations, spent / total)
            self.quota = self.opening[0] + (total - spent + self.task.workers - 1 - self.number) // self.task.workers

    @property
    def work(self) -> int:
        """Roughly how many operations it has timed."""
        plant, annealer = self.plant, self.annealer
        places = _PLACES_A_MOVE * annealer.evaluations + annealer.passes * plant.num_jobs // plant.num_factories
        return places * plant.max_steps

    @property
    def effort(self) -> float:
        """The evaluations that this worker will make in all, over jobs²."""
        return max(self.annealer.evaluations, 1) / max(self.fraction, 1e-9) / self.plant.num_jobs**2

    def first_solutions(self) -> Iterator[None]:
        """This worker's share of the earlier schedules and of the plain rules."""
        bench, task, mine = self.bench, self.task, (self.number, None, self.task.workers)
        for schedule in islice(task.start_from, *mine):
            bench.load(starts.genes_of(schedule, self.plant), AS_STORED)
            yield
        for genes in islice(starts.genes_near(task.stay_near, self.plant) if task.stay_near else (), *mine):
            bench.load(genes, AS_STORED)
            yield
        for rule in islice(starts.rules(task.problem, self.plant), *mine):
            bench.recipe.sequence[:], bench.recipe.bias[:], bench.recipe.genes[:] = rule.sequence, rule.bias, rule.genes
            build(self.annealer.draft, bench.recipe)
            bench.load(bench.recipe.genes, rule.way)
            self.annealer.evaluations += 1
            yield

    def steps(self) -> Iterator[None]:
        """Learn the front's extent, anneal deeply at a few prices, and spread each gain along the front."""
        yield from self._pilot()
        for turn in count(self.number, self.task.workers):
            length = min(_DEEP, _DEEP_MOVES / self.effort)
            if self.fraction + length / 2 > _DEEP_UNTIL or not self.ingredients.deep_anneals:
                break
            yield from self._anneal(self._slope() * _DEEP_PRICES[turn % len(_DEEP_PRICES)], _HOT, length)
            until = self.fraction + length / 5
            while self.fraction < until:
                yield from self._burst(min(_BURST, length / 30))
        while True:
            yield from self._burst(min(_BURST, length / 30))

    def _pilot(self) -> Iterator[None]:
        for price in np.geomspace(*_PILOT_PRICES, _PILOT_STEPS * self.task.workers)[self.number :: self.task.workers]:
            yield from self._anneal(price * self.natural_price, _HOT / 2, _PILOT / _PILOT_STEPS)

    def _front(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return self.shared.tec[: self.shared.size], self.shared.twd[: self.shared.size]

    def _slope(self) -> float:
        """Of the front from end to end, without the steep tail in which the last kWh cost any delay."""
        tec, twd = self._front()
        if len(tec) == 1:
            return self.natural_price
        first = min(len(tec) - 2, int(np.searchsorted(tec, tec[0] + (tec[-1] - tec[0]) / 20)))
        return float((twd[first] - twd[-1]) / (tec[-1] - tec[first]))

    def _burst(self, length: float) -> Iterator[None]:
        """A short, cool anneal: mostly from a point of the front at about the slope there, else at any price."""
        (tec, twd), draw = self._front(), self.generator.uniform
        hot = _WARM * 2 ** draw(-1, 1)
        if len(tec) < 3 or draw() < 0.15:
            return self._anneal(self._slope() * 50 ** draw(-1, 1), hot, length)
        along, mark = (tec - tec[0]) / (tec[-1] - tec[0]) + (twd[0] - twd) / (twd[0] - twd[-1]), draw(0, 2)
        index = int(np.abs(along - mark).argmin())
        left = max(0, min(index - 1, int(np.searchsorted(along, mark - 0.1)) - 1))
        right = min(len(tec) - 1, max(index + 1, int(np.searchsorted(along, mark + 0.1))))
        return self._anneal((twd[left] - twd[right]) / (tec[right] - tec[left]) * 2 ** draw(-1, 1), hot, length, index)

    def _anneal(self, price: float, hot: float, length: float, index: int | None = None) -> Iterator[None]:
        """Cool down from a point of the front: by default the best at this price."""
        annealer, (tec, twd) = self.annealer, self._front()
        index = int((twd + price * tec).argmin()) if index is None else index
        self.bench.load(self.shared.genes[self.shared.slot[index]], AS_STORED)
        scale = self.mean_delay + _ENERGY_HEAT * price * self.mean_kwh
        hot = max(_COLD, hot * min(1.0, math.sqrt(length * self.effort / _HOT_MOVES)))
        annealer.price, annealer.steadiness = price, scale * _COLD
        began, done = self.fraction, 0.0
        while done < 1:
            annealer.temperature = scale * hot * (_COLD / hot) ** done
            anneal(annealer, min(self.slice, self.quota - annealer.evaluations) if self.quota else self.slice)
            yield
            done = (self.fraction - began) / length
