"""The search on priority lists."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from dbcea.algorithms import kernel_sets
from dbcea.algorithms.plus.archive_search import ArchiveSearch, uses_of_moves
from dbcea.algorithms.plus.lists import solutions
from dbcea.algorithms.plus.lists.kernels import moves
from dbcea.algorithms.plus.lists.phases import mend, phases
from dbcea.algorithms.plus.lists.worker import ListWorker
from dbcea.algorithms.plus.rounds import in_rounds
from dbcea.algorithms.plus.rows import schedule_of
from dbcea.algorithms.plus.scales import Scales
from dbcea.algorithms.search import Task, front_capacity
from dbcea.engine.archive import new_archive
from dbcea.engine.core.shop import new_shop
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.model.search_facts import OperatorUse

_MOST_PLANS = 30


class ListSearch(ArchiveSearch[ListWorker]):
    """It minimises delay and kWh, with every operation as early as it can be."""

    def __init__(self, task: Task, ruled: Problem | None = None) -> None:
        """`ruled` is a problem with the same work as the task's, whose rules hold in place of that one's."""
        super().__init__(task)
        self.problem = ruled or task.problem
        shop = new_shop(self.problem)
        shop.processing_rate[:], shop.idle_rate[:] = task.problem.processing_kw / HOUR, task.problem.idle_kw / HOUR
        self.archive = new_archive(min(_MOST_PLANS, front_capacity(self.problem)), solutions.row_width(self.problem))
        self.scales = Scales(task, self.archive)
        self.workers = [ListWorker(task, self.problem, shop, self.scales, number) for number in range(task.workers)]

    @staticmethod
    def compile(problem: Problem, on_compile: Callable[[], object]) -> None:
        kernel_sets.load(["lists"], on_compile)

    def steps(self) -> Iterator[None]:
        return in_rounds(self.workers, phases(self.workers))

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        return [schedule_of(row[: 2 * self.scales.num_operations], self.task.problem) for row in self.rows(indices)]

    def operators(self) -> tuple[OperatorUse, ...]:
        annealers = [worker.annealer for worker in self.workers]
        return uses_of_moves(moves.NAMES, (each.tried for each in annealers), (each.improved for each in annealers))

    def within_rules(self, wished: Schedule) -> Schedule | None:
        """Return a plan with the same machines and order and nothing earlier, or None if that misses a lock."""
        lead = self.workers[0]
        lead.decoder.not_before[wished.operation] = wished.start
        lead.start_from(solutions.in_time_order(self.problem, wished))
        lead.decoder.not_before[:] = 0
        return None if lead.decoder.now.overrun.any() else lead.plan


class MendingSearch(ListSearch):
    """It gets rid of the delay that the rules add to a lean plan, whose machines open no earlier than they did."""

    def __init__(self, task: Task, ruled: Problem, wished: Schedule) -> None:
        super().__init__(task, ruled)
        opening = np.maximum.accumulate(np.arange(len(wished.job)) * ~wished.follows)
        for worker in self.workers:
            worker.decoder.not_before[wished.operation] = wished.start[opening]
            worker.start_from(solutions.in_time_order(ruled, wished))
            worker.hand_in()

    def steps(self) -> Iterator[None]:
        return in_rounds(self.workers, [mend])
