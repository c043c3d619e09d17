"""From a reported job list to the news in it: what is new, changed, closed or open again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dbcea.files.findings import Findings, counted, quoted, some
from dbcea.files.news.order_list import OrderList
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.schema import ALL_ORDERS, CHANGED_ORDERS, GO_ALONG, LIST_HOLDS, STILL_MADE, UNSTARTED_PARTS
from dbcea.model.calendar import Ticks
from dbcea.model.problem import NEVER_DUE
from dbcea.model.routing import Step
from dbcea.model.schedule import Schedule
from dbcea.progress import closing
from dbcea.progress.news import (
    FINISHED,
    HELD,
    OPEN,
    NamedMode,
    NewOrder,
    News,
    Order,
    OrderChange,
    OrderReopened,
    origin,
)
from dbcea.progress.orders import order_in


class Orders(NamedTuple):
    opening: list[News]  # products, new orders and those that are open again; progress may be about these
    changing: list[News]
    num_unlisted: int  # of the plan's unfinished jobs
    num_listed: int
    parts: list[str]  # unstarted ones that only orders which the list closes need


def orders_in(listed: OrderList, plan: Schedule, now: int, context: Context, may_restart: bool) -> Orders:
    """Return the news. With `may_restart`, a list of all open orders is believed over what the plan assumes."""
    problem, findings = plan.problem, context.findings
    numbers = problem.job_numbers
    is_whole = context.option(LIST_HOLDS, (CHANGED_ORDERS, ALL_ORDERS)) == ALL_ORDERS
    ends = {job.name: end for job, end in zip(problem.jobs, _last_ends(plan), strict=True) if not job.cancelled}
    unfinished = {name for name, end in ends.items() if end > now}
    unlisted = sorted(unfinished - listed.statuses.keys() - listed.closed.keys())
    statuses = {name: status for name, status in listed.statuses.items() if status not in ("", OPEN)}
    _refuse_strangers(listed, statuses, numbers, findings)
    if is_whole and unlisted:
        statuses |= dict.fromkeys(unlisted, FINISHED)
        _say(findings, unlisted, "unfinished, but no longer listed, and so counted as finished")
    again = _open_again(listed, findings)
    new = [o for name, o in listed.orders.items() if o.modes and name not in (*statuses, *numbers, *listed.closed)]
    _say(findings, [order.job.name for order in new if order.job.due_tick == NEVER_DUE], "new, with no due date")
    changes = _Changes(plan, now, listed, findings).of(numbers, again, is_whole and may_restart)
    parts = closing.needless_parts(plan, statuses, now)
    statuses |= _going_along(
        plan, statuses, now, context, {p: s for p, s in parts.items() if not listed.statuses.get(p)}
    )
    _say(findings, [part for part in parts if part not in statuses], "still made, though their assemblies are closed")
    statuses = {n: s for n, s in statuses.items() if n in listed.closed or ends.get(n, 0) > problem.now_tick}
    opening: list[News] = [
        *listed.products,
        *(OrderReopened(listed.closed[name]) for name in again),
        *map(NewOrder, new),
    ]
    changing: list[News] = [*closing.closures(plan, statuses, now, listed.closed), *changes]
    return Orders(opening, changing, len(unlisted), len(unfinished) - len(unlisted), list(parts))


def _last_ends(plan: Schedule) -> Ticks:
    """Return when each job's last operation ends, without the wait after it."""
    ends = np.zeros(len(plan.problem.jobs), np.int64)
    np.maximum.at(ends, plan.job, plan.end)
    return ends


def _say(findings: Findings, names: list[str], remark: str) -> None:
    if names:
        findings.caution(f"{counted(len(names), 'job')} {remark}: {some(names)}.")


def _refuse_strangers(
    listed: OrderList, statuses: dict[str, str], known: Mapping[str, int], findings: Findings
) -> None:
    """Name the closed orders that the plant does not know. If it knows none of the list, an id is mistyped."""
    strangers = [name for name in statuses if name not in known and name not in listed.closed]
    for name in strangers if len(strangers) == len(listed.statuses) else ():
        findings.fault(listed.places[name], "unknown Job", f"There is no job {quoted(name)}. {Names(known).hint(name)}")
    _say(findings, strangers, "closed or on hold, and not in the plan")


def _open_again(listed: OrderList, findings: Findings) -> list[str]:
    """Return the closed orders that the list calls open, unless a part of theirs stays on hold."""
    closed, statuses = listed.closed, listed.statuses
    held = {name for name, each in closed.items() if statuses.get(name, "") != OPEN and each.status == HELD}
    while waiting := {name for name, each in closed.items() if held.intersection(each.order.job.after)} - held:
        held |= waiting
    again = [name for name in closed if statuses.get(name) == OPEN and name not in held]
    _say(findings, [name for name in held if statuses.get(name) == OPEN], "still on hold, because a part is")
    silent = [name for name in closed if statuses.get(name) == ""]
    _say(findings, silent, 'listed, but recorded as closed or on hold. To make one, give it the Status "open"')
    return closing.with_linked(again, closed, but=[name for name in closed if name in statuses])


