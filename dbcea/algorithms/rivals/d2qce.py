"""D2QCE (Li et al., doi:10.1109/TASE.2023.3327792): NSGA-II, and an elite whose local searches a double DQN picks."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from dbcea.algorithms.paper.genetic import GeneticSearch
from dbcea.algorithms.paper.kernels.local_search import OPERATOR_NAMES, add_neighbours
from dbcea.algorithms.paper.kernels.population import new_population, update_archive
from dbcea.algorithms.rivals.double_dqn import DoubleDqn
from dbcea.algorithms.search import Task
from dbcea.algorithms.settings import DbceaSettings
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints, ints

_DOMINATES, _LESS_DELAY, _LESS_ENERGY = 20.0, 15.0, 10.0  # rewards


class D2qce(GeneticSearch):
    """The external archive is its elite. What local search finds stays there, and does not breed."""

    default_settings = DbceaSettings(crossover_rate=1.0, mutation_rate=0.2)  # its authors'

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        num_jobs = self.plant.num_jobs
        self.agent = DoubleDqn(2 * num_jobs, len(OPERATOR_NAMES), self.generator)
        self.scale = np.repeat([num_jobs, self.plant.num_factories], num_jobs)
        self.local = self.new_local_search(0, ints(1, self.external.width))
        self.neighbour = new_population(1, num_jobs)

    def steps(self) -> Iterator[None]:
        size, elite = self.population.size, self.external
        yield from self.populate({"rank": size // 5, "load balance": size // 5, "random": size - 2 * (size // 5)})
        with threadpool_limits(1, "blas"):  # one core, as for every rival, and the same sums on any count of cores
            while self.fraction < 1:
                self.nsga2_generation()
                genes, tec, twd = elite.genes[elite.slot[: elite.size]], elite.tec.tolist(), elite.twd.tolist()
                for member in zip(genes, tec, twd, strict=False):
                    if self.fraction < 1:
                        self._search_locally(*member)
                    yield

    def _search_locally(self, genes: Ints, tec: float, twd: float) -> None:
        """The next state is the neighbour if it earned a reward, or else the solution itself."""
        if genes[-1] == NONE:
            return
        local, neighbour, state = self.local, self.neighbour, self._state(genes)
        local.genes[0], local.tec[0], local.twd[0], neighbour.count = genes, tec, twd, 0
        local.operator = self.agent.choose(state)
        add_neighbours(local, neighbour, self.decoder, 1)
        update_archive(neighbour, self.external)
        reward = _reward(neighbour.tec[0] - tec, neighbour.twd[0] - twd) if neighbour.count else 0.0
        self.agent.learn(state, local.operator, reward, self._state(neighbour.genes[0]) if reward else state)

    def _state(self, genes: Ints) -> NDArray[np.float32]:
        """The JSV and the FAV, scaled to between 0 and 1."""
        return np.asarray(genes[:-1] / self.scale, np.float32)


def _reward(more_tec: float, more_twd: float) -> float:
    if more_tec >= 0 and more_twd >= 0:
        return 0.0
    if more_tec <= 0 and more_twd <= 0:
        return _DOMINATES
    return _LESS_DELAY if more_twd < 0 else _LESS_ENERGY
