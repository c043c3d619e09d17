"""dbcea-plus for any problem. First orders and factories, at mean rates; then start times, and all else again."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from dbcea.algorithms import kernel_sets
from dbcea.algorithms.plus.archive_search import ArchiveSearch, uses_of_moves
from dbcea.algorithms.plus.flow_shop.search import FlowShopSearch
from dbcea.algorithms.plus.lists.search import ListSearch, MendingSearch
from dbcea.algorithms.plus.mean_rates import at_mean_rates
from dbcea.algorithms.plus.relaxed import RelaxedSearch
from dbcea.algorithms.plus.rounds import in_rounds
from dbcea.algorithms.plus.rows import first_slots, row_of, schedule_of
from dbcea.algorithms.plus.scales import Scales
from dbcea.algorithms.plus.timelines.kernels import moves
from dbcea.algorithms.plus.timelines.phases import phases
from dbcea.algorithms.plus.timelines.worker import TimelineWorker
from dbcea.algorithms.search import Search, Task, front_capacity, suits_flow_shop_search
from dbcea.analysis.recommendation import shortlist
from dbcea.engine.archive import new_archive
from dbcea.engine.retiming import no_worse_than_shifted
from dbcea.engine.struct import Ints
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.model.search_facts import OperatorUse

# Shares of what is left of the budget.
_FLOW_SHOP_SHARE, _FLOW_SHOP_SHARE_IF_SMOOTH = 0.5, 0.08
_LISTS_SHARE, _LISTS_SHARE_IF_ON_TIME, _RELAXED_SHARE, _MENDING_SHARE = 0.8, 0.3, 0.5, 0.45
_ON_TIME = 1.0  # the most lateness, by due date, at which energy gets the larger part
_SHOW_EVERY = 10  # rounds of a search for orders, after which its promptest plan is priced
_MOST_SEEDS = 12


class GeneralSearch(ArchiveSearch[TimelineWorker]):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.fallbacks = (task.by_due_date,) if task.by_due_date else ()
        self.orders: list[Search] = []
        self.archive = new_archive(front_capacity(task.problem), 2 * int(first_slots(task.problem)[-1]))
        self.flat = at_mean_rates(task)
        self.scales = Scales(self.flat, self.archive)
        self.workers = [TimelineWorker(task, self.scales, number) for number in range(task.workers)]

    @staticmethod
    def compile(problem: Problem, on_compile: Callable[[], object]) -> None:
        has_orders = problem.as_flow_shop() and problem.require_flow_shop().is_dense
        needed = [*(kernel_sets.FLOW_SHOP if has_orders else ()), "timelines"]
        kernel_sets.load(needed if suits_flow_shop_search(problem) else [*needed, "lists"], on_compile)

    def steps(self) -> Iterator[None]:
        self._seeds([*self.task.start_from, *self.fallbacks])
        seeds = []
        for search in self._searches_for_orders():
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

    def _searches_for_orders(self) -> Iterator[Search]:
        """Each is run before the next is asked for."""
        problem, flow_shop = self.task.problem, self.task.problem.as_flow_shop()
        if suits_flow_shop_search(problem):
            is_smooth = self.scales.is_smooth and not self.task.stay_near
            if task := self._flat_task(_FLOW_SHOP_SHARE_IF_SMOOTH if is_smooth else _FLOW_SHOP_SHARE):
                yield FlowShopSearch(task)
            return
        is_on_time = self.archive.size > 0 and self.scales.lateness < _ON_TIME
        if not (task := self._flat_task(_LISTS_SHARE_IF_ON_TIME if is_on_time else _LISTS_SHARE)):
            return
        yield (lists := ListSearch(task, problem))
        if is_on_time and flow_shop and flow_shop.is_dense and lists.front():
            yield from self._searches_for_energy(lists)

    def _searches_for_energy(self, lists: ListSearch) -> Iterator[Search]:
        if task := self._flat_task(_RELAXED_SHARE):
            yield (relaxed := RelaxedSearch(task, lists))
            if (front := relaxed.front()) and (task := self._flat_task(_MENDING_SHARE)):
                for wished in relaxed.wished([len(front) - 1]):
                    yield MendingSearch(task, self.task.problem, wished)

    def _flat_task(self, share: float) -> Task | None:
        """Return the task at mean rates, with a share of the budget that is left. The first gets at least a moment."""
        rest = self.task.budget.rest(self.evaluations) if self.orders else self.task.budget
        return replace(self.flat, budget=rest.part(share)) if rest else None

    def _seeds(self, schedules: Sequence[Schedule]) -> list[Ints]:
        """Offer plans to the archive, and return their rows."""
        rows, lead = list(map(row_of, schedules)), self.workers[0]
        for row in rows:
            lead.start_from(row)
        lead.hand_in()
        return rows

    @property
    def evaluations(self) -> int:
        return sum(search.evaluations for search in self.orders) + super().evaluations

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        return [no_worse_than_shifted(schedule_of(row, self.task.problem)) for row in self.rows(indices)]

    def operators(self) -> tuple[OperatorUse, ...]:
        annealers = [worker.annealer for worker in self.workers]
        own = uses_of_moves(moves.NAMES, (each.tried for each in annealers), (each.improved for each in annealers))
        return (*(use for search in self.orders for use in search.operators()), *own)
