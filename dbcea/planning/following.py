"""An old plan, followed in a new situation: the same machines in the same order, and nothing earlier than planned."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dbcea.engine.core.working_plan import WorkingPlan
from dbcea.model.assemblies import linked
from dbcea.model.carrying_over import matched
from dbcea.model.problem import Lock, Problem
from dbcea.model.routing import NONE
from dbcea.model.schedule import Schedule


class Followed(NamedTuple):
    plan: Schedule
    missed: list[Lock]  # their jobs come too late for them; unless there are none, the plan cannot be run


def follow(old: Schedule, problem: Problem, first: Iterable[int] = ()) -> Followed:
    """Return the old plan as the problem allows it.

    Work that the old plan lacks goes into the gaps or to the end, by due date, and disturbs nothing. So does a job
    whose parts the old plan does not make before it. The jobs of `first`, with their parts, go ahead of all that is
    not locked.
    """
    follower = _Follower(problem)
    for job in first:
        follower.finish(job, hurries=True)
    follower.keep(old)
    for job in np.lexsort((-problem.weights, problem.due)).tolist():
        follower.finish(job)
    return Followed(follower.plan.schedule, [problem.locks[index] for index in follower.plan.missed_locks])


def follow_freely(old: Schedule, problem: Problem) -> Schedule:
    """Return the old plan as the problem allows it, without the locks that their jobs then come too late for."""
    while (followed := follow(old, problem)).missed:
        problem = replace(problem, locks=tuple(lock for lock in problem.locks if lock not in followed.missed))
    return followed.plan


class _Follower:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.routing, self.plan = problem, problem.routing, WorkingPlan(problem)
        self.ahead: dict[int, list[int]] = {}  # by job, once it has a route: its open operations, the next one last
        for operation in problem.locked.operation.tolist():
            self._open_operations(self.routing.route_of.item(operation))

    def _open_operations(self, route: int) -> list[int]:
        if (job := self.routing.job_of_route.item(route)) not in self.ahead:
            self.ahead[job] = [
                each for each in reversed(self.routing.operations(route)) if self.plan.mode[each] == NONE
            ]
        return self.ahead[job]

    def _is_placed(self, job: int) -> bool:
        return self.ahead.get(job) == []

    def keep(self, old: Schedule) -> None:
        """Place the old operations in their order, each after any earlier ones of its route that the old plan lacks."""
        _, modes, starts = matched(old, self.problem)
        rows, operations = [], self.routing.operation_of[modes]
        in_time_order = np.column_stack((operations, modes, starts))[np.argsort(starts, kind="stable")]
        for operation, mode, start in in_time_order.tolist():
            ahead = self._open_operations(self.routing.route_of.item(operation))
            if operation in ahead and all(map(self._is_placed, self.problem.parts[self.routing.job_of[operation]])):
                while (earlier := ahead.pop()) != operation:
                    rows.append((earlier, NONE, 0))
                rows.append((operation, mode, max(0, start)))
        operations, modes, starts = np.array(rows, np.int64).reshape(-1, 3).T
        self.plan.place(operations, modes, starts, in_order=True)

    def finish(self, job: int, hurries: bool = False) -> None:
        """Put what is left of a job and of its parts into the gaps."""
        for each in () if self._is_placed(job) else linked(job, self.problem.parts):
            if each not in self.ahead:
                self._open_operations(self._best_route(each, hurries or each != job))
            self.plan.place(self.ahead[each][::-1])
            self.ahead[each] = []

    def _best_route(self, job: int, hurries: bool) -> int:
        """Return the route with the least delay, and then the least energy."""
        problem, plan, factories = self.problem, self.plan, np.flatnonzero(self.problem.possible[job]).tolist()

        def merit(factory: int) -> tuple[int, float]:
            operations = self.routing.operations(problem.route_in.item(job, factory))
            plan.place(operations)
            delivery = 0 if hurries and problem.assemblies[job] else problem.delivery.item(job, factory)
            arrival = plan.ready.item(operations[-1]) + delivery
            plan.undo()
            return max(0, arrival - (0 if hurries else problem.target.item(job))), problem.route_kwh.item(job, factory)

        plan.commit()
        return int(problem.route_in[job, factories[0] if len(factories) == 1 else min(factories, key=merit)])
