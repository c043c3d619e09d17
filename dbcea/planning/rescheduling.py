"""The problem that is left when a plan meets events."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from dbcea.model.assemblies import without_parts
from dbcea.model.calendar import Calendar
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Job, Machine, Problem
from dbcea.model.routing import Routing
from dbcea.model.schedule import Schedule
from dbcea.planning.freezing import freeze
from dbcea.planning.revised_routes import orders_under_way, with_steps_of


class Breakdown(NamedTuple):
    machine: int
    begin: int
    end: int


@dataclass(frozen=True, kw_only=True)
class Events:
    """What has happened since a plan was made."""

    now_tick: int
    frozen_ticks: int = 0
    done: Collection[str] = ()  # what they have started stays, cut off at now; the rest is dropped
    cancelled: Collection[str] = ()  # the same, and they do not count as late
    added: Sequence[WorkOrder] = ()
    breakdowns: Sequence[Breakdown] = ()
    job_list: Problem | None = None  # for the same machines: the jobs on it are open, and all others are done
    list_is_whole: bool = True  # otherwise the jobs that it lacks go on as they are
    unlisted_parts: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by job on it: those that it lacks


class Replan(NamedTuple):
    problem: Problem
    unfrozen: list[str]  # jobs with a started, frozen or locked operation that could not stay
    reopened: list[str]  # jobs that the old plan had finished by now, but which the new job list still holds


def replan(old: Schedule, events: Events) -> Replan:
    """Return the problem after the events, with a lock for each operation that has started or is frozen.

    Raises ValueError with a plain message if the events leave no valid problem.
    """
    old = with_steps_of(events.job_list, old)
    broken = at_now(old.problem, events)
    reopened = _reopened(old, broken, events)
    if reopened:
        old = old.only(~np.isin([job.name for job in old.problem.jobs], reopened)[old.job])
    problem, unfrozen = freeze(old, _with_open_orders(old, broken, events), events.now_tick + events.frozen_ticks)
    return Replan(problem, unfrozen, reopened)


def at_now(problem: Problem, events: Events) -> Problem:
    """Return the problem at the events' now, with their breakdowns and with no locks."""
    if events.now_tick < problem.now_tick:
        raise ValueError("Now is earlier than the moment from which this plan was made, or its progress reported.")
    return replace(problem, machines=_broken(problem.machines, events.breakdowns), locks=(), now_tick=events.now_tick)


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


def _reopened(old: Schedule, broken: Problem, events: Events) -> list[str]:
    """Return the listed jobs that the plan has finished. The list does not say how far they are, so all is made."""
    if not events.job_list:
        return []
    still_open = {job.name for job in events.job_list.jobs} - {*events.done, *events.cancelled}
    finishes = zip(broken.jobs, Schedule.of_modes(broken, old.mode, old.start).finish.tolist(), strict=True)
    return [job.name for job, finish in finishes if finish <= events.now_tick and job.name in still_open]


class _OrderBook:
    """Jobs by name, in the order in which they came. Each one's work is a job of one of the stocked routings."""

    def __init__(self, *sources: Problem) -> None:
        self.columns = tuple(dict.fromkeys(column for source in sources for column in source.detail_columns))
        self.jobs: dict[str, Job] = {}
        self._work: dict[str, int] = {}
        self._routings: list[Routing] = []
        self._num_stocked = 0

    def put(self, jobs: Mapping[int, Job], routing: Routing, columns: Sequence[str] = ()) -> None:
        """Add or replace jobs, given by their indices into the routing. Their details are for these columns."""
        for index, job in jobs.items():
            known = dict(zip(columns, job.details, strict=False))
            details = tuple(known.get(column) for column in self.columns)
            self.jobs[job.name] = job if details == job.details else replace(job, details=details)
            self._work[job.name] = self._num_stocked + index
        self._routings.append(routing)
        self._num_stocked += routing.num_jobs

    def put_all(self, problem: Problem) -> None:
        self.put(dict(enumerate(problem.jobs)), problem.routing, problem.detail_columns)

    def add_parts(self, name: str, parts: Sequence[str]) -> None:
        if parts and (job := self.jobs.get(name)):
            self.jobs[name] = replace(job, after=tuple(dict.fromkeys((*job.after, *parts))))

    @property
    def routing(self) -> Routing:
        return Routing.joined(self._routings).of_jobs([self._work[name] for name in self.jobs])


def _with_open_orders(old: Schedule, broken: Problem, events: Events) -> Problem:
    """A part that a new list lacks is still waited for. One that is cancelled, or done ahead of the plan, is not."""
    book, known = _open_orders(old, events), [job.name for job in old.problem.jobs]
    ended = {*events.done, *events.cancelled}
    is_closed = np.array([name in ended or name not in book.jobs for name in known])
    has_started, goes_on = (
        np.isin(range(len(known)), old.job[rows]) for rows in (old.start < events.now_tick, old.end > events.now_tick)
    )
    book.put(
        *_cut_off_at_now(old, broken, np.flatnonzero(is_closed & has_started).tolist(), events), broken.detail_columns
    )
    gone = {known[job] for job in np.flatnonzero(is_closed & ~has_started)} | (set(events.done) - set(known))
    not_awaited = gone | {known[job] for job in np.flatnonzero(is_closed & goes_on)}
    not_awaited |= {name for name, job in book.jobs.items() if job.cancelled}
    book.jobs = {name: without_parts(job, not_awaited) for name, job in book.jobs.items() if name not in gone}
    if not book.jobs:
        raise ValueError("No job is left to plan.")
    return replace(broken, jobs=tuple(book.jobs.values()), routing=book.routing, detail_columns=book.columns)


def _open_orders(old: Schedule, events: Events) -> _OrderBook:
    listed = events.job_list or old.problem
    book, known = _OrderBook(old.problem, listed), {job.name for job in old.problem.jobs}
    if not events.list_is_whole:
        book.put_all(old.problem)
    book.put_all(listed)
    for job, routing in orders_under_way(old, listed, events.now_tick) if events.job_list else ():
        book.put({0: job}, routing, listed.detail_columns)
    for job, routing in events.added:
        if job.name in book.jobs or job.name in known:
            raise ValueError(f"There is already a job {job.name}. Give the new one another id.")
        book.put({0: job}, routing)
    for name, parts in events.unlisted_parts.items():
        book.add_parts(name, parts)
    on_list = {job.name for job in listed.jobs}
    for job in old.problem.jobs:
        book.add_parts(job.name, [name for name in job.after if name not in on_list])
    return book


def _cut_off_at_now(
    old: Schedule, broken: Problem, closed: list[int], events: Events
) -> tuple[dict[int, Job], Routing]:
    """Return closed jobs by index, and a routing that has only the work that they have had."""
    if not closed:
        return {}, broken.routing.of_jobs([])
    rows, factories = np.flatnonzero(np.isin(old.job, closed) & (old.start < events.now_tick)), old.factory
    begin, end = (broken.worked(old.machine[rows], np.minimum(t[rows], events.now_tick)) for t in (old.start, old.end))
    modes = broken.routing.rows.only(old.mode[rows])._replace(ticks=np.maximum(1, end - begin))

    def tied(job: Job, factory: int) -> Job:
        return replace(job, factory=broken.factories[factory], cancelled=job.cancelled or job.name in events.cancelled)

    return {job: tied(broken.jobs[job], factories[job]) for job in closed}, Routing.of_rows(len(broken.jobs), modes)
