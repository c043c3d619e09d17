"""Bring a plan up to date with a plant's facts, whichever of them it knew when it was made."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dbcea.files.findings import counted, some
from dbcea.model.calendar import WEEK
from dbcea.model.checker import check
from dbcea.model.problem import Problem
from dbcea.model.routing import Step
from dbcea.model.schedule import Schedule
from dbcea.planning.current_plan import Follower
from dbcea.progress.confirming import reports_for, started_work
from dbcea.progress.hours import OwnHours, crews_under, machines_under, own_hours, with_past_of
from dbcea.progress.news import (
    Confirmation,
    Fact,
    NewOrder,
    NewProduct,
    Order,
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
from dbcea.progress.orders import changed, changed_terms, order_in
from dbcea.progress.reports import Report, Status

_LEFT_BEHIND = "This plan starts in a week that the plant has left behind. Re-plan from the current plan."


class CaughtUp(NamedTuple):
    plan: Schedule  # the very one that was given, if it lacked nothing
    own_hours: OwnHours
    taken_in: list[str]  # what it lacked, in words


def caught_up(plan: Schedule, current: Schedule, before: OwnHours, facts: Sequence[Fact]) -> CaughtUp:
    """Return the plan with the facts that it lacks. `current` is the plant's plan under them, with the hours `before`.

    Raises ValueError with a plain message if the plan cannot take them in.
    """
    own = own_hours(plan.problem, before, periods_in(facts))
    if not facts:
        return CaughtUp(plan, own, [])
    live = standing(facts)
    progress = [fact.at for fact in live if isinstance(fact.news, Progress | OrderReopened)]
    reported = min(max(progress), origin(current.problem) + current.problem.now_tick) if progress else None
    _refuse_other_calendar(plan.problem, current.problem, reported)
    follower, zero, review = Follower(plan), origin(plan.problem), _OrderReview(plan, current, facts)
    for fact in (fact for fact in live if isinstance(fact.news, Progress)):
        follower.outline.note(fact.news, 0)
    if reported is not None:
        _refuse_dropped_work(plan, current, {*review.last}, {*follower.outline.last_words})
    _refuse_forgotten_work(plan, current, {*review.last, *(n for n, own in review.changes.items() if _reroute(own))})
    now = max(plan.problem.now_tick, 0 if reported is None else reported - zero)
    found, lacked = review.with_open_orders(follower)
    hours = _hours(found.problem, current.problem, own, periods_in(live), reported)
    begun = started_work(current, *[now + zero - origin(current.problem)] * 2) if lacked["order"] else ()
    said = [*(each for each in begun if each.job in lacked["order"]), *_past(found, current, facts, reported)]
    lacks_progress = now > plan.problem.now_tick or not _agrees(found, reports_for(found.problem, said))
    if hours or lacks_progress:
        found = follower.realised(found, hours | {"now_tick": now}, said, rest_as_planned=False)
    found, lacked["closed order"] = review.without_closed_orders(follower, found)
    taken_in = [f"{counted(len(names), noun)} ({some(names, 3)})" for noun, names in lacked.items() if names]
    taken_in += ["downtime, absences or extra hours"] * bool(hours) + ["the progress"] * lacks_progress
    return CaughtUp(check(found) if taken_in else plan, own, taken_in)


def _refuse_other_calendar(problem: Problem, current: Problem, reported: int | None) -> None:
    if bool(problem.plan_start) != bool(current.plan_start):
        raise ValueError("Only one of this plan and the plant's news has dates. Issue it for another plant.")
    if reported is not None and origin(problem) < min(reported, origin(current)):
        raise ValueError(_LEFT_BEHIND)


def _refuse_dropped_work(plan: Schedule, current: Schedule, jobs: Set[str], steps: Set[tuple[str, Step]]) -> None:
    """Refuse work in past weeks that the current plan no longer has, unless there is news on its job or step."""
    first = min(current.problem.now_tick, int(current.start.min())) // WEEK * WEEK
    monday = origin(current.problem) + first - origin(plan.problem)
    known = {(op.job, op.step) for op in current.operations} | steps
    past = (op for op, start in zip(plan.operations, plan.start.tolist(), strict=True) if start < monday)
    if any(op.job not in jobs and (op.job, op.step) not in known for op in past):
        raise ValueError(_LEFT_BEHIND)


def _refuse_forgotten_work(plan: Schedule, current: Schedule, jobs: Set[str]) -> None:
    """Refuse a re-plan that has dropped work with its past weeks, if the news has since put that work later."""
    problem = plan.problem
    monday = origin(problem) + problem.now_tick // WEEK * WEEK - origin(current.problem)
    if monday % WEEK or monday <= current.start.min() or not (problem.now_tick or problem.locks):
        return
    kept = {(op.job, op.step) for op in plan.operations}
    whole = jobs | {job.name for job in problem.jobs if not job.factory}  # a job that has lost a step is tied
    later = (op for op, end in zip(current.operations, current.end.tolist(), strict=True) if end > monday)
    if names := list(dict.fromkeys(op.job for op in later if op.job not in whole and (op.job, op.step) not in kept)):
        raise ValueError(
            f"This plan takes work on {some(names, 3)} to be finished in an earlier week, and by the news it was not. "
            "Re-plan from the current plan."
        )


def _reroute(changes: Iterable[OrderChange]) -> bool:
    return any(change.order.modes for change in changes)


def _hours(
    problem: Problem, current: Problem, own: OwnHours, periods: list[Period], reported: int | None
) -> dict[str, Any]:
    """Return the machines and crews where a problem's are not the plant's. The past is the current plan's."""
    machines = machines_under(problem, own, periods)
    machines = with_past_of(current, problem, machines, -WEEK if reported is None else reported - origin(problem))
    hours = {"machines": machines, "crews": crews_under(problem, own, periods)}
    return {name: value for name, value in hours.items() if value != getattr(problem, name)}


