"""The paper's four rules for a first population (4.3). Each yields genes: the JSV, then the FAV."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dbcea.algorithms.paper.kernels.decoder import Decoder
from dbcea.algorithms.paper.kernels.neh import insert_best
from dbcea.algorithms.search import Budget
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.flow_shop.timetable import Timetable
from dbcea.engine.struct import Ints
from dbcea.model.problem import Problem

_NEH_SHARE = 0.25  # of the budget, at most
_NEH_TRIES = 20  # places for one job


def rank_order(problem: Problem) -> Ints:
    """Algorithm 2: jobs by the sum of their rank in priority and their rank in due date."""
    by_priority = np.lexsort((problem.due, -problem.weights)).argsort()
    by_due = np.lexsort((-problem.weights, problem.due)).argsort()
    return np.argsort(by_priority + by_due, kind="stable")


def _workloads(problem: Problem) -> np.ndarray:
    """[job, factory]: ticks on the quickest route; infinite where there is none."""
    stage_ticks = problem.require_flow_shop().stage_ticks
    sums = [stage_ticks[problem.stages_of(factory)].sum(axis=0) for factory in range(len(problem.factories))]
    return np.where(problem.possible, np.column_stack(sums), np.inf)


def _random_factories(plant: Plant, generator: np.random.Generator) -> Ints:
    return plant.eligible[np.arange(plant.num_jobs), generator.integers(plant.num_eligible)]


def _with_random_factories(order: Ints, plant: Plant, generator: np.random.Generator, count: int) -> Iterator[Ints]:
    for _ in range(count):
        yield np.concatenate((order, _random_factories(plant, generator)))


def by_rank(problem: Problem, plant: Plant, generator: np.random.Generator, count: int) -> Iterator[Ints]:
    yield from _with_random_factories(rank_order(problem), plant, generator, count)


def at_random(plant: Plant, generator: np.random.Generator, count: int) -> Iterator[Ints]:
    for _ in range(count):
        yield np.concatenate((generator.permutation(plant.num_jobs), _random_factories(plant, generator)))


def by_load(problem: Problem, generator: np.random.Generator, count: int, with_own_work: bool) -> Iterator[Ints]:
    """In a random order, each job goes to the factory with the least work so far, with or without the job's own."""
    workloads, rows = _workloads(problem), np.arange(count)
    orders = generator.permuted(np.tile(np.arange(len(problem.jobs)), (count, 1)), axis=1)
    factories, loads = np.zeros_like(orders), np.zeros((count, len(problem.factories)))
    for jobs in orders.T:
        compared = loads + workloads[jobs] if with_own_work else loads
        factories[rows, jobs] = chosen = np.where(problem.possible[jobs], compared, np.inf).argmin(axis=1)
        loads[rows, chosen] += workloads[jobs, chosen]
    yield from np.hstack((orders, factories))


def by_neh(
    problem: Problem, decoder: Decoder, budget: Budget, generator: np.random.Generator, count: int
) -> Iterator[Ints | None]:
    """NEH's job order, with random factories. Yields None while that order is being built.

    Jobs are inserted by rising due date, each in a random factory. Past NEH's share of the budget, they go last.
    """
    plant, table = decoder.plant, decoder.table
    factories = _random_factories(plant, generator)
    ceiling = min(1, budget.fraction(decoder.evaluations) + _NEH_SHARE)
    table.count[:] = 0
    for job in np.lexsort((generator.random(plant.num_jobs), problem.due)).tolist():
        factory = int(factories[job])
        table.order[factory, 0, table.count[factory]] = job
        table.count[factory] += 1
        if budget.fraction(decoder.evaluations + _NEH_TRIES) < ceiling:
            insert_best(decoder, factory, _NEH_TRIES)
        yield None
    yield from _with_random_factories(_merged_orders(table), plant, generator, count)


def _merged_orders(table: Timetable) -> Ints:
    """One order, in which each job is as far along as in its factory's."""
    jobs = np.concatenate([table.order[factory, 0, :size] for factory, size in enumerate(table.count)])
    along = np.concatenate([np.linspace(0, 1, size) for size in table.count])
    return jobs[along.argsort(kind="stable")]
