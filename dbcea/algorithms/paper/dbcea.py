"""DBCEA as published: Xu, Huang, Tao, Zhang and Zheng (2026), section 4."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from dbcea.algorithms.paper.genetic import GeneticSearch
from dbcea.algorithms.paper.kernels.evolution import breed_in_neighbourhoods
from dbcea.algorithms.paper.kernels.local_search import AT_RANDOM, BY_UCB, add_neighbours
from dbcea.algorithms.paper.kernels.neh import insert_best
from dbcea.algorithms.paper.kernels.population import evaluate_newcomers, select_survivors, update_archive
from dbcea.algorithms.search import Task
from dbcea.algorithms.settings import DbceaSettings
from dbcea.engine.archive import new_archive
from dbcea.engine.compiler import compile_entries
from dbcea.model.result import OperatorUse

_REDRAW_EVERY = 10  # generations


class Dbcea(GeneticSearch):
    default_settings = DbceaSettings()

    def __init__(self, task: Task) -> None:
        settings, size = task.settings, task.settings.population
        super().__init__(task, num_neighbours=max(2, size // 10) if settings.neighbourhoods else size - 1)
        self.elite = new_archive(max(2, size // 5), self.external.width)
        genes = self.elite.genes if settings.elite_archive else self.population.genes
        self.local = self.new_local_search(BY_UCB if settings.ucb else AT_RANDOM, genes)

    @staticmethod
    def compile(on_compile: Callable[[], object]) -> None:
        compile_entries(
            (
                evaluate_newcomers,
                update_archive,
                select_survivors,
                breed_in_neighbourhoods,
                add_neighbours,
                insert_best,
            ),
            on_compile,
        )

    def steps(self) -> Iterator[None]:
        """Algorithm 1. Its line 11, the right shift, is part of every evaluation."""
        yield from self.populate(self._random_shares())
        self._update_elite_archive()
        for generation in count():
            if self.fraction >= 1:
                return
            if generation % _REDRAW_EVERY == 0:
                self._draw_neighbourhoods()
            breed_in_neighbourhoods(self.breeding, self.population, self.plant)
            evaluate_newcomers(self.population, self.decoder)
            self.update_external_archive()
            select_survivors(self.population)
            self._update_elite_archive()
            if self.settings.local_search:
                self._search_locally()
            yield

    def _random_shares(self) -> dict[str, int]:
        names = sorted(set(self.settings.initial_rules), key=lambda name: (name == "neh", name))
        cuts = self.generator.choice(np.arange(1, self.population.size), len(names) - 1, replace=False)
        return dict(zip(names, np.diff([0, *sorted(cuts), self.population.size]).tolist(), strict=True))

    def _draw_neighbourhoods(self) -> None:
        keys = self.generator.random((self.population.size, self.population.size))
        np.fill_diagonal(keys, np.inf)
        self.breeding.neighbours[:] = keys.argsort(axis=1)[:, : self.breeding.num_neighbours]

    def update_external_archive(self) -> None:
        if not self.settings.external_archive:
            self.external.size = 0
        super().update_external_archive()

    def _update_elite_archive(self) -> None:
        if self.settings.elite_archive:
            update_archive(self.population, self.elite)

    def _search_locally(self) -> None:
        local, elite, population = self.local, self.elite, self.population
        if self.settings.elite_archive:
            local.rows[:], local.tec[:], local.twd[:] = elite.slot, elite.tec, elite.twd
            add_neighbours(local, population, self.decoder, elite.size)
        else:
            self.add_neighbours_of(local, population.row[: population.size])
        self.update_external_archive()

    def operators(self) -> tuple[OperatorUse, ...]:
        return super().operators() if self.settings.local_search else ()
