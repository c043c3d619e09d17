"""Priority lists to start from: by a rule of thumb, or from a plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.algorithms.plus.priced.kernels.timeline import steps_of_machines
from dbcea.algorithms.plus.priced.rows import schedule_of
from dbcea.algorithms.plus.ruled.kernels.board import Board, new_board
from dbcea.algorithms.plus.ruled.kernels.construction import Assignment, assign_factories
from dbcea.engine.flow_shop.plant import Plant, new_plant
from dbcea.engine.rules import new_rules
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints, ints
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

Keys = NDArray[np.float64]


class Solution(NamedTuple):
    order: Ints
    forced_machine: Ints
    factory: Ints


def row_width(plant: Plant) -> int:
    return (4 * plant.max_steps + 1) * plant.num_jobs


def solution_in(row: Ints, plant: Plant) -> Solution:
    size = plant.num_jobs * plant.max_steps
    return Solution(*np.split(row[2 * size :], [size, 2 * size]))


def plan_in(row: Ints, problem: Problem, plant: Plant) -> Schedule:
    return schedule_of(row[: 2 * plant.num_jobs * plant.max_steps], problem, plant)


def by_due_date(problem: Problem) -> Schedule | None:
    """A part is due as soon as anything that it goes into. None if a lock is missed."""
    plant = new_plant(problem)
    board = new_board(problem, plant, new_rules(problem))
    ranks = np.argsort(np.lexsort((-problem.weights, problem.due)))
    job_by_job(problem, board, ranks.astype(np.float64))
    row = np.append(board.now.machine, board.now.begin)
    return None if board.now.overrun.any() else schedule_of(row, problem, plant)


def job_by_job(problem: Problem, board: Board, keys: Keys) -> Solution:
    """The jobs by rising key, with parts brought forward. The board must be empty."""
    keys, steps = keys.copy(), board.plant.max_steps
    for job in problem.parts_first[::-1].tolist():
        keys[job] = min([keys[job], *(keys[assembly] for assembly in problem.assemblies[job])])
    sequence = np.lexsort((np.argsort(problem.parts_first), keys)).astype(np.int64)
    assignment = Assignment(sequence=sequence, factory=ints(len(keys)))
    assign_factories(board, assignment)
    order = (sequence[:, None] * steps + np.arange(steps)).ravel()
    return Solution(order, ints(len(order), fill=NONE), assignment.factory)


def rules_of_thumb(problem: Problem, plant: Plant) -> Iterator[Keys]:
    """From the due date alone to the weight for an hour of work alone. Jobs that must reach a lock go first."""
    routes = [np.maximum(0, problem.stage_ticks[problem.stages_of(f)]).sum(axis=0) for f in range(plant.num_factories)]
    work = np.where(problem.possible.T, routes, np.inf).min(axis=0)
    horizon = work.sum() * plant.max_steps / plant.num_machines
    burden = np.argsort(np.argsort(work / np.maximum(problem.weights, 1e-9))) / len(work) * horizon
    due = np.maximum(problem.target, plant.release + work).astype(np.float64)
    for keys in (due, due - work, *(np.maximum(due, burden * share) + burden / 9 for share in (0.5, 1.0, 2.0, 8.0))):
        for job, _, start in problem.locks:
            keys[job] = min(keys[job], start - 2.0**40)
        yield keys


def operations_of(plan: Schedule, plant: Plant) -> Ints:
    """The number of each of its rows."""
    return np.asarray(plan.job * plant.max_steps + steps_of_machines(plan.problem, plant)[plan.machine])


def in_time_order(plan: Schedule, plant: Plant, arrival: Ints | None = None, turn: int = 0) -> Solution:
    """A job that the plan lacks stands at the time of its `arrival`, in one of its factories by `turn`."""
    problem, jobs, steps = plan.problem, np.arange(plant.num_jobs), plant.max_steps
    known, step = np.isin(jobs, plan.job), steps_of_machines(problem, plant)[plan.machine]
    keys, forced = ints(plant.num_jobs, steps, fill=-1), ints(plant.num_jobs, steps, fill=NONE)
    keys[plan.job, step] = plan.start
    forced[plan.job, step] = np.where(problem.usable[plan.job, plan.machine], plan.machine, NONE)
    first = np.where(keys < 0, plan.end.max(), keys).min(axis=1)
    keys[:, 0] = np.where(known, first, plant.release if arrival is None else arrival)
    for job in problem.parts_first.tolist():
        keys[job, 0] = max([keys[job, 0], *(keys[part].max() for part in problem.parts[job])])
    ranks = np.repeat(np.argsort(problem.parts_first), steps)
    order = np.lexsort((ranks, np.maximum.accumulate(keys, axis=1).ravel())).astype(np.int64)
    return Solution(
        order, forced.ravel(), np.where(known, plan.factory, plant.eligible[jobs, turn % plant.num_eligible])
    )


def near(old: Schedule, plant: Plant) -> Iterator[Solution]:
    """What is left of an old plan, with each new job in each of its factories: at once, when due, and last."""
    known = np.isin(np.arange(plant.num_jobs), old.job)
    when_due = np.maximum(plant.release, old.problem.target - 2 * plant.max_steps * int(plant.mean_ticks))
    for turn in range(plant.num_eligible[~known].max(initial=1)):
        for arrival in (plant.release, when_due, plant.release + old.end.max())[: 1 if known.all() else 3]:
            yield in_time_order(old, plant, arrival, turn)
