"""The plan that a planner would make by hand, as a yardstick."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from dbcea.algorithms.plus.kernels.construction import construct
from dbcea.algorithms.plus.kernels.state import new_state
from dbcea.algorithms.plus.schedules import schedule_of
from dbcea.algorithms.plus.search import DbceaPlus
from dbcea.engine.plant import new_plant
from dbcea.model.checker import check
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


def plan_by_due_date(problem: Problem, on_compile: Callable[[], object] = lambda: None) -> Schedule | None:
    """Earliest due date first, into the factory that would finish it first, as early as possible.

    None if that misses a lock.
    """
    schedule = _within_rules(problem, on_compile) if problem.rules else _stage_by_stage(problem, on_compile)
    return schedule and check(schedule)


def _within_rules(problem: Problem, on_compile: Callable[[], object]) -> Schedule | None:
    from dbcea.algorithms.plus.ruled.list_search import ListSearch  # here, so that other plants start without them
    from dbcea.algorithms.plus.ruled.lists import by_due_date

    ListSearch.compile(on_compile)
    return by_due_date(problem)


def _stage_by_stage(problem: Problem, on_compile: Callable[[], object]) -> Schedule | None:
    DbceaPlus.compile(on_compile)
    state = new_state(new_plant(problem))
    construct(state, np.lexsort((-problem.weights, problem.due)), penalty=np.zeros(problem.possible.shape))
    schedule = schedule_of(problem, state, state.genes)
    return schedule and schedule.before_shift()
