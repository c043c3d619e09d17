"""One worker of the flow-shop search, and the pieces of work that it can be given."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import TypeVar

from dbcea.algorithms.plus.allowance import Pace
from dbcea.algorithms.plus.archive_search import Worker
from dbcea.algorithms.plus.flow_shop import temperatures
from dbcea.algorithms.plus.flow_shop.annealer import new_annealer, restart
from dbcea.algorithms.plus.flow_shop.ingredients import Ingredients
from dbcea.algorithms.plus.flow_shop.initial_rules import rules
from dbcea.algorithms.plus.flow_shop.kernels.anneal import anneal
from dbcea.algorithms.plus.flow_shop.kernels.construction import construct
from dbcea.algorithms.plus.flow_shop.permutations import SharedPermutation, WindowAnnealer
from dbcea.algorithms.plus.flow_shop.schedules import genes_near, genes_of, set_old_plan
from dbcea.algorithms.plus.flow_shop.seasons import SeasonSearch
from dbcea.algorithms.plus.rounds import Work
from dbcea.algorithms.plus.scales import Range, Scales, between
from dbcea.algorithms.search import Task
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.struct import Ints

Item = TypeVar("Item")

_SEASON_TRIES = 2000
_POSITIONS_A_MOVE = 20  # of an order, that a move decodes on average


class FlowShopWorker(Worker):
    """Workers meet only in the shared archive, and in a plan whose windows they share."""

    def __init__(self, task: Task, plant: Plant, scales: Scales, number: int, ingredients: Ingredients) -> None:
        super().__init__(task, scales, number)
        self.plant, self.annealer = plant, new_annealer(plant, self.shared, self.generator, ingredients)
        self.found = self.annealer.found
        if task.stay_near:
            set_old_plan(self.annealer.stability, task.stay_near, plant)
        self.moves_a_slice = max(16, min(1024, 2_000_000 // (plant.num_jobs * plant.max_steps)))
        self.plan: SharedPermutation | None = None  # the permutation schedule that it works on
        self.jobs_timed = 0  # outside the annealer
        self.orders_pace, self.permutation_pace = Pace(self.allowance), Pace(self.allowance)

    @cached_property
    def windows(self) -> WindowAnnealer:
        return WindowAnnealer(self.annealer.state, self.task.problem.now_tick, self.generator)

    @property
    def operations_timed(self) -> int:
        plant, annealer = self.plant, self.annealer
        positions = _POSITIONS_A_MOVE * annealer.evaluations + annealer.passes * plant.num_jobs // plant.num_factories
        return (positions + self.jobs_timed) * plant.max_steps

    def hand_in(self) -> None:
        super().hand_in()
        if self.plan:
            self.plan.merge()

    def cost(self, tec_weight: float) -> float:
        """Return the cost of the solution that it stands on."""
        current = self.annealer.state.current
        return float(current.twd.sum() + tec_weight * current.tec.sum())

    def own_share(self, items: Iterable[Item]) -> Iterator[Item]:
        return islice(items, self.number, None, self.task.workers)

    def first_solutions(self) -> Work:
        """Offer earlier schedules, then what is left of an old plan, then the dispatching rules."""
        annealer, task, state = self.annealer, self.task, self.annealer.state
        for schedule in self.own_share(task.start_from):
            restart(annealer, genes_of(schedule, self.plant))
            yield
        if task.stay_near:
            for genes in self.own_share(genes_near(task.stay_near, self.plant)):
                restart(annealer, genes)
                yield
        for rule in self.own_share(rules(task.problem, self.plant)):
            state.genes[:] = rule.genes
            construct(state, rule.sequence, rule.penalty)
            restart(annealer, state.genes, rule.mode)
            self.allowance.take(1)
            yield

    def search_seasons(self, length: float) -> Work:
        """Climb from one set of seasons to any that is no worse. Some delay is allowed, since annealing mends it."""
        state, until = self.annealer.state, self.fraction + length
        search = SeasonSearch(self.task.problem, state, self.generator)
        best, least, weight = search.first(), math.inf, max(self.scales.natural_weight, self.scales.priced_weight)
        for _ in range(_SEASON_TRIES):
            seasons = search.varied(best) if least < math.inf else best
            search.build(seasons)
            restart(self.annealer, state.genes)
            self.allowance.take(self.plant.num_jobs)
            self.jobs_timed += self.plant.num_jobs * (self.plant.num_factories + 3)
            if self.cost(weight) <= least:
                best, least = seasons, self.cost(weight)
            yield
            if self.fraction >= until:
                return

    def anneal_orders(self, genes: Ints, tec_weights: Range, hot: float, length: float) -> Work:
        """Anneal a solution that has an order for each stage."""
        annealer, moves_a_job = self.annealer, self.orders_pace.moves_in(length) / self.plant.num_jobs
        restart(annealer, genes)
        ends = temperatures.for_orders(self.scales, tec_weights, hot, moves_a_job)
        annealer.stability.cost_per_job = temperatures.coldest(self.scales, tec_weights[0])
        for done in self.orders_pace.slices(length):
            annealer.tec_weight, annealer.temperature = between(tec_weights, done), between(ends, done)
            anneal(annealer, self.allowance.take(self.moves_a_slice))
            yield

    def anneal_permutation(self, plan: SharedPermutation, stretch: Range, length: float) -> Work:
        """Anneal towards the recommended plan, in a new window each round. A whole `stretch` is from 0 to 1."""
        windows, version, self.plan = self.windows, -1, plan
        moves_a_job = self.permutation_pace.moves_in(length) * plan.team / self.plant.num_jobs
        for share in self.permutation_pace.slices(length):
            done = stretch[0] + (stretch[1] - stretch[0]) * share
            if plan.version != version:
                if plan.version % plan.team == self.number % plan.team:  # its turn to offer the plan to the archive
                    restart(self.annealer, plan.genes)
                windows.open(plan, plan.window(self.number), between(self.scales.aim, done))
                version, self.jobs_timed = plan.version, self.jobs_timed + 3 * self.plant.num_jobs
            temperature = temperatures.for_permutation(self.scales, done, moves_a_job, windows.size)
            self.jobs_timed += windows.anneal(temperature, self.allowance.take(windows.moves_a_slice))
            plan.edits[self.number] = windows.edit()
            yield
        restart(self.annealer, plan.edited([windows.edit()] if plan.version == version else [])[0])
