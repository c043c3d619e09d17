"""The plan that a planner would make by hand, as a yardstick."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from dbcea.algorithms.dbcea_plus import DbceaPlus
from dbcea.algorithms.plus_bench import Bench
from dbcea.engine.plant import new_plant
from dbcea.engine.plus.whole import build
from dbcea.model.checker import check
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


def by_hand_rule(problem: Problem, on_compile: Callable[[], object] = lambda: None) -> Schedule | None:
    """Earliest due date first, into the factory that would finish it first, as early as possible.

    None if that misses a lock.
    """
    DbceaPlus.compile(on_compile)
    bench = Bench.alone(new_plant(problem))
    bench.recipe.sequence[:] = np.lexsort((-problem.weights, problem.due))
    build(bench.annealer.draft, bench.recipe)
    schedule = bench.schedule(problem, bench.recipe.genes)
    return schedule and check(schedule.before_shift())
