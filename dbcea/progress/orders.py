"""Between a problem's jobs and products, and orders and products that go by names."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from dbcea.model.operation_texts import OperationText
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import MAX_TICKS, NEVER_DUE, Job, Problem, Routing, Value
from dbcea.model.product import Product
from dbcea.model.routing import ModeRows
from dbcea.progress.news import NamedMode, NewProduct, Order, OrderChange, origin

_TERMS = tuple(f.name for f in fields(Job) if f.name not in ("name", "details", "timings", "cancelled", "held"))


def planned_routing(problem: Problem, job: int) -> Routing:
    """Return a job's routing, with its times as they were before any progress was reported."""
    routing = problem.routing.of_jobs([job])
    if not problem.jobs[job].timings:
        return routing
    modes, ticks = problem.routing.modes_of_jobs([job]), routing.ticks.copy()
    for index in np.flatnonzero(np.isin(modes, problem.locked.mode)).tolist():
        if timing := problem.timing_of(modes.item(index)):
            ticks[index] = timing.planned
    return routing.with_ticks(ticks)


def order_in(problem: Problem, job: int, with_work: bool = True) -> Order:
    own = named_order(problem, problem.jobs[job], planned_routing(problem, job) if with_work else None)
    texts = tuple(row for row in problem.operation_texts if row.job == own.job.name) if with_work else ()
    return replace(own, details=dict(zip(problem.detail_columns, problem.jobs[job].details, strict=True)), texts=texts)


def named_order(problem: Problem, job: Job, routing: Routing | None = None) -> Order:
    """Return the order for a job that is in the problem's ticks, with any work on the problem's machines."""
    zero = origin(problem)
    due = job.due_tick if job.due_tick == NEVER_DUE else job.due_tick + zero
    terms = replace(job, due_tick=due, release_tick=job.release_tick and job.release_tick + zero)
    terms = replace(terms, details=(), timings=(), cancelled=False, held=False)
    return Order(terms, {}, _named_modes(problem, routing) if routing else ())


def _named_modes(problem: Problem, routing: Routing) -> tuple[NamedMode, ...]:
    rows, positions = routing.rows, routing.position_of[routing.operation_of].tolist()
    machines = (problem.machines[index] for index in rows.machine.tolist())
    names = ((m.factory, m.stages[nth], m.name) for m, nth in zip(machines, rows.nth_stage.tolist(), strict=True))
    return tuple(map(NamedMode, names, positions, rows.step.tolist(), rows.ticks.tolist()))


def job_for(problem: Problem, order: Order) -> Job:
    """Return an order's terms in a problem's ticks, with no details."""
    job, zero = order.job, origin(problem)
    due = job.due_tick if job.due_tick == NEVER_DUE else max(-MAX_TICKS, job.due_tick - zero)
    return replace(job, due_tick=due, release_tick=max(0, job.release_tick - zero))


def work_order(problem: Problem, order: Order) -> WorkOrder:
    return WorkOrder(job_for(problem, order), routing_for(problem, order.job.name, order.modes))


def routing_for(problem: Problem, name: str, modes: Sequence[NamedMode]) -> Routing:
    """Return the routes for which the problem has machines, or raise ValueError if there are none."""
    numbers = problem.machine_numbers
    possible = {(mode.machine[0], mode.position) for mode in modes if mode.machine in numbers}
    barred = {mode.machine[0] for mode in modes if (mode.machine[0], mode.position) not in possible}
    rows = []
    for machine, position, step, ticks in modes:
        if (index := numbers.get(machine)) is not None and machine[0] not in barred:
            nth_stage = problem.machines[index].stages.index(machine[1])
            rows.append((0, problem.factory_of.item(index), position, step, index, nth_stage, ticks))
    if not rows:
        raise ValueError(f"This plan's plant has no machines that can make {name}.")
    return Routing.of_rows(1, ModeRows.of(rows))


def named_product(problem: Problem, product: Product, texts: Sequence[OperationText]) -> NewProduct:
    modes = _named_modes(problem, product.routing)
    own = tuple(row for row in texts if row.product == product.name and not row.job)
    return NewProduct(product.name, modes, product.seconds, product.setup, product.needs, own)


def product_for(problem: Problem, product: NewProduct) -> Product:
    numbered = [mode._replace(ticks=index + 1) for index, mode in enumerate(product.modes)]
    routing = routing_for(problem, product.name, numbered)
    seconds, setup = (tuple(times[n - 1] for n in routing.ticks.tolist()) for times in (product.seconds, product.setup))
    return Product(product.name, routing.with_ticks(np.ones_like(routing.ticks)), seconds, setup, product.needs)


def changed_terms(change: OrderChange) -> dict[str, Any]:
    """Return the new value of each of a job's fields that a change is about."""
    old, new = change.before.job, change.order.job
    return {term: getattr(new, term) for term in _TERMS if getattr(old, term) != getattr(new, term)}


def changed_details(change: OrderChange) -> dict[str, Value]:
    """Return the new value in each of the planner's own columns that a change is about."""
    old, new = change.before.details, change.order.details
    return {column: value for column, value in new.items() if value != old.get(column)}


def changed(order: Order, change: OrderChange, cautious: bool = False) -> Order:
    """Return an order after a change. If `cautious`, only what is still as it was before the change is changed."""
    before, terms, details = change.before, changed_terms(change), changed_details(change)
    if cautious:
        terms = {term: value for term, value in terms.items() if getattr(order.job, term) == getattr(before.job, term)}
        details = {c: value for c, value in details.items() if order.details.get(c) == before.details.get(c)}
    takes_work = not cautious or order.modes == before.modes or bool(terms.keys() & {"product", "quantity"})
    work = change.order if takes_work and change.order.modes else order
    return Order(replace(order.job, **terms), {**order.details, **details}, work.modes, work.texts)
