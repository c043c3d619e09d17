"""dbcea-plus for a problem with further rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from dbcea.algorithms.plus.priced.search import PricedPlus, TimelineSearch
from dbcea.algorithms.plus.ruled.list_search import ListSearch, MendingSearch
from dbcea.algorithms.plus.ruled.relaxed import RelaxedSearch
from dbcea.algorithms.search import Search

# Of what is left of the budget.
_LISTS_SHARE, _LISTS_SHARE_IF_ON_TIME, _RELAXED_SHARE, _MENDING_SHARE = 0.8, 0.3, 0.5, 0.45
_ON_TIME = 1.0  # the most lateness, by due date, at which energy gets the larger part


class RuledPlus(TimelineSearch):
    def searches_for_orders(self) -> Iterator[Search]:
        rules = self.workers[0].annealer.timeline.rules
        is_on_time = self.archive.size > 0 and self.scales.lateness < _ON_TIME
        if not (task := self.flat_task(_LISTS_SHARE_IF_ON_TIME if is_on_time else _LISTS_SHARE)):
            return
        yield (lists := ListSearch(task, rules))
        if not (is_on_time and lists.front() and (task := self.flat_task(_RELAXED_SHARE))):
            return
        yield (relaxed := RelaxedSearch(task, lists))
        if (front := relaxed.front()) and (task := self.flat_task(_MENDING_SHARE)):
            for wished in relaxed.wished([len(front) - 1]):
                yield MendingSearch(task, rules, wished)

    @staticmethod
    def compile(on_compile: Callable[[], object]) -> None:
        ListSearch.compile(on_compile)
        PricedPlus.compile(on_compile)
