"""The current plan: an issued plan under the facts.

Each report is one step, which leads from a problem to the next. What has started is in that problem's locks. All other
work follows the issued plan, so it moves only as far as the facts demand, and comes back if they change.
"""

from __future__ import annotations

import hashlib
import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple, Protocol

import numpy as np

from dbcea.model.calendar import WEEK
from dbcea.model.checker import check
from dbcea.model.problem import Problem
from dbcea.model.routing import Step
from dbcea.model.schedule import Schedule
from dbcea.planning import order_book
from dbcea.planning.following import follow_freely
from dbcea.planning.order_book import Closure
from dbcea.planning.rescheduling import at_now, has_same_past
from dbcea.planning.revised_routes import with_steps_of
from dbcea.planning.rolling_horizon import without_work_before
from dbcea.progress.actuals import status_of_plan
from dbcea.progress.confirming import reports_for, with_earlier
from dbcea.progress.hours import OwnHours, crews_under, machines_under, with_past_of
from dbcea.progress.news import (
    Confirmation,
    Fact,
    NewOrder,
    NewProduct,
    News,
    OrderChange,
    OrderClosed,
    OrderNews,
    OrderReopened,
    Period,
    Progress,
    Withdrawal,
    opposite,
    origin,
    periods_in,
    standing,
    subject,
)
from dbcea.progress.orders import product_for

KEPT_WEEKS = 4  # of finished work, while no other plan is issued


class Issued(NamedTuple):
    plan: Schedule
    own_hours: OwnHours
    last_fact: int  # the plan has taken in the facts up to this one


class Checkpoints(Protocol):
    """The plans that earlier steps have led to. A key stands for all the facts that bear on one."""

    def get(self, key: str) -> Schedule | None: ...
    def __contains__(self, key: str) -> bool: ...
    def __setitem__(self, key: str, plan: Schedule) -> None: ...


@dataclass
class Outline:
    """What the news so far means for each later step."""

    closures: dict[str, Closure] = field(default_factory=dict)
    reopened: set[str] = field(default_factory=set)  # these have lost their places in the issued plan
    is_rerouted: bool = False
    last_words: dict[tuple[str, Step], Confirmation] = field(default_factory=dict)  # by job and step

    def note(self, news: News, tick: int) -> None:
        if isinstance(news, Progress):
            self.last_words |= {(each.job, each.step): each for each in news.operations}
        elif isinstance(news, OrderClosed):
            name = news.order.job.name
            self.closures[name] = self.closures.get(name, (tick,))[0], news.status
        elif isinstance(news, OrderReopened | NewOrder) and news.order.job.name in self.closures:
            del self.closures[news.order.job.name]
            self.reopened.add(news.order.job.name)
        self.is_rerouted |= isinstance(news, OrderChange) and bool(news.order.modes)


class _Step(NamedTuple):
    key: str
    tick: int
    news: list[News]
    periods: list[Period]  # those that can bear on what has happened by then


def current_plan(issued: Issued, facts: Sequence[Fact], checkpoints: Checkpoints | None = None) -> Schedule:
    """Return the checked plan. `facts` are all that came after the issue, and those before it that reach into it.

    Raises ValueError with a plain message if they leave no valid problem.
    """
    known: Checkpoints = dict[str, Schedule]() if checkpoints is None else checkpoints
    steps, follower = list(_steps(issued, facts)), Follower(issued.plan)
    for fact in standing(fact for fact in facts if fact.id <= issued.last_fact):
        if isinstance(fact.news, OrderClosed | OrderReopened | Progress):
            follower.outline.note(fact.news, fact.at - origin(issued.plan.problem))
    follower.outline.reopened.clear()
    num_done, plan = _last_checkpoint(steps, known)
    for step in steps[:num_done]:
        for news in step.news:
            follower.outline.note(news, step.tick)
    if plan is None:
        plan = _with_corrected_past(issued, facts, steps[0].periods, follower)
    for step in steps[num_done:]:
        plan = follower.with_hours(plan, issued.own_hours, step.periods, since=0 if step.news else step.tick)
        known[step.key] = plan = follower.after(plan, step.news, step.tick)
    return check(follower.with_hours(plan, issued.own_hours, periods_in(standing(facts))))


