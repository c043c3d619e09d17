"""How early each job could be with the plant to itself. No plan does better."""

from __future__ import annotations

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.problem import Problem


def finish_alone(problem: Problem) -> Ticks:
    """Return each job's earliest finish. Its own locks still hold, and each of its parts has the plant to itself too.

    No changeover counts, not even between two of its own operations.
    """
    return _earliest(problem, 0)


def arrival_alone(problem: Problem) -> Ticks:
    """Return each job's earliest arrival, which may be from another factory than its earliest finish."""
    return _earliest(problem, problem.delivery[problem.routing.job_of_route, problem.route_factory])


def _earliest(problem: Problem, delivery: Ticks | int) -> Ticks:
    from dbcea.engine.core.unhindered import unhindered_finishes  # here, so that the reader loads without numba

    return np.minimum.reduceat(unhindered_finishes(problem) + delivery, problem.routing.first_route[:-1])
