"""A job together with its work, before it is part of a problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from dbcea.model.problem import Job, Problem
from dbcea.model.routing import Routing


class WorkOrder(NamedTuple):
    job: Job
    routing: Routing  # of this one job, on the machines of the problem that it is for


def order_in(problem: Problem, job: int) -> WorkOrder:
    return WorkOrder(problem.jobs[job], problem.routing.of_jobs([job]))


def with_orders(problem: Problem, orders: Sequence[WorkOrder], **changes: Any) -> Problem:
    """Return the problem with these orders in place of its jobs."""
    routing = Routing.joined([order.routing for order in orders])
    return replace(problem, jobs=tuple(order.job for order in orders), routing=routing, **changes)
