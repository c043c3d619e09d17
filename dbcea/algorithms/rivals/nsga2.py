"""pymoo's NSGA-II (Deb et al., 2002), with its own tournament, survival and removal of duplicates."""

from __future__ import annotations

from typing import Any

from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.infill import InfillCriterion
from pymoo.operators.selection.tournament import TournamentSelection

from dbcea.algorithms.rivals.pymoo_search import PymooSearch
from dbcea.engine.struct import Ints


class _SameGenes(DuplicateElimination):
    """Finds what pymoo's default does, by hashing instead of a matrix of distances."""

    def _do(self, population: Any, others: Any, is_duplicate: Any) -> Any:
        seen = set() if others is None else {other.X.tobytes() for other in others}
        for index, individual in enumerate(population):
            genes = individual.X.tobytes()
            is_duplicate[index] = genes in seen
            seen.add(genes)
        return is_duplicate


class _Mating(InfillCriterion):
    def __init__(self, search: PymooSearch) -> None:
        super().__init__(eliminate_duplicates=_SameGenes())
        self.search, self.selection = search, TournamentSelection(func_comp=binary_tournament)

    def _do(self, problem: Any, population: Any, count: int, **context: Any) -> Any:
        return self.search.children(self.selection.do(problem, population, (count + 1) // 2, 2, **context), count)


class Nsga2(PymooSearch):
    def new_algorithm(self, first_genes: Ints) -> Any:
        return NSGA2(len(first_genes), sampling=first_genes, mating=_Mating(self), eliminate_duplicates=_SameGenes())
