"""The problem that a plan has once orders are added, changed, closed or opened again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dbcea.model.calendar import WEEK
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Job, Problem, Routing, Value
from dbcea.model.routing import Indices, ModeRows, Step
from dbcea.model.schedule import Schedule
from dbcea.planning.freezing import freeze
from dbcea.planning.rescheduling import at_now
from dbcea.planning.revised_routes import orders_under_way, with_steps_of
from dbcea.progress.news import (
    FINISHED,
    HELD,
    Confirmation,
    NewOrder,
    Order,
    OrderChange,
    OrderClosed,
    OrderReopened,
    origin,
)
from dbcea.progress.orders import changed, job_for, order_in, work_order
from dbcea.progress.reports import Status

Closure = tuple[int, str]  # the tick, and FINISHED, CANCELLED or HELD


class _OrderBook:
    """A plan's jobs by name, while they are being changed."""

    def __init__(self, plan: Schedule) -> None:
        self.plan, problem = plan, plan.problem
        self.jobs = {job.name: job for job in problem.jobs}
        self.numbers = problem.job_numbers
        self.details: dict[str, Mapping[str, Value]] = {}  # where they have changed, as has the `work`
        self.work: dict[str, Routing] = {}
        self.texts = list(problem.operation_texts)
        self.done_early: set[str] = set()

    def put(self, job: Job, order: Order, work: Routing | None) -> None:
        self.jobs[job.name], self.details[job.name] = job, order.details
        self.texts += order.texts
        if work:
            self.work[job.name] = work

    def rows_of(self, name: str) -> Indices:
        return self.plan.rows_of(self.numbers.get(name, -1))

    def problem(self) -> Problem:
        """Return the problem with the plan's locks. No job waits for one that is gone, cancelled or done early."""
        old = self.plan.problem
        if not self.jobs:
            raise ValueError("No job would be left in the plan. Add the next orders first.")
        new_columns = (column for own in self.details.values() for column in own)
        columns = tuple(dict.fromkeys((*old.detail_columns, *new_columns)))
        awaited = {name for name, job in self.jobs.items() if not job.cancelled} - self.done_early

        def completed(job: Job) -> Job:
            if job.name not in self.details and columns == old.detail_columns and awaited.issuperset(job.after):
                return job
            details = self.details.get(job.name, dict(zip(old.detail_columns, job.details, strict=False)))
            after = tuple(name for name in job.after if name in awaited)
            return replace(job, details=tuple(map(details.get, columns)), after=after)

        numbers = {**self.numbers, **{name: index for index, name in enumerate(self.work, len(old.jobs))}}
        routing = Routing.joined([old.routing, *self.work.values()]).of_jobs([numbers[name] for name in self.jobs])
        jobs = tuple(map(completed, self.jobs.values()))
        texts = tuple({row[:-1]: row for row in self.texts if not row.job or row.job in self.jobs}.values())
        problem = replace(old, jobs=jobs, routing=routing, detail_columns=columns, locks=(), operation_texts=texts)
        return freeze(self.plan, problem, old.now_tick)[0]


def with_new(plan: Schedule, orders: Sequence[NewOrder], now: int) -> Problem:
    """Return the problem with those of the orders that it lacks. None starts before now."""
    book = _OrderBook(plan)
    for order in (each.order for each in orders if each.order.job.name not in book.jobs):
        job, work = work_order(plan.problem, order)
        book.put(replace(job, release_tick=max(now, job.release_tick)), order, work)
    return book.problem()


def with_changes(plan: Schedule, changes: Sequence[OrderChange], now: int) -> Problem:
    """Return the problem after changes to its jobs. What a job has started stays as it is."""
    numbers, orders = plan.problem.job_numbers, dict[str, Order]()
    for change in changes:
        if (index := numbers.get(name := change.order.job.name)) is not None:
            orders[name] = changed(orders.get(name) or order_in(plan.problem, index, with_work=False), change)
    rerouted = [
        order for name, order in orders.items() if order.modes and not plan.problem.jobs[numbers[name]].cancelled
    ]
    plan, works = _new_work(plan, rerouted, now)
    book = _OrderBook(plan)
    for name, order in orders.items():
        old, rows, job = book.jobs[name], book.rows_of(name), job_for(plan.problem, order)
        release = max(job.release_tick, now if name in works else min(now, old.release_tick))
        job = replace(job, release_tick=release, timings=old.timings, cancelled=old.cancelled, held=old.held)
        if plan.begun[rows].any():
            job = replace(job, release_tick=old.release_tick, factory=old.factory)
        if name in works and (work := works[name]).job.timings:
            job = replace(job, timings=work.job.timings)
        book.put(job, order, works[name].routing if name in works else None)
    return book.problem()


