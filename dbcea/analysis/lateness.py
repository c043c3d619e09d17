"""Why a job is late: where its time went."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.analysis.resource_use import SharedUse
from dbcea.model.calendar import Ticks
from dbcea.model.resources import Resource
from dbcea.model.schedule import Schedule


class Wait(NamedTuple):
    stage: str
    ticks: int
    behind: tuple[str, ...]  # jobs, the longest wait first


class Holdup(NamedTuple):
    """Time in which the machine was free, but the operation could not have started and run to its end."""

    stage: str
    ticks: int
    lacking: Resource | None  # None for a break that it cannot span


class Account(NamedTuple):
    """The ticks from a job's release to its arrival. The parts add up exactly."""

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
    """Each wait is read off the work clock of the machine that the job is waiting for."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.problem = schedule, schedule.problem
        self.begin, self.end = (
            self.problem.worked(schedule.machine, times) for times in (schedule.start, schedule.end)
        )
        self.setup, self.use = schedule.changeover, SharedUse(schedule)

    def of(self, job: int) -> Account:
        """Work that has started may have cut short the wait before it."""
        schedule, problem, rows = self.schedule, self.problem, np.flatnonzero(self.schedule.job == job).tolist()
        starts, release = [*schedule.start[rows].tolist(), int(schedule.finish[job])], int(problem.release[job])
        part = max(problem.parts[job], key=schedule.finish.item, default=None)
        ready = release if part is None else max(release, min(starts[0], int(schedule.finish[part])))
        for_parts, last_part = ready - release, problem.jobs[part].name if part is not None and ready > release else ""
        stages, rests = [], []
        for row, next_start in zip(rows, starts[1:], strict=True):
            stages.append(self._at_stage(row, ready))
            machine, end = int(schedule.machine[row]), int(schedule.end[row])
            if (rest := min(int(problem.wait[job, machine]), next_start - end)) > 0:
                rests.append((problem.machines[machine].stage, rest))
            ready = end + max(0, rest)
        return Account(
            sum(stage.processing for stage in stages),
            tuple(wait for stage in stages for wait in stage.waits),
            sum(stage.changeover for stage in stages),
            sum(stage.non_working for stage in stages),
            sum(stage.held_back for stage in stages),
            tuple(holdup for stage in stages for holdup in stage.holdups),
            *(tuple(rests), for_parts, last_part, int(schedule.arrival[job] - schedule.finish[job])),
        )

    def _at_stage(self, row: int, ready: int) -> Account:
        """From when the job could go on, to the end of this operation."""
        schedule, machine = self.schedule, self.problem.machines[self.schedule.machine[row]]
        arrives = machine.calendar.work_at(ready)
        rows = slice(int(np.searchsorted(schedule.machine, schedule.machine[row])), row + 1)
        behind = np.maximum(0, self.end[rows] - np.maximum(arrives, self.begin[rows]))[:-1]
        ahead = schedule.job[rows][np.argsort(-behind, kind="stable")[: np.count_nonzero(behind)]]
        wait = Wait(machine.stage, int(behind.sum()), tuple(self.problem.jobs[j].name for j in ahead.tolist()))
        setups = int(np.clip(self.begin[rows] - arrives, 0, self.setup[rows]).sum())
        free = int(self.begin[row]) - arrives - wait.ticks - setups
        holdups = tuple(self._holdups(rows, arrives)) if free > 0 and self.problem.rules else ()
        return Account(
            processing=int(self.end[row] - self.begin[row]),
            waits=(wait,) if wait.ticks else (),
            changeover=setups,
            non_working=int(schedule.end[row] - ready - (self.end[row] - arrives)),
            held_back=free - sum(holdup.ticks for holdup in holdups),
            holdups=holdups,
        )

    def _holdups(self, rows: slice, arrives: int) -> Iterator[Holdup]:
        """Of the last of a machine's rows. A moment with several causes goes to the first, and a break comes first."""
        row = rows.stop - 1
        job, machine = int(self.schedule.job[row]), int(self.schedule.machine[row])
        own, sharing = self.problem.machines[machine], self.problem.sharing
        causes: list[tuple[Resource | None, Ticks]] = [] if own.can_pause else [(None, self.use.breaks(machine))]
        for resource, amount in sharing.of(job, machine):
            causes.append((sharing.resources[resource], self.use.shortages(machine, resource, amount)))
        free = np.array([np.append(0, self.end[rows][:-1]), self.begin[rows] - self.setup[rows]])
        too_late = np.array([[self.end[row] - self.begin[row]], [0]])  # to be through before an obstacle begins
        blocked = [spans - too_late for _, spans in causes]
        edges = np.unique(np.concatenate([free, *blocked], axis=None).clip(arrives, self.begin[row]))
        left = np.diff(edges) * _within(free, edges[:-1])
        for (lacking, _), spans in zip(causes, blocked, strict=True):
            hit = _within(spans, edges[:-1])
            if ticks := int(left[hit].sum()):
                yield Holdup(own.stage, ticks, lacking)
            left[hit] = 0


def _within(spans: Ticks, times: Ticks) -> NDArray[np.bool_]:
    """Whether each time lies in any of the spans, whose begins and whose ends both rise."""
    return np.asarray(np.searchsorted(spans[0], times, "right") > np.searchsorted(spans[1], times, "right"))


def holdups_of_late_jobs(schedule: Schedule) -> Counter[Resource]:
    """The ticks that the late jobs, and the parts that they waited for, wait for each crew and power supply."""
    accounts, waited = Accounts(schedule), Counter[Resource]()
    numbers = {job.name: number for number, job in enumerate(schedule.problem.jobs)}
    seen = set(jobs := np.flatnonzero(schedule.delay).tolist())
    while jobs:
        account = accounts.of(jobs.pop())
        for _, ticks, lacking in account.holdups:
            if lacking:
                waited[lacking] += ticks
        if account.for_parts and (part := numbers[account.last_part]) not in seen:
            seen.add(part)
            jobs.append(part)
    return waited
