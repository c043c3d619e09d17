"""A delivery date for a new order, with a plan that keeps it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dbcea.engine.retiming import latest
from dbcea.legacy.board import Board
from dbcea.legacy.insertion import insertions, under_rules
from dbcea.legacy.making_room import calm
from dbcea.model.calendar import Ticks
from dbcea.model.carrying_over import carried_over
from dbcea.model.checker import ScheduleError, check
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import NEVER_DUE, Job
from dbcea.model.schedule import Schedule
from dbcea.planning.following import follow
from dbcea.planning.rescheduling import Events, replan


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
        """What is promised."""
        return int(self.plan.arrival[self.job])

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

    A job's deadline is its due date or, if it is late already, its arrival. With `keep_margin` it is the due date less
    the safety margin. Raises ValueError if the order cannot be added.
    """

    def __init__(self, plan: Schedule, order: WorkOrder, now_tick: int = 0, keep_margin: bool = False) -> None:
        events = Events(now_tick=max(now_tick, plan.problem.now_tick), added=[order])
        self.problem = problem = replan(plan, events).problem
        self.job = [job.name for job in problem.jobs].index(order.job.name)
        self.before = carried_over(plan, problem)
        self.margin = problem.safety_margin if keep_margin else 0
        self.deadlines = np.maximum(self.before.arrival, problem.target if keep_margin else problem.due)
        self.deadlines[self.job] = NEVER_DUE

    @cached_property
    def in_place(self) -> Schedule:
        """The earliest for which no other job changes its machines or its place, or misses its deadline."""
        return insertions(self.before, self.job, self.deadlines)[0]

    @cached_property
    def overtaking(self) -> Schedule:
        """The same, but jobs that have the slack may go behind others on their machines."""
        return under_rules(self.before, self.job, self.deadlines, overtakes=True)[0]

    @cached_property
    def at_any_cost(self) -> list[Schedule]:
        """Ahead of all that has not started and is not locked: one for each factory, the earliest first."""
        plans = insertions(self.before, self.job, np.full_like(self.deadlines, NEVER_DUE))
        if self.problem.parts[self.job] and not (hurried := follow(self.before, self.problem, [self.job])).missed:
            plans.append(hurried.plan)
        if not self.problem.rules:
            return plans
        return sorted([self.in_place, *(plan.as_early_as(0) for plan in plans)], key=lambda s: s.arrival[self.job])

    @property
    def soonest(self) -> int:
        return int(self.at_any_cost[0].arrival[self.job])

    def promise(self, arrival: int) -> int:
        """The date to give for an arrival: with any margin that is kept, and up to a whole minute."""
        start = self.problem.plan_start
        return arrival + self.margin + -(arrival + self.margin + (start.second if start else 0)) % 60

    def inserted_anew(self, plan: Schedule) -> Schedule:
        """The order may fit in earlier, between the other jobs as this plan has them."""
        rows = plan.job != self.job
        others = Schedule(self.problem, plan.job[rows], plan.machine[rows], plan.start[rows], plan.end[rows])
        if self.harm(early := others.as_early_as(0)).any() or (early.start != others.start)[others.locked].any():
            return plan  # the order had spared a changeover
        with suppress(ScheduleError):
            return min(plan, check(insertions(early, self.job, self.deadlines)[0]), key=lambda s: s.arrival[self.job])
        return plan

    def harm(self, plan: Schedule) -> Ticks:
        return np.asarray(np.maximum(0, plan.arrival - self.deadlines))

    def quote(self, plan: Schedule) -> Quote:
        """From a plan with every operation early. Work goes back to its old time as far as the dates allow."""
        deadlines, old = np.maximum(self.deadlines, plan.arrival), self.before.starts_by_stage
        deadlines[self.job] = plan.arrival[self.job]
        if self.problem.rules:
            calm(board := Board.of(plan), board.unlocked(), old, deadlines)
            plan = board.schedule
        else:
            starts = old[self.problem.stage_of[plan.machine], plan.job]
            plan = plan.as_early_as(np.minimum(starts, latest(plan, deadlines).start))
        return Quote(check(plan), self.job, self.harm(plan))
