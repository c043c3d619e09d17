"""Stores of formats 2 and 3 kept the floor's last report as a copy of the issued plan. It becomes news."""

from __future__ import annotations

import sqlite3
from collections import defaultdict

from dbcea.files import codec
from dbcea.model.calendar import Span, without
from dbcea.model.schedule import Schedule
from dbcea.progress.confirming import started_work
from dbcea.progress.news import Confirmation, Downtime, MachineName, NewOrder, News, Progress, name_of, origin
from dbcea.progress.orders import order_in
from dbcea.progress.reports import Status

_PARTS = ("floor problem", "floor")


def reported_plan(db: sqlite3.Connection, run_id: str) -> Schedule | None:
    parts = dict(db.execute("SELECT name, data FROM parts WHERE run = ? AND name IN (?, ?)", (run_id, *_PARTS)))
    return codec.decode_schedule(parts[_PARTS[1]], codec.decode_problem(parts[_PARTS[0]])) if parts else None


def forget(db: sqlite3.Connection, run_id: str) -> None:
    db.execute("DELETE FROM parts WHERE run = ? AND name IN (?, ?)", (run_id, *_PARTS))


def as_news(issued: Schedule, reported: Schedule) -> list[News]:
    """Return the breakdowns, new jobs and progress that lead from the issued plan to the reported one."""
    problem, known = reported.problem, {job.name for job in issued.problem.jobs}
    zero, down = origin(problem), defaultdict[Span, list[MachineName]](list)
    for old, machine in zip(issued.problem.machines, problem.machines, strict=True):
        for span in without(machine.calendar.downtime, old.calendar.downtime):
            down[span].append(name_of(machine))
    news: list[News] = [Downtime(machines=tuple(names), start=zero + a, end=zero + b) for (a, b), names in down.items()]
    news += [NewOrder(order_in(problem, index)) for index, job in enumerate(problem.jobs) if job.name not in known]
    started = started_work(reported, problem.now_tick, problem.now_tick)
    planned, begun = {(op.job, op.step) for op in reported.operations}, {(each.job, each.step) for each in started}
    factories, others = {op.job: op.factory for op in reported.operations}, []
    for op, had_begun in zip(issued.operations, issued.begun, strict=True):
        is_dropped = (op.job, op.step) not in planned
        if (
            factories.get(op.job, op.factory) == op.factory
            and (is_dropped or had_begun)
            and (op.job, op.step) not in begun
        ):
            status, end = (Status.FINISHED, zero) if is_dropped else (Status.WAITING, None)
            others.append(
                Confirmation(op.job, op.factory, op.step or 0, op.stage, "", status, end, end, is_timed=False)
            )
    return [*news, Progress((*others, *started), rest_as_planned=False)]