def _past(plan: Schedule, current: Schedule, facts: Sequence[Fact], reported: int | None) -> list[Confirmation]:
    """Return what had started by the last report, what had not, and finished work that the current plan has dropped."""
    if reported is None:
        return []
    now, zero = max(reported, origin(plan.problem) + plan.problem.now_tick), origin(current.problem)
    started = started_work(current, reported - zero, now - zero)
    planned = {(op.job, op.step) for op in current.operations}
    reports = (fact.news for fact in standing(facts) if isinstance(fact.news, Progress))
    last_words = {each[:3]: each for report in reports for each in report.operations}
    dropped = [c for c in last_words.values() if c.status == Status.FINISHED and (c.job, c.step) not in planned]
    begun, own_zero = {(each.job, each.step) for each in started}, origin(plan.problem)
    assumed = started_work(plan, min(plan.problem.now_tick, reported - own_zero), plan.problem.now_tick)
    waiting = (each for each in assumed if (each.job, each.step) in planned - begun if (each.start or now) < reported)
    known = {(c.job, c.step) for c in started_work(plan, plan.problem.now_tick, plan.problem.now_tick) if c.is_unbroken}
    is_newer = now > reported  # then the plan may have a later report on work that was running
    started = [c for c in started if not (is_newer and (c.job, c.step) in known and (c.end or now) > reported)]
    return [*dropped, *(Confirmation(*each[:4], "", Status.WAITING) for each in waiting), *started]


def _agrees(plan: Schedule, reports: Sequence[Report]) -> bool:
    """Return whether the plan has its past as reported, as far as it reaches back."""
    problem, row_of, begun = plan.problem, plan.row_of, plan.begun
    first = problem.now_tick // WEEK * WEEK

    def holds(report: Report) -> bool:
        row = row_of[report.operation]
        if row < 0 or not begun[row] or not report.has_started or report.machine not in (None, plan.machine[row]):
            return False
        if report.start is not None and report.start >= first and report.start != plan.start[row]:
            return False
        if report.left is None:
            return report.end in (None, plan.end[row]) and plan.end[row] <= problem.now_tick
        ticks, calendar = problem.planned_ticks(plan.mode.item(row)), problem.machines[plan.machine[row]].calendar
        return bool(round(report.left * ticks) == calendar.between(problem.now_tick, plan.end.item(row)))

    return all(map(holds, reports))


