"""New times for the same machine sequences, found in time order, since rules tie stages and factories together.

Taken in the order of their old times, operations that move earlier can only make room for those still to come, and
likewise for later. So from a valid plan, and with limits that it meets, the result is valid too.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.legacy.occupancy import Occupancy
from dbcea.model.calendar import Ticks
from dbcea.model.problem import Problem


class Sequences(NamedTuple):
    """A schedule's rows. In the order of `start`, each job's stages and parts come first."""

    problem: Problem
    job: Ticks
    machine: Ticks
    start: Ticks
    end: Ticks
    changeover: Ticks
    locked: NDArray[np.bool_]


def earliest_times(rows: Sequences, not_before: Ticks) -> tuple[Ticks, Ticks]:
    """Each row's start and end."""
    problem, occupancy, start, end = rows.problem, with_locks(rows), rows.start.copy(), rows.end.copy()
    ready, free = np.maximum(problem.release, problem.now_tick).tolist(), dict[int, int]()
    for row in np.argsort(rows.start, kind="stable").tolist():
        job, machine = int(rows.job[row]), int(rows.machine[row])
        calendar, ticks = problem.machines[machine].calendar, int(problem.ticks[job, machine])
        if not rows.locked[row]:
            arrival = max(ready[job], int(not_before[row]), *(ready[part] for part in problem.parts[job]))
            begin = max(calendar.work_at(arrival), free.get(machine, 0) + int(rows.changeover[row]))
            occupancy.take(job, machine, begin := occupancy.earliest(job, machine, begin))
            start[row], end[row] = calendar.span(begin, begin + ticks)
        free[machine] = calendar.work_at(end.item(row))
        ready[job] = max(problem.now_tick, int(end[row] + problem.wait[job, machine]))
    return start, end


def latest_times(rows: Sequences, limits: Ticks, finish_by: Ticks) -> tuple[Ticks, Ticks]:
    """`limits` are on each row's end, and `finish_by` on each job's finish."""
    problem, occupancy, start, end = rows.problem, with_locks(rows), rows.start.copy(), rows.end.copy()
    deadline, needed = finish_by.tolist(), dict[int, int]()
    for row in np.argsort(-rows.end, kind="stable").tolist():
        job, machine = int(rows.job[row]), int(rows.machine[row])
        calendar, ticks = problem.machines[machine].calendar, int(problem.ticks[job, machine])
        if not rows.locked[row]:
            limit = max(int(rows.end[row]), min(int(limits[row]), deadline[job] - int(problem.wait[job, machine])))
            begin = min(calendar.work_at(limit), needed.get(machine, 1 << 62)) - ticks
            occupancy.take(job, machine, begin := max(0, occupancy.latest(job, machine, begin)))
            start[row], end[row] = calendar.span(begin, begin + ticks)
        needed[machine] = calendar.work_at(start.item(row)) - rows.changeover.item(row)
        for waiting in (job, *problem.parts[job]):
            deadline[waiting] = min(deadline[waiting], int(start[row]))
    return start, end


def with_locks(rows: Sequences) -> Occupancy:
    occupancy, begin = Occupancy(rows.problem), rows.problem.worked(rows.machine, rows.start)
    for row in np.flatnonzero(rows.locked).tolist():
        occupancy.take(int(rows.job[row]), int(rows.machine[row]), int(begin[row]))
    return occupancy
