"""An old plan, followed in a new situation: the same machines in the same order, and nothing earlier than planned."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dbcea.model.board import Board
from dbcea.model.changes import matched
from dbcea.model.problem import Lock, Problem
from dbcea.model.rules.assemblies import linked
from dbcea.model.schedule import Schedule


class Followed(NamedTuple):
    plan: Schedule
    missed: list[Lock]  # their jobs come too late for them; unless there are none, the plan cannot be run


def follow(old: Schedule, problem: Problem, first: Iterable[int] = ()) -> Followed:
    """Work that the old plan lacks goes into the gaps or to the end, by due date, and disturbs nothing.

    So does a job whose parts the old plan does not make before it. The jobs of `first`, with their parts, go ahead of
    all that is not locked.
    """
    follower = _Follower(problem)
    for index in first:
        follower.finish(index, hurries=True)
    job, machine, start = matched(old, problem)
    for row in np.column_stack((job, machine, start))[np.argsort(start, kind="stable")].tolist():
        follower.keep(*row)
    for index in np.lexsort((-problem.weights, problem.due)).tolist():
        follower.finish(index)
    return Followed(follower.board.schedule, follower.board.missed)


class _Follower:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.board = problem, Board(problem)
        # By job, once it has a factory: the stages that are still to be placed.
        self.ahead = {job: self.board.route(job, problem.factory_of.item(m)) for job, m, _ in problem.locks}
        self.free: dict[int, int] = defaultdict(int)  # by machine: where the old plan's order has got to

    def _is_placed(self, job: int) -> bool:
        return self.ahead.get(job) == []

    def keep(self, job: int, machine: int, start: int) -> None:
        board, stage = self.board, self.problem.stage_of.item(machine)
        if job not in self.ahead:
            self.ahead[job] = board.route(job, self.problem.factory_of.item(machine))
        ahead = self.ahead[job]
        if not all(map(self._is_placed, self.problem.parts[job])):
            return
        while ahead and ahead[0] < stage:
            self._into_a_gap(job, ahead.pop(0))
        if ahead and ahead[0] == stage:
            earliest = board.bookings.worked(machine, max(start, board.ready(job, ahead.pop(0))))
            begin = board.first_fit(job, machine, max(earliest, self.free[machine]))
            self.free[machine] = board.put(job, machine, begin).begin + 1

    def finish(self, job: int, hurries: bool = False) -> None:
        for each in () if self._is_placed(job) else linked(job, self.problem.parts):
            if each not in self.ahead:
                self.ahead[each] = self.board.route(each, self._factory(each, hurries or each != job))
            while self.ahead[each]:
                self._into_a_gap(each, self.ahead[each].pop(0))

    def _factory(self, job: int, hurries: bool) -> int:
        """The least delay, and then the least energy."""
        problem, factories = self.problem, np.flatnonzero(self.problem.possible[job]).tolist()

        def merit(factory: int) -> tuple[int, float]:
            delivery = 0 if hurries and problem.assemblies[job] else problem.delivery.item(job, factory)
            arrival = self.board.finish_in_gaps(job, factory) + delivery
            return max(0, arrival - (0 if hurries else problem.target.item(job))), problem.route_kwh.item(job, factory)

        return int(factories[0] if len(factories) == 1 else min(factories, key=merit))

    def _into_a_gap(self, job: int, stage: int) -> None:
        slot = self.board.first_slot(job, stage, self.board.ready(job, stage))
        self.board.put(job, slot.machine, slot.begin)
