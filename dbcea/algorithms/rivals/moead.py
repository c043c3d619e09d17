"""pymoo's MOEA/D (Zhang and Li, 2007), with its own neighbourhoods, selection and replacement."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.core.crossover import Crossover
from pymoo.core.decomposition import Decomposition
from pymoo.core.infill import InfillCriterion

from dbcea.algorithms.rivals.pymoo_search import PymooSearch
from dbcea.engine.struct import Ints

Floats = NDArray[np.float64]


class _NormalisedTchebycheff(Decomposition):
    """By the population's ranges. pymoo's own has no scale, so its fronts would depend on the units."""

    def __init__(self) -> None:
        super().__init__()
        self.ranges = np.ones(2)

    def rescale(self, algorithm: Any) -> None:
        """Called after each generation."""
        ranges = np.ptp(algorithm.pop.get("F"), axis=0)
        self.ranges = np.where(ranges > 0, ranges, self.ranges)

    def do(self, figures: Floats, weights: Floats, ideal_point: Floats) -> Floats:
        weighted = (figures - ideal_point) / self.ranges * weights
        return np.maximum(weighted[:, 0], weighted[:, 1])


class _NeighbourMating(InfillCriterion):
    def __init__(self, search: PymooSearch) -> None:
        super().__init__()
        self.search, self.crossover = search, Crossover(n_parents=2, n_offsprings=2)

    def do(self, problem: Any, population: Any, count: int, parents: Any, **context: Any) -> Any:
        return self.search.children(parents, count)


class Moead(PymooSearch):
    def new_algorithm(self, first_genes: Ints) -> Any:
        weight, decomposition = np.linspace(0, 1, len(first_genes)), _NormalisedTchebycheff()
        return MOEAD(
            np.column_stack((weight, 1 - weight)),
            decomposition=decomposition,
            sampling=first_genes,
            mating=_NeighbourMating(self),
            callback=decomposition.rescale,
        )
