"""Priority lists to start from: by a rule of thumb, or from a plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dbcea.algorithms.due_date import with_parts_first
from dbcea.algorithms.plus.rows import first_slots, slots_of
from dbcea.engine.core.shop import shop_of
from dbcea.engine.core.working_plan import WorkingPlan
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Floats, Ints, ints
from dbcea.model.problem import Problem
from dbcea.model.routing import items_of, owners
from dbcea.model.schedule import Schedule


class Solution(NamedTuple):
    order: Ints
    forced_mode: Ints
    route: Ints


def row_width(problem: Problem) -> int:
    return 4 * int(first_slots(problem)[-1]) + len(problem.jobs)


def solution_in(row: Ints, problem: Problem) -> Solution:
    size = first_slots(problem)[-1]
    return Solution(*np.split(row[2 * size :], [size, 2 * size]))


def job_by_job(problem: Problem, keys: Floats, look_back: int) -> Solution:
    """Return the list of whole jobs by rising key, each on the route from which it would arrive first."""
    plan, sequence = WorkingPlan(problem), with_parts_first(problem, keys)
    plan.dispatch(sequence, look_back)
    order = items_of(first_slots(problem), sequence)
    return Solution(order, ints(len(order), fill=NONE), plan.board.route)


def rules_of_thumb(problem: Problem) -> Iterator[Floats]:
    """Yield keys for the jobs, from the due date alone to the weight for an hour of work alone.

    Jobs that must reach a lock go first.
    """
    work = np.where(problem.possible, problem.route_ticks[problem.route_in], np.inf).min(axis=1)
    horizon = work.sum() * len(problem.stages) / len(problem.factories) / len(problem.machines)
    burden = np.argsort(np.argsort(work / np.maximum(problem.weights, 1e-9))) / len(work) * horizon
    due = np.maximum(problem.target, np.maximum(problem.release, problem.now_tick) + work)
    for keys in (due, due - work, *(np.maximum(due, burden * share) + burden / 9 for share in (0.5, 1.0, 2.0, 8.0))):
        for job, _, start in problem.locks:
            keys[job] = min(keys[job], start - 2.0**40)
        yield keys


def in_time_order(problem: Problem, plan: Schedule, arrival: Ints | None = None, turn: int = 0) -> Solution:
    """Return a plan's operations by their starts, on their machines.

    A job that the plan lacks stands at the time of its `arrival`, on one of its routes by `turn`.
    """
    shop, first_slot, slots = shop_of(problem), first_slots(problem), slots_of(plan)
    keys, forced = ints(2, first_slot[-1], fill=NONE)
    keys[slots], forced[slots] = plan.start, np.where(problem.is_usable[plan.mode], plan.mode, NONE)
    first = np.minimum.reduceat(np.where(keys == NONE, plan.end.max(), keys), first_slot[:-1])
    known = np.isin(np.arange(shop.num_jobs), plan.job)
    keys[first_slot[:-1]] = np.where(known, first, problem.release if arrival is None else arrival)
    route = shop.eligible[shop.first_eligible[:-1] + turn % np.diff(shop.first_eligible)]
    route[plan.job] = shop.route[plan.operation]
    return Solution(_by_keys(problem, keys), forced, route)


def _by_keys(problem: Problem, keys: Ints) -> Ints:
    """Return the slots by rising key, but each after its job's earlier ones and after its parts'."""
    first_slot, keys = first_slots(problem), keys.copy()
    for job in problem.parts_first.tolist():
        own = keys[first_slot[job] : first_slot[job + 1]]
        own[0] = max([own[0], *(keys[first_slot[part + 1] - 1] for part in problem.parts[job])])
        np.maximum.accumulate(own, out=own)
    return np.lexsort((np.argsort(problem.parts_first)[owners(first_slot)], keys))


def near(problem: Problem, old: Schedule, mean_ticks: float) -> Iterator[Solution]:
    """Yield what is left of an old plan, with each new job in each of its factories: at once, when due, and last."""
    known, at_once = np.isin(np.arange(len(problem.jobs)), old.job), np.maximum(problem.release, problem.now_tick)
    when_due = np.maximum(at_once, problem.target - 2 * np.diff(first_slots(problem)) * int(mean_ticks))
    for turn in range(problem.possible.sum(axis=1)[~known].max(initial=1)):
        for arrival in (at_once, when_due, at_once + old.end.max())[: 1 if known.all() else 3]:
            yield in_time_order(problem, old, arrival, turn)