class _OrderReview:
    """Compares a plan with the news on its orders, and on those of the current plan."""

    def __init__(self, plan: Schedule, current: Schedule, facts: Sequence[Fact]) -> None:
        self.plan, self.current, self.facts = plan, current, standing(facts)
        self.own, self.theirs = plan.problem.job_numbers, current.problem.job_numbers
        self.changes = defaultdict[str, list[OrderChange]](list)
        self.last: dict[str, tuple[Fact, OrderNews]] = {}  # by job, what last opened or closed it
        live = {fact.id for fact in self.facts}
        for fact in (fact for fact in facts if fact.id in live or isinstance(fact.news, Withdrawal)):
            if isinstance(news := subject(fact.news), OrderNews):
                news = news if fact.id in live else opposite(news)
                if isinstance(news, OrderChange):
                    self.changes[news.order.job.name].append(news)
                else:
                    self.last[news.order.job.name] = fact, news

    def with_open_orders(self, follower: Follower) -> tuple[Schedule, dict[str, list[str]]]:
        """Return the plan with the products, orders and changes that it lacks, and the names of each kind."""
        problem, made = self.plan.problem, {product.name for product in self.plan.problem.products}
        products = [f.news for f in self.facts if isinstance(f.news, NewProduct) and f.news.name not in made]
        opened = {name: pair for name, pair in self.last.items() if not isinstance(pair[1], OrderClosed)}
        new = {name: self._as_new(name, fact) for name, (fact, _) in opened.items() if self._is_missing(name)}
        plan = follower.after(self.plan, [*products, *new.values()], 0)
        again = [name for name in opened if name in self.own and problem.jobs[self.own[name]].cancelled]
        for fact, news in map(opened.__getitem__, again):
            plan = follower.after(plan, [news], fact.at - origin(problem))
        changes = {name: change for name in self.changes if name in self.own and (change := self._change(name))}
        names = {"new product": [each.name for each in products], "order": [*new, *again], "changed order": [*changes]}
        return follower.after(plan, list(changes.values()), 0), names

    def without_closed_orders(self, follower: Follower, plan: Schedule) -> tuple[Schedule, list[str]]:
        """Return the plan without what closed orders had not started, and the names of those that it changes."""
        for name, (fact, news) in self.last.items():
            if isinstance(news, OrderClosed) and name in self.own and self._is_the_same_order(fact, news):
                follower.outline.note(news, news.since - origin(plan.problem))
        cut = follower.closed(plan)
        return cut, [] if cut is plan else _differing(plan, cut, follower.outline.closures)

    def _as_new(self, name: str, fact: Fact) -> NewOrder:
        """Return an order as the current plan has it. It does not start before it was recorded, unless it has."""
        order, rows = order_in(self.current.problem, self.theirs[name]), self.current.job == self.theirs[name]
        start = min(fact.at, origin(self.current.problem) + int(self.current.start[rows].min()))
        return NewOrder(replace(order, job=replace(order.job, release_tick=max(order.job.release_tick, start))))

    def _is_the_same_order(self, fact: Fact, closed: OrderClosed) -> bool:
        """An order that was entered by mistake, and withdrawn, leaves its id free for another."""
        old = closed.order.job
        job = order_in(self.plan.problem, self.own[old.name], with_work=False).job
        was_new = isinstance(fact.news, Withdrawal) and isinstance(fact.news.news, NewOrder)
        return not was_new or (job.product, job.quantity, job.due_tick) == (old.product, old.quantity, old.due_tick)

    def _is_missing(self, name: str) -> bool:
        """Return whether the plan lacks an order that the current plan has work for in its week, or later."""
        index, problem = self.theirs.get(name), self.plan.problem
        if name in self.own or index is None or self.current.problem.jobs[index].cancelled:
            return False
        last_end = origin(self.current.problem) + int(self.current.end[self.current.job == index].max())
        return last_end > origin(problem) + problem.now_tick // WEEK * WEEK

    def _change(self, name: str) -> OrderChange | None:
        """Return the changes to an order that the plan still has as it was before them."""
        changes = self.changes[name]
        before = order = order_in(self.plan.problem, self.own[name], _reroute(changes))
        for change in changes:
            order = changed(order, change, cautious=True)
        if name in self.theirs and not self.plan.begun[self.plan.rows_of(self.own[name])].any():
            order = self._as_it_stands(order, order.modes != before.modes, changes)
        if order.modes == before.modes:
            order, before = replace(order, modes=(), texts=()), replace(before, modes=(), texts=())
        return OrderChange(order, before) if order != before else None

    def _as_it_stands(self, order: Order, has_other_work: bool, changes: Sequence[OrderChange]) -> Order:
        """Return a changed order with the current plan's work and release, which tell when the changes came."""
        index = self.theirs[order.job.name]
        theirs = order_in(self.current.problem, index, has_other_work)
        if self.current.problem.jobs[index].cancelled:
            return order
        if has_other_work or any("release_tick" in changed_terms(change) for change in changes):
            release = max(order.job.release_tick, theirs.job.release_tick)
            order = replace(order, job=replace(order.job, release_tick=release))
        return replace(order, modes=theirs.modes) if has_other_work else order


def _differing(old: Schedule, new: Schedule, names: Iterable[str]) -> list[str]:
    """Return those of the jobs that have other work in two plans, or are cancelled in only one."""

    def states(plan: Schedule) -> dict[str, object]:
        work = np.bincount(plan.job, plan.work).tolist()
        return {job.name: (job.cancelled, job.held, own) for job, own in zip(plan.problem.jobs, work, strict=True)}

    before, after = states(old), states(new)
    return [name for name in names if before.get(name) != after.get(name)]
