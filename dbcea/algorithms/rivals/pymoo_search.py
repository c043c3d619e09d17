"""pymoo's algorithms on the paper's genes. pymoo selects and replaces; our kernels breed and decode."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from pymoo.config import Config
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.termination import NoTermination

from dbcea.algorithms.paper import initial_rules
from dbcea.algorithms.paper.genetic import GeneticSearch
from dbcea.algorithms.paper.kernels.evolution import breed_couples
from dbcea.algorithms.paper.kernels.population import evaluate_newcomers
from dbcea.engine.struct import Ints
from dbcea.model.search_facts import OperatorUse

Config.warnings["not_compiled"] = False


class PymooSearch(GeneticSearch):
    """The population here is only a batch in which genes go to the kernels and back."""

    @abstractmethod
    def new_algorithm(self, first_genes: Ints) -> Any: ...

    def steps(self) -> Iterator[None]:
        """It ends early if pymoo can breed nothing new, as on a problem of two or three jobs."""
        algorithm = self.new_algorithm(np.array(list(self._random_genes())))
        problem = PymooProblem(n_var=2 * self.plant.num_jobs, n_obj=2)
        algorithm.setup(problem, termination=NoTermination(), seed=self.task.seed)
        while algorithm.has_next():
            asked = algorithm.ask()
            if asked is None:
                return
            self._evaluate([asked] if isinstance(asked, Individual) else asked)
            yield
            if self.fraction >= 1:
                return
            algorithm.tell(infills=asked)

    def _random_genes(self) -> Iterator[Ints]:
        return initial_rules.at_random(self.plant, self.generator, self.population.size)

    def _evaluate(self, individuals: Any) -> None:
        batch = self.population
        batch.count, batch.waiting = 0, len(individuals)
        for row, individual in enumerate(individuals):
            batch.genes[row, :-1] = individual.X
        evaluate_newcomers(batch, self.decoder)
        self.update_external_archive()
        for row, individual in enumerate(individuals):
            individual.F, individual.CV = np.array((batch.tec[row], batch.twd[row])), np.zeros(1)

    def children(self, couples: Any, count: int) -> Any:
        """The first `count` children of some couples of individuals, who have two each."""
        batch, num_parents = self.population, couples.size
        batch.count, batch.waiting = num_parents, 0
        for row, parent in enumerate(couples.flat):
            batch.genes[row, :-1], self.breeding.couples.flat[row] = parent.X, row
        breed_couples(self.breeding, batch, self.plant, len(couples))
        return Population([Individual(X=batch.genes[num_parents + child, :-1].copy()) for child in range(count)])

    def operators(self) -> tuple[OperatorUse, ...]:
        return ()
