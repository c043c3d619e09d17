"""A job together with its work, before it is part of a problem."""

from __future__ import annotations

from typing import NamedTuple

from dbcea.model.problem import Job
from dbcea.model.routing import Routing


class WorkOrder(NamedTuple):
    job: Job
    routing: Routing  # of this one job, on the machines of the problem that it is for
