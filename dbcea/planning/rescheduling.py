"""The problem that is left when a plan meets events."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from dbcea.legacy.matrices import is_history
from dbcea.legacy.occupancy import Occupancy
from dbcea.model.assemblies import without_parts
from dbcea.model.calendar import Calendar, Ticks
from dbcea.model.carrying_over import carried_over, started_at
from dbcea.model.lock_conflicts import without_conflicts
from dbcea.model.problem import CANNOT, SKIPS, Job, Lock, Machine, Problem
from dbcea.model.schedule import Schedule


class Order(NamedTuple):
    job: Job
    ticks: Ticks  # by machine


class Breakdown(NamedTuple):
    machine: int
    begin: int
    end: int


@dataclass(frozen=True, kw_only=True)
class Events:
    now_tick: int
    frozen_ticks: int = 0
    done: Collection[str] = ()  # what they have started stays, cut off at now; the rest is dropped
    cancelled: Collection[str] = ()  # the same, and they do not count as late
    added: Sequence[Order] = ()
    breakdowns: Sequence[Breakdown] = ()
    job_list: Problem | None = None  # for the same machines: the jobs on it are open, and all others are done
    list_is_whole: bool = True  # otherwise the jobs that it lacks go on as they are
    unlisted_parts: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by job on it: those that it lacks


class Replan(NamedTuple):
    problem: Problem
    unfrozen: list[str]  # jobs with a started, frozen or locked operation that could not stay
    reopened: list[str]  # jobs that the old plan had finished by now, but which the new job list still holds


def replan(old: Schedule, events: Events) -> Replan:
    """Raises ValueError with a plain message if the events leave no valid problem."""
    broken = at_now(old.problem, events)
    reopened = _reopened(old, broken, events)
    old = _without_work_of(old, reopened)
    orders, details = _orders(old, events)
    if not orders:
        raise ValueError("No job is left to plan.")
    problem = replace(
        broken,
        jobs=tuple(order.job for order in orders),
        ticks=np.array([order.ticks for order in orders]),
        detail_columns=details,
    )
    locks, unfrozen = _locks(old, problem, events.now_tick + events.frozen_ticks)
    return Replan(replace(problem, locks=locks), unfrozen, reopened)


def at_now(problem: Problem, events: Events) -> Problem:
    """With the breakdowns, and no locks."""
    if events.now_tick < problem.now_tick:
        raise ValueError("Now is earlier than the moment from which this plan was made, or its progress reported.")
    return replace(problem, machines=_broken(problem.machines, events.breakdowns), locks=(), now_tick=events.now_tick)


def _reopened(old: Schedule, broken: Problem, events: Events) -> list[str]:
    """The list knows better than the plan. It does not say how far such a job has come, so all of it is made."""
    still_open = {job.name for job in events.job_list.jobs} if events.job_list else set()
    still_open -= {*events.done, *events.cancelled}
    finishes = zip(broken.jobs, started_at(broken, old.job, old.machine, old.start).finish.tolist(), strict=True)
    return [job.name for job, finish in finishes if finish <= events.now_tick and job.name in still_open]


def _without_work_of(old: Schedule, names: Collection[str]) -> Schedule:
    rows = ~np.isin([job.name for job in old.problem.jobs], list(names))[old.job]
    return Schedule(old.problem, old.job[rows], old.machine[rows], old.start[rows], old.end[rows])


def _broken(machines: tuple[Machine, ...], breakdowns: Sequence[Breakdown]) -> tuple[Machine, ...]:
    result = list(machines)
    for machine, begin, end in breakdowns:
        if end <= begin:
            raise ValueError(f"The breakdown of {machines[machine]} must end after it begins.")
        calendar = result[machine].calendar
        result[machine] = replace(
            result[machine], calendar=Calendar(calendar.weekly, (*calendar.downtime, (begin, end)))
        )
    return tuple(result)


def _orders(old: Schedule, events: Events) -> tuple[list[Order], tuple[str, ...]]:
    """A part that a new list lacks is still waited for. One that is cancelled, or done ahead of the plan, is not."""
    listed = events.job_list or old.problem
    details = tuple(dict.fromkeys((*old.problem.detail_columns, *listed.detail_columns)))
    orders = {
        job.name: Order(_with_details(job, listed, details), listed.ticks[i]) for i, job in enumerate(listed.jobs)
    }
    if not events.list_is_whole:
        orders = {
            job.name: Order(_with_details(job, old.problem, details), ticks)
            for job, ticks in zip(old.problem.jobs, old.problem.ticks, strict=True)
        } | orders
    for job, ticks in events.added:
        if job.name in orders or any(job.name == known.name for known in old.problem.jobs):
            raise ValueError(f"There is already a job {job.name}. Give the new one another id.")
        orders[job.name] = Order(replace(job, details=(None,) * len(details)), ticks)
    for name, parts in events.unlisted_parts.items():
        orders[name] = orders[name]._replace(job=replace(orders[name].job, after=(*orders[name].job.after, *parts)))
    on_list, not_awaited = {job.name for job in listed.jobs}, set[str]()
    for index, job in enumerate(old.problem.jobs):
        if job.name in orders and (unlisted := [name for name in job.after if name not in on_list]):
            after = tuple(dict.fromkeys((*orders[job.name].job.after, *unlisted)))
            orders[job.name] = orders[job.name]._replace(job=replace(orders[job.name].job, after=after))
        own = Order(_with_details(job, old.problem, details), old.problem.ticks[index])
        started = np.flatnonzero((old.job == index) & (old.start < events.now_tick))
        closed = job.name not in orders or job.name in events.done or job.name in events.cancelled
        if closed and (not len(started) or old.end[old.job == index].max() > events.now_tick):
            not_awaited.add(job.name)
        if closed and len(started):
            orders[job.name] = _closed(old, own, started, events)
        elif closed:
            orders.pop(job.name, None)
        elif events.job_list and _is_under_way(old, index, started, orders[job.name]):
            orders[job.name] = _begun(old, own, orders[job.name], index, events.now_tick)
    gone = set(events.done) - {job.name for job in old.problem.jobs}
    not_awaited |= gone | {name for name, order in orders.items() if order.job.cancelled}
    kept = (order for name, order in orders.items() if name not in gone)
    return [Order(without_parts(job, not_awaited), ticks) for job, ticks in kept], details


def _with_details(job: Job, source: Problem, columns: tuple[str, ...]) -> Job:
    known = dict(zip(source.detail_columns, job.details, strict=True))
    return replace(job, details=tuple(known.get(column) for column in columns))


def _closed(old: Schedule, order: Order, started: Ticks, events: Events) -> Order:
    problem, machines = old.problem, old.machine[started]
    factory = problem.factory_of[machines[0]]
    ticks = np.where(problem.factory_of == factory, SKIPS, CANNOT)
    ticks[np.isin(problem.stage_of, problem.stage_of[machines])] = CANNOT
    until = np.minimum(old.end[started], events.now_tick)
    broken = _broken(problem.machines, events.breakdowns)
    for machine, start, end in zip(machines, old.start[started], until, strict=True):
        ticks[machine] = max(1, np.ptp(broken[machine].calendar.worked([start, end])))
    cancelled = order.job.cancelled or order.job.name in events.cancelled
    return Order(replace(order.job, factory=problem.factories[factory], cancelled=cancelled), ticks)


def _is_under_way(old: Schedule, index: int, started: Ticks, listed: Order) -> bool:
    """Once its finished stages have dropped out, a job is tied to its factory and skips them."""
    rows = np.flatnonzero(old.job == index)
    if len(started) or not len(rows) or not old.problem.jobs[index].factory:
        return bool(len(started))
    first = int(old.machine[rows[0]])
    behind = (old.problem.factory_of == old.problem.factory_of[first]) & (
        old.problem.stage_of < old.problem.stage_of[first]
    )
    return bool(old.problem.jobs[index].timings) or bool((listed.ticks[behind] > 0).any())


def _begun(old: Schedule, before: Order, listed: Order, index: int, now_tick: int) -> Order:
    """A job under way takes its new row, but stays in its factory and keeps the times of what has started."""
    problem, rows = old.problem, np.flatnonzero(old.job == index)
    factory, ticks = int(problem.factory_of[old.machine[rows[0]]]), listed.ticks.copy()
    timed = {timing.stage for timing in before.job.timings}
    ahead = [
        s
        for s in problem.stage_of[old.machine[rows[old.start[rows] >= now_tick]]]
        if problem.stages[s].name not in timed
    ]
    last = problem.stage_of[old.machine[rows[-1]]]
    for stage in problem.stages_of(factory):
        columns = problem.stages[stage].columns
        if stage < min(ahead, default=last + 1) or (ticks[columns] == CANNOT).all():
            ticks[columns] = before.ticks[columns]
    release = min(listed.job.release_tick, int(old.start[rows[0]]))
    tie = (listed.job.factory or before.job.factory) and problem.factories[factory]
    return Order(replace(listed.job, release_tick=release, factory=tie, timings=before.job.timings), ticks)


def _locks(old: Schedule, problem: Problem, frozen_until: int) -> tuple[tuple[Lock, ...], list[str]]:
    """In order of start, each operation stays unless something that now ends later is in its way."""
    plan = carried_over(old, problem)
    was_locked = {(old.problem.jobs[lock.job].name, lock.machine) for lock in old.problem.locks}
    job_free, last_on = problem.release.copy(), dict[int, tuple[int, int]]()
    locks, later_locks, unfrozen = [], [], dict[int, None]()
    rules = _FrozenUnderRules(plan, old.problem) if problem.rules else None
    for row in np.argsort(plan.start, kind="stable"):
        lock = Lock(int(plan.job[row]), int(plan.machine[row]), int(plan.start[row]))
        calendar = problem.machines[lock.machine].calendar
        if lock.start_tick >= frozen_until:
            if (problem.jobs[lock.job].name, lock.machine) in was_locked:
                later_locks.append(lock)
            continue
        before, free = last_on.get(lock.machine, (-1, 0))
        begin, has_begun = int(calendar.worked(lock.start_tick)), calendar.worked(old.problem.now_tick)
        free += problem.changeover(lock.machine, before, lock.job) if before >= 0 and begin > has_begun else 0
        if (
            lock.job in unfrozen
            or job_free[lock.job] > lock.start_tick
            or begin < free
            or calendar.begins(begin) != lock.start_tick
            or (rules and not rules.admits(lock, (problem.jobs[lock.job].name, lock.machine) in was_locked))
        ):
            unfrozen[lock.job] = None
            continue
        locks.append(lock)
        job_free[lock.job], last_on[lock.machine] = plan.end[row], (lock.job, int(calendar.worked(plan.end[row])))
    locks += later_locks
    kept = without_conflicts(lambda own: replace(problem, locks=own), locks).locks
    unfrozen |= dict.fromkeys(lock.job for lock in sorted(set(locks) - set(kept)))
    return tuple(kept), [problem.jobs[job].name for job in unfrozen]


class _FrozenUnderRules:
    """Takes operations in order of their start. What has started is admitted whatever the rules say."""

    def __init__(self, plan: Schedule, before: Problem) -> None:
        self.problem, self.before, self.occupancy = plan.problem, before, Occupancy(plan.problem)
        self.ready, self.stages_left = [0] * len(plan.finish), np.count_nonzero(self._stages(plan), axis=0)

    @staticmethod
    def _stages(plan: Schedule) -> Ticks:
        """[stage, job]: the time at each stage of the job's factory."""
        factories = np.array([stage.factory for stage in plan.problem.stages])
        return np.asarray(plan.problem.stage_ticks * (factories[:, None] == plan.factory))

    def admits(self, lock: Lock, was_locked: bool) -> bool:
        problem, (job, machine, start) = self.problem, lock
        work_at = problem.machines[machine].calendar.work_at
        has_started = start < problem.now_tick or (was_locked and is_history(problem, lock, self.before.now_tick))
        is_ready = max(self.ready[each] for each in (job, *problem.parts[job])) <= start
        has_parts = all(self.ready[part] and not self.stages_left[part] for part in problem.parts[job])
        if not (has_started or (is_ready and has_parts and self.occupancy.fits(job, machine, work_at(start)))):
            return False
        self.occupancy.take(job, machine, work_at(start))
        self.ready[job] = problem.end_of(*lock) + problem.wait.item(job, machine)
        self.stages_left[job] -= 1
        return True
