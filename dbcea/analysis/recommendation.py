"""The plans of a front that a planner would look at first. Its points rise in their objective and fall in TWD."""

from __future__ import annotations

import math
from collections.abc import Sequence

from dbcea.analysis.figures import Point, at_flat_rates
from dbcea.model.front import DELAY_TOLERANCE, thinned
from dbcea.model.problem import Problem


def recommended(problem: Problem, points: Sequence[Point], by_due_date: Point | None) -> int:
    """Return the cheapest plan's index if delay and energy have prices, or else the leanest of the promptest plans."""
    costs = [total_cost(problem, point) for point in points]
    if min(costs) < math.inf:
        return max(index for index, cost in enumerate(costs) if cost == min(costs))
    promptest = points[-1]
    most_delay = max(promptest.twd, round(promptest.twd * (1 + DELAY_TOLERANCE), 6))
    if by_due_date and promptest.twd <= by_due_date.twd:
        most_delay = min(most_delay, by_due_date.twd)
    return next(
        index
        for index, point in enumerate(points)
        if point.twd <= most_delay and point.late_jobs <= promptest.late_jobs
    )


def total_cost(problem: Problem, point: Point) -> float:
    """Return the cost of energy and delay together. It is infinite unless both have a price."""
    cost = at_flat_rates(problem, point).cost
    if cost is None or problem.delay_cost is None:
        return math.inf
    return round(cost + point.twd * problem.delay_cost, 6)


def prices(problem: Problem) -> tuple[float, float] | None:
    """Return the prices of a kWh and of a weighted hour of delay, if the problem has both."""
    if problem.energy_price is None or problem.delay_cost is None:
        return None
    return problem.energy_price, problem.delay_cost


def leanest_within(points: Sequence[Point], twd: float) -> int | None:
    return next((index for index, point in enumerate(points) if point.twd <= twd), None)


def promptest_within(points: Sequence[Point], limit: float) -> int | None:
    return max((index for index, point in enumerate(points) if point.objective <= limit), default=None)


def leanest_with_urgent_on_time(points: Sequence[Point]) -> int | None:
    return next((index for index, point in enumerate(points) if not point.urgent_late_jobs), None)


def acceptable_delay(problem: Problem, least_twd: float, by_due_date: Point | None) -> float:
    """Return the most TWD that a planner might accept: that of planning by due date, and an hour for every job."""
    return max(least_twd, by_due_date.twd if by_due_date else 0.0) + delay_margin(problem)


def delay_margin(problem: Problem) -> float:
    """Return the TWD of a plan in which every job is an hour late."""
    return float(problem.weights.sum()) or 1.0


def shortlist(
    problem: Problem, front: Sequence[tuple[float, float]], by_due_date: Point | None, size: int
) -> list[int]:
    """Return the indices of about `size` points: half along the whole front, half along its acceptable part.

    Even spacing alone would spend nearly all on the lean end, where delays are huge.
    """
    if len(front) <= size:
        return list(range(len(front)))
    is_cost = problem.minimise == "cost"
    points = [Point(value, twd, 0, 0, 0, value if is_cost else None) for value, twd in front]
    first = leanest_within(points, acceptable_delay(problem, front[-1][1], by_due_date)) or 0
    near = [first + index for index in thinned(front[first:], max(2, size // 2))]
    named = [recommended(problem, points, by_due_date), leanest_within(points, by_due_date.twd) if by_due_date else 0]
    return sorted({*thinned(front, max(2, size - len(near))), *near, *(index or 0 for index in named)})
