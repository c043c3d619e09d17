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
    """Rows of the plan."""

    machine: int
    current: int | None
    next: int | None
    working: bool  # false outside its shifts and while it is down


@dataclass(frozen=True, eq=False)
class Outlook:
    issued: Schedule
    now_tick: int
    reported: Schedule | None = None  # the issued plan as the floor's last report leaves it, from the same start

    @property
    def plan(self) -> Schedule:
        """What to expect."""
        return self.reported or self.issued

    @property
    def open_jobs(self) -> NDArray[np.bool_]:
        return np.logical_and(self.plan.finish > self.now_tick, [not job.cancelled for job in self.plan.problem.jobs])

    @property
    def late(self) -> list[int]:
        """The open jobs that will be, the earliest due first."""
        return self._by_due_date(self.open_jobs & (self.plan.delay > 0))

    @property
    def newly_late(self) -> list[int]:
        """Those of them that were issued as on time."""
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
        """Of those that have work left."""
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
        """Of the issued plan's operations. One that the report has dropped is over."""
        ends = dict(zip(_steps(self.plan), self.plan.end.tolist(), strict=True))
        return np.array([ends.get(step, -1) for step in _steps(self.issued)], np.int64)


def _steps(plan: Schedule) -> list[tuple[str, str]]:
    return [(operation.job, operation.stage) for operation in plan.operations]
