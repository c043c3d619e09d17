"""The search on priority lists."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from dbcea.algorithms.plus.kernels.archiving import merge
from dbcea.algorithms.plus.rounds import in_rounds
from dbcea.algorithms.plus.ruled import lists
from dbcea.algorithms.plus.ruled.kernels import moves
from dbcea.algorithms.plus.ruled.kernels.anneal import anneal_list, start_from_genes
from dbcea.algorithms.plus.ruled.kernels.board import book_locks
from dbcea.algorithms.plus.ruled.kernels.construction import assign_factories
from dbcea.algorithms.plus.ruled.phases import mend, phases
from dbcea.algorithms.plus.ruled.worker import ListWorker
from dbcea.algorithms.plus.scales import Scales
from dbcea.algorithms.plus.search import DbceaPlus
from dbcea.algorithms.search import Search, Task, front_capacity
from dbcea.engine.archive import new_archive, points
from dbcea.engine.compiler import compile_entries
from dbcea.engine.flow_shop.plant import new_plant
from dbcea.engine.rules import Rules, new_rules
from dbcea.model.front import Point
from dbcea.model.schedule import Schedule
from dbcea.model.search_facts import OperatorUse


class ListSearch(Search):
    """For kWh, with every operation as early as it can be."""

    default_budget = staticmethod(DbceaPlus.default_budget)

    def __init__(self, task: Task, rules: Rules | None = None) -> None:
        """`rules` replace the problem's own."""
        super().__init__(task)
        self.plant, rules = new_plant(task.problem), rules or new_rules(task.problem)
        self.archive = new_archive(min(30, front_capacity(task.problem)), lists.row_width(self.plant))
        scales = Scales(task, self.plant, self.archive)
        scales.inform_archive()
        self.workers = [ListWorker(task, self.plant, rules, scales, number) for number in range(task.workers)]

    @staticmethod
    def compile(on_compile: Callable[[], object]) -> None:
        compile_entries((book_locks, assign_factories, start_from_genes, anneal_list, merge), on_compile, effort=1)

    def steps(self) -> Iterator[None]:
        return in_rounds(self.workers, phases(self.workers))

    @property
    def evaluations(self) -> int:
        return sum(worker.allowance.evaluations for worker in self.workers)

    def front(self) -> list[Point]:
        return points(self.archive)

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        rows = (self.archive.genes[self.archive.slot[index]] for index in indices)
        return [lists.plan_in(row, self.task.problem, self.plant) for row in rows]

    def operators(self) -> tuple[OperatorUse, ...]:
        tried = np.sum([worker.annealer.tried for worker in self.workers], axis=0)
        improved = np.sum([worker.annealer.improved for worker in self.workers], axis=0)
        uses = zip(moves.NAMES, tried.tolist(), improved.tolist(), strict=True)
        return tuple(OperatorUse(*use) for use in uses if use[1])

    def within_rules(self, wished: Schedule) -> Schedule | None:
        """The same machines and order, with nothing earlier than wished. None if that misses a lock."""
        board = self.workers[0].decoder.board
        board.not_before[lists.operations_of(wished, self.plant)] = wished.start
        self.workers[0].start_from(lists.in_time_order(wished, self.plant))
        board.not_before[:] = 0
        row = np.append(board.now.machine, board.now.begin)
        return None if board.now.overrun.any() else lists.plan_in(row, wished.problem, self.plant)


class MendingSearch(ListSearch):
    """Get rid of the delay that the rules add to a lean plan, whose machines open no earlier than they did."""

    def __init__(self, task: Task, rules: Rules, wished: Schedule) -> None:
        super().__init__(task, rules)
        opening = np.maximum.accumulate(np.arange(len(wished.job)) * ~wished.follows)
        for worker in self.workers:
            worker.decoder.board.not_before[lists.operations_of(wished, self.plant)] = wished.start[opening]
            worker.start_from(lists.in_time_order(wished, self.plant))
            worker.hand_in()

    def steps(self) -> Iterator[None]:
        return in_rounds(self.workers, [mend])
