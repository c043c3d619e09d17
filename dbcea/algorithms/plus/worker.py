"""One worker of dbcea-plus: which subproblem it anneals next, how hot and for how long.

Lengths are shares of the budget. Temperatures are multiples of the delay and the idle energy of
one mean operation, so nothing depends on the problem's units.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import count, islice
from typing import TypeVar

import numpy as np

from dbcea.algorithms.plus import subproblems
from dbcea.algorithms.plus.annealer import new_annealer, restart
from dbcea.algorithms.plus.ingredients import Ingredients
from dbcea.algorithms.plus.initial_rules import rules
from dbcea.algorithms.plus.kernels.anneal import anneal
from dbcea.algorithms.plus.kernels.construction import construct
from dbcea.algorithms.plus.schedules import genes_near, genes_of, set_old_plan
from dbcea.algorithms.plus.subproblems import Subproblem
from dbcea.algorithms.search import Task
from dbcea.engine.archive import Archive
from dbcea.engine.plant import Plant
from dbcea.model.calendar import HOUR

Item = TypeVar("Item")

_HOT, _WARM, _COLD = 1.5, 0.2, 0.04  # temperatures
_ENERGY_SHARE = 0.15  # energy's part in a temperature
_HOT_MOVES = 20  # × jobs²: an anneal with fewer moves starts cooler, since it could not recover

_SWEEP_LENGTH, _SWEEP_ANNEALS = 0.08, 8
_SWEEP_WEIGHTS = (300, 0.03)  # from and to, as multiples of the natural weight

_LONG_LENGTH, _SHORT_LENGTH = 0.15, 0.004  # at most
_LONG_MOVES = 2000  # × jobs²: beyond this, several anneals beat one longer one
_LONG_UNTIL = 0.7
_LONG_WEIGHTS = (0.1, 1.5, 0.5, 6, 0.02, 1, 0.25, 3, 20)  # multiples of the front's slope

_POSITIONS_A_MOVE = 20  # of an order, that a move decodes on average


class Worker:
    """Its generators pause after every short slice of work. Workers meet only in the shared archive."""

    def __init__(self, task: Task, plant: Plant, shared: Archive, number: int, ingredients: Ingredients) -> None:
        self.task, self.plant, self.shared, self.number, self.ingredients = task, plant, shared, number, ingredients
        self.generator = np.random.default_rng([task.seed, number])
        self.annealer = new_annealer(plant, shared, self.generator, ingredients)
        if task.stay_near:
            set_old_plan(self.annealer.stability, task.stay_near, plant)
        self.quota: int | None = None  # with a count as the budget: up to which of its own evaluations it may go
        self.round_start = (0, 0.0)  # its evaluations and the budget's spent part, when the round began
        each = (task.budget.evaluations or 10**9) // task.workers
        self.moves_a_slice = max(16, min(1024, 2_000_000 // (plant.num_jobs * plant.max_steps), each // 400))
        self.mean_delay = float(task.problem.weights.mean() or 1.0) * plant.mean_ticks / HOUR
        self.mean_kwh = plant.mean_ticks / plant.ticks_per_kwh
        self.natural_weight = self.mean_delay / self.mean_kwh  # at which an hour late costs as much as an hour idle

    @property
    def fraction(self) -> float:
        """How much of the budget is spent."""
        if self.quota is None:
            return self.task.budget.fraction(0)
        made, spent = self.round_start
        if self.annealer.evaluations >= self.quota:
            return 1.0
        return spent + (1 - spent) * (self.annealer.evaluations - made) / (self.quota - made)

    def begin_round(self, spent: int) -> None:
        """Take an even share of the evaluations that are left, so that all workers end together."""
        if total := self.task.budget.evaluations:
            made, workers = self.annealer.evaluations, self.task.workers
            self.round_start = (made, spent / total)
            self.quota = made + (total - spent + workers - 1 - self.number) // workers

    @property
    def operations_timed(self) -> int:
        """A rough measure of the time that it has worked, which repeats from run to run."""
        plant, annealer = self.plant, self.annealer
        positions = _POSITIONS_A_MOVE * annealer.evaluations + annealer.passes * plant.num_jobs // plant.num_factories
        return positions * plant.max_steps

    @property
    def moves_per_jobs_squared(self) -> float:
        """The evaluations that this worker will make in all, over jobs²."""
        return max(self.annealer.evaluations, 1) / max(self.fraction, 1e-9) / self.plant.num_jobs**2

    def first_solutions(self) -> Iterator[None]:
        """Earlier schedules, then what is left of an old plan, then the dispatching rules."""
        annealer, task, state = self.annealer, self.task, self.annealer.state
        for schedule in self._own_share(task.start_from):
            restart(annealer, genes_of(schedule, self.plant))
            yield
        if task.stay_near:
            for genes in self._own_share(genes_near(task.stay_near, self.plant)):
                restart(annealer, genes)
                yield
        for rule in self._own_share(rules(task.problem, self.plant)):
            state.genes[:] = rule.genes
            construct(state, rule.sequence, rule.penalty)
            restart(annealer, state.genes, rule.mode)
            annealer.evaluations += 1
            yield

    def improve(self) -> Iterator[None]:
        """Learn the front's extent, anneal long at a few weights, and spread each gain along the front."""
        yield from self._sweep_weights()
        for turn in count(self.number, self.task.workers):
            length = min(_LONG_LENGTH, _LONG_MOVES / self.moves_per_jobs_squared)
            if self.fraction + length / 2 > _LONG_UNTIL or not self.ingredients.long_anneals:
                break
            slope = subproblems.overall_slope(self.shared, self.natural_weight)
            tec_weight = slope * _LONG_WEIGHTS[turn % len(_LONG_WEIGHTS)]
            yield from self._anneal(subproblems.at_weight(self.shared, tec_weight), _HOT, length)
            yield from self._short_anneals(length / 30, until=self.fraction + length / 5)
        yield from self._short_anneals(length / 30, until=math.inf)

    def _own_share(self, items: Iterable[Item]) -> Iterator[Item]:
        return islice(items, self.number, None, self.task.workers)

    def _sweep_weights(self) -> Iterator[None]:
        for multiple in self._own_share(np.geomspace(*_SWEEP_WEIGHTS, _SWEEP_ANNEALS * self.task.workers)):
            subproblem = subproblems.at_weight(self.shared, multiple * self.natural_weight)
            yield from self._anneal(subproblem, _HOT / 2, _SWEEP_LENGTH / _SWEEP_ANNEALS)

    def _short_anneals(self, length: float, until: float) -> Iterator[None]:
        while self.fraction < until:
            warm = _WARM * 2 ** self.generator.uniform(-1, 1)
            subproblem = subproblems.at_random(self.shared, self.generator, self.natural_weight)
            yield from self._anneal(subproblem, warm, min(_SHORT_LENGTH, length))

    def _anneal(self, subproblem: Subproblem, hot: float, length: float) -> Iterator[None]:
        """Cool geometrically, from `hot` to _COLD."""
        annealer = self.annealer
        restart(annealer, self.shared.genes[self.shared.slot[subproblem.start]])
        unit = self.mean_delay + _ENERGY_SHARE * subproblem.tec_weight * self.mean_kwh
        hot = max(_COLD, hot * min(1.0, math.sqrt(length * self.moves_per_jobs_squared / _HOT_MOVES)))
        annealer.tec_weight, annealer.stability.cost_per_job = subproblem.tec_weight, unit * _COLD
        began, done = self.fraction, 0.0
        while done < 1:
            annealer.temperature = unit * hot * (_COLD / hot) ** done
            moves_left = self.quota - annealer.evaluations if self.quota else self.moves_a_slice
            anneal(annealer, min(self.moves_a_slice, moves_left))
            yield
            done = (self.fraction - began) / length
