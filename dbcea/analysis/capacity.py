"""The hours that a plan needs of each stage and crew, by day or week, against the hours that they have.

A plan never uses more than there is. So work that is planned too late for its due date counts when it is needed.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dbcea.analysis.resource_use import hours_until, users_of
from dbcea.model.calendar import DAY, HOUR, Ticks, into_week
from dbcea.model.machines import Machine
from dbcea.model.problem import NEVER_DUE, Problem
from dbcea.model.routing import Mask
from dbcea.model.schedule import DECIMALS, Schedule
from dbcea.model.tariff import Rates

_DAYS, _FEWEST_WEEKS, _MOST_WEEKS = 21, 4, 26


class Row(NamedTuple):
    """A stage's or a crew's hours in each period."""

    factory: int
    name: str
    is_crew: bool
    needed: Rates
    available: Rates
    is_closed: Mask  # none of its machines works

    @property
    def short(self) -> Rates:
        """The hours that are lacking. Free hours are negative."""
        return (self.needed - self.available).round(DECIMALS)


class Capacity(NamedTuple):
    problem: Problem
    period: int  # DAY or WEEK
    starts: Ticks  # of the periods; the first one counts only from Now
    rows: list[Row]


def capacity(plan: Schedule, now_tick: int, period: int) -> Capacity:
    """Return three weeks of calendar days from Now, or the weeks until the work ends, for at most half a year."""
    problem = plan.problem
    begin = _needed_begins(plan, now_tick)
    end = begin + plan.work
    counts = ~np.array([job.cancelled for job in problem.jobs])[plan.job]
    edges = _edges(problem, now_tick, period, int(problem.ends(plan.machine, end)[counts].max(initial=0)))
    from_now = edges.clip(max(0, now_tick))
    clocks = np.array([machine.calendar.worked(from_now) for machine in problem.machines])

    def hours_from(first: Ticks) -> Rates:
        return np.asarray(np.diff(clocks[plan.machine].clip(first[:, None], end[:, None])) * counts[:, None] / HOUR)

    stages = _stages(plan, hours_from(begin - plan.changeover), np.diff(clocks) / HOUR)
    rows = sorted([*stages, *_crews(plan, hours_from(begin), from_now)], key=lambda row: row.factory)
    return Capacity(problem, period, edges[:-1], rows)


def _edges(problem: Problem, now_tick: int, period: int, last_tick: int) -> Ticks:
    """Return the midnights, or those that begin a Monday, between which the periods lie."""
    now = max(0, now_tick)
    first = now - (now + (into_week(problem.plan_start) if problem.plan_start else 0)) % period
    count = _DAYS if period == DAY else min(max(-((first - last_tick) // period), _FEWEST_WEEKS), _MOST_WEEKS)
    return first + period * np.arange(count + 1)


def _needed_begins(plan: Schedule, now_tick: int) -> Ticks:
    """Return when each operation counts, on its machine's work clock. One that has begun stays where it is."""
    problem = plan.problem
    planned = problem.worked(plan.machine, plan.start)
    soonest = problem.worked(plan.machine, np.full(len(planned), max(0, now_tick))) + plan.changeover
    latest = _latest_begins(plan, plan.started_by(now_tick))
    return np.asarray(np.minimum(planned, np.maximum(latest, soonest)))


def _latest_begins(plan: Schedule, has_begun: Mask) -> Ticks:
    """Return the last reading of its work clock at which each operation meets its due dates, if nothing queues."""
    problem, latest = plan.problem, np.full(len(plan.job), NEVER_DUE)
    finish_by = np.where(problem.due < NEVER_DUE, problem.due - (plan.arrival - plan.finish), NEVER_DUE).tolist()
    columns = np.column_stack((np.arange(len(latest)), plan.job, plan.machine, plan.work, problem.waits[plan.mode]))
    routes: list[list[list[int]]] = [[] for _ in problem.jobs]
    for row, job, *operation in columns[plan.route_order[~has_begun[plan.route_order]]].tolist():
        routes[job].append([row, *operation])
    waits_for_parts = np.bincount(plan.job, has_begun, len(routes)) == 0
    for job in problem.parts_first[::-1].tolist():
        by = finish_by[job]
        for row, machine, work, wait in reversed(routes[job]) if by < NEVER_DUE else ():
            latest[row], by = _latest_fit(problem.machines[machine], work, by - wait)
        for part in problem.parts[job] if waits_for_parts[job] else ():
            finish_by[part] = min(finish_by[part], by)
    return latest


def _latest_fit(machine: Machine, work: int, end_by: int) -> tuple[int, int]:
    """Return the latest start of some work, by the work clock and the wall clock. It is 0 if there is none."""
    begin = machine.calendar.work_at(max(0, end_by)) - work
    while begin >= 0:
        stretches = machine.calendar.stretches(begin, begin + (1 if machine.can_pause else work))
        if len(stretches) == 1:
            return begin, stretches[0][0]
        begin -= stretches[-1][1] - stretches[-1][0]
    return 0, 0


def _stages(plan: Schedule, hours: Rates, working: Rates) -> Iterator[Row]:
    """Yield each stage. A machine's time is split among its stages as its work is, or evenly when it has none."""
    problem, by_machine = plan.problem, np.zeros(working.shape)
    np.add.at(by_machine, plan.machine, hours)
    for index, stage in enumerate(problem.stages):
        rows, machines, own = plan.stage == index, list(stage.machines), np.zeros(working.shape)
        np.add.at(own, plan.machine[rows], hours[rows])
        evenly = np.ones_like(working[machines]) / [[len(problem.machines[machine].stages)] for machine in machines]
        shares = np.divide(own[machines], by_machine[machines], out=evenly, where=by_machine[machines] > 0)
        available, is_closed = (working[machines] * shares).sum(axis=0), working[machines].sum(axis=0) == 0
        yield Row(stage.factory, stage.name, False, own.sum(axis=0), available, is_closed)


def _crews(plan: Schedule, hours: Rates, edges: Ticks) -> Iterator[Row]:
    """Yield each crew or tool that some work can need. A changeover holds none."""
    problem = plan.problem
    for index, crew in enumerate(problem.resources):
        if crew.name and (calendars := users_of(problem, index)):
            needed = problem.demands.amounts(index, plan.mode) @ hours
            available = np.diff(hours_until(crew, calendars, edges)).round(DECIMALS + 3)
            yield Row(crew.factory, crew.name, True, needed, available, (available == 0) & (needed == 0))
