"""What is left to plan from a later Now."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dbcea.model.carrying_over import carried_over, matched
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Problem, Routing
from dbcea.model.schedule import Schedule
from dbcea.planning.freezing import freeze
from dbcea.planning.rolling_horizon import without_finished_weeks


class Replan(NamedTuple):
    problem: Problem  # without the finished weeks
    unfrozen: list[str]  # jobs with a frozen or locked operation that cannot stay as it was issued


def at_now(plan: Schedule, now: int) -> Schedule:
    """Return the plan with what it starts before a tick locked as work that has begun."""
    if now <= plan.problem.now_tick:
        return plan
    return carried_over(plan, freeze(plan, replace(plan.problem, locks=(), now_tick=now), now)[0])


def has_same_past(old: Schedule, new: Schedule, now: int) -> bool:
    """Return whether two plans for the same jobs start the same work on the same machines at the same times by now."""
    one, other = (np.column_stack((plan.machine, plan.start, plan.job))[plan.start < now] for plan in (old, new))
    return np.array_equal(one, other)


def with_order(plan: Schedule, order: WorkOrder, now: int) -> Problem:
    """Return the plan's problem from a tick on, with one more job. Raises ValueError if it cannot be added."""
    old, now = plan.problem, max(now, plan.problem.now_tick)
    if any(job.name == order.job.name for job in old.jobs):
        raise ValueError(f"There is already a job {order.job.name}. Give the new one another id.")
    jobs = (*old.jobs, replace(order.job, details=(None,) * len(old.detail_columns)))
    routing = Routing.joined([old.routing, order.routing])
    return freeze(plan, replace(old, jobs=jobs, routing=routing, locks=(), now_tick=now), now)[0]


def replan(issued: Schedule, current: Schedule, now: int, frozen_ticks: int = 0) -> Replan:
    """Return what is left of the current plan, with a lock for each operation that has started or is frozen.

    Raises ValueError with a plain message if Now is too early, or if nothing is left.
    """
    if now < current.problem.now_tick:
        raise ValueError("Now is earlier than the last report of progress, or than the plan itself.")
    until = now + frozen_ticks
    problem, unfrozen = freeze(current, replace(current.problem, locks=(), now_tick=now), until)
    slipped = _slipped(issued, current, now, until)
    return Replan(without_finished_weeks(problem), list(dict.fromkeys((*slipped, *unfrozen))))


def _slipped(issued: Schedule, current: Schedule, now: int, until: int) -> list[str]:
    """Return the jobs with frozen or locked work that has lost its machine or its time."""
    problem, (rows, modes, starts) = current.problem, matched(issued, current.problem)
    row = current.row_of[problem.routing.operation_of[modes]]
    is_kept = (current.mode[row] == modes) & (current.start[row] == starts)
    is_bound = ((starts >= now) & (starts < until)) | (issued.locked[rows] & (current.start[row] >= now))
    lost = np.unique(current.job[row][is_bound & ~is_kept & ~current.begun[row] & (row >= 0)])
    return [problem.jobs[job].name for job in lost]
