"""A plant's plan at one moment: what each machine is at, and which jobs need an eye kept on them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.analysis.replay import replay
from dbcea.model.schedule import Schedule

AT_RISK = 0.2  # the chance of being late from which a job that is planned on time is named


class AtMachine(NamedTuple):
    """The operation that a machine is at and the one that follows, as rows of the plan."""

    machine: int
    current: int | None
    next: int | None
    working: bool  # false outside its shifts and while it is down
    down_until: int | None = None


@dataclass(frozen=True, eq=False)
class Outlook:
    """A current plan at one tick, and the revision that it stems from."""

    plan: Schedule
    now_tick: int
    issued: Schedule

    @property
    def open_jobs(self) -> NDArray[np.bool_]:
        return np.logical_and(self.plan.finish > self.now_tick, [not job.cancelled for job in self.plan.problem.jobs])

    @property
    def late(self) -> list[int]:
        """The open jobs that will be late, the earliest due first."""
        return self._by_due_date(self.open_jobs & (self.plan.delay > 0))

    @property
    def newly_late(self) -> list[int]:
        """The late jobs that were on time, or not there, when the plan was issued."""
        known = {job.name for job, delay in zip(self.issued.problem.jobs, self.issued.delay, strict=True) if delay}
        return [job for job in self.late if self.plan.problem.jobs[job].name not in known]

    @property
    def new_jobs(self) -> list[int]:
        """The open jobs that came after the issue."""
        known, jobs = {job.name for job in self.issued.problem.jobs}, self.plan.problem.jobs
        return [job for job in np.flatnonzero(self.open_jobs).tolist() if jobs[job].name not in known]

    @cached_property
    def risk(self) -> NDArray[np.float64]:
        return replay(self.plan, now_tick=max(0, self.now_tick)).risk

    @property
    def at_risk(self) -> list[int]:
        return self._by_due_date(self.open_jobs & (self.plan.delay == 0) & (self.risk >= AT_RISK))

    def _by_due_date(self, jobs: NDArray[np.bool_]) -> list[int]:
        return sorted(np.flatnonzero(jobs).tolist(), key=self.plan.problem.due.__getitem__)

    @property
    def at_machines(self) -> list[AtMachine]:
        """The state of each machine that has work left or is down."""
        plan, now, found = self.plan, self.now_tick, []
        first = np.searchsorted(plan.machine, np.arange(len(plan.problem.machines) + 1))
        for index, machine in enumerate(plan.problem.machines):
            rows = np.arange(*first[index : index + 2])
            left, calendar = rows[plan.end[rows] > now][:2].tolist(), machine.calendar
            back = next((end for begin, end in calendar.downtime if begin <= now < end), None)
            if left or back is not None:
                current = left.pop(0) if left and plan.start[left[0]] <= now else None
                working = now >= 0 and calendar.between(now, now + 1) > 0
                found.append(AtMachine(index, current, left[0] if left else None, working, back))
        return found
