"""Insertion under the further rules, which tie machines, stages and factories together.

The other work slides as late as its deadlines allow. It then comes forward again in time order, and each of the new
operations takes the first gap that opens. Every step leaves a valid plan.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

import numpy as np

from dbcea.legacy.board import Board, Key, Placed
from dbcea.model.assemblies import linked
from dbcea.model.calendar import WEEK, Ticks


class Room:
    """A board on which the work that concerns one factory has made way for a job. The board lacks the job's open
    stages and the jobs after it, and meets the deadlines, which are on arrival.
    """

    def __init__(self, board: Board, job: int, factory: int, deadlines: Ticks, overtakes: bool = False) -> None:
        """If work `overtakes`, what has the slack may go behind other work on its machine."""
        problem = board.problem
        self.board, self.job, self.factory, self.overtakes = board.copy(), job, factory, overtakes
        self.keys = board.unlocked(
            other
            for other, stages in enumerate(board.at)
            if stages and (board.factory(other) == factory or problem.parts[other] or problem.assemblies[other])
        )
        last = max([problem.now_tick, *(board.placed(key).end for key in self.keys)])
        horizon, parts = last + board.finish_in_gaps(job, factory) + WEEK, set(linked(job, problem.parts))
        for other, stage in sorted(self.keys, key=lambda key: -board.placed(key).end):
            if other not in parts:
                self.board.push(other, stage, horizon, board.finish_by(other, deadlines), overtakes)

    def taken(self, not_before: int = 0) -> Board:
        """With the job in it. What has not had to come forward for that is still late."""
        board = self.board.copy()
        queue = deque(sorted(self.keys, key=board.placed))
        problem, rank = board.problem, np.argsort(board.problem.parts_first)
        for job in sorted(linked(self.job, problem.assemblies), key=rank.item):
            while queue and any(
                queue[0][0] == part or board.finish(part) > board.placed(queue[0]).start for part in problem.parts[job]
            ):
                board.pull(*queue.popleft())
            for stage in board.route(job, self.factory if job == self.job else _factory_for(board, job)):
                slot = _first_opening(board, queue, (job, stage), max(not_before, board.ready(job, stage)))
                board.put(job, slot.machine, slot.begin)
        return board


def _factory_for(board: Board, job: int) -> int:
    factories = np.flatnonzero(board.problem.possible[job]).tolist()
    if len(factories) == 1:
        return int(factories[0])
    return int(min(factories, key=lambda f: board.finish_in_gaps(job, f) + board.problem.delivery[job, f]))


def _first_opening(board: Board, queue: deque[Key], key: Key, ready: int) -> Placed:
    """Work that starts before the best gap so far cannot take it by coming forward, but may open an earlier one."""
    (job, stage), problem, worked = key, board.problem, board.bookings.worked
    best, machines = board.first_slot(job, stage, ready), list(board.machines(job, stage))
    setup = int(np.max(problem.changeover_ticks.get(stage, 0)))
    while queue and (was := board.placed(other := queue[0])).start < best.start:
        board.pull(*queue.popleft())
        now, freed = board.placed(other), {demand.resource for demand in problem.sharing.of(other[0], was.machine)}
        for machine in machines if now != was else ():
            if machine == was.machine or any(need.resource in freed for need in problem.sharing.of(job, machine)):
                first = max(worked(machine, ready), worked(machine, now.end) - problem.ticks.item(job, machine))
                limit = worked(machine, was.end) + setup
                if first <= limit and (begin := board.first_fit(job, machine, first, limit)) <= limit:
                    best = min(best, board.slot(job, machine, begin), key=lambda slot: slot.ready)
    return best


def calm(board: Board, keys: Sequence[Key], starts: Ticks, deadlines: Ticks, overtakes: bool = False) -> None:
    """Operations go towards their starts, which are by stage and job, as far as the deadlines allow.

    In these orders, they all get there if they come from one side and the starts make a valid plan.
    """

    def wanted_end(key: Key) -> int:
        machine = board.placed(key).machine
        return board.slot(key[0], machine, board.bookings.worked(machine, starts.item(key[::-1]))).end

    by_end = sorted(keys, key=wanted_end)
    for job, stage in by_end:
        board.pull(job, stage, starts.item(stage, job), overtakes)
    for job, stage in sorted(keys, key=lambda key: -starts.item(key[::-1])):
        board.push(job, stage, starts.item(stage, job), board.finish_by(job, deadlines), overtakes)
    for job, stage in sorted(keys, key=board.placed):
        board.pull(job, stage, starts.item(stage, job), overtakes)
