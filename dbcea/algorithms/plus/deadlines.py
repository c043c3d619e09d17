"""Make room for one job among others that have deadlines.

The annealer draws its moves from the jobs just ahead of one that misses its deadline. A job that keeps missing it
comes to weigh more, as in the breakout method, which passes the delay on to jobs that can get rid of it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from dbcea.algorithms.plus.flow_shop.annealer import new_annealer, restart
from dbcea.algorithms.plus.flow_shop.ingredients import Ingredients
from dbcea.algorithms.plus.flow_shop.kernels import moves
from dbcea.algorithms.plus.flow_shop.kernels.anneal import anneal, start_from_candidate
from dbcea.algorithms.plus.flow_shop.kernels.full_decoding import decode_genes
from dbcea.algorithms.plus.flow_shop.kernels.genes import new_genes, parts_of
from dbcea.algorithms.plus.flow_shop.kernels.left_shift import left_shift
from dbcea.algorithms.plus.flow_shop.kernels.state import new_state, write_genes
from dbcea.algorithms.plus.flow_shop.schedules import genes_of, schedule_of
from dbcea.algorithms.plus.scales import between
from dbcea.algorithms.search import Budget
from dbcea.engine.archive import new_archive
from dbcea.engine.compiler import compile_entries
from dbcea.engine.flow_shop.plant import new_plant
from dbcea.engine.struct import Ints
from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.schedule import Schedule

_SLICE = 250  # moves with the same jobs in play
_REACH = (4, 60)  # how many jobs ahead of the late one are in play
_HEAT = (0.1, 0.03)  # in mean operations of delay
_ENERGY = 0.2  # natural weights: enough to keep the search from changing what it need not
_OWN_WEIGHT, _OVERRIDING_WEIGHT = 4.0, 1000.0
_GROWTH, _GROW_EVERY, _MOST_WEIGHT = 1.5, 4, 1000.0
_NO_DELAY = 1e-7  # weighted hours


def load(on_compile: Callable[[], object] = lambda: None) -> None:
    compile_entries((anneal, start_from_candidate, decode_genes, left_shift), on_compile)


class DeadlineSearch:
    """`plan` has the job, and gives the problem. Schedules come back unchecked, with every operation early."""

    def __init__(self, plan: Schedule, job: int, deadlines: Ticks, budget: Budget, seed: int = 1) -> None:
        self.given, self.job, self.budget = plan.problem, job, budget
        jobs = tuple(replace(j, due_tick=due) for j, due in zip(self.given.jobs, deadlines.tolist(), strict=True))
        self.problem = replace(self.given, jobs=jobs, safety_margin=0, prices=(), minimise="energy")
        self.plant = plant = new_plant(self.problem)
        self.generator = np.random.default_rng(seed)
        ingredients = Ingredients(left_out=(moves.OPENING, moves.ENERGY_BIAS))
        self.annealer = new_annealer(plant, new_archive(8, len(new_genes(plant))), self.generator, ingredients)
        self.annealer.tec_weight = _ENERGY * plant.ticks_per_kwh / HOUR
        self.movable = np.bincount(plan.job, ~plan.locked) > 0

    @property
    def is_spent(self) -> bool:
        return self.budget.fraction(self.annealer.evaluations) >= 1

    def without_delay(self, finish_by: int, starts: Sequence[Schedule], num_moves: int) -> Schedule | None:
        """A schedule in which the job is finished by then and all others meet their deadlines, if one is found."""
        self.plant.weight[:] = 1 / HOUR
        self._begin(finish_by, _OWN_WEIGHT, starts)
        self._anneal(num_moves, breaks_out=True)
        return self._best() if self._least_delay < _NO_DELAY else None

    def with_least_delay(self, finish_by: int, starts: Sequence[Schedule], num_moves: int) -> Schedule | None:
        """The job comes first, and then the others' weighted hours past their deadlines."""
        weights = self.given.weights / (self.given.weights.mean() or 1.0)
        self.plant.weight[:] = np.maximum(weights, 0.01) / HOUR
        self._begin(finish_by, _OVERRIDING_WEIGHT, starts)
        self._anneal(num_moves, breaks_out=False)
        return self._best()

    def _begin(self, finish_by: int, weight: float, starts: Sequence[Schedule]) -> None:
        self.plant.due[self.job], self.plant.weight[self.job] = finish_by, weight / HOUR
        self.annealer.found.size = 0
        for start in starts:
            genes = genes_of(start, self.plant)
            parts_of(self.plant, genes).opens[:] = 0
            restart(self.annealer, genes)
        restart(self.annealer, self._best_genes())

    def _anneal(self, num_moves: int, breaks_out: bool) -> None:
        slices = num_moves // _SLICE
        for number in range(slices):
            if self._least_delay < _NO_DELAY or self.is_spent:
                return
            late = self._late_jobs()
            if breaks_out and number % _GROW_EVERY == _GROW_EVERY - 1:
                self._weigh_more(late)
            self.annealer.state.in_play[:] = np.resize(self._in_the_way(late), self.plant.num_jobs)
            self.annealer.temperature = between(_HEAT, number / slices) * self.plant.mean_ticks / HOUR
            anneal(self.annealer, _SLICE)

    def _late_jobs(self) -> Ints:
        state, steps = self.annealer.state, np.diff(self.plant.first_stage)
        finish = state.current.ready[steps[state.factory], np.arange(self.plant.num_jobs)]
        return np.flatnonzero(finish > self.plant.due)

    def _weigh_more(self, jobs: Ints) -> None:
        self.plant.weight[jobs] = np.minimum(_MOST_WEIGHT / HOUR, self.plant.weight[jobs] * _GROWTH)
        genes = new_genes(self.plant)
        write_genes(self.annealer.state, genes)
        self.annealer.found.size = 0
        restart(self.annealer, genes)

    def _in_the_way(self, late: Ints) -> Ints:
        """One late job and some before it. While the new job is late, half of the moves are its own."""
        if not len(late):  # a lock is missed
            return np.flatnonzero(self.movable)
        state, job = self.annealer.state, self.job if self.job in late else self.generator.choice(late)
        factory = state.factory[job]
        step = np.diff(self.plant.first_stage)[factory] - 1
        ahead = state.current.order[factory][step][: state.position[step][job]]
        ahead = ahead[self.movable[ahead]][-round(between(_REACH, self.generator.random())) :]
        return np.append(ahead, [job] * (len(ahead) + 1 if job == self.job else 1))

    @property
    def _least_delay(self) -> float:
        return float(self.annealer.found.twd[self.annealer.found.size - 1])

    def _best_genes(self) -> Ints:
        found = self.annealer.found
        return np.array(found.genes[found.slot[found.size - 1]])

    def _best(self) -> Schedule | None:
        found = schedule_of(self.problem, new_state(self.plant), self._best_genes())
        return found and Schedule(self.given, found.job, found.machine, found.start, found.end).before_shift()
