"""An old plan in the terms of another problem, which has mostly the same jobs and machines."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.identification import modes_in, modes_in_time_order
from dbcea.model.problem import Problem
from dbcea.model.routing import NONE, Indices
from dbcea.model.schedule import Schedule


class Matched(NamedTuple):
    """The old operations that the other problem's plant can still do."""

    row: Indices  # in the old plan
    mode: Indices  # in the other problem
    start: Ticks  # in its ticks, and so perhaps negative


def offset(old: Problem, new: Problem) -> int:
    """Return the ticks by which the new problem starts later."""
    return int((new.plan_start - old.plan_start).total_seconds()) if old.plan_start and new.plan_start else 0


def matched(old: Schedule, problem: Problem) -> Matched:
    routing, mode = problem.routing, modes_in(problem, old.problem, old.mode)
    job, factory = routing.job_of[routing.operation_of[mode]], problem.factory_of[routing.machine[mode]]
    rows = np.flatnonzero((mode != NONE) & problem.is_usable[mode] & problem.possible[job, factory])
    return Matched(rows, mode[rows], old.start[rows] - offset(old.problem, problem))


def carried_over(old: Schedule, problem: Problem) -> Schedule:
    """Return the matched operations at their old starts. The result is not checked."""
    _, mode, start = matched(old, problem)
    return Schedule.of_modes(problem, mode, np.maximum(0, start))


def started_at(problem: Problem, job: Indices, machine: Indices, start: Ticks) -> Schedule:
    """Return operations that each run from their start until their work is done. The result is not checked."""
    mode = modes_in_time_order(problem, job, machine, start)
    if (mode != NONE).all():
        return Schedule.of_modes(problem, mode, start)
    return Schedule(problem, job, machine, start, np.where(mode == NONE, start + 1, problem.end_of_modes(mode, start)))
