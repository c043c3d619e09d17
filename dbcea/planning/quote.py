"""A delivery date for a new order, with a plan that keeps it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dbcea.engine.retiming import left_shifted
from dbcea.model.calendar import Ticks
from dbcea.model.carrying_over import carried_over
from dbcea.model.checker import ScheduleError, check
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import NEVER_DUE, Job
from dbcea.model.schedule import Schedule
from dbcea.planning.following import follow
from dbcea.planning.insertion import insertions, restore_old_starts
from dbcea.planning.rescheduling import with_order


@dataclass(frozen=True, eq=False)
class Quote:
    plan: Schedule  # checked
    job: int  # the order
    harm: Ticks  # by job: how long after its deadline it arrives

    @property
    def finish(self) -> int:
        return int(self.plan.finish[self.job])

    @property
    def arrival(self) -> int:
        """When the order reaches its customer. This is what is promised."""
        return int(self.plan.arrival[self.job])

    @property
    def factory(self) -> str:
        return self.plan.problem.factories[int(self.plan.factory[self.job])]

    def as_promised(self, job: Job) -> Schedule:
        """Return the plan with the id and the due date that the order was given."""
        jobs = list(self.plan.problem.jobs)
        jobs[self.job] = job
        return replace(self.plan, problem=replace(self.plan.problem, jobs=tuple(jobs)))


class Enquiry:
    """An order set against a plan. What has started by `now_tick` stays, as does what is locked.

    A job's deadline is its due date or, if it is late already, its arrival. With `keep_margin` it is the due date less
    the safety margin. Raises ValueError if the order cannot be added.
    """

    def __init__(self, plan: Schedule, order: WorkOrder, now_tick: int = 0, keep_margin: bool = False) -> None:
        self.problem = problem = with_order(plan, order, now_tick)
        self.job = [job.name for job in problem.jobs].index(order.job.name)
        self.before = carried_over(plan, problem)
        self.margin = problem.safety_margin if keep_margin else 0
        self.deadlines = np.maximum(self.before.arrival, problem.target if keep_margin else problem.due)
        self.deadlines[self.job] = NEVER_DUE

    @cached_property
    def in_place(self) -> Schedule:
        """The earliest insertion for which no other job changes its machines or its place, or misses its deadline."""
        return insertions(self.before, self.job, self.deadlines)[0]

    @cached_property
    def overtaking(self) -> Schedule:
        """The earliest insertion if jobs that have the slack may also go behind others on their machines."""
        return insertions(self.before, self.job, self.deadlines, overtakes=True)[0]

    @cached_property
    def at_any_cost(self) -> list[Schedule]:
        """Plans with the order ahead of all that has not started and is not locked, the earliest first."""
        plans = [self.in_place, *insertions(self.before, self.job, np.full_like(self.deadlines, NEVER_DUE))]
        if self.problem.parts[self.job] and not (hurried := follow(self.before, self.problem, [self.job])).missed:
            plans.append(left_shifted(hurried.plan))
        return sorted(plans, key=self.arrival_in)

    @property
    def soonest(self) -> int:
        """When the order arrives if it goes ahead of all other work."""
        return self.arrival_in(self.at_any_cost[0])

    def arrival_in(self, plan: Schedule) -> int:
        return int(plan.arrival[self.job])

    def promise(self, arrival: int) -> int:
        """Return the date to give for an arrival: with any margin that is kept, and up to a whole minute."""
        start = self.problem.plan_start
        return arrival + self.margin + -(arrival + self.margin + (start.second if start else 0)) % 60

    def reinserted(self, plan: Schedule) -> Schedule:
        """Return the plan with the order inserted anew between the other jobs, if it then arrives earlier."""
        with suppress(ScheduleError):  # the order may have spared its neighbours a changeover
            found = check(insertions(plan.only(plan.job != self.job), self.job, self.deadlines)[0])
            return plan if self.harm(found).any() else min(plan, found, key=self.arrival_in)
        return plan

    def harm(self, plan: Schedule) -> Ticks:
        """Return how long after its deadline each job arrives."""
        return np.asarray(np.maximum(0, plan.arrival - self.deadlines))

    def quote(self, plan: Schedule) -> Quote:
        """Return the quote of a plan that has all work early. Work goes back to its old time as far as dates allow."""
        deadlines = np.maximum(self.deadlines, plan.arrival)
        deadlines[self.job] = plan.arrival[self.job]
        plan = check(restore_old_starts(plan, self.before, deadlines))
        return Quote(plan, self.job, self.harm(plan))
