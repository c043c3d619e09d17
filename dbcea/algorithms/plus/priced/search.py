"""First orders and factories, at mean rates. Then start times, and all else again, at the true ones."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from dbcea.algorithms.plus.priced.flattened import flattened
from dbcea.algorithms.plus.priced.kernels import moves
from dbcea.algorithms.plus.priced.kernels.anneal import anneal_timeline, start_from_accepted
from dbcea.algorithms.plus.priced.phases import phases
from dbcea.algorithms.plus.priced.rows import row_of, row_width, schedule_of
from dbcea.algorithms.plus.priced.worker import TimelineWorker
from dbcea.algorithms.plus.rounds import in_rounds
from dbcea.algorithms.plus.scales import Scales
from dbcea.algorithms.plus.search import DbceaPlus
from dbcea.algorithms.search import Search, Task, front_capacity
from dbcea.engine.archive import new_archive, points
from dbcea.engine.compiler import compile_entries
from dbcea.engine.plant import new_plant
from dbcea.engine.struct import Ints
from dbcea.model.front import Point
from dbcea.model.recommendation import shortlist
from dbcea.model.result import OperatorUse
from dbcea.model.schedule import Schedule

_ORDERS_SHARE, _ORDERS_SHARE_IF_SMOOTH = 0.5, 0.08
_SHOW_EVERY = 10  # rounds of the search for orders, after which its promptest plan is priced
_MOST_SEEDS = 12


def compile_timelines(on_compile: Callable[[], object]) -> None:
    compile_entries((anneal_timeline, start_from_accepted), on_compile, effort=1)


class TimelineSearch(Search):
    resumes = True
    default_budget = staticmethod(DbceaPlus.default_budget)

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.fallbacks = (task.by_due_date,) if task.by_due_date else ()
        self.plant = new_plant(task.problem)
        self.orders = self.search_for_orders()
        self.archive = new_archive(front_capacity(task.problem), row_width(self.plant))
        scales = Scales(self.orders.task, new_plant(self.orders.task.problem), self.archive)
        scales.inform_archive()
        self.workers = [TimelineWorker(task, self.plant, scales, number) for number in range(task.workers)]

    @abstractmethod
    def search_for_orders(self) -> Search: ...

    def flattened(self, share: float) -> Task:
        return flattened(self.task, self.task.budget.part(share))

    def steps(self) -> Iterator[None]:
        self._seeds([*self.task.start_from, *self.fallbacks])
        for number, _ in enumerate(self.orders.steps()):
            if number % _SHOW_EVERY == 0 and (front := self.orders.front()):
                self._seeds(self.orders.schedules([len(front) - 1]))
            yield
        chosen = shortlist(
            self.orders.task.problem, self.orders.front(), self.workers[0].scales.by_due_date, _MOST_SEEDS
        )
        seeds = self._seeds(self.orders.schedules(chosen))
        if self.archive.size and (rest := self.task.budget.rest(self.orders.evaluations)):
            for worker in self.workers:
                worker.allowance.budget = rest
            yield from in_rounds(self.workers, phases(self.workers, seeds))

    def _seeds(self, schedules: Sequence[Schedule]) -> list[Ints]:
        """Offer plans to the archive, and return their rows."""
        rows, lead = [row_of(schedule, self.plant) for schedule in schedules], self.workers[0]
        for row in rows:
            lead.start_from(row)
        lead.hand_in()
        return rows

    @property
    def evaluations(self) -> int:
        return self.orders.evaluations + sum(worker.allowance.evaluations for worker in self.workers)

    def front(self) -> list[Point]:
        return points(self.archive)

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        rows = (self.archive.genes[self.archive.slot[index]] for index in indices)
        return [schedule_of(row, self.task.problem, self.plant) for row in rows]

    def operators(self) -> tuple[OperatorUse, ...]:
        tried = np.sum([worker.annealer.tried for worker in self.workers], axis=0)
        improved = np.sum([worker.annealer.improved for worker in self.workers], axis=0)
        uses = (OperatorUse(name, int(a), int(b)) for name, a, b in zip(moves.NAMES, tried, improved, strict=True) if a)
        return (*self.orders.operators(), *uses)


class PricedPlus(TimelineSearch):
    def search_for_orders(self) -> DbceaPlus:
        is_smooth = self.plant.max_steps == 1 and not self.plant.changeovers and not self.task.stay_near
        return DbceaPlus(self.flattened(_ORDERS_SHARE_IF_SMOOTH if is_smooth else _ORDERS_SHARE))

    @staticmethod
    def compile(on_compile: Callable[[], object]) -> None:
        DbceaPlus.compile(on_compile)
        compile_timelines(on_compile)
