"""An issued plan at one moment: what each machine is at, and which jobs need an eye kept on them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.analysis.replay import replay
from dbcea.model.calendar import Ticks
from dbcea.model.schedule import Schedule

AT_RISK = 0.2  # the chance of being late from which a job that is planned on time is named


class AtMachine(NamedTuple):
    """The operation that a machine is at and the one that follows, as rows of the plan."""

    machine: int
    current: int | None
    next: int | None
    working: bool  # false outside its shifts and while it is down


@dataclass(frozen=True, eq=False)
class Outlook:
    """An issued plan as it stands at `now_tick`."""

    issued: Schedule
    now_tick: int
    reported: Schedule | None = None  # the issued plan as the floor's last report leaves it, from the same start

    @property
    def plan(self) -> Schedule:
        """The plan to expect: as last reported, or else as issued."""
        return self.reported or self.issued

    @property
    def open_jobs(self) -> NDArray[np.bool_]:
        return np.logical_and(self.plan.finish > self.now_tick, [not job.cancelled for job in self.plan.problem.jobs])

    @property
    def late(self) -> list[int]:
        """The open jobs that will be late, the earliest due first."""
        return self._by_due_date(self.open_jobs & (self.plan.delay > 0))

    @property
    def newly_late(self) -> list[int]:
        """The late jobs that were on time when the plan was issued."""
        known = {job.name for job, delay in zip(self.issued.problem.jobs, self.issued.delay, strict=True) if delay}
        return [job for job in self.late if self.plan.problem.jobs[job].name not in known]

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
        """The current and the next operation of each machine that has work left."""
        plan, found = self.plan, []
        for rows in plan.rows_by_machine:
            if left := rows[plan.end[rows] > self.now_tick][:2].tolist():
                machine = int(plan.machine[left[0]])
                current = left.pop(0) if plan.start[left[0]] <= self.now_tick else None
                calendar = plan.problem.machines[machine].calendar
                working = self.now_tick >= 0 and np.ptp(calendar.worked([self.now_tick, self.now_tick + 1])) > 0
                found.append(AtMachine(machine, current, left[0] if left else None, bool(working)))
        return found

    @property
    def expected_ends(self) -> Ticks:
        """The end to expect for each row of the issued plan, or -1 if the report has dropped its operation.

        An operation is known by its step, or by its stage if its job has gone to another factory.
        """
        expected = list(zip(self.plan.operations, self.plan.end.tolist(), strict=True))
        factories = {each.job: each.factory for each, _ in expected}
        by_step = {(each.job, each.step): end for each, end in expected}
        by_stage = {(each.job, each.stage): end for each, end in sorted(expected, key=lambda pair: pair[1])}
        ends = [
            by_step.get((each.job, each.step), -1)
            if factories.get(each.job) == each.factory
            else by_stage.get((each.job, each.stage), -1)
            for each in self.issued.operations
        ]
        return np.array(ends, np.int64)
