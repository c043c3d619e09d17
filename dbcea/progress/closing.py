"""The news that closes orders or opens them again, with the parts and assemblies that go along."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np

from dbcea.model.assemblies import linked
from dbcea.model.schedule import Schedule
from dbcea.progress.news import FINISHED, HELD, OrderClosed, origin
from dbcea.progress.orders import order_in

Closed = Mapping[str, OrderClosed]  # the orders that stand as closed, by name


def closures(plan: Schedule, statuses: Mapping[str, str], now: int, closed: Closed) -> list[OrderClosed]:
    """Return the news for those of the jobs that do not have their status yet. Only a hold can become another."""
    numbers, found = plan.problem.job_numbers, []
    for name, status in statuses.items():
        if before := closed.get(name):
            found += [replace(before, status=status, was_held=True)] * (before.status == HELD != status)
        elif name in numbers and not plan.problem.jobs[numbers[name]].cancelled:
            found.append(_closure(plan, numbers[name], status, now))
    return found


def _closure(plan: Schedule, job: int, status: str, now: int) -> OrderClosed:
    problem, rows = plan.problem, plan.rows_of(job)
    rows = rows[plan.started_by(now)[rows]]
    steps = [problem.step_of(mode) for mode in plan.mode[rows].tolist()]
    running = steps.pop() if steps and plan.end[rows[-1]] > now and status != HELD else None
    return OrderClosed(
        order=order_in(problem, job),
        status=status,
        since=origin(problem) + now,
        factory=problem.factories[plan.factory[job]],
        finished_steps=tuple(steps),
        running_step=running,
        assemblies=tuple(problem.jobs[each].name for each in problem.assemblies[job]),
    )


def _unstarted(plan: Schedule, now: int) -> set[int]:
    started = np.unique(plan.job[plan.started_by(now)]).tolist()
    return set(range(len(plan.problem.jobs))).difference(started)


def needless_parts(plan: Schedule, statuses: Mapping[str, str], now: int) -> dict[str, str]:
    """Return the unstarted parts that only these finished or cancelled jobs need, each with the status of one."""
    problem, unstarted, found = plan.problem, _unstarted(plan, now), dict[str, str]()
    ended = {name: status for name, status in statuses.items() if status != HELD}
    for part in problem.parts_first[::-1].tolist() if ended and any(problem.parts) else ():
        name, users = problem.jobs[part].name, [problem.jobs[each].name for each in problem.assemblies[part]]
        if users and part in unstarted and name not in statuses and all(user in ended for user in users):
            ended[name] = found[name] = ended[users[0]]
    return found


def waiting_assemblies(plan: Schedule, statuses: Mapping[str, str], now: int) -> dict[str, str]:
    """Return the unstarted jobs that come after one that is put on hold, and so are on hold too."""
    problem, unstarted = plan.problem, _unstarted(plan, now)
    held = (index for index, job in enumerate(problem.jobs) if statuses.get(job.name) == HELD)
    waiting = (
        each for job in held if plan.start[plan.job == job].max() >= now for each in linked(job, problem.assemblies)
    )
    names = (problem.jobs[each].name for each in waiting if each in unstarted)
    return {name: HELD for name in names if name not in statuses}


def with_linked(names: Iterable[str], closed: Closed, but: Collection[str] = ()) -> list[str]:
    """Return closed orders with the closed parts that they need, and the assemblies that are on hold for them."""
    found = dict.fromkeys(names)
    pending = list(found)
    while pending:
        own = closed[pending.pop()]
        parts = (
            name
            for name in own.order.job.after
            if name in closed and (closed[name].status != FINISHED or own.status == FINISHED)
        )
        held = (name for name in own.assemblies if name in closed and closed[name].status == own.status == HELD)
        for name in (name for name in (*parts, *held) if name not in found and name not in but):
            found[name] = None
            pending.append(name)
    return list(found)
