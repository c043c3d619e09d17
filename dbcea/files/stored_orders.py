"""How an order that is not yet part of a problem is kept in a draft."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from dbcea.files import codec
from dbcea.model.flow_shop import routing_of_matrix
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Problem, Routing


def order_facts(order: WorkOrder) -> list[object]:
    """Return an order as values that JSON can hold."""
    return [codec.job_facts(order.job), {f.name: getattr(order.routing, f.name).tolist() for f in fields(Routing)}]


def stored_order(facts: Sequence[Any], problem: Problem) -> WorkOrder:
    """Return an order for the problem's machines. Earlier releases stored its work as a time for each machine."""
    terms, work = facts
    routing = Routing(**work) if isinstance(work, dict) else routing_of_matrix([work], problem.machines)
    return WorkOrder(codec.job_of(terms), routing)
