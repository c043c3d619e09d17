"""The replay under the further rules: one operation after another in the plan's order, in all replays at once."""

from __future__ import annotations

from collections import defaultdict, deque

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import WEEK, Ticks
from dbcea.model.rules.occupancy import Occupancy
from dbcea.model.schedule import Schedule

_FURTHEST = 4 * WEEK  # working ticks to look ahead for a shift with room


def finishes_under_rules(plan: Schedule, work: Ticks, has_started: NDArray[np.bool_]) -> Ticks:
    """[replay, job], from the real working ticks by replay and row. What has started waits for no rule."""
    problem, work, empty = plan.problem, np.ascontiguousarray(work.T), Occupancy(plan.problem)
    ends, done = np.zeros_like(work), np.zeros_like(work)  # by the wall clock, and by the machine's
    ready = np.zeros((len(problem.jobs), work.shape[1]), np.int64)
    givers, last, planned = _givers(plan), dict[int, int](), problem.worked(plan.machine, plan.start)
    follows, changeover = plan.follows, plan.changeover
    for row in np.argsort(plan.start, kind="stable").tolist():
        job, machine = plan.job.item(row), plan.machine.item(row)
        calendar, arrival = problem.machines[machine].calendar, ends[last.get(job, row)]
        if not has_started[row]:
            arrival = np.max([ready[job], *ready[list(problem.parts[job])], *ends[givers[row]]], axis=0)
        begin = np.maximum(calendar.worked(arrival), planned[row])
        if follows[row]:
            begin = np.maximum(begin, done[row - 1] + changeover[row])
        if not has_started[row] and begin.max() > planned[row]:
            order = np.argsort(begin)
            begin[order] = _with_room(empty, job, machine, begin[order])
        done[row], last[job] = begin + work[row], row
        ends[row] = calendar.ends(done[row])
        ready[job] = ends[row] + problem.wait[job, machine]
    return ready.T


def _with_room(empty: Occupancy, job: int, machine: int, begins: Ticks) -> Ticks:
    """Work that is too late to get through before a break, or before its crew leaves, waits. `begins` are sorted."""
    first, last, ticks = begins.item(0), begins.item(-1), empty.shop.ticks.item(job, machine)
    if empty.earliest(job, machine, first, ticks + last - first, limit=first) == first:
        return begins
    if (begin := empty.earliest(job, machine, first, limit=last + _FURTHEST)) >= last:
        return begins if begin > last + _FURTHEST else np.full_like(begins, begin)
    halves = begins[: len(begins) // 2], begins[len(begins) // 2 :]
    return np.concatenate([_with_room(empty, job, machine, half) for half in halves])


def _givers(plan: Schedule) -> dict[int, list[int]]:
    """By row, those from which it takes over people or power. It takes what has been free the longest."""
    problem, givers = plan.problem, defaultdict[int, list[int]](list)
    start, end, calendars = plan.start.tolist(), plan.end.tolist(), [m.calendar for m in problem.machines]

    def is_worked_on(row: int, time: int) -> bool:
        work_at = calendars[plan.machine.item(row)].work_at
        return work_at(time + 1) > work_at(time)

    for number, resource in enumerate(problem.sharing.resources):
        amounts, capacity = problem.sharing.amounts(number, plan.job, plan.machine), resource.capacity.at(plan.start)
        running, free = list[int](), deque[list[int]]()  # rows; and pairs of a row and what it has left to hand over
        for row in sorted(np.flatnonzero(amounts).tolist(), key=start.__getitem__):
            over = sorted((other for other in running if end[other] <= start[row]), key=end.__getitem__)
            free += ([other, amounts.item(other)] for other in over)
            running = [other for other in running if end[other] > start[row]]
            held = sum(amounts.item(other) for other in running if is_worked_on(other, start[row]))
            spare = int(capacity[row]) - held - sum(left for _, left in free)
            _take(free, -spare)  # they have gone home
            givers[row] += _take(free, amounts.item(row) - max(0, spare))
            running.append(row)
    return givers


def _take(free: deque[list[int]], amount: int) -> list[int]:
    rows = []
    while free and amount > 0:
        rows.append(free[0][0])
        amount, free[0][1] = amount - free[0][1], free[0][1] - amount
        if free[0][1] <= 0:
            free.popleft()
    return rows
