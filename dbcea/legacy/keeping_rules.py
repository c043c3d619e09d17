"""Times near the wanted ones that keep the further rules. Those tie stages together, so it goes in time order."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from dbcea.legacy.board import Board
from dbcea.legacy.occupancy import FOREVER
from dbcea.model.calendar import Ticks
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

Row = tuple[int, int, int, int]  # a job, a stage, a machine, and the begin that is wanted on its work clock


def within_rules(
    problem: Problem, job: Ticks, machine: Ticks, wanted: Ticks, fixed: NDArray[np.bool_], pushes: bool = True
) -> Schedule:
    """Work that is displaced either `pushes` what comes after it, or leaves that alone and takes the next gap.

    Where the fixed operations leave no room, the result is one that the checker refuses.
    """
    board, rows = (
        Board(problem),
        np.column_stack((job, problem.stage_of[machine], machine, problem.worked(machine, wanted))),
    )
    for one, stage, on, begin in rows[fixed].tolist():
        if (one, stage) not in board.locks:
            board.put(one, on, begin)
    order = _in_time_order(problem, job, machine, wanted)
    waiting = _draw_earlier(board, rows[order[~fixed[order]]].tolist())
    for one, stage, on, begin in waiting if pushes else _leave_alone(board, waiting):
        board.put(one, on, board.first_fit(one, on, max(begin, board.bookings.worked(on, board.ready(one, stage)))))
    return board.schedule


def _draw_earlier(board: Board, rows: list[Row]) -> list[Row]:
    """Places what leads up to the operations that are placed, and returns the rest."""
    problem, rest = board.problem, []
    for job, stage, machine, begin in reversed(rows):
        if (needed_by := board.needed_by(job, stage)) == FOREVER:
            rest.append((job, stage, machine, begin))
            continue
        ticks = problem.ticks.item(job, machine)
        last = board.bookings.worked(machine, needed_by - problem.wait.item(job, machine)) - ticks
        board.put(job, machine, max(0, board.bookings.last_fit(job, machine, min(begin, last), ticks)))
    return rest[::-1]


def _leave_alone(board: Board, rows: list[Row]) -> list[Row]:
    """Places what can stay where it is wanted, and returns the rest."""
    rest, displaced = [], set[int]()
    for job, stage, machine, begin in rows:
        is_ready = displaced.isdisjoint((job, *board.problem.parts[job]))
        is_ready = is_ready and board.bookings.worked(machine, board.ready(job, stage)) <= begin
        if is_ready and board.first_fit(job, machine, begin, limit=begin) == begin:
            board.put(job, machine, begin)
        else:
            displaced.add(job)
            rest.append((job, stage, machine, begin))
    return rest


def _in_time_order(problem: Problem, job: Ticks, machine: Ticks, start: Ticks) -> Ticks:
    """The rows, each after those that it waits for."""
    routes: list[list[int]] = [[] for _ in problem.jobs]
    for row in np.argsort(machine, kind="stable").tolist():
        routes[job[row]].append(row)
    turn = start.tolist()
    for one in problem.parts_first.tolist():
        last = max((turn[routes[part][-1]] for part in problem.parts[one]), default=-1)
        for row in routes[one]:
            turn[row] = last = max(turn[row], last + 1)
    return np.argsort(turn, kind="stable")
