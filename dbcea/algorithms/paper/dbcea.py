"""DBCEA as published: Xu, Huang, Tao, Zhang and Zheng (2026), section 4. docs/paper.md says how its gaps are read."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count, takewhile

import numpy as np

from dbcea.algorithms.paper.genetic import GeneticSearch
from dbcea.algorithms.paper.kernels.evolution import breed_in_neighbourhoods
from dbcea.algorithms.paper.kernels.local_search import AT_RANDOM, BY_UCB, improve_in_place
from dbcea.algorithms.paper.kernels.neh import insert_best
from dbcea.algorithms.paper.kernels.population import (
    evaluate_newcomers,
    insert_archive,
    select_survivors,
    update_archive,
)
from dbcea.algorithms.search import Task
from dbcea.algorithms.settings import DbceaSettings
from dbcea.engine.archive import new_archive
from dbcea.engine.compiler import compile_entries
from dbcea.model.problem import Problem
from dbcea.model.search_facts import OperatorUse

_REDRAW_EVERY = 10  # generations


class Dbcea(GeneticSearch):
    default_settings = DbceaSettings()
    load_has_own_work = True

    def __init__(self, task: Task) -> None:
        settings, size = task.settings, task.settings.population
        super().__init__(task, num_neighbours=max(2, size // 10) if settings.neighbourhoods else size - 1)
        self.elite = new_archive(max(2, size // 5), self.external.width)
        self.local = self.new_local_search(BY_UCB if settings.ucb else AT_RANDOM, self.population.genes)

    @staticmethod
    def compile(problem: Problem, on_compile: Callable[[], object]) -> None:
        population = (evaluate_newcomers, update_archive, insert_archive, select_survivors)
        compile_entries((*population, breed_in_neighbourhoods, improve_in_place, insert_best), on_compile)

    def steps(self) -> Iterator[None]:
        """Algorithm 1, with the numbers of its lines. Line 11, the right shift, ends every evaluation."""
        yield from self.populate(self._random_shares())  # 1 and 3
        self.update_elite_archive()  # 2
        for generation in self._generations():  # 4
            if generation % _REDRAW_EVERY == 0:
                self.draw_neighbourhoods()  # 5
            self.breed()  # 6
            self.update_external_archive()  # 8, early so that it sees the children that do not survive
            select_survivors(self.population)  # 7
            self.update_elite_archive()  # 9
            self.search_locally()  # 10
            self.assemble_pareto_set()  # 13, each time since any generation may be the last
            yield

    def _generations(self) -> Iterator[int]:
        return takewhile(lambda _: self.fraction < 1, count())

    def _random_shares(self) -> dict[str, int]:
        """How many solutions each initial rule makes. NEH comes last, so that there is a front while it works."""
        names = sorted(set(self.settings.initial_rules), key=lambda name: (name == "neh", name))
        cuts = self.generator.choice(np.arange(1, self.population.size), len(names) - 1, replace=False)
        return dict(zip(names, np.diff([0, *sorted(cuts), self.population.size]).tolist(), strict=True))

    def draw_neighbourhoods(self) -> None:
        keys = self.generator.random((self.population.size, self.population.size))
        np.fill_diagonal(keys, np.inf)
        self.breeding.neighbours[:] = keys.argsort(axis=1)[:, : self.breeding.num_neighbours]

    def breed(self) -> None:
        breed_in_neighbourhoods(self.breeding, self.population, self.plant)
        evaluate_newcomers(self.population, self.decoder)

    def update_elite_archive(self) -> None:
        if self.settings.elite_archive:
            update_archive(self.population, self.elite)

    def search_locally(self) -> None:
        """On each individual that the elite archive holds or, without that archive, on every one."""
        if not self.settings.local_search:
            return
        population, elite = self.population, self.elite
        rows = population.row[: population.size]
        if self.settings.elite_archive:
            rows = rows[(population.rank[rows] == 0) & np.isin(population.tec[rows], elite.tec[: elite.size])]
        self.local.rows[: len(rows)] = rows
        improve_in_place(self.local, population, self.decoder, self.external, len(rows))

    def assemble_pareto_set(self) -> None:
        """The elite joins the external archive or, without that archive, the population's own front."""
        if not self.settings.external_archive:
            self.external.size = 0
            update_archive(self.population, self.external)
        insert_archive(self.elite, self.external)

    def operators(self) -> tuple[OperatorUse, ...]:
        return super().operators() if self.settings.local_search else ()
