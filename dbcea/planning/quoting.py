"""Search for a new order's delivery date. The engine is loaded only where a plain insertion leaves a doubt."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dbcea.algorithms.search import Budget
from dbcea.model.schedule import Schedule
from dbcea.planning.quote import Enquiry, Quote

if TYPE_CHECKING:
    from dbcea.algorithms.plus.deadlines import DeadlineSearch
    from dbcea.algorithms.plus.list_deadlines import RuledDeadlineSearch

SECONDS = 1.0
_CLOSE = 0.03  # of the lead time: dates that differ by less are not worth halving
_FIRST_MOVES, _MOST_MOVES = 30, 500  # of one try, × jobs². So a small problem is settled before the time is up.
_FEWEST_JOBS, _MOST_JOBS = 6, 20  # in those squares: moves are drawn from few jobs, however many there are


@dataclass(frozen=True)
class Effort:
    """A count of evaluations overrules the seconds, and gives the same quote every time."""

    seconds: float = SECONDS
    evaluations: int | None = None
    on_compile: Callable[[], object] = lambda: None


def earliest(enquiry: Enquiry, effort: Effort) -> Quote:
    """The earliest arrival found that harms no other job."""
    best, job = enquiry.in_place, enquiry.job
    if best.arrival[job] > enquiry.soonest and enquiry.problem.rules:
        best = min(best, enquiry.overtaking, key=lambda plan: plan.arrival[job])
    if best.arrival[job] > enquiry.soonest:
        best = enquiry.inserted_anew(_bisect(enquiry, best, _search(enquiry, effort)))
    return enquiry.quote(best)


def _bisect(enquiry: Enquiry, best: Schedule, search: DeadlineSearch | RuledDeadlineSearch) -> Schedule:
    """Halve the ratio of the lead times that were met and missed. A miss proves nothing, so each round tries harder."""
    job, problem = enquiry.job, enquiry.problem
    bound, ready = enquiry.soonest, max(problem.now_tick, int(problem.release[job]))
    aim, missed, (num_moves, most_moves) = bound, bound, _tries(enquiry)
    while best.arrival[job] > bound and not search.is_spent and num_moves <= most_moves:
        found = search.without_delay(aim, [best, *enquiry.at_any_cost] if aim == bound else [best], num_moves)
        if found and found.arrival[job] <= aim and not enquiry.harm(found).any():
            best = found
        else:
            missed = aim
        met = int(best.arrival[job])
        if missed == met - 1:
            aim, missed, num_moves = bound, bound, 2 * num_moves
        elif met - missed <= max(_CLOSE * (met - ready), search.plant.grain):
            aim, missed = met - 1, bound
        else:
            aim = ready + math.isqrt((missed - ready) * (met - ready))
    return best


def by_date(enquiry: Enquiry, finish_by: int, harmless: Quote, effort: Effort) -> Quote | None:
    """The least harm found that meets a date, or None if nothing does. `harmless` is the earliest that does none."""
    job = enquiry.job
    if enquiry.in_place.arrival[job] <= finish_by:
        return enquiry.quote(enquiry.in_place)
    if harmless.arrival <= finish_by:
        return harmless
    plans = [plan for plan in enquiry.at_any_cost if plan.arrival[job] <= finish_by]
    if not plans:
        return None

    def cost(plan: Schedule) -> tuple[float, int]:
        harm = enquiry.harm(plan)
        return float(harm @ enquiry.problem.weights), int(harm.sum())

    search, best, (num_moves, most_moves) = _search(enquiry, effort), min(plans, key=cost), _tries(enquiry)
    starts = [[harmless.plan], *([plan] for plan in plans)]
    while any(cost(best)) and not search.is_spent and num_moves <= most_moves:
        found = search.with_least_delay(finish_by, starts.pop(0) if starts else [best], num_moves)
        if found and found.arrival[job] <= finish_by:
            best = min(best, found, key=cost)
        num_moves *= 1 if starts else 2
    return enquiry.quote(best)


def _tries(enquiry: Enquiry) -> tuple[int, int]:
    """The moves of the first try, and of the longest."""
    jobs = max(_FEWEST_JOBS, len(enquiry.problem.jobs))
    return _FIRST_MOVES * min(jobs, _MOST_JOBS) ** 2, _MOST_MOVES * jobs**2


def load_engine(
    with_rules: bool = False, on_compile: Callable[[], object] = lambda: None
) -> type[DeadlineSearch | RuledDeadlineSearch]:
    if with_rules:
        from dbcea.algorithms.plus.lists import deadlines as ruled

        ruled.load(on_compile)
        return ruled.RuledDeadlineSearch
    from dbcea.algorithms.plus import deadlines

    deadlines.load(on_compile)
    return deadlines.DeadlineSearch


def _search(enquiry: Enquiry, effort: Effort) -> DeadlineSearch | RuledDeadlineSearch:
    kind = load_engine(bool(enquiry.problem.rules), effort.on_compile)
    budget = Budget(evaluations=effort.evaluations) if effort.evaluations else Budget(effort.seconds)
    return kind(enquiry.in_place, enquiry.job, enquiry.deadlines, budget)
