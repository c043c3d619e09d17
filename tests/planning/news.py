"""News for a plan that is in no store."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from dbcea.files.findings import Findings, Place
from dbcea.files.news.order_changes import orders_in
from dbcea.files.news.order_list import OrderList
from dbcea.files.news.reader import reportable
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.context import Context
from dbcea.model.calendar import HOUR
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.current_plan import Issued, current_plan
from dbcea.planning.rescheduling import at_now, replan
from dbcea.progress import closing
from dbcea.progress.confirming import confirmations_of
from dbcea.progress.hours import own_hours
from dbcea.progress.news import CANCELLED, FINISHED, Downtime, Fact, NewOrder, Progress, name_of, origin
from dbcea.progress.orders import named_order, order_in
from dbcea.progress.reports import Report

_TERMS = {"due_tick", "release_tick", "priority", "weight", "family", "product", "quantity"}


class Breakdown(NamedTuple):
    machine: int
    begin: int
    end: int


class Outcome(NamedTuple):
    problem: Problem  # what is left to plan
    unchanged: Schedule  # the current plan
    unfrozen: list[str]
    cautions: list[str]


def under(old, *reports):
    """The current plan after reports, each a tick and then its news."""
    facts = []
    for number, (now, *news) in enumerate(reports):
        for each in news:
            facts.append(Fact(len(facts) + 1, origin(old.problem) + now, each, datetime.min + timedelta(number)))
    return current_plan(Issued(old, own_hours(old.problem), 0), facts)


def downtime(problem, machine, begin, end):
    return Downtime(
        machines=(name_of(problem.machines[machine]),), start=origin(problem) + begin, end=origin(problem) + end
    )


def listed_orders(plan, listed, now, is_whole, findings, may_restart=True):
    """As if every column of the list were filled in."""
    orders = {
        job.name: order_in(replace(listed, plan_start=plan.problem.plan_start), n) for n, job in enumerate(listed.jobs)
    }
    given = {name: _TERMS | ({"after"} if order.job.after else set()) for name, order in orders.items()}
    found = OrderList({}, orders, given, dict.fromkeys(orders, ""), dict.fromkeys(orders, Place()))
    answers = Answers({"List holds": "all open orders"} if is_whole else {})
    return orders_in(found, plan, now, Context(findings, answers, []), may_restart)


def outcome(old, now_tick, said=(), rest_as_planned=True, frozen_ticks=0, breakdowns=(), added=(), **orders):
    """One report of everything. `said` are Reports, or functions that make them for the problem with the new jobs."""
    findings, problem = Findings(), old.problem
    first = [*(downtime(problem, *each) for each in breakdowns), *(NewOrder(named_order(problem, *o)) for o in added)]
    broken, last = under(old, (now_tick, *first[: len(breakdowns)])), []
    if listed := orders.get("job_list"):
        found = listed_orders(broken, listed, now_tick, orders.get("list_is_whole", True), findings, not said)
        first, last = [*first, *found.opening], found.changing
    statuses = dict.fromkeys(orders.get("done", ()), FINISHED) | dict.fromkeys(orders.get("cancelled", ()), CANCELLED)
    if statuses:
        last = [each for each in last if each.order.job.name not in statuses]
        last += closing.closures(broken, statuses, now_tick, {})
    if said or not rest_as_planned:
        problem = reportable(broken.problem, first, now_tick)
        reports = [each if isinstance(each, Report) else each(problem) for each in said]
        first.append(Progress(confirmations_of(problem, reports), rest_as_planned))
    plan = under(old, (now_tick, *first, *last))
    left, unfrozen = replan(old, plan, now_tick, frozen_ticks)
    return Outcome(left, at_now(plan, now_tick), unfrozen, findings.cautions)


def after(old, now, *said, **news):
    """The current plan and the Outcome, at an hour."""
    state = outcome(old, round(now * HOUR), said, **news)
    return state.unchanged, state


def order_in_plan(problem, job):
    return WorkOrder(problem.jobs[job], problem.routing.of_jobs([job]))
