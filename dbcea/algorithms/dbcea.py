"""DBCEA as published: Xu, Huang, Tao, Zhang and Zheng (2026), section 4."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import count

import numpy as np

from dbcea.algorithms import initial_rules
from dbcea.algorithms.search import Budget, Search, Task, front_capacity
from dbcea.engine.archive import new_archive, points
from dbcea.engine.bandit import new_bandit, report
from dbcea.engine.chance import new_chance
from dbcea.engine.compiler import compile_entries
from dbcea.engine.paper.decoder import new_decoder
from dbcea.engine.paper.evolution import Breeding, evolve
from dbcea.engine.paper.local_search import NAMES, LocalSearch, improve
from dbcea.engine.paper.neh import insert_best
from dbcea.engine.paper.population import join, new_population, newcomer, offer_all, schedule_of, survive
from dbcea.engine.plant import NEVER, new_plant
from dbcea.engine.record import Ints, floats, ints
from dbcea.model.front import Point
from dbcea.model.problem import Problem
from dbcea.model.result import OperatorUse
from dbcea.model.schedule import Schedule

_REDRAW_EVERY = 10  # generations
_EXPLORATION = 0.5  # UCB's c, for rewards from 0 to 1


class Dbcea(Search):
    takes_settings = True

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.settings = settings = task.settings
        self.generator = np.random.default_rng(task.seed)
        plant, chance = new_plant(task.problem), new_chance(self.generator)
        size, num_jobs = settings.population, plant.num_jobs
        self.decoder = new_decoder(plant, settings.right_shift)
        self.decoder.limit = task.budget.evaluations or NEVER
        self.population = new_population(size, num_jobs)
        self.external = new_archive(front_capacity(task.problem), 2 * num_jobs + 1)
        self.elite = new_archive(max(2, size // 5), 2 * num_jobs + 1)
        num_neighbours = max(2, size // 10) if settings.neighbourhoods else size - 1
        self.breeding = Breeding(
            chance=chance,
            crossover_rate=settings.crossover_rate,
            mutation_rate=settings.mutation_rate,
            num_neighbours=num_neighbours,
            neighbours=ints(size, num_neighbours),
            kept=ints(num_jobs),
            exchanged=ints(num_jobs),
            others=ints(num_jobs + 1),
        )
        bandit = new_bandit([True] * len(NAMES), _EXPLORATION)
        self.local = LocalSearch(
            chance=chance,
            bandit=bandit,
            uses_ucb=settings.ucb,
            weight=plant.weight,
            due=plant.due,
            rows=self.elite.slot if settings.elite_archive else self.population.row,
            genes=self.elite.genes if settings.elite_archive else self.population.genes,
            tec=self.elite.tec if settings.elite_archive else floats(size),
            twd=self.elite.twd if settings.elite_archive else floats(size),
        )

    @staticmethod
    def default_budget(problem: Problem) -> Budget:
        return Budget(evaluations=max(20_000, 400 * len(problem.jobs)))

    @staticmethod
    def compile(on_compile: Callable[[], object]) -> None:
        entries = (join, offer_all, survive, evolve, improve, insert_best)
        compile_entries("dbcea", entries, on_compile)

    def steps(self) -> Iterator[None]:
        """Algorithm 1. Its line 11, the right shift, is part of every evaluation."""
        yield from self._initialise()
        for generation in count():
            if self.fraction >= 1:
                return
            if generation % _REDRAW_EVERY == 0:
                self._draw_neighbourhoods()
            evolve(self.breeding, self.population, self.decoder.plant)
            join(self.population, self.decoder)
            self._update_external_archive()
            survive(self.population)
            self._update_elite_archive()
            self._search_locally()
            yield

    def _initialise(self) -> Iterator[None]:
        """Fill the population from the initial rules, each with a share of random size."""
        names = sorted(set(self.settings.initial_rules), key=lambda name: (name == "neh", name))
        cuts = self.generator.choice(np.arange(1, self.population.size), len(names) - 1, replace=False)
        sizes = np.diff([0, *sorted(cuts), self.population.size]).tolist()
        for name, size in zip(names, sizes, strict=True):
            for genes in self._rule(name, size):
                if genes is not None:
                    newcomer(self.population)[:-1] = genes
                    join(self.population, self.decoder)
                    self._update_external_archive()
                if self.external.size:
                    yield
                    if self.fraction >= 1:
                        return
        survive(self.population)
        self._update_elite_archive()

    def _rule(self, name: str, size: int) -> Iterator[Ints | None]:
        problem, plant, generator = self.task.problem, self.decoder.plant, self.generator
        return {
            "rank": initial_rules.by_rank(problem, plant, generator, size),
            "load balance": initial_rules.by_load(problem, generator, size),
            "random": initial_rules.at_random(plant, generator, size),
            "neh": initial_rules.by_neh(problem, self.decoder, self.task.budget, generator, size),
        }[name]

    def _draw_neighbourhoods(self) -> None:
        keys = self.generator.random((self.population.size, self.population.size))
        np.fill_diagonal(keys, np.inf)
        self.breeding.neighbours[:] = keys.argsort(axis=1)[:, : self.breeding.num_neighbours]

    def _update_external_archive(self) -> None:
        if not self.settings.external_archive:
            self.external.size = 0
        offer_all(self.population, self.external)

    def _update_elite_archive(self) -> None:
        if self.settings.elite_archive:
            offer_all(self.population, self.elite)

    def _search_locally(self) -> None:
        """The neighbours found compete with the next generation's children."""
        if not self.settings.local_search:
            return
        size = self.elite.size if self.settings.elite_archive else self.population.size
        if not self.settings.elite_archive:
            living = self.population.row[:size]
            self.local.tec[:], self.local.twd[:] = self.population.tec[living], self.population.twd[living]
        improve(self.local, self.population, self.decoder, size)
        self._update_external_archive()

    @property
    def evaluations(self) -> int:
        return self.decoder.evaluations

    def front(self) -> list[Point]:
        return points(self.external)

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        decoder = new_decoder(self.decoder.plant, self.settings.right_shift)  # NEH may be using the search's own
        rows = self.external.slot[list(indices)]
        return [schedule_of(self.task.problem, decoder, self.external.genes[row]) for row in rows]

    def operators(self) -> tuple[OperatorUse, ...]:
        return report(NAMES, [self.local.bandit]) if self.settings.local_search else ()
