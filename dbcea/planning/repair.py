"""The least change that repairs a plan.

The old plan's machines and order are kept, and single jobs go elsewhere for as long as that mends enough delay.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from dbcea.analysis.differences import arrivals_in
from dbcea.engine.retiming import as_late_as, left_shifted
from dbcea.engine.sentinels import NEVER
from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.carrying_over import matched
from dbcea.model.checker import ScheduleError, check
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.model.tariff import Rates
from dbcea.planning.following import follow
from dbcea.planning.insertion import insertions, restore_old_starts
from dbcea.planning.local_search.costs import Costs, costs_of
from dbcea.planning.local_search.search import CriticalPathSearch

EFFORT = 12_000_000  # operations placed
_EFFORT_AN_OPERATION = 20_000  # at most, so that a small plan is repaired at once
_INSERTION = 100  # the effort of inserting a job, for each operation of the plan
_MOST_MOVED = 0.2  # of the old plan's jobs that have work ahead; but two may always change places
_LATE_JOB, _MOVED_JOB = 4.0, 0.25  # each counts as a delay of so many mean operations
_KWH = 1e-3  # weighted hours for a kWh: it only breaks ties
_HEATS = (0.0, 0.3, 0.0, 1.0)  # of each search in turn, in mean operations of delay
_LEAST_EFFORT = 1000  # of one search, for each operation of the plan
_DESCENT = 0.6  # the share of a search's effort in which a move must mend some share of the delay
_FIRST_GAIN, _LAST_GAIN = 0.6, 0.02  # that share at first, and the factor by which it shrinks
_RETURN_EVERY = 8  # steps


def repair(old: Schedule, problem: Problem, hint: Schedule | None = None, effort: int = EFFORT) -> Schedule | None:
    """Return a checked plan in which, as far as few moves allow, no job is later past its due date than in `old`.

    `hint` is another plan to start from, on which dates were promised. The repair does no more harm than that, however
    many moves it would save. The result is None if a lock cannot be met in this way.
    """
    starts = [plan for start in (old, hint) if start and (plan := _keeping_locks(start, problem))]
    if not starts:
        return None
    harm = _Harm(starts[0], old)
    searches = (search for plan in starts for search in _searches(plan, harm, effort // len(starts)))
    found = _near_old_times(min(searches, key=lambda search: search.least_cost).best, harm)
    with suppress(ScheduleError):
        if hint and not harm.is_as_good(found, promised := check(follow(hint, problem).plan)):
            return promised
    return found


class _Harm:
    """What a repair tries to lessen, in weighted hours: delay beyond the old plan's, and the jobs that it moves."""

    def __init__(self, plan: Schedule, old: Schedule) -> None:
        problem, arrivals = plan.problem, arrivals_in(old, plan.problem)
        was = np.array([arrivals.get(job.name, -NEVER) for job in problem.jobs])
        self.old, self.is_old, self.matched = old, was > -NEVER, matched(old, problem)
        self.deadlines, self.on_time_by = (
            np.maximum(problem.target, was),
            np.where(was > problem.due, NEVER, problem.due),
        )
        self.weights, self.mean_ticks = np.maximum(problem.weights, 1e-3), float(plan.work.mean())

    def by_job(self, plan: Schedule) -> Rates:
        """Return each job's weighted delay beyond the old plan's, and more if it was on time there."""
        late = (plan.arrival > self.on_time_by) * _LATE_JOB * self.mean_ticks
        return np.asarray((np.maximum(0, plan.arrival - self.deadlines) + late) * self.weights / HOUR)

    def is_as_good(self, plan: Schedule, other: Schedule) -> bool:
        """Return whether a plan does no more harm than another, neither in all nor to any new job."""
        more = self.by_job(plan) - self.by_job(other)
        return bool(max(more.sum(), more[~self.is_old].max(initial=0)) <= 1e-6)

    def deadlines_in(self, plan: Schedule) -> Ticks:
        """Return by when each job must arrive to be harmed no more than in a plan."""
        return np.asarray(np.maximum(self.deadlines, plan.arrival))

    def as_costs(self, plan: Schedule) -> Costs:
        costs = costs_of(plan, self.deadlines, self.weights, _KWH)
        costs.on_time_by[:], costs.late_ticks = self.on_time_by, _LATE_JOB * self.mean_ticks
        costs.is_old[:], costs.old_start[self.matched.mode] = self.is_old, self.matched.start
        costs.per_move = _MOVED_JOB * self.mean_ticks / HOUR * float(self.weights.mean())
        return costs


