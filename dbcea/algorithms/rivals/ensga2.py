"""Our adaptation of ENSGA-II: NSGA-II with heuristic seeding, and neighbourhood search on its first front.

The original (Wang et al., doi:10.1016/j.engappai.2023.105977) is for fuzzy times and variable
speeds. The seeding rules and the neighbourhoods here are those of the DBCEA paper, but for NEH.
"""

from __future__ import annotations

from collections.abc import Iterator

from dbcea.algorithms.paper.genetic import GeneticSearch
from dbcea.algorithms.paper.kernels.local_search import AT_RANDOM, NeighbourSearch, add_neighbours


class Ensga2(GeneticSearch):
    def steps(self) -> Iterator[None]:
        population, size = self.population, self.population.size
        local, quarter = self.new_local_search(AT_RANDOM, population.genes), size // 4
        yield from self.populate({"rank": quarter, "load balance": quarter, "random": size - 2 * quarter})
        while self.fraction < 1:
            self.nsga2_generation()
            self._search_first_front(local)
            yield

    def _search_first_front(self, local: NeighbourSearch) -> None:
        """Each member gets one local search. The neighbours compete with the next children."""
        population = self.population
        living = population.row[: population.size]
        rows = living[population.rank[living] == 0]
        count = len(rows)
        local.rows[:count], local.tec[:count], local.twd[:count] = rows, population.tec[rows], population.twd[rows]
        add_neighbours(local, population, self.decoder, count)
        self.update_external_archive()
