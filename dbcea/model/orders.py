"""A job together with its work, before it is part of a problem."""

from __future__ import annotations

from typing import NamedTuple

from dbcea.model.problem import Job, Problem
from dbcea.model.routing import Routing


class WorkOrder(NamedTuple):
    job: Job
    routing: Routing  # of this one job, on the machines of the problem that it is for


def order_in(problem: Problem, job: int) -> WorkOrder:
    return WorkOrder(problem.jobs[job], problem.routing.of_jobs([job]))
