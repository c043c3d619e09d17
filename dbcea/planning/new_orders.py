"""A new order, made of a product or modelled on a job."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dbcea.model.operation_texts import OperationText
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Job, Problem
from dbcea.progress.orders import planned_routing


def models_of(problem: Problem) -> list[str]:
    """Return the labels of what can be ordered. A model is an index into this list."""
    return [f"Product {product.name}" for product in problem.products] + [f"Like job {j.name}" for j in problem.jobs]


def destinations_of(problem: Problem) -> dict[str, str]:
    """Return where an order can go, by label. It is empty unless delivery times differ by destination."""
    places = {row.destination or "Anywhere else": row.destination for row in problem.deliveries}
    return places if any(places.values()) else {}


def example_of(problem: Problem, model: int) -> Job:
    """Return a job to take the usual family and quantity from."""
    if model >= len(problem.products):
        return replace(problem.jobs[model - len(problem.products)], quantity=1)
    name = problem.products[model].name
    return next((job for job in problem.jobs if job.product == name), replace(problem.jobs[0], quantity=1))


def order_of(problem: Problem, job: Job, model: int, quantity: float) -> WorkOrder:
    """Return an order with a job's terms and a model's work. The quantity multiplies a product's or job's times."""
    if model < len(problem.products):
        product = problem.products[model]
        pieces = int(quantity) if quantity % 1 == 0 else quantity
        job = replace(job, product=product.name, quantity=pieces, needs=product.needs)
        return WorkOrder(job, product.for_quantity(quantity))
    like = model - len(problem.products)
    routing = planned_routing(problem, like)
    ticks = np.maximum(1, np.round(routing.ticks * quantity)).astype(np.int64)
    return WorkOrder(replace(job, needs=problem.jobs[like].needs), routing.with_ticks(ticks))


def texts_for(problem: Problem, model: int, name: str) -> tuple[OperationText, ...]:
    """Return the operations' texts for an order that is modelled on a job. A product's hold for it anyway."""
    if model < len(problem.products):
        return ()
    like = problem.jobs[model - len(problem.products)]
    rows = (row for row in problem.operation_texts if row.job in ("", like.name) and row.product in ("", like.product))
    return tuple(row._replace(job=name, product="") for row in sorted(rows, key=lambda row: bool(row.job)))
