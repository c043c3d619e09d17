"""First orders and factories, at mean rates. Then start times, and all else again, at the true ones."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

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
from dbcea.analysis.recommendation import shortlist
from dbcea.engine.archive import new_archive, points
from dbcea.engine.compiler import compile_entries
from dbcea.engine.flow_shop.plant import new_plant
from dbcea.engine.retiming import no_worse_than_shifted
from dbcea.engine.struct import Ints
from dbcea.model.front import Point
from dbcea.model.schedule import Schedule
from dbcea.model.search_facts import OperatorUse

_ORDERS_SHARE, _ORDERS_SHARE_IF_SMOOTH = 0.5, 0.08
_SHOW_EVERY = 10  # rounds of the search for orders, after which its promptest plan is priced
_MOST_SEEDS = 12


class TimelineSearch(Search):
    resumes = True
    default_budget = staticmethod(DbceaPlus.default_budget)

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.fallbacks = (task.by_due_date,) if task.by_due_date else ()
        self.plant = new_plant(task.problem)
        self.orders: list[Search] = []
        self.archive = new_archive(front_capacity(task.problem), row_width(self.plant))
        self.flat = flattened(task)
        self.scales = Scales(self.flat, new_plant(self.flat.problem), self.archive)
        self.scales.inform_archive()
        self.workers = [TimelineWorker(task, self.plant, self.scales, number) for number in range(task.workers)]

    @abstractmethod
    def searches_for_orders(self) -> Iterator[Search]:
        """Each is run before the next is asked for."""

    def flat_task(self, share: float) -> Task | None:
        """At mean rates, with a share of what is left of the budget. The first search gets at least a moment."""
        rest = self.task.budget.rest(self.evaluations) if self.orders else self.task.budget
        return replace(self.flat, budget=rest.part(share)) if rest else None

    def steps(self) -> Iterator[None]:
        self._seeds([*self.task.start_from, *self.fallbacks])
        seeds = []
        for search in self.searches_for_orders():
            self.orders.append(search)
            for number, _ in enumerate(search.steps()):
                if number % _SHOW_EVERY == 0 and (front := search.front()):
                    self._seeds(search.schedules([len(front) - 1]))
                yield
            chosen = shortlist(self.flat.problem, search.front(), self.scales.by_due_date, _MOST_SEEDS)
            seeds += self._seeds(search.schedules(chosen))
        if self.archive.size and (rest := self.task.budget.rest(self.evaluations)):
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
        return sum(counter.evaluations for counter in self.orders) + sum(w.allowance.evaluations for w in self.workers)

    def front(self) -> list[Point]:
        return points(self.archive)

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        rows = (self.archive.genes[self.archive.slot[index]] for index in indices)
        plans = [schedule_of(row, self.task.problem, self.plant) for row in rows]
        first = len(plans) - 1 if self.task.problem.rules else 0  # shifting within rules is too slow to do for all
        return plans[:first] + [no_worse_than_shifted(plan) for plan in plans[first:]]

    def operators(self) -> tuple[OperatorUse, ...]:
        tried = np.sum([worker.annealer.tried for worker in self.workers], axis=0)
        improved = np.sum([worker.annealer.improved for worker in self.workers], axis=0)
        uses = (OperatorUse(name, int(a), int(b)) for name, a, b in zip(moves.NAMES, tried, improved, strict=True) if a)
        return (*(use for search in self.orders for use in search.operators()), *uses)


class PricedPlus(TimelineSearch):
    def searches_for_orders(self) -> Iterator[Search]:
        is_smooth = self.plant.max_steps == 1 and not self.plant.changeovers and not self.task.stay_near
        if task := self.flat_task(_ORDERS_SHARE_IF_SMOOTH if is_smooth else _ORDERS_SHARE):
            yield DbceaPlus(task)

    @staticmethod
    def compile(on_compile: Callable[[], object]) -> None:
        DbceaPlus.compile(on_compile)
        compile_entries((anneal_timeline, start_from_accepted), on_compile, effort=1)
