"""What DBCEA and its rivals share: the paper's encoding, decoder, operators and count of evaluations."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import ClassVar

import numpy as np

from dbcea.algorithms.paper import initial_rules
from dbcea.algorithms.paper.kernels.decoder import new_decoder
from dbcea.algorithms.paper.kernels.evolution import Breeding, breed_couples
from dbcea.algorithms.paper.kernels.local_search import OPERATOR_NAMES, NeighbourSearch, add_neighbours
from dbcea.algorithms.paper.kernels.population import (
    add_newcomer,
    evaluate_newcomers,
    new_population,
    schedule_of,
    select_survivors,
    update_archive,
)
from dbcea.algorithms.search import Budget, Search, Task, front_capacity, paper_evaluations
from dbcea.algorithms.settings import COMPARISON
from dbcea.engine.archive import new_archive, points
from dbcea.engine.bandit import new_bandit, operator_uses
from dbcea.engine.compiler import compile_entries
from dbcea.engine.flow_shop.plant import new_plant
from dbcea.engine.rng import new_rng
from dbcea.engine.sentinels import NEVER
from dbcea.engine.struct import Ints, floats, ints
from dbcea.model.front import Point
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.model.search_facts import OperatorUse

_EXPLORATION = 0.5  # UCB's c, for rewards from 0 to 1


class GeneticSearch(Search):
    """Its front is the external archive: the non-dominated solutions of all that were evaluated."""

    default_settings = COMPARISON
    load_has_own_work: ClassVar[bool] = False  # whether the load rule counts the job that it places

    def __init__(self, task: Task, num_neighbours: int = 1) -> None:
        super().__init__(task)
        self.settings = settings = task.settings
        self.generator = np.random.default_rng(task.seed)
        self.plant, self.rng = new_plant(task.problem), new_rng(self.generator)
        size, num_jobs = settings.population, self.plant.num_jobs
        self.decoder = new_decoder(self.plant, settings.right_shift)
        self.decoder.limit = task.budget.evaluations or NEVER
        self.population = new_population(size, num_jobs)
        self.external = new_archive(front_capacity(task.problem), 2 * num_jobs + 1)
        self.breeding = Breeding(
            rng=self.rng,
            crossover_rate=settings.crossover_rate,
            mutation_rate=settings.mutation_rate,
            num_neighbours=num_neighbours,
            neighbours=ints(size, num_neighbours),
            pox_set=ints(num_jobs),
            ux_mask=ints(num_jobs),
            from_mate=ints(num_jobs + 1),
            couples=ints(size, 2),
        )
        self.bandit = new_bandit([True] * len(OPERATOR_NAMES), _EXPLORATION)

    @staticmethod
    def default_budget(problem: Problem) -> Budget:
        return Budget(evaluations=paper_evaluations(problem))

    @staticmethod
    def compile(problem: Problem, on_compile: Callable[[], object]) -> None:
        compile_entries(
            (evaluate_newcomers, update_archive, select_survivors, breed_couples, add_neighbours), on_compile
        )

    def new_local_search(self, operator: int, genes: Ints) -> NeighbourSearch:
        """It works on the rows of `genes` that the caller lists in its `rows`."""
        size = len(genes)
        return NeighbourSearch(
            rng=self.rng,
            bandit=self.bandit,
            operator=operator,
            weight=self.plant.weight,
            due=self.plant.due,
            rows=ints(size),
            genes=genes,
            tec=floats(size),
            twd=floats(size),
        )

    def populate(self, sizes: Mapping[str, int]) -> Iterator[None]:
        """Fill the population with so many solutions from each initial rule, as far as the budget reaches."""
        for name, size in sizes.items():
            for genes in self._rule(name, size) if size else ():
                if genes is not None:
                    add_newcomer(self.population)[:-1] = genes
                    evaluate_newcomers(self.population, self.decoder)
                    self.update_external_archive()
                if self.external.size:
                    yield
                    if self.fraction >= 1:
                        return
        select_survivors(self.population)

    def _rule(self, name: str, size: int) -> Iterator[Ints | None]:
        problem, plant, generator = self.task.problem, self.plant, self.generator
        return {
            "rank": initial_rules.by_rank(problem, plant, generator, size),
            "load balance": initial_rules.by_load(problem, generator, size, self.load_has_own_work),
            "random": initial_rules.at_random(plant, generator, size),
            "neh": initial_rules.by_neh(problem, self.decoder, self.task.budget, generator, size),
        }[name]

    def nsga2_generation(self) -> None:
        """Parents by binary tournament, a child a member, and survival by rank and crowding."""
        population, num_couples = self.population, (self.population.size + 1) // 2
        one, other = population.row[self.generator.integers(population.size, size=(2, num_couples, 2))]
        rank, crowding = population.rank, population.crowding
        wins = (rank[one] < rank[other]) | ((rank[one] == rank[other]) & (crowding[one] <= crowding[other]))
        self.breeding.couples[:num_couples] = np.where(wins, one, other)
        breed_couples(self.breeding, population, self.plant, num_couples)
        evaluate_newcomers(population, self.decoder)
        self.update_external_archive()
        select_survivors(population)

    def update_external_archive(self) -> None:
        update_archive(self.population, self.external)

    @property
    def evaluations(self) -> int:
        return self.decoder.evaluations

    def front(self) -> list[Point]:
        return points(self.external)

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        decoder = new_decoder(self.plant, self.settings.right_shift)  # NEH may be using the search's own
        rows = self.external.slot[list(indices)]
        return [schedule_of(self.task.problem, decoder, self.external.genes[row]) for row in rows]

    def operators(self) -> tuple[OperatorUse, ...]:
        return operator_uses(OPERATOR_NAMES, [self.bandit])
