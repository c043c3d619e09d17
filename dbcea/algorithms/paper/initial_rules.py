"""The paper's four rules for a first population (4.3). Each yields genes: the JSV, then the FAV."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dbcea.algorithms.paper.kernels.decoder import Decoder
from dbcea.algorithms.paper.kernels.evolution import mutate_factories, mutate_sequence
from dbcea.algorithms.paper.kernels.neh import insert_best
from dbcea.algorithms.search import Budget
from dbcea.engine.plant import Plant
from dbcea.engine.rng import new_rng
from dbcea.engine.struct import Ints
from dbcea.model.problem import Problem

_NEH_SHARE = 0.25  # of the budget
_NEH_TRIES = 100  # places for one job


def rank_order(problem: Problem) -> Ints:
    """Algorithm 2: jobs by the sum of their rank in priority and their rank in due date."""
    by_priority = np.lexsort((problem.due, -problem.weights)).argsort()
    by_due = np.lexsort((-problem.weights, problem.due)).argsort()
    return np.argsort(by_priority + by_due, kind="stable")


def _workloads(problem: Problem) -> np.ndarray:
    """[job, factory]: ticks on the quickest route; infinite where there is none."""
    sums = [problem.stage_ticks[problem.stages_of(factory)].sum(axis=0) for factory in range(len(problem.factories))]
    return np.where(problem.possible, np.column_stack(sums), np.inf)


def _random_factories(plant: Plant, generator: np.random.Generator) -> Ints:
    return plant.eligible[np.arange(plant.num_jobs), generator.integers(plant.num_eligible)]


def by_rank(problem: Problem, plant: Plant, generator: np.random.Generator, count: int) -> Iterator[Ints]:
    order = rank_order(problem)
    for _ in range(count):
        yield np.concatenate((order, _random_factories(plant, generator)))


def at_random(plant: Plant, generator: np.random.Generator, count: int) -> Iterator[Ints]:
    for _ in range(count):
        yield np.concatenate((generator.permutation(plant.num_jobs), _random_factories(plant, generator)))


def by_load(problem: Problem, generator: np.random.Generator, count: int) -> Iterator[Ints]:
    """In a random order, each job goes to the factory with the least work so far."""
    workloads, rows = _workloads(problem), np.arange(count)
    orders = generator.permuted(np.tile(np.arange(len(problem.jobs)), (count, 1)), axis=1)
    factories, loads = np.zeros_like(orders), np.zeros((count, len(problem.factories)))
    for jobs in orders.T:
        factories[rows, jobs] = chosen = np.where(problem.possible[jobs], loads, np.inf).argmin(axis=1)
        loads[rows, chosen] += workloads[jobs, chosen]
    yield from np.hstack((orders, factories))


def by_neh(
    problem: Problem, decoder: Decoder, budget: Budget, generator: np.random.Generator, count: int
) -> Iterator[Ints | None]:
    """NEH's one solution, then mutated copies of it. Yields None while it is being built.

    It may spend a quarter of the budget. Jobs left after that go last in their quickest factory.
    """
    plant, table, workloads = decoder.plant, decoder.table, _workloads(problem)
    table.count[:], table.tec[:], table.twd[:] = 0, 0, 0
    places = _NEH_TRIES if budget.evaluations is None else int(_NEH_SHARE * budget.evaluations / plant.num_jobs * 2)
    tries = max(1, min(places, _NEH_TRIES) // plant.num_factories)
    ceiling = budget.fraction(decoder.evaluations) + _NEH_SHARE
    for job in np.argsort(-workloads.min(axis=1), kind="stable").tolist():
        if budget.fraction(decoder.evaluations + tries * plant.num_factories) < min(1, ceiling):
            insert_best(decoder, job, tries)
        else:
            factory = workloads[job].argmin()
            table.order[factory, 0, table.count[factory]] = job
            table.count[factory] += 1
        yield None
    jobs = np.concatenate([table.order[factory, 0, :size] for factory, size in enumerate(table.count)])
    along = np.concatenate([np.linspace(0, 1, size) for size in table.count])
    factories = np.repeat(np.arange(plant.num_factories), table.count)[jobs.argsort()]
    genes, rng = np.concatenate((jobs[along.argsort(kind="stable")], factories)), new_rng(generator)
    yield genes
    for _ in range(count - 1):
        variant = genes.copy()
        mutate_sequence(rng, plant.num_jobs, variant)
        mutate_factories(rng, plant, variant)
        yield variant