def _going_along(
    plan: Schedule, statuses: dict[str, str], now: int, context: Context, parts: dict[str, str]
) -> dict[str, str]:
    """Return the statuses of the parts and assemblies that follow the listed orders, and say so."""
    waiting = closing.waiting_assemblies(plan, statuses, now)
    _say(context.findings, list(waiting), "put on hold too, because a part is")
    if not parts or context.option(UNSTARTED_PARTS, (GO_ALONG, STILL_MADE)) == STILL_MADE:
        return waiting
    context.findings.caution(
        f"{counted(len(parts), 'unstarted part')} of closed assemblies will not be made: {some(list(parts))}. "
        f'If they should be, set "{UNSTARTED_PARTS}" to "{STILL_MADE}".'
    )
    return waiting | parts


class _Changes:
    """Compares listed orders with those of a plan."""

    def __init__(self, plan: Schedule, now: int, listed: OrderList, findings: Findings) -> None:
        self.plan, self.now, self.listed, self.findings = plan, now, listed, findings
        self.moment = origin(plan.problem) + now
        self.awaited = {job.name for job in plan.problem.jobs if not job.cancelled} | listed.orders.keys()

    def of(self, numbers: Mapping[str, int], reopened: list[str], restarts: bool) -> list[OrderChange]:
        plan, listed, found, again, over = self.plan, self.listed, [], list[str](), list[str]()
        has_started = plan.started_by(self.now)
        for name, order in listed.orders.items():
            if name in reopened or (name in listed.closed and listed.closed[name].status == HELD):
                found.append(self._change(listed.closed[name].order, order, set()))
            elif name in numbers and name not in listed.closed:
                rows = plan.rows_of(numbers[name])
                is_over = plan.finish[numbers[name]] <= self.now
                must_restart = is_over and restarts and not plan.begun[rows].any()
                (again if must_restart else over if is_over and restarts else []).append(name)
                started = () if must_restart else rows[has_started[rows]]
                steps = {plan.problem.step_of(mode) for mode in plan.mode[np.asarray(started, int)].tolist()}
                before = order_in(plan.problem, numbers[name], with_work=bool(order.modes))
                found.append(self._change(before, order, steps, must_restart))
        _say(self.findings, again, "finished by the plan but still listed, and so made again in full")
        _say(self.findings, over, "still listed, but finished by the progress reported")
        return [change for change in found if change.order != change.before]

    def _change(self, before: Order, listed: Order, started: set[Step], must_restart: bool = False) -> OrderChange:
        """Return the change to the fields that the order's row fills in. A release that has passed is none."""
        name, old = listed.job.name, before.job
        terms = {term: getattr(listed.job, term) for term in self.listed.given[name]}
        if terms.get("priority", old.priority) != old.priority:
            terms["weight"] = listed.job.weight
        if "after" in terms:
            terms["after"] = tuple(part for part in terms["after"] if part in self.awaited)
        if max(old.release_tick, terms.get("release_tick", 0)) <= self.moment:
            terms["release_tick"] = self.moment if must_restart else old.release_tick
        is_other_work = bool(listed.modes) and _differs(before.modes, listed.modes, started, bool(old.factory))
        if is_other_work:
            terms["needs"] = listed.job.needs
        elif terms.get("quantity", old.quantity) != old.quantity and not old.product:
            self.findings.caution(
                f"{self.listed.places[name]}: job {name} has times of its own, which stay as they are."
            )
        modes = (listed.modes, before.modes) if is_other_work else ((), ())
        after = Order(
            replace(old, **terms), {**before.details, **listed.details}, modes[0], listed.texts * is_other_work
        )
        return OrderChange(after, replace(before, modes=modes[1], texts=before.texts * is_other_work))


def _differs(old: tuple[NamedMode, ...], new: tuple[NamedMode, ...], started: set[Step], is_tied: bool) -> bool:
    """Return whether the work ahead differs. A job that is tied to a factory may have lost its first steps."""
    factories = {mode.machine[0] for mode in old}
    first = {mode.machine[0]: mode.step for mode in reversed(old)}
    begins = {mode.machine[0]: mode.position for mode in new if is_tied and first.get(mode.machine[0]) == mode.step}
    new = tuple(
        m for m in new if (m.machine[0] in factories or not is_tied) and m.position >= begins.get(m.machine[0], 0)
    )
    if {mode.step for mode in old} != {mode.step for mode in new}:
        return True
    one, other = ([(m.machine, m.step, m.ticks) for m in modes if m.step not in started] for modes in (old, new))
    return one != other
