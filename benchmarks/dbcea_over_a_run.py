"""DBCEA over a run, on generated instances: how varied its population stays, and what each of its steps gains."""

from __future__ import annotations

import argparse
from collections import defaultdict
from dataclasses import replace

import numpy as np

from benchmarks.common import row
from dbcea import Problem
from dbcea.algorithms.paper.dbcea import Dbcea
from dbcea.algorithms.search import Task
from dbcea.algorithms.settings import COMPARISON, DbceaSettings
from dbcea.model.front import Point
from dbcea.study.indicators import Scale
from dbcea.study.instances import generated

MARKS = (0.1, 0.25, 0.5, 1.0)  # shares of the budget
VARIANTS = {
    "DBCEA": COMPARISON,
    "a random start": replace(COMPARISON, initial_rules=("random",)),
    "local search on every individual": replace(COMPARISON, elite_archive=False),
    "no local search": replace(COMPARISON, local_search=False),
}


def diversity(genes: np.ndarray) -> tuple[float, float]:
    """The chance that two members put a pair of jobs in another order, and that they give a job another factory."""
    num_jobs = genes.shape[1] // 2
    places, factories = genes[:, :num_jobs].argsort(axis=1), genes[:, num_jobs : 2 * num_jobs]
    before = (places[:, :, None] < places[:, None, :]).mean(axis=0)[np.triu_indices(num_jobs, 1)]
    same_factory = sum((factories == factory).mean(axis=0) ** 2 for factory in np.unique(factories))
    return float((2 * before * (1 - before)).mean()), float(1 - np.mean(same_factory))


class Watched(Dbcea):
    """It notes the front before and after each local search, and the diversity at each mark."""

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.searches: list[tuple[list[Point], list[Point], int]] = []  # the two fronts, and the evaluations between
        self.marks: list[tuple[float, float, list[Point]]] = []

    def search_locally(self) -> None:
        front, evaluations = self.front(), self.evaluations
        super().search_locally()
        self.searches.append((front, self.front(), self.evaluations - evaluations))
        while len(self.marks) < len(MARKS) and self.fraction >= MARKS[len(self.marks)]:
            population = self.population
            self.marks.append((*diversity(population.genes[population.row[: population.size]]), self.front()))


def watch(problem: Problem, settings: DbceaSettings, seed: int) -> Watched:
    search = Watched(Task(problem, Dbcea.default_budget(problem), seed, 1, settings))
    for _ in search.steps():
        pass
    return search


def gains(run: Watched, scale: Scale) -> list[float]:
    """Local search's share of the evaluations and of the rise in HV, then how often each of LS1 to LS4 succeeds."""
    by_search = sum(scale.hv(after) - scale.hv(before) for before, after, _ in run.searches)
    in_all = scale.hv(run.front()) - scale.hv(run.searches[0][0])
    spent = sum(evaluations for _, _, evaluations in run.searches)
    successes = [use.improved / max(1, use.tried) for use in run.operators()]
    return [spent / run.evaluations, by_search / in_all, *successes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    seeds = range(1, parser.parse_args().seeds + 1)
    at_marks, gained = defaultdict(list), defaultdict(list)
    for problem in generated().values():
        Dbcea.compile(problem, lambda: None)
        runs = [(name, watch(problem, settings, seed)) for name, settings in VARIANTS.items() for seed in seeds]
        scale = Scale([run.front() for _, run in runs])
        for name, run in runs:
            at_marks[name].append([(order, factory, scale.hv(front)) for order, factory, front in run.marks])
            if run.settings.local_search:
                gained[name].append(gains(run, scale))
    row("diversity of orders / of factories / HV", *(f"at {mark:.0%}" for mark in MARKS))
    for name, values in at_marks.items():
        row(name, *(" / ".join(f"{value:.2f}" for value in mark) for mark in np.mean(values, axis=0)))
    row("local search", "share of evaluations", "share of the rise in HV", *(f"LS{n} succeeds" for n in range(1, 5)))
    for name, values in gained.items():
        row(name, *np.mean(values, axis=0).tolist())


if __name__ == "__main__":
    main()
