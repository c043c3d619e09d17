"""A new order, made of a product or modelled on a job."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dbcea.legacy.matrices import product_row
from dbcea.model.calendar import Ticks
from dbcea.model.problem import Job, Problem
from dbcea.planning.rescheduling import Order


def models_of(problem: Problem) -> list[str]:
    """What can be ordered. A model is an index into this list."""
    return [f"Product {product.name}" for product in problem.products] + [f"Like job {j.name}" for j in problem.jobs]


def destinations_of(problem: Problem) -> dict[str, str]:
    """Where an order can go, by label. Empty unless delivery times differ by destination."""
    places = {row.destination or "Anywhere else": row.destination for row in problem.deliveries}
    return places if any(places.values()) else {}


def example_of(problem: Problem, model: int) -> Job:
    """A job to take the usual family and quantity from."""
    if model >= len(problem.products):
        return replace(problem.jobs[model - len(problem.products)], quantity=1)
    name = problem.products[model].name
    return next((job for job in problem.jobs if job.product == name), replace(problem.jobs[0], quantity=1))


def order_of(problem: Problem, job: Job, model: int, quantity: float) -> Order:
    """The quantity is of the product, or a multiple of the job."""
    if model < len(problem.products):
        product = problem.products[model]
        job = replace(job, product=product.name, quantity=quantity, needs=product.needs)
        return Order(job, product_row(product, problem, product.for_quantity(quantity).ticks))
    ticks = _planned_ticks(problem, model - len(problem.products))
    job = replace(job, needs=problem.jobs[model - len(problem.products)].needs)
    return Order(job, np.where(ticks > 0, np.maximum(1, np.round(ticks * quantity)), ticks).astype(np.int64))


def _planned_ticks(problem: Problem, job: int) -> Ticks:
    """As they were before any progress was reported."""
    ticks, planned = problem.ticks[job].copy(), {timing.stage: timing.planned for timing in problem.jobs[job].timings}
    for lock in (lock for lock in problem.locks if lock.job == job):
        ticks[lock.machine] = planned.get(problem.machines[lock.machine].stage, ticks[lock.machine])
    return np.asarray(ticks)
