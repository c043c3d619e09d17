"""The plan that a planner would make by hand, as a yardstick."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from dbcea.engine.core.entries import load_core
from dbcea.engine.core.placing import ALL_GAPS, NO_GAPS
from dbcea.engine.core.working_plan import WorkingPlan
from dbcea.model.checker import check
from dbcea.model.problem import Problem
from dbcea.model.routing import Indices
from dbcea.model.schedule import Schedule

_PATIENCE = 300  # without a bound, a crew that is always busy makes the time grow with the square of the operations


def plan_by_due_date(problem: Problem, on_compile: Callable[[], object] = lambda: None) -> Schedule | None:
    """Return the plan that takes the earliest due date first, to the factory that finishes it first, at once.

    In a plain flow shop no job overtakes another. Elsewhere work goes into earlier gaps, since routes and waits leave
    so many. The result is None if it misses a lock.
    """
    load_core(on_compile)
    plan, ranks = WorkingPlan(problem, patience=_PATIENCE), np.argsort(np.lexsort((-problem.weights, problem.due)))
    is_plain = problem.as_flow_shop() and not problem.rules
    plan.dispatch(with_parts_first(problem, ranks), NO_GAPS if is_plain else ALL_GAPS)
    return None if len(plan.missed_locks) else check(plan.schedule)


def with_parts_first(problem: Problem, keys: ArrayLike) -> Indices:
    """Return the jobs by rising key. A part takes the least key of anything that it goes into."""
    least = np.array(keys, np.float64)
    for job in problem.parts_first[::-1].tolist() if any(problem.parts) else ():
        least[job] = min([least[job], *(least[assembly] for assembly in problem.assemblies[job])])
    return np.lexsort((np.argsort(problem.parts_first), least))
