"""Search for a new order's delivery date, where a plain insertion leaves a doubt."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

import numpy as np

from dbcea.algorithms.search import Budget
from dbcea.engine.core.working_plan import WorkingPlan
from dbcea.engine.retiming import left_shifted
from dbcea.model.assemblies import linked
from dbcea.model.checker import ScheduleError, check
from dbcea.model.routing import Mask
from dbcea.model.schedule import Schedule
from dbcea.model.tariff import Rates
from dbcea.planning.local_search.costs import costs_of
from dbcea.planning.local_search.search import MOVES_A_STEP, CriticalPathSearch
from dbcea.planning.quote import Enquiry, Quote

SECONDS = 1.0
_CLOSE = 0.03  # of the lead time: dates that differ by less are not worth halving
_FIRST_MOVES, _MOST_MOVES = 10, 500  # of one try, × jobs². So a small problem is settled before the time is up.
_FEWEST_JOBS, _MOST_JOBS = 6, 20  # in those squares: moves are drawn from few jobs, however many there are
_NEAR = 10  # operations a machine after the aim, whose jobs are settled before the rest of a large plan
_AT_BOUND = 3  # a try at the soonest date is so many times as long, since it often succeeds and ends the search
_FIRST_SHARE = 0.125  # of the budget, at most, for a try of the first length
_HEAT = (0.3, 0.05)  # at the start and the end of a try, in mean operations of delay
_ENERGY = 0.05  # mean operations of delay, for a mean operation's energy
_OWN_WEIGHT, _OVERRIDING_WEIGHT = 4.0, 1000.0
_GROWTH, _GROW_EVERY, _MOST_GROWTH = 1.5, 8, 1000.0


@dataclass(frozen=True)
class SearchLimit:
    """How long a quote may search. A count of evaluations overrules the seconds, and gives the same quote each time."""

    seconds: float = SECONDS
    evaluations: int | None = None


def earliest(enquiry: Enquiry, limit: SearchLimit) -> Quote:
    """Return the earliest arrival found that harms no other job."""
    best = enquiry.in_place
    if enquiry.arrival_in(best) > enquiry.soonest:
        best = min(best, enquiry.overtaking, key=enquiry.arrival_in)
    if enquiry.arrival_in(best) > enquiry.soonest:
        best = enquiry.reinserted(_bisect(enquiry, best, _DeadlineSearch(enquiry, limit)))
    return enquiry.quote(best)


def _bisect(enquiry: Enquiry, best: Schedule, search: _DeadlineSearch) -> Schedule:
    """Halve the ratio of the lead times that were met and missed. A miss proves nothing, so each round tries harder."""
    bound, ready = enquiry.soonest, max(enquiry.problem.now_tick, int(enquiry.problem.release[enquiry.job]))
    aim, missed, (num_moves, most_moves) = bound, bound, _tries(enquiry)
    grain = int(np.gcd.reduce(enquiry.problem.routing.ticks))
    while enquiry.arrival_in(best) > bound and not search.is_spent and num_moves <= most_moves:
        start, moves = (enquiry.at_any_cost[0], _AT_BOUND * num_moves) if aim == bound else (best, num_moves)
        if found := search.without_delay(aim, start, moves):
            best = found
        else:
            missed = aim
        met = enquiry.arrival_in(best)
        if missed >= met - 1:
            aim, missed, num_moves = bound, bound, 2 * num_moves
        elif met - missed <= max(_CLOSE * (met - ready), grain):
            aim, missed = met - 1, bound
        else:
            aim = ready + math.isqrt((missed - ready) * (met - ready))
    return best


def by_date(enquiry: Enquiry, arrive_by: int, harmless: Quote, limit: SearchLimit) -> Quote | None:
    """Return the least harm found that meets a date, or None if nothing does. `harmless` is the earliest with none."""
    if enquiry.arrival_in(enquiry.in_place) <= arrive_by:
        return enquiry.quote(enquiry.in_place)
    if harmless.arrival <= arrive_by:
        return harmless
    plans = [plan for plan in enquiry.at_any_cost if enquiry.arrival_in(plan) <= arrive_by]
    if not plans:
        return None

    def cost(plan: Schedule) -> tuple[float, int]:
        harm = enquiry.harm(plan)
        return float(harm @ enquiry.problem.weights), int(harm.sum())

    search, best, (num_moves, most_moves) = _DeadlineSearch(enquiry, limit), min(plans, key=cost), _tries(enquiry)
    starts = [left_shifted(harmless.plan), *plans]
    while any(cost(best)) and not search.is_spent and num_moves <= most_moves:
        found = search.with_least_delay(arrive_by, starts.pop(0) if starts else best, num_moves)
        if enquiry.arrival_in(found) <= arrive_by:
            best = min(best, found, key=cost)
        num_moves *= 1 if starts else 2
    return enquiry.quote(best)


def _tries(enquiry: Enquiry) -> tuple[int, int]:
    """Return the moves of the first try, and of the longest."""
    jobs = max(_FEWEST_JOBS, len(enquiry.problem.jobs))
    return _FIRST_MOVES * min(jobs, _MOST_JOBS) ** 2, _MOST_MOVES * jobs**2


def _merged(near: Schedule, far: Schedule) -> Schedule | None:
    """Return one plan of two that have different jobs, in the order of their starts. None if that breaks a rule."""
    plan, modes = WorkingPlan(near.problem), np.append(near.mode, far.mode)
    modes = modes[np.argsort(np.append(near.start, far.start), kind="stable")]
    plan.place(near.problem.routing.operation_of[modes], modes, in_order=True)
    with suppress(ScheduleError):
        return check(plan.schedule)
    return None


class _DeadlineSearch:
    """Tries at bringing the order in by a date, which share one budget."""

    def __init__(self, enquiry: Enquiry, limit: SearchLimit) -> None:
        self.enquiry, self.evaluations, self.generator = enquiry, 0, np.random.default_rng(1)
        self.budget = Budget(evaluations=limit.evaluations) if limit.evaluations else Budget(limit.seconds)

    @property
    def is_spent(self) -> bool:
        return self.budget.fraction(self.evaluations) >= 1

    def without_delay(self, arrive_by: int, start: Schedule, num_moves: int) -> Schedule | None:
        """Return a plan in which the order arrives by then and all others meet their deadlines, if one is found.

        A job that stays late comes to weigh more, as in the breakout method. That passes the delay on to jobs that can
        get rid of it. The near future of a large plan is searched first, alone, since most tries fail there.
        """
        is_near = self._is_near(start, arrive_by)
        if 2 * np.count_nonzero(is_near) < len(is_near):
            near = self._without_delay(arrive_by, start.only(is_near), num_moves)
            if not near:
                return None
            start = _merged(near, start.only(~is_near)) or start
        return self._without_delay(arrive_by, start, num_moves)

    def _is_near(self, plan: Schedule, arrive_by: int) -> Mask:
        """Return which rows belong to the order, to its parts, or to jobs that start soon after a date or a lock."""
        problem, starts = plan.problem, np.sort(plan.start)
        horizon = starts[min(len(starts) - 1, int(starts.searchsorted(arrive_by)) + _NEAR * len(problem.machines))]
        near = plan.job[plan.start <= problem.locked.start.max(initial=horizon)]
        return np.isin(plan.job, np.append(near, linked(self.enquiry.job, problem.parts)))

    def _without_delay(self, arrive_by: int, start: Schedule, num_moves: int) -> Schedule | None:
        search = self._new_search(arrive_by, np.ones(len(self.enquiry.deadlines)), _OWN_WEIGHT, start)
        self._anneal(search, num_moves, _GROWTH)
        return None if len(search.late_jobs) else search.current

    def with_least_delay(self, arrive_by: int, start: Schedule, num_moves: int) -> Schedule:
        """Return the best plan found, by the order's date first and then the others' weighted hours past deadlines."""
        weights = self.enquiry.problem.weights
        weights = np.maximum(weights / (weights.mean() or 1.0), 0.01)
        search = self._new_search(arrive_by, weights, _OVERRIDING_WEIGHT, start)
        self._anneal(search, num_moves, 1.0)
        return search.best if len(search.late_jobs) else search.current

    def _new_search(self, arrive_by: int, weights: Rates, own_weight: float, start: Schedule) -> CriticalPathSearch:
        deadlines, job = self.enquiry.deadlines.copy(), self.enquiry.job
        deadlines[job], weights[job] = arrive_by, own_weight
        per_kwh = _ENERGY / (float(start.problem.processing_kw[start.machine].mean()) or 1.0)
        return CriticalPathSearch(start, costs_of(start, deadlines, weights, per_kwh), self.generator)

    def _anneal(self, search: CriticalPathSearch, num_moves: int, growth: float) -> None:
        weight, steps, job = search.costs.weight, max(1, num_moves // MOVES_A_STEP), self.enquiry.job
        most, began = weight * _MOST_GROWTH, self.budget.fraction(self.evaluations)
        share = _FIRST_SHARE * num_moves / _tries(self.enquiry)[0]
        for number in count():
            progress = max(number / steps, (self.budget.fraction(self.evaluations) - began) / share)
            if not len(late := search.late_jobs) or progress >= 1 or self.is_spent:
                return
            if number % _GROW_EVERY == _GROW_EVERY - 1:
                weight[late] = np.minimum(most[late], weight[late] * growth)
            heat = _HEAT[0] * (_HEAT[1] / _HEAT[0]) ** progress
            search.step(job if job in late else late.item(self.generator.integers(len(late))), heat)
            self.evaluations += MOVES_A_STEP
