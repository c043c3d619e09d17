"""From a schedule to an archive's row of a timeline, and back."""

from __future__ import annotations

import numpy as np

from dbcea.algorithms.plus.priced.kernels.timeline import steps_of_machines
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints, ints
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


def row_width(plant: Plant) -> int:
    return 2 * plant.num_jobs * plant.max_steps


def row_of(schedule: Schedule, plant: Plant) -> Ints:
    problem, row = schedule.problem, ints(row_width(plant))
    machine, begin = np.split(row, 2)
    operation = schedule.job * plant.max_steps + steps_of_machines(problem, plant)[schedule.machine]
    machine[:] = NONE
    machine[operation], begin[operation] = schedule.machine, problem.worked(schedule.machine, schedule.start)
    return row


def schedule_of(row: Ints, problem: Problem, plant: Plant) -> Schedule:
    machine, begin = np.split(row, 2)
    operation = np.flatnonzero(machine != NONE)
    job, machine, start = operation // plant.max_steps, machine[operation], begin[operation]
    end = start + problem.ticks[job, machine]
    for calendar, machines in problem.calendars.items():
        rows = machines[machine]
        start[rows], end[rows] = calendar.begins(start[rows]), calendar.ends(end[rows])
    return Schedule(problem, job, machine, start, end)
