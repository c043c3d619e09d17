"""The plan that a planner would make by hand, as a yardstick."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from dbcea.algorithms.plus.bench import Bench
from dbcea.algorithms.plus.kernels.whole import build
from dbcea.algorithms.plus.search import DbceaPlus
from dbcea.engine.plant import new_plant
from dbcea.model.checker import check
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


def plan_by_due_date(problem: Problem, on_compile: Callable[[], object] = lambda: None) -> Schedule | None:
    """Earliest due date first, into the factory that would finish it first, as early as possible.

    None if that misses a lock.
    """
    DbceaPlus.compile(on_compile)
    bench = Bench.alone(new_plant(problem))
    bench.recipe.sequence[:] = np.lexsort((-problem.weights, problem.due))
    build(bench.annealer.draft, bench.recipe)
    schedule = bench.schedule(problem, bench.recipe.genes)
    return schedule and check(schedule.before_shift())
