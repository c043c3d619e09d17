"""Make room for one job among others that have deadlines, under the further rules: lists, with those as due dates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dbcea.algorithms import kernel_sets
from dbcea.algorithms.plus.lists.search import ListSearch
from dbcea.algorithms.search import Budget, Task
from dbcea.algorithms.settings import DbceaSettings
from dbcea.model.calendar import Ticks
from dbcea.model.schedule import Schedule

_OWN_WEIGHT, _OVERRIDING_WEIGHT = 4.0, 1000.0


def load(on_compile: Callable[[], object] = lambda: None) -> None:
    kernel_sets.load(["lists"], on_compile)


class RuledDeadlineSearch:
    """`plan` has the job, and gives the problem. Schedules come back unchecked."""

    def __init__(self, plan: Schedule, job: int, deadlines: Ticks, budget: Budget) -> None:
        self.given, self.job, self.deadlines, self.budget = plan.problem, job, deadlines, budget
        self.plant, self.evaluations = type("P", (), {"grain": 60}), 0

    @property
    def is_spent(self) -> bool:
        return self.budget.fraction(self.evaluations) >= 1

    def without_delay(self, arrive_by: int, starts: Sequence[Schedule], num_moves: int) -> Schedule | None:
        """The nearest found to one in which the job arrives by then and all others meet their deadlines."""
        return self._search(arrive_by, _OWN_WEIGHT, np.ones(len(self.deadlines)), starts, num_moves)

    def with_least_delay(self, arrive_by: int, starts: Sequence[Schedule], num_moves: int) -> Schedule | None:
        """The job comes first, and then the others' weighted hours past their deadlines."""
        weights = np.maximum(self.given.weights / (self.given.weights.mean() or 1.0), 0.01)
        return self._search(arrive_by, _OVERRIDING_WEIGHT, weights, starts, num_moves)

    def _search(
        self, arrive_by: int, weight: float, weights: NDArray[np.float64], starts: Sequence[Schedule], num_moves: int
    ) -> Schedule | None:
        terms = zip(self.given.jobs, self.deadlines.tolist(), weights.tolist(), strict=True)
        jobs = [replace(job, due_tick=due, weight=own) for job, due, own in terms]
        jobs[self.job] = replace(jobs[self.job], due_tick=arrive_by, weight=weight)
        problem = replace(self.given, jobs=tuple(jobs), safety_margin=0, prices=(), minimise="energy")
        given = tuple(replace(plan, problem=problem) for plan in starts[1::-1])
        search = ListSearch(Task(problem, Budget(evaluations=num_moves), self.evaluations, 1, DbceaSettings(), given))
        for _ in search.steps():
            if self.budget.fraction(self.evaluations + search.evaluations) >= 1:
                break
        self.evaluations += max(1, search.evaluations)
        front = search.front()
        least = sorted(range(len(front)), key=lambda index: front[index][1])[:1]
        return next((replace(plan, problem=self.given) for plan in search.schedules(least)), None)