def _new_work(plan: Schedule, orders: Sequence[Order], now: int) -> tuple[Schedule, dict[str, WorkOrder]]:
    """Return the plan with the orders' own steps, and by name the route that each order has from now on."""
    if not orders:
        return plan, {}
    works = {order.job.name: work_order(plan.problem, order) for order in orders}
    if any(plan.problem.jobs[job].name in works for job in np.unique(plan.job[plan.start < now])):
        plan = at_now(plan, now)
    jobs = tuple(replace(job, after=()) for job, _ in works.values())
    routing = Routing.joined([routing for _, routing in works.values()])
    listed = replace(plan.problem, jobs=jobs, routing=routing, locks=(), detail_columns=())
    plan = with_steps_of(listed, plan)
    return plan, works | {work.job.name: work for work in orders_under_way(plan, listed, plan.problem.now_tick)}


def with_closures(
    plan: Schedule, closures: Mapping[str, Closure], said: Mapping[tuple[str, Step], Confirmation]
) -> Problem:
    """Return the problem in which closed jobs have only what they had started. It is the plan's own if that is so.

    Work that is running is cut off, unless its job is only on hold. What the floor has `said` was started stays.
    """
    if not closures:
        return plan.problem
    book, problem, begun, is_changed = _OrderBook(plan), plan.problem, plan.begun, False
    for name, (tick, status) in ((name, closure) for name, closure in closures.items() if name in book.jobs):
        old, rows, until = book.jobs[name], book.rows_of(name), max(tick, problem.now_tick)
        job = replace(old, cancelled=status != FINISHED, held=status == HELD)
        words = (said.get((name, problem.step_of(mode))) for mode in plan.mode[rows].tolist())
        is_reported = begun[rows] & [bool(each and each.status != Status.WAITING) for each in words]
        kept = rows[: 1 + np.flatnonzero(is_reported | (plan.start[rows] < tick)).max(initial=-1)]
        is_cut = status != HELD and (plan.end[kept] > until).any()
        if job == old and len(kept) == len(rows) and not is_cut:
            continue
        is_changed, kept = True, kept[plan.start[kept] < until] if is_cut else kept
        if is_cut or len(kept) < len(rows):
            book.done_early.add(name)
        if len(kept):
            book.jobs[name] = replace(job, factory=problem.machines[plan.machine[kept[0]]].factory)
            book.work[name] = _work_done(plan, kept, until if is_cut else int(plan.end.max()))
        else:
            del book.jobs[name]
    return book.problem() if is_changed else problem


def _work_done(plan: Schedule, rows: Indices, until: int) -> Routing:
    """Return the routing of one job that has just the work of these rows up to a tick."""
    problem, machine = plan.problem, plan.machine[rows]
    ticks = problem.worked(machine, np.minimum(plan.end[rows], until)) - problem.worked(machine, plan.start[rows])
    modes = problem.routing.rows.only(plan.mode[rows])
    return Routing.of_rows(1, modes._replace(job=np.zeros_like(rows), ticks=np.maximum(1, ticks)))


def with_reopened(plan: Schedule, orders: Sequence[OrderReopened], now: int) -> Problem:
    """Return the problem with what is left of orders that were closed. An operation that was cut off is done anew."""
    book = _OrderBook(at_now(plan, now))
    for closed in (each.closed for each in orders):
        _reopen(book, closed)
    for closed in (each.closed for each in orders):
        for name in (name for name in closed.assemblies if name in book.jobs):
            after = dict.fromkeys((*book.jobs[name].after, closed.order.job.name))
            book.jobs[name] = replace(book.jobs[name], after=tuple(after))
    return book.problem()


def _reopen(book: _OrderBook, closed: OrderClosed) -> None:
    plan, problem, name = book.plan, book.plan.problem, closed.order.job.name
    rows, (job, work) = book.rows_of(name), work_order(problem, closed.order)
    if len(rows) and plan.end[rows[-1]] > problem.now_tick and not book.jobs[name].cancelled:
        return
    if len(rows) and closed.status != HELD and problem.step_of(plan.mode.item(rows[-1])) == closed.running_step:
        book.plan, rows = plan.only(np.arange(len(plan.job)) != rows[-1]), rows[:-1]
    has_dropped_out = closed.since < origin(problem) + problem.now_tick // WEEK * WEEK
    done = [problem.step_of(mode) for mode in plan.mode[rows].tolist()] or closed.finished_steps * has_dropped_out
    factory = problem.machines[plan.machine[rows[0]]].factory if len(rows) else closed.factory
    if done and factory in problem.factories:
        ahead = work.rows.only(problem.factory_of[work.machine] == problem.factories.index(factory))
        last = max((p for p, step in zip(ahead.position, ahead.step, strict=True) if step in done), default=-1)
        behind = problem.routing.rows.only(plan.mode[rows])
        ahead = ahead._replace(position=ahead.position + problem.routing.num_operations).only(ahead.position > last)
        modes = ModeRows.joined([behind, ahead])
        work = Routing.of_rows(1, modes._replace(job=np.zeros_like(modes.job), route=np.zeros_like(modes.job)))
        job = replace(job, factory=factory)
    if len(rows):
        old = book.jobs[name]
        timings = tuple(filter(None, map(problem.timing_of, plan.mode[rows].tolist())))
        job = replace(job, release_tick=old.release_tick, timings=timings)
    if work.num_operations:
        book.put(job, closed.order, work)
