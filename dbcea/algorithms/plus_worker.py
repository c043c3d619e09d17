"""One worker of dbcea-plus: which subproblem it anneals next, from where, how hot and for how long."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count, islice

import numpy as np
from numpy.typing import NDArray

from dbcea.algorithms import plus_starts
from dbcea.algorithms.plus_bench import Bench, Tuning
from dbcea.algorithms.plus_rule import TunedRule
from dbcea.algorithms.search import Task
from dbcea.engine.archive import Archive
from dbcea.engine.plant import Plant
from dbcea.engine.plus.anneal import anneal
from dbcea.engine.plus.whole import AS_STORED, build
from dbcea.model.calendar import HOUR


class Worker:
    """`steps` pauses after every short slice of work. Workers meet only in the shared archive."""

    def __init__(self, task: Task, plant: Plant, shared: Archive, number: int, tuning: Tuning) -> None:
        self.task, self.plant, self.shared, self.number, self.tuning = task, plant, shared, number, tuning
        self.generator = np.random.default_rng([task.seed, number])
        self.bench = Bench(plant, shared, self.generator, tuning)
        self.annealer = self.bench.annealer
        if task.stay_near:
            plus_starts.set_anchor(self.annealer.draft, task.stay_near)
        self.quota = task.budget.evaluations and (task.budget.evaluations + task.workers - 1 - number) // task.workers
        self.slice = max(16, min(1024, 2_000_000 // (plant.num_jobs * plant.max_steps)))
        if self.quota:
            self.slice = min(self.slice, max(16, self.quota // 400))
        self.mean_delay = float(task.problem.weights.mean() or 1.0) * plant.mean_ticks / HOUR
        self.mean_kwh = plant.mean_ticks / plant.ticks_per_kwh

    @property
    def fraction(self) -> float:
        if self.quota is None:
            return self.task.budget.fraction(0)
        return self.annealer.evaluations / self.quota if self.quota else 1.0

    @property
    def rate(self) -> float:
        """The evaluations that this worker will make in all."""
        return max(self.annealer.evaluations, 1) / max(self.fraction, 1e-9)

    def first_solutions(self) -> Iterator[None]:
        """This worker's share of the earlier schedules and of the rules."""
        bench, task, mine = self.bench, self.task, (self.number, None, self.task.workers)
        for schedule in islice(task.start_from, *mine):
            bench.load(plus_starts.genes_of(schedule, self.plant), AS_STORED)
            yield
        for genes in islice(plus_starts.genes_near(task.stay_near, self.plant) if task.stay_near else (), *mine):
            bench.load(genes, AS_STORED)
            yield
        for rule in islice(plus_starts.rules(task.problem, self.plant), *mine):
            bench.recipe.sequence[:], bench.recipe.bias[:], bench.recipe.genes[:] = rule.sequence, rule.bias, rule.genes
            build(self.annealer.draft, bench.recipe)
            bench.load(bench.recipe.genes, rule.way)
            self.annealer.evaluations += 1
            yield

    def steps(self) -> Iterator[None]:
        tuning, workers = self.tuning, self.task.workers
        if not self.task.start_from:
            yield from self._tune_rule()
            yield from self._pilot()
        for turn in count():
            length = min(tuning.deep, tuning.deep_moves * self.plant.num_jobs**2 / self.rate)
            if self.fraction + length / 2 > tuning.deep_until:
                break
            price = self._slope() * tuning.prices[(turn * workers + self.number) % len(tuning.prices)]
            yield from self._anneal(price, tuning.hot, tuning.cold, length)
            until = self.fraction + length * 0.2
            while self.fraction < until:
                yield from self._burst(min(tuning.burst, length / 30))
        while True:
            yield from self._burst(min(tuning.burst, length / 30))

    def _tune_rule(self) -> Iterator[None]:
        """Each variant counts as an evaluation a job, since it decodes each job on its own."""
        rule, jobs = TunedRule(self.task.problem, self.bench, self.generator), self.plant.num_jobs
        for stage in range(4):
            along = (stage + self.number / self.task.workers) / 4
            price, until = self.mean_delay / self.mean_kwh * 0.1 * 1000**along, self.fraction + self.tuning.rule / 4
            for _ in range(int(self.tuning.rule_tries * jobs)):
                if self.fraction >= until or (self.quota and self.annealer.evaluations + jobs > self.quota):
                    break
                rule.try_variant(price)
                self.annealer.evaluations += jobs
                yield

    def _pilot(self) -> Iterator[None]:
        """Short anneals over a wide range of prices, to learn the front's extent."""
        natural = self.mean_delay / self.mean_kwh
        for index in range(8):
            along = (index * self.task.workers + self.number) / (8 * self.task.workers - 1)
            price = natural * 300 * (0.03 / 300) ** along
            yield from self._anneal(price, self.tuning.hot / 2, self.tuning.cold, self.tuning.pilot / 8)

    def _front(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return self.shared.tec[: self.shared.size], self.shared.twd[: self.shared.size]

    def _slope(self) -> float:
        """Of the front from end to end, without the steep tail in which the last kWh cost any delay."""
        tec, twd = self._front()
        first = min(len(tec) - 2, int(np.searchsorted(tec, tec[0] + self.tuning.trim * (tec[-1] - tec[0]))))
        return (
            float((twd[first] - twd[-1]) / (tec[-1] - tec[first])) if len(tec) > 1 else self.mean_delay / self.mean_kwh
        )

    def _burst(self, length: float) -> Iterator[None]:
        """A short, cool anneal from a point of the front, at about the front's slope there."""
        tec, twd = self._front()
        if len(tec) < 3 or self.generator.random() < 0.15:
            price = self._slope() * 50 ** self.generator.uniform(-1, 1)
            index = None
        else:
            along = (tec - tec[0]) / (tec[-1] - tec[0]) + (twd[0] - twd) / (twd[0] - twd[-1])
            mark = self.generator.uniform(0, 2)
            index = int(np.abs(along - mark).argmin())
            left = max(0, min(index - 1, int(np.searchsorted(along, mark - 0.1)) - 1))
            right = min(len(tec) - 1, max(index + 1, int(np.searchsorted(along, mark + 0.1))))
            price = (twd[left] - twd[right]) / (tec[right] - tec[left]) * 2 ** self.generator.uniform(-1, 1)
        yield from self._anneal(
            price, self.tuning.warm * 2 ** self.generator.uniform(-1, 1), self.tuning.cold, length, index
        )

    def _anneal(self, price: float, hot: float, cold: float, length: float, index: int | None = None) -> Iterator[None]:
        """Cool over a share of the budget, from a point of the front: by default the best at this price."""
        annealer, (tec, twd) = self.annealer, self._front()
        index = int((twd + price * tec).argmin()) if index is None else index
        self.bench.load(self.shared.genes[self.shared.slot[index]], AS_STORED)
        annealer.price = price
        scale = self.mean_delay + self.tuning.energy_heat * price * self.mean_kwh
        annealer.steadiness = scale * cold
        began, done = self.fraction, 0.0
        chill = min(1.0, math.sqrt(length * self.rate / self.plant.num_jobs**2 / self.tuning.chill))
        hot, cold = max(cold * chill**self.tuning.chill_cold, hot * chill), cold * chill**self.tuning.chill_cold
        while done < 1:
            annealer.temperature = scale * hot * (cold / hot) ** done
            anneal(annealer, min(self.slice, self.quota - annealer.evaluations) if self.quota else self.slice)
            yield
            done = (self.fraction - began) / length
