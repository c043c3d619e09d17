"""Why a job is late: where its time went."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dbcea.analysis.resource_use import SharedUse
from dbcea.model.calendar import Ticks
from dbcea.model.resources import Resource
from dbcea.model.routing import Mask, firsts
from dbcea.model.schedule import Schedule


class Wait(NamedTuple):
    """The time that a job spent behind other jobs, over all its visits to one stage."""

    stage: str
    ticks: int
    behind: tuple[str, ...]  # jobs, the longest wait first


class Holdup(NamedTuple):
    """The time at one stage in which the machine was free, but the work could not have started and run to its end."""

    stage: str
    ticks: int
    lacking: Resource | None  # None for a break that it cannot span


class Account(NamedTuple):
    """The ticks from a job's release to its arrival. The parts add up exactly, and stages are in its route's order."""

    processing: int
    waits: tuple[Wait, ...]
    changeover: int
    non_working: int
    held_back: int  # its machine was free: to save energy, to let another job go first, or for a lock
    holdups: tuple[Holdup, ...] = ()
    rests: tuple[tuple[str, int], ...] = ()  # by stage, the wait after it, such as for drying
    for_parts: int = 0
    last_part: str = ""
    delivery: int = 0

    @property
    def waiting(self) -> int:
        return sum(wait.ticks for wait in self.waits)

    @property
    def resting(self) -> int:
        return sum(ticks for _, ticks in self.rests)

    @property
    def total(self) -> int:
        by_rules = sum(holdup.ticks for holdup in self.holdups) + self.resting + self.for_parts + self.delivery
        return self.processing + self.waiting + self.changeover + self.non_working + self.held_back + by_rules


class Accounts:
    """The accounts of a schedule's jobs. Each wait is read off the work clock of the machine that the job waits for.

    All arrays are by the schedule's rows. An operation's *queue* is what its machine does between the job's arrival
    and its start: the rows from `queue_from` up to its own.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.problem = schedule, schedule.problem
        self.use, self.setup = SharedUse(schedule), schedule.changeover
        self._first_of_job = firsts(np.bincount(schedule.job, minlength=len(self.problem.jobs)))
        self.ready, self.rest = self._ready_and_rest()
        times = self.ready, schedule.start, schedule.end
        self.arrives, self.begin, self.end = (self.problem.worked(schedule.machine, wall) for wall in times)
        self.queue_from = np.concatenate(
            [
                rows[0] + np.searchsorted(self.end[rows], self.arrives[rows], "right")
                for rows in schedule.rows_by_machine
            ]
        )
        first, work = self.queue_from, self.end - self.begin
        work_before, setups_until = np.cumsum(work) - work, np.cumsum(self.setup)
        self.behind = work_before - work_before[first] - np.maximum(0, self.arrives - self.begin[first])
        self.setups = setups_until - setups_until[first] + (self.begin[first] - self.arrives).clip(0, self.setup[first])
        self.free = self.begin - self.arrives - self.behind - self.setups
        self.non_working = schedule.end - self.ready - (self.end - self.arrives)

    def _ready_and_rest(self) -> tuple[Ticks, Ticks]:
        """Return when each operation's job is ready for it, and the wait after it. Begun work may cut that short."""
        schedule, problem, order = self.schedule, self.problem, self.schedule.route_order
        first, last, finish = order[self._first_of_job[:-1]], order[self._first_of_job[1:] - 1], schedule.finish
        next_start, ready = np.empty_like(order), np.empty_like(order)
        next_start[order[:-1]], next_start[last] = schedule.start[order[1:]], finish
        rest = np.minimum(problem.waits[schedule.mode], next_start - schedule.end).clip(0)
        parts_ready = [max(map(finish.item, parts), default=0) for parts in problem.parts]
        ready[order[1:]] = (schedule.end + rest)[order[:-1]]
        ready[first] = np.maximum(problem.release, np.minimum(schedule.start[first], parts_ready))
        return ready, rest

    def of(self, job: int, most_named: int | None = None) -> Account:
        """Return a job's account. With `most_named`, its waits name jobs only from so many operations of each queue."""
        schedule, problem = self.schedule, self.problem
        rows = schedule.route_order[self._first_of_job[job] : self._first_of_job[job + 1]]
        for_parts = int(self.ready[rows[0]] - problem.release[job])
        queued, rests, held_up = (
            defaultdict[str, list[int]](list),
            Counter[str](),
            Counter[tuple[str, Resource | None]](),
        )
        for row in rows.tolist():
            stage = problem.stages[schedule.stage[row]].name
            if self.behind[row]:
                queued[stage].append(row)
            if self.rest[row]:
                rests[stage] += self.rest.item(row)
            for lacking, ticks in self._holdups(row) if self.free[row] > 0 else ():
                held_up[stage, lacking] += ticks
        return Account(
            processing=int((self.end[rows] - self.begin[rows]).sum()),
            waits=tuple(self._wait(stage, own, most_named) for stage, own in queued.items()),
            changeover=int(self.setups[rows].sum()),
            non_working=int(self.non_working[rows].sum()),
            held_back=int(self.free[rows].sum()) - held_up.total(),
            holdups=tuple(Holdup(stage, ticks, lacking) for (stage, lacking), ticks in held_up.items()),
            rests=tuple(rests.items()),
            for_parts=for_parts,
            last_part=problem.jobs[max(problem.parts[job], key=schedule.finish.item)].name if for_parts else "",
            delivery=int(schedule.arrival[job] - schedule.finish[job]),
        )

    def _wait(self, stage: str, rows: list[int], most_named: int | None) -> Wait:
        ahead = Counter[int]()
        for row in rows:
            queue = slice(max(self.queue_from[row], 0 if most_named is None else row - most_named), row)
            ticks = self.end[queue] - np.maximum(self.arrives[row], self.begin[queue])
            for job, own in zip(self.schedule.job[queue].tolist(), ticks.tolist(), strict=True):
                ahead[job] += own
        names = tuple(self.problem.jobs[job].name for job, _ in ahead.most_common())
        return Wait(stage, sum(map(self.behind.item, rows)), names)

    def _holdups(self, row: int) -> Iterator[tuple[Resource | None, int]]:
        """Yield what kept an operation from its free machine, and for how many ticks.

        A moment with several causes goes to the first, and a break comes first.
        """
        problem, machine = self.problem, self.schedule.machine.item(row)
        causes = list[tuple[Resource | None, Ticks]]()
        if not problem.machines[machine].can_pause:
            causes.append((None, self.use.breaks(machine)))
        for resource, amount in problem.demands.of(self.schedule.mode.item(row)):
            causes.append((problem.resources[resource], self.use.shortages(machine, resource, amount)))
        if not causes:
            return
        arrives, queue = self.arrives[row], slice(self.queue_from[row], row + 1)
        free = np.array([np.append(arrives, self.end[queue][:-1]), self.begin[queue] - self.setup[queue]])
        free = free[:, free[1] > free[0]]
        too_late = np.array([[self.end[row] - self.begin[row]], [0]])  # to be through before an obstacle begins
        blocked = [_meeting(spans, arrives, self.end[row]) - too_late for _, spans in causes]
        edges = np.unique(np.concatenate([free, *blocked], axis=None).clip(arrives, self.begin[row]))
        left = np.diff(edges) * _within(free, edges[:-1])
        for (lacking, _), spans in zip(causes, blocked, strict=True):
            hit = _within(spans, edges[:-1])
            if ticks := int(left[hit].sum()):
                yield lacking, ticks
            left[hit] = 0


def _meeting(spans: Ticks, begin: int, end: int) -> Ticks:
    """Return those of the spans, whose begins and whose ends both rise, that reach into a stretch of time."""
    return spans[:, np.searchsorted(spans[1], begin) : np.searchsorted(spans[0], end, "right")]


def _within(spans: Ticks, times: Ticks) -> Mask:
    """Return whether each time lies in any of the spans, whose begins and whose ends both rise."""
    return np.asarray(np.searchsorted(spans[0], times, "right") > np.searchsorted(spans[1], times, "right"))


def holdups_of_late_jobs(schedule: Schedule) -> Counter[Resource]:
    """Return the ticks that the late jobs, and the parts that they waited for, wait for each crew and power supply."""
    accounts, waited = Accounts(schedule), Counter[Resource]()
    numbers = schedule.problem.job_numbers
    seen = set(jobs := np.flatnonzero(schedule.delay).tolist())
    while jobs:
        account = accounts.of(jobs.pop(), most_named=0)
        for _, ticks, lacking in account.holdups:
            if lacking:
                waited[lacking] += ticks
        if account.for_parts and (part := numbers[account.last_part]) not in seen:
            seen.add(part)
            jobs.append(part)
    return waited
