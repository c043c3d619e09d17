"""A delivery date for a new order, with a plan that keeps it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.changes import carried_over
from dbcea.model.checker import check
from dbcea.model.insertion import insertions
from dbcea.model.problem import NEVER_DUE, Job
from dbcea.model.replan import Events, Order, replan
from dbcea.model.schedule import Schedule
from dbcea.model.timing import latest


@dataclass(frozen=True, eq=False)
class Quote:
    plan: Schedule  # checked
    job: int  # the order
    harm: Ticks  # by job: how long after its deadline it is finished

    @property
    def finish(self) -> int:
        return int(self.plan.finish[self.job])

    @property
    def factory(self) -> str:
        return self.plan.problem.factories[int(self.plan.factory[self.job])]

    def as_promised(self, job: Job) -> Schedule:
        """The plan, with the id and the due date that the order was given."""
        jobs = list(self.plan.problem.jobs)
        jobs[self.job] = job
        return replace(self.plan, problem=replace(self.plan.problem, jobs=tuple(jobs)))


class Enquiry:
    """An order set against a plan. What has started by `now_tick` stays, as does what is locked.

    A job's deadline is its due date or, if it is late already, its finish. With `keep_margin` it is the due date less
    the safety margin. Raises ValueError if the order cannot be added.
    """

    def __init__(self, plan: Schedule, order: Order, now_tick: int = 0, keep_margin: bool = False) -> None:
        events = Events(now_tick=max(now_tick, plan.problem.now_tick), added=[order])
        self.problem = problem = replan(plan, events).problem
        self.job = [job.name for job in problem.jobs].index(order.job.name)
        self.before = carried_over(plan, problem)
        self.margin = problem.safety_margin if keep_margin else 0
        self.deadlines = np.maximum(self.before.finish, problem.target if keep_margin else problem.due)
        self.deadlines[self.job] = NEVER_DUE

    @cached_property
    def in_place(self) -> Schedule:
        """The earliest for which no other job changes its machines or its place, or misses its deadline."""
        return insertions(self.before, self.job, self.deadlines)[0]

    @cached_property
    def at_any_cost(self) -> list[Schedule]:
        """Ahead of all that has not started and is not locked: one for each factory, the earliest first."""
        return insertions(self.before, self.job, np.full_like(self.deadlines, NEVER_DUE))

    @property
    def soonest(self) -> int:
        return int(self.at_any_cost[0].finish[self.job])

    def promise(self, finish: int) -> int:
        """The date to give for a finish: with any margin that is kept, and up to a whole minute."""
        start = self.problem.plan_start
        return finish + self.margin + -(finish + self.margin + (start.second if start else 0)) % 60

    def inserted_anew(self, plan: Schedule) -> Schedule:
        """The order may fit in earlier, between the other jobs as this plan has them."""
        rows = plan.job != self.job
        others = Schedule(self.problem, plan.job[rows], plan.machine[rows], plan.start[rows], plan.end[rows])
        if self.harm(early := others.before_shift()).any() or (early.start != others.start)[others.locked].any():
            return plan  # the order had spared a changeover
        return min(plan, insertions(others, self.job, self.deadlines)[0], key=lambda s: s.finish[self.job])

    def harm(self, plan: Schedule) -> Ticks:
        return np.asarray(np.maximum(0, plan.finish - self.deadlines))

    def quote(self, plan: Schedule) -> Quote:
        """From a plan with every operation early. Work goes back to its old time as far as the dates allow."""
        deadlines = np.maximum(self.deadlines, plan.finish)
        deadlines[self.job] = plan.finish[self.job]
        old = np.zeros(self.problem.stage_ticks.shape, np.int64)
        old[self.problem.stage_of[self.before.machine], self.before.job] = self.before.start
        starts = np.minimum(old[self.problem.stage_of[plan.machine], plan.job], latest(plan, deadlines).start)
        calm = check(plan.as_early_as(starts))
        return Quote(calm, self.job, self.harm(calm))
