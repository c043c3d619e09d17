"""How earlier releases kept a rush order in a draft."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from dbcea.files import codec
from dbcea.model.flow_shop import routing_of_matrix
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Problem, Routing


def stored_order(facts: Sequence[Any], problem: Problem) -> WorkOrder:
    """Return an order for the problem's machines. The first of them stored its work as a time for each machine."""
    terms, work = facts
    routing = Routing(**work) if isinstance(work, dict) else routing_of_matrix([work], problem.machines)
    return WorkOrder(codec.job_of(terms), routing)