def _last_checkpoint(steps: list[_Step], checkpoints: Checkpoints) -> tuple[int, Schedule | None]:
    """Return how many steps need not be taken again, and the plan that they led to."""
    for count in range(len(steps), 0, -1):
        if steps[count - 1].key in checkpoints and (plan := checkpoints.get(steps[count - 1].key)):
            return count, plan
    return 0, None


def _steps(issued: Issued, facts: Sequence[Fact]) -> Iterator[_Step]:
    """Yield a step with no news for the issued plan's own Now, and then one for each report on progress or orders.

    Under further rules, a period can move work that began before it. So there, each has a step of its own.
    """
    problem, last = issued.plan.problem, issued.last_fact
    zero, digest = origin(problem), hashlib.sha256(repr([f.id for f in _changes_to_the_past(issued, facts)]).encode())
    periods = [(min(f.at, f.news.start), f, f.news) for f in standing(facts) if isinstance(f.news, Period)]
    bearing = [
        each for each in periods if each[0] <= zero + problem.now_tick or 0 < (each[1].replaces or each[1].id) <= last
    ]
    waiting = deque(sorted((each for each in periods if each not in bearing), key=lambda each: each[0]))

    def step(at: int, report: Sequence[tuple[Fact, News]]) -> _Step:
        bearing.sort(key=lambda each: each[1].id)
        digest.update(repr(([fact.id for fact, _ in report], [fact.id for _, fact, _ in bearing])).encode())
        return _Step(digest.hexdigest(), at - zero, [news for _, news in report], [period for *_, period in bearing])

    def periods_until(moment: float) -> Iterator[_Step]:
        while waiting and waiting[0][0] <= moment:
            bearing.append(own := waiting.popleft())
            yield from [step(own[0], ())] if problem.rules else ()

    yield step(zero, ())
    for at, report in _reports(facts, last):
        yield from periods_until(at)
        yield step(at, report)
    yield from periods_until(math.inf)


def _reports(facts: Sequence[Fact], last: int) -> Iterator[tuple[int, list[tuple[Fact, News]]]]:
    """Yield the news that the issued plan lacks, by report. What it has taken in is withdrawn by its opposite."""
    live, ats, pending = {fact.id for fact in standing(facts)}, {fact.id: fact.at for fact in facts}, []
    for fact in (fact for fact in facts if fact.id > last and not isinstance(fact.news, Period)):
        if fact.id in live:
            pending.append((fact, fact.news))
        elif isinstance(fact.news, Withdrawal) and fact.replaces <= last and isinstance(fact.news.news, OrderNews):
            was_new = isinstance(fact.news.news, NewOrder)  # then none of its work is taken to have started
            at = ats.get(fact.replaces, fact.at) if was_new else fact.at
            pending.append((fact._replace(at=at), opposite(fact.news.news)))
    for (_, at), report in groupby(pending, lambda pair: (pair[0].recorded, pair[0].at)):
        yield at, list(report)


def _changes_to_the_past(issued: Issued, facts: Sequence[Fact]) -> list[Fact]:
    """Return the facts that came after the issue, and change the hours before the issued plan's Now."""
    now = origin(issued.plan.problem) + issued.plan.problem.now_tick
    starts = {fact.id: news.start for fact in facts if isinstance(news := subject(fact.news), Period)}
    later = (fact for fact in facts if fact.id > issued.last_fact and fact.id in starts)
    return [fact for fact in later if min(starts[fact.id], starts.get(fact.replaces, now)) < now]


def _with_corrected_past(issued: Issued, facts: Sequence[Fact], periods: list[Period], follower: Follower) -> Schedule:
    """Return the issued plan under hours that have changed in its past. The times that were reported stay."""
    plan, problem = issued.plan, issued.plan.problem
    if not _changes_to_the_past(issued, facts):
        return plan
    machines, crews = (under(problem, issued.own_hours, periods) for under in (machines_under, crews_under))
    return follower.realised(plan, {"machines": machines, "crews": crews}, ())


def guide_to_repair(issued: Schedule, current: Schedule) -> Schedule:
    """Return the issued plan with the current plan's steps, and without the jobs that have lost their places."""
    follower = Follower(issued)
    follower.outline.is_rerouted = True
    return follower.guide(current.problem)