def _keeping_locks(start: Schedule, problem: Problem) -> Schedule | None:
    """Return a plan as the problem allows it, or None if it cannot be run. Jobs that would miss a lock go first."""
    first: dict[int, None] = {}
    while (followed := follow(start, problem, first)).missed:
        if all(lock.job in first for lock in followed.missed):
            return None
        first |= dict.fromkeys(lock.job for lock in followed.missed)
    with suppress(ScheduleError):
        return check(followed.plan)
    return None


def _searches(plan: Schedule, harm: _Harm, effort: int) -> Iterator[CriticalPathSearch]:
    """Yield finished searches that each set out from the plan anew, since the first moves decide much."""
    effort, generator = min(effort, _EFFORT_AN_OPERATION * len(plan.job)), np.random.default_rng(0)
    plan = _with_new_jobs_inserted(left_shifted(plan), harm, -(-effort // (2 * _INSERTION * len(plan.job))))
    others = np.count_nonzero(harm.is_old[np.unique(plan.job[~plan.begun])])
    for heat in _HEATS[: max(1, effort // (_LEAST_EFFORT * len(plan.job)))]:
        search = CriticalPathSearch(plan, harm.as_costs(plan), generator)
        search.costs.most_moved = max(2, int(_MOST_MOVED * others), search.state.num_moved)
        _improve(search, heat, max(effort // len(_HEATS), min(effort, _LEAST_EFFORT * len(plan.job))))
        yield search
        if search.least_cost <= search.costs.per_move:
            return


def _improve(search: CriticalPathSearch, heat: float, effort: int) -> None:
    """Take only moves that mend much at first, so that few are needed. Then anneal."""
    number = 0
    while (spent := search.state.effort) < effort and len(late := search.late_jobs):
        job, progress = late.item(search.generator.integers(len(late))), spent / effort / _DESCENT
        if progress < 1:
            search.step(job, 0.0, _FIRST_GAIN * _LAST_GAIN**progress)
        else:
            search.step(job, heat * (1 - spent / effort))
        if (number := number + 1) % _RETURN_EVERY == 0:
            search.take_back_moves()
    search.take_back_moves()


def _with_new_jobs_inserted(plan: Schedule, harm: _Harm, most: int) -> Schedule:
    """Return the plan with others giving way, at no harm, to the `most` new jobs that are late and due first."""
    problem = plan.problem
    late = np.setdiff1d(np.flatnonzero(~harm.is_old & (harm.by_job(plan) > 0)), plan.job[plan.locked]).tolist()
    for job in sorted((job for job in late if not problem.assemblies[job]), key=problem.due.item)[:most]:
        with suppress(ScheduleError):  # the job may have spared its neighbours a changeover
            found = check(insertions(plan.only(plan.job != job), job, harm.deadlines_in(plan))[0])
            plan = min(plan, found, key=lambda each: harm.by_job(each).sum())
    return plan


def _near_old_times(early: Schedule, harm: _Harm) -> Schedule:
    """Return the plan near its old times. Work that is new to a machine closes up to the next if that saves energy."""
    deadlines = harm.deadlines_in(early)
    plan = restore_old_starts(early, harm.old, deadlines)
    closes_up = ~np.isin(plan.mode, harm.matched.mode) & np.roll(plan.follows, -1)
    closed_up = as_late_as(np.where(closes_up, plan.end.max(), plan.end), plan, deadlines)
    return check(min(plan, closed_up, key=lambda each: (each.twd, each.objective)))
