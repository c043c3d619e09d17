"""Other faithful readings of the paper against the one that `dbcea` follows, on the generated instances."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import replace
from multiprocessing import Pool

import moocore
import numpy as np

from benchmarks.common import row
from dbcea.algorithms.paper.dbcea import Dbcea
from dbcea.algorithms.paper.genetic import GeneticSearch
from dbcea.algorithms.paper.kernels.decoder import new_decoder
from dbcea.algorithms.paper.kernels.evolution import breed_in_neighbourhoods
from dbcea.algorithms.paper.kernels.population import evaluate_newcomers
from dbcea.algorithms.rivals.ensga2 import Ensga2
from dbcea.algorithms.rivals.nsga2 import Nsga2
from dbcea.algorithms.search import Task
from dbcea.algorithms.settings import COMPARISON
from dbcea.model.front import Point
from dbcea.study.indicators import Scale
from dbcea.study.instances import generated

INSTANCES = generated()


class LocalSearchOnEach(Dbcea):
    def __init__(self, task: Task) -> None:
        super().__init__(replace(task, settings=replace(task.settings, elite_archive=False)))


class NoDuplicates(Dbcea):
    """A child that is in the population already is not evaluated."""

    def breed(self) -> None:
        population, size = self.population, self.population.size
        breed_in_neighbourhoods(self.breeding, population, self.plant)
        rows = population.row[: size + population.waiting].copy()
        firsts = {population.genes[row, :-1].tobytes(): row for row in rows[::-1]}
        is_kept = np.isin(rows, [*firsts.values(), *rows[:size]])
        population.row[: len(rows)] = np.concatenate((rows[is_kept], rows[~is_kept]))
        population.waiting = int(is_kept.sum()) - size
        evaluate_newcomers(population, self.decoder)


class ArchiveFeedsSelection(Dbcea):
    """Before breeding, members of the external archive that the population has lost replace its worst."""

    def breed(self) -> None:
        population, archive = self.population, self.external
        rows = population.row[: population.size]
        held = set(zip(population.tec[rows], population.twd[rows], strict=True))
        lost = [index for index, point in enumerate(self.front()) if point not in held]
        for index, worst in zip(lost, rows[np.argsort(-population.rank[rows], kind="stable")], strict=False):
            population.genes[worst], population.searches_tried[worst] = archive.genes[archive.slot[index]], 0
            population.tec[worst], population.twd[worst] = archive.tec[index], archive.twd[index]
        super().breed()


class SurvivalInNeighbourhoods(Dbcea):
    """A subproblem's two children compete with it and its neighbours. The two of the worst rank leave."""

    def breed(self) -> None:
        super().breed()
        self.update_external_archive()
        population, rows = self.population, self.population.row
        for subproblem in range((population.count - population.size) // 2):
            children = population.size + 2 * subproblem + np.arange(2)
            places = np.concatenate((children, self.breeding.neighbours[subproblem], [subproblem]))
            points = np.column_stack((population.tec[rows[places]], population.twd[rows[places]]))
            is_repeat = np.tril((points[:, None] == points).all(axis=2), -1).any(axis=1)
            ranks = moocore.pareto_rank(points) + is_repeat + self.generator.random(len(places)) / 2
            rows[places] = rows[places[np.argsort(-ranks)]]
        population.count = min(population.count, population.size)


class ShiftOnceAGeneration(Dbcea):
    """Children compete as they are decoded. The survivors are then shifted, at no cost to the budget."""

    def steps(self) -> Iterator[None]:
        self.plain, self.free = new_decoder(self.plant, False), new_decoder(self.plant, True)
        return super().steps()

    def breed(self) -> None:
        breed_in_neighbourhoods(self.breeding, self.population, self.plant)
        self.plain.evaluations, self.plain.limit = self.decoder.evaluations, self.decoder.limit
        evaluate_newcomers(self.population, self.plain)
        self.decoder.evaluations = self.plain.evaluations

    def search_locally(self) -> None:
        population = self.population
        population.count, population.waiting, self.free.limit = 0, population.size, 10**15
        evaluate_newcomers(population, self.free)
        self.update_external_archive()
        super().search_locally()


class Ensga2WithOwnWork(Ensga2):
    load_has_own_work = True


READINGS: dict[str, type[GeneticSearch]] = {
    "as in dbcea": Dbcea,
    "duplicates are removed": NoDuplicates,
    "local search on each individual": LocalSearchOnEach,
    "the external archive feeds selection": ArchiveFeedsSelection,
    "survival within neighbourhoods": SurvivalInNeighbourhoods,
    "the right shift once a generation": ShiftOnceAGeneration,
    "NSGA-II": Nsga2,
    "ENSGA-II": Ensga2,
    "ENSGA-II with dbcea's load rule": Ensga2WithOwnWork,
}


def front(instance: str, reading: str, seed: int) -> list[Point]:
    problem = INSTANCES[instance]
    search = READINGS[reading](Task(problem, Dbcea.default_budget(problem), seed, 1, COMPARISON))
    for _ in search.steps():
        pass
    return search.front()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = range(1, parser.parse_args().seeds + 1)
    for kind in (Dbcea, Ensga2):
        kind.compile(next(iter(generated().values())), lambda: None)
    hv = []
    with Pool() as pool:
        for instance in INSTANCES:
            fronts = pool.starmap(front, [(instance, name, seed) for name in READINGS for seed in seeds], 1)
            hv.append(np.reshape(list(map(Scale(fronts).hv, fronts)), (len(READINGS), -1)).mean(axis=1))
    row("reading", "mean HV", "instances on which it beats the first")
    for name, values in zip(READINGS, np.transpose(hv), strict=True):
        row(name, float(values.mean()), int((values > np.transpose(hv)[0]).sum()))


if __name__ == "__main__":
    main()
