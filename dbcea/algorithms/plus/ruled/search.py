"""dbcea-plus for a problem with further rules: orders from priority lists, and then timelines."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from dbcea.algorithms.plus.kernels.archiving import merge
from dbcea.algorithms.plus.priced.search import TimelineSearch, compile_timelines
from dbcea.algorithms.plus.rounds import in_rounds
from dbcea.algorithms.plus.ruled import lists
from dbcea.algorithms.plus.ruled.kernels import moves
from dbcea.algorithms.plus.ruled.kernels.anneal import anneal_list, start_from_genes
from dbcea.algorithms.plus.ruled.kernels.board import book_locks
from dbcea.algorithms.plus.ruled.kernels.construction import assign_factories
from dbcea.algorithms.plus.ruled.phases import phases
from dbcea.algorithms.plus.ruled.worker import ListWorker
from dbcea.algorithms.plus.scales import Scales
from dbcea.algorithms.plus.search import DbceaPlus
from dbcea.algorithms.search import Search, Task, front_capacity
from dbcea.engine.archive import new_archive, points
from dbcea.engine.compiler import compile_entries
from dbcea.engine.plant import new_plant
from dbcea.engine.rules import new_rules
from dbcea.model.front import Point
from dbcea.model.result import OperatorUse
from dbcea.model.schedule import Schedule

_LISTS_SHARE = 0.75


class ListSearch(Search):
    """For kWh, with every operation as early as it can be."""

    default_budget = staticmethod(DbceaPlus.default_budget)

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.plant, rules = new_plant(task.problem), new_rules(task.problem)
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


class RuledPlus(TimelineSearch):
    def search_for_orders(self) -> ListSearch:
        return ListSearch(self.flattened(_LISTS_SHARE))

    @staticmethod
    def compile(on_compile: Callable[[], object]) -> None:
        ListSearch.compile(on_compile)
        compile_timelines(on_compile)
