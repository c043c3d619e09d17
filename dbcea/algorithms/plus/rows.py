"""A plan as a row of an archive: the modes of its operations, and then their begins on the machines' work clocks.

A row has a *slot* for each operation that a job can have, so as many for a job as its longest route has.
"""

from __future__ import annotations

import numpy as np

from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints, ints
from dbcea.model.problem import Problem
from dbcea.model.routing import Indices, firsts
from dbcea.model.schedule import Schedule


def first_slots(problem: Problem) -> Indices:
    """Return where each job's slots begin, and where the last one's end."""
    routing = problem.routing
    return firsts(np.maximum.reduceat(np.diff(routing.first_operation), routing.first_route[:-1]))


def slots_of(schedule: Schedule) -> Indices:
    """Return the slot of each of a schedule's rows."""
    return first_slots(schedule.problem)[schedule.job] + schedule.problem.routing.position_of[schedule.operation]


def row_of(schedule: Schedule) -> Ints:
    problem, slots = schedule.problem, slots_of(schedule)
    mode, begin = row = ints(2, first_slots(problem)[-1], fill=NONE)
    mode[slots], begin[slots] = schedule.mode, problem.worked(schedule.machine, schedule.start)
    return row.ravel()


def schedule_of(row: Ints, problem: Problem) -> Schedule:
    mode, begin = np.split(row, 2)
    mode, begin = mode[mode != NONE], begin[mode != NONE]
    return Schedule.of_modes(problem, mode, problem.begins(problem.routing.machine[mode], begin))
