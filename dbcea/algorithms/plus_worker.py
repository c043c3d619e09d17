"""One worker of dbcea-plus: which subproblem it anneals next, from where, how hot and for how long."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from dbcea.algorithms import plus_starts
from dbcea.algorithms.search import Task
from dbcea.engine.archive import Archive, new_archive
from dbcea.engine.bandit import new_bandit
from dbcea.engine.chance import new_chance
from dbcea.engine.plant import Plant
from dbcea.engine.plus import moves
from dbcea.engine.plus.anneal import Annealer, anneal
from dbcea.engine.plus.draft import new_draft, new_genes
from dbcea.engine.plus.edit import new_edit
from dbcea.engine.plus.whole import AS_STORED, Recipe, build, load
from dbcea.engine.record import floats, ints
from dbcea.model.calendar import HOUR

_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, kw_only=True)
class Tuning:
    share: tuple[float, ...] = (2, 2, 3, 3, 0.5, 1, 1.5, 1, 0.1, 2)
    hot: float = 1.0
    cold: float = 0.05
    warm: float = 0.15
    energy_heat: float = 0.3
    pilot: float = 0.06
    deep: float = 0.25
    deep_until: float = 0.75
    deep_moves: float = 2000
    burst: float = 0.004
    spread: float = 3.0
    loss: float = 0.15
    lookahead: int = 2
    resort_share: float = 0.5
    ucb_share: float = 0.0
    exploration: float = 0.5


def new_annealer(plant: Plant, shared: Archive, generator: np.random.Generator, tuning: Tuning) -> Annealer:
    enabled = [share > 0 for share in tuning.share]
    enabled[moves.MACHINE] &= not plant.alike.all()
    for kind in (moves.TRANSFER, moves.EXCHANGE):
        enabled[kind] &= bool(plant.num_options.max() > 1)
    share = np.array(tuning.share) * enabled
    return Annealer(
        draft=new_draft(plant),
        edit=new_edit(plant),
        chance=new_chance(generator),
        bandit=new_bandit(enabled, tuning.exploration, 0.999),
        shared=shared,
        found=new_archive(shared.capacity, shared.width),
        share=share / share.sum() * (1 + 1e-9),
        gain=floats(len(share)),
        loss=tuning.loss,
        lookahead=tuning.lookahead,
        resort_share=tuning.resort_share,
        ucb_share=tuning.ucb_share,
    )


def new_recipe(plant: Plant) -> Recipe:
    return Recipe(sequence=ints(plant.num_jobs), bias=floats(plant.num_jobs, plant.num_factories), genes=new_genes(plant))


class Worker:
    """`steps` pauses after every short slice of work. Workers meet only in the shared archive."""

    def __init__(self, task: Task, plant: Plant, shared: Archive, number: int, tuning: Tuning) -> None:
        self.task, self.plant, self.shared, self.number, self.tuning = task, plant, shared, number, tuning
        self.generator = np.random.default_rng([task.seed, number])
        self.annealer = new_annealer(plant, shared, self.generator, tuning)
        self.recipe = new_recipe(plant)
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

    def first_solutions(self) -> Iterator[None]:
        """This worker's share of the earlier schedules and of the rules."""
        recipe, mine = self.recipe, (self.number, None, self.task.workers)
        for schedule in islice(self.task.start_from, *mine):
            recipe.genes[:] = plus_starts.genes_of(schedule, self.plant)
            load(self.annealer, recipe, AS_STORED)
            yield
        for rule in islice(plus_starts.rules(self.task.problem, self.plant), *mine):
            recipe.sequence[:], recipe.bias[:], recipe.genes[:] = rule.sequence, rule.bias, rule.genes
            build(self.annealer.draft, recipe)
            load(self.annealer, recipe, rule.way)
            self.annealer.evaluations += 1
            yield

    def steps(self) -> Iterator[None]:
        tuning, workers = self.tuning, self.task.workers
        if not self.task.start_from:
            yield from self._pilot()
        for turn in count():
            rate = max(self.annealer.evaluations, 1) / max(self.fraction, 1e-9)
            length = min(tuning.deep, tuning.deep_moves * self.plant.num_jobs**2 / rate)
            if self.fraction + length / 2 > tuning.deep_until:
                break
            along = (0.5 + (turn * workers + self.number - 0.5) * _GOLDEN / 2 * 2) % 1 if turn else (self.number + 0.5) / workers
            price = self._slope() * tuning.spread ** (2 * along - 1)
            yield from self._anneal(price, tuning.hot, tuning.cold, length)
            until = self.fraction + length * 0.2
            while self.fraction < until:
                yield from self._burst(min(tuning.burst, length / 30))
        while True:
            yield from self._burst(min(tuning.burst, length / 30))

    def _pilot(self) -> Iterator[None]:
        """Short anneals over a wide range of prices, to learn the front's extent."""
        natural = self.mean_delay / self.mean_kwh
        for index in range(8):
            along = (index * self.task.workers + self.number) / (8 * self.task.workers - 1)
            price = natural * 300 * (0.03 / 300) ** along
            yield from self._anneal(price, self.tuning.hot / 2, self.tuning.cold, self.tuning.pilot / 8)

    def _front(self) -> tuple[np.ndarray, np.ndarray]:
        return self.shared.tec[: self.shared.size], self.shared.twd[: self.shared.size]

    def _slope(self) -> float:
        tec, twd = self._front()
        return float((twd[0] - twd[-1]) / (tec[-1] - tec[0])) if len(tec) > 1 else self.mean_delay / self.mean_kwh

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
        yield from self._anneal(price, self.tuning.warm * 2 ** self.generator.uniform(-1, 1), self.tuning.cold, length, index)

    def _anneal(self, price: float, hot: float, cold: float, length: float, index: int | None = None) -> Iterator[None]:
        """Cool over a share of the budget, from a point of the front: by default the best at this price."""
        annealer, (tec, twd) = self.annealer, self._front()
        index = int((twd + price * tec).argmin()) if index is None else index
        self.recipe.genes[:] = self.shared.genes[self.shared.slot[index]]
        load(annealer, self.recipe, AS_STORED)
        annealer.price = price
        scale = self.mean_delay + self.tuning.energy_heat * price * self.mean_kwh
        began, done = self.fraction, 0.0
        while done < 1:
            annealer.temperature = scale * hot * (cold / hot) ** done
            anneal(annealer, min(self.slice, self.quota - annealer.evaluations) if self.quota else self.slice)
            yield
            done = (self.fraction - began) / length