class Follower:
    """Takes plans from one state to the next, and keeps their open work as near the issued plan as they allow."""

    def __init__(self, issued: Schedule) -> None:
        self.issued, self.outline = issued, Outline()

    def guide(self, problem: Problem) -> Schedule:
        """Return the part of the issued plan that still sets the order. A job that must wait has lost its place."""
        plan = with_steps_of(problem, self.issued) if self.outline.is_rerouted else self.issued
        releases = {job.name: job.release_tick for job in problem.jobs}
        release = np.array([releases.get(job.name, 0) for job in plan.problem.jobs])
        is_out = np.array([job.name in self.outline.reopened for job in plan.problem.jobs])
        is_out[plan.job[plan.start < release[plan.job]]] = True
        return plan.only(~is_out[plan.job]) if is_out.any() else plan

    def follow(self, problem: Problem) -> Schedule:
        return self.closed(follow_freely(self.guide(problem), problem))

    def closed(self, plan: Schedule) -> Schedule:
        """Return the plan in which closed jobs have only what they had started. It may be the very same."""
        problem = order_book.with_closures(plan, self.outline.closures, self.outline.last_words)
        return plan if problem is plan.problem else follow_freely(self.guide(problem), problem)

    def realised(
        self, plan: Schedule, changes: Mapping[str, Any], said: Sequence[Confirmation], rest_as_planned: bool = True
    ) -> Schedule:
        """Return the plan with other hours or another Now, under what is said of its operations."""
        problem = replace(plan.problem, locks=(), **changes)
        reports = with_earlier(plan, reports_for(problem, said), self.outline.last_words.values())
        return self.follow(status_of_plan(plan, problem, reports, rest_as_planned).problem)

    def with_hours(self, plan: Schedule, own: OwnHours, periods: Sequence[Period], since: int = 0) -> Schedule:
        """Return the plan under these periods from its Now on. Work that it starts before `since` keeps its start."""
        problem = plan.problem
        machines = with_past_of(problem, problem, machines_under(problem, own, periods), problem.now_tick)
        crews = crews_under(problem, own, periods)
        if machines == problem.machines and crews == problem.crews:
            return plan
        hours = {"machines": machines, "crews": crews}
        found = self.realised(plan, hours, ())
        return found if has_same_past(plan, found, since) else self.realised(at_now(plan, since), hours, ())

    def after(self, plan: Schedule, news: Sequence[News], tick: int) -> Schedule:
        """Return the plan after one report."""
        for _, group in groupby(news, type):
            same: list[Any] = list(group)
            for each in same:
                self.outline.note(each, tick)
            plan = self._after_one_kind(plan, same, max(tick, plan.problem.now_tick))
        return plan

    def _after_one_kind(self, plan: Schedule, news: list[Any], now: int) -> Schedule:
        problem = plan.problem
        if isinstance(news[0], Progress):
            for progress in news:
                plan = self.realised(plan, {"now_tick": now}, progress.operations, progress.rest_as_planned)
            return self._without_old_work(plan)
        if isinstance(news[0], NewProduct):
            products = {product.name: product for product in problem.products}
            products |= {each.name: product_for(problem, each) for each in news}
            texts = (*problem.operation_texts, *(row for each in news for row in each.texts))
            problem = replace(problem, products=tuple(products.values()), operation_texts=texts)
            return Schedule.of_modes(problem, plan.mode, plan.start)
        if isinstance(news[0], OrderClosed):
            return self.closed(plan)
        return self.follow(_ORDER_STEPS[type(news[0])](plan, news, now))

    def _without_old_work(self, plan: Schedule) -> Schedule:
        cut = (plan.problem.now_tick // WEEK - KEPT_WEEKS) * WEEK
        with suppress(ValueError):  # if nothing else is left, it stays
            return self.follow(without_work_before(plan.problem, cut)) if plan.start.min() < cut else plan
        return plan


_ORDER_STEPS: dict[type, Any] = {
    NewOrder: order_book.with_new,
    OrderChange: order_book.with_changes,
    OrderReopened: order_book.with_reopened,
}
