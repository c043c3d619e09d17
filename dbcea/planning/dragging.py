"""A planner's changes to a plan by hand. Each gives a plan that the checker accepts, or a refusal.

The rest of the plan is placed in full around each of a few proposals for the moved job, and the outcome that changes
least wins.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dbcea.analysis.price_coverage import missing_rate
from dbcea.model.assemblies import linked
from dbcea.model.calendar import Ticks
from dbcea.model.checker import ScheduleError, check
from dbcea.model.problem import Problem
from dbcea.model.routing import Indices, Mask
from dbcea.model.schedule import Schedule
from dbcea.planning import refusals
from dbcea.planning.proposals import Drag, Proposal
from dbcea.planning.refusals import Refusal


class Move(NamedTuple):
    """An operation goes to a machine and start. If it is on another route than its job has now, the job follows."""

    operation: int
    machine: int
    start: int


class Send(NamedTuple):
    """A whole job goes to another factory."""

    job: int
    factory: int


class Edited(NamedTuple):
    """A plan, and the operations in it that were placed by hand."""

    schedule: Schedule
    moved: frozenset[int] = frozenset()

    def after(self, move: Move | Send) -> Edited:
        """Return the plan after one more move, or raise Refusal."""
        plan = moved(self.schedule, move) if isinstance(move, Move) else sent(self.schedule, move)
        if missing_rate(plan):
            raise Refusal("Work would fall in hours for which the table Prices has no rate")
        placed = [move.operation] if isinstance(move, Move) else plan.operation[plan.job == move.job].tolist()
        return Edited(plan, self.moved.union(placed).intersection(plan.operation.tolist()))

    @property
    def moved_rows(self) -> list[int]:
        return sorted(self.schedule.row_of[list(self.moved)].tolist())

    def with_locks(self) -> Problem:
        """Return the problem with the moved operations locked where they are. Raise ValueError if locks conflict."""
        plan, problem = self.schedule, self.schedule.problem
        locks = (problem.lock(plan.mode.item(row), plan.start.item(row)) for row in self.moved_rows)
        return replace(problem, locks=(*problem.locks, *locks))


def moved(plan: Schedule, move: Move) -> Schedule:
    """Return the plan after a move. A start in a break or a changeover slides to when work can begin."""
    refusals.require_movable(plan, *move)
    routing = plan.problem.routing
    mode = int(routing.mode_on(move.operation, move.machine))
    drag = Drag(plan, routing.route_of.item(move.operation), mode, move.start)
    refusals.require_room(drag)
    if found := _least_change(drag):
        return found
    refusals.require_time(drag)
    raise refusals.no_room(drag)


def sent(plan: Schedule, send: Send) -> Schedule:
    """Return the plan with a job in another factory, where it starts about when it did, or as early as it can."""
    refusals.require_welcome(plan, *send)
    drag = Drag(plan, plan.problem.route_in.item(*send))
    if found := _least_change(drag):
        return found
    raise refusals.no_room(drag)


class _Trial(NamedTuple):
    """A plan that was placed in full. Its arrays follow the drag's `operations`."""

    change: tuple[float, int]
    mode: Indices
    start: Ticks


def _least_change(drag: Drag) -> Schedule | None:
    """Return the valid outcome that adds the least weighted delay, and then shifts the fewest hours of work."""
    for proposals in drag.proposals():
        distinct = {b"".join(column.tobytes() for column in each): each for each in proposals}.values()
        outcomes = [outcome for proposal in distinct for outcome in _outcomes(drag, proposal)]
        for _, mode, start in sorted(outcomes, key=lambda outcome: outcome.change):
            with suppress(ScheduleError):
                return check(Schedule.of_modes(drag.problem, mode, start))
    return None


def _outcomes(drag: Drag, proposal: Proposal) -> Iterator[_Trial]:
    """Yield the plans in which none, the earlier half, or all of the work in the pin's way is drawn earlier.

    Work that loses a crew or power to the pin may also take the next gap, rather than push what comes after it.
    """
    problem, (mode, start, end, fixed), machine = drag.problem, proposal, drag.problem.routing.machine
    is_upstream = np.isin(drag.operations, drag.upstream)
    meets_pin = (start < drag.pin_end) & (drag.pin_start < end) & ~fixed & ~is_upstream
    shares = meets_pin & (problem.demands.kind[mode] != 0)
    in_the_way = shares | meets_pin & (machine[mode] == machine[drag.pin_mode])
    is_before = is_upstream | (start < drag.pin_end) & ~in_the_way
    nothing, earlier_half = np.zeros_like(fixed), in_the_way & (start + end < drag.pin_start + drag.pin_end)
    for drawn in {side.tobytes(): is_before | side for side in (nothing, earlier_half, in_the_way)}.values():
        for outcome in _give_way(drag, proposal, drawn, nothing):
            yield outcome
            if (losers := shares & (outcome.start > start)).any():
                yield from _give_way(drag, proposal, drawn, _with_followers(drag, losers))


def _with_followers(drag: Drag, chosen: Mask) -> Mask:
    """Return the chosen ones of the drag's `operations`, and all that wait for them."""
    problem, job = drag.problem, drag.problem.routing.job_of[drag.operations]
    since = np.full(len(problem.jobs), problem.routing.num_operations)
    np.minimum.at(since, job[chosen], drag.operations[chosen])
    since[[assembly for part in job[chosen] for assembly in linked(part, problem.assemblies)[:-1]]] = 0
    return np.asarray(drag.operations >= since[job])


def _give_way(drag: Drag, proposal: Proposal, drawn: Mask, deferred: Mask) -> Iterator[_Trial]:
    """Yield the plan in which all work is as near its proposed time as it can be, unless it misses a fixed start.

    Machines keep the proposed order. Only `drawn` work may start earlier: it is placed as early as it can be, to make
    room, and then slides back. `deferred` work comes last, and takes the gaps that are left.
    """
    working, operations, (mode, start, end, fixed) = drag.working, drag.operations, proposal
    order = np.argsort(start, kind="stable")
    order = order[mode[order] != drag.pin_mode]
    queued, last = order[~deferred[order]], order[deferred[order]]
    back = queued[(drawn & ~fixed)[queued]][::-1]
    working.insert(mode[fixed], start[fixed])
    working.place(operations[queued], mode[queued], np.where(drawn, 0, start)[queued], in_order=True)
    working.push(operations[back], end[back])
    working.place(operations[last], mode[last], start[last])
    is_sound = not len(working.missed_locks) and (working.windows(operations[fixed])[0] <= start[fixed]).all()
    outcome = _Trial(_change(drag), mode, working.starts(operations))
    working.undo()
    if is_sound:
        yield outcome


def _change(drag: Drag) -> tuple[float, int]:
    """Return the added weighted delay and the shifted ticks. One job's gain does not make up for another's loss."""
    plan, working, others = drag.plan, drag.working, drag.operations[len(drag.own) :]
    added = np.maximum(0, working.arrival - drag.problem.due - plan.delay) @ drag.problem.weights
    shifts = np.abs(working.starts(others) - drag.start[others]).sum()
    shifts += abs(working.starts(drag.own[:1]).item() - drag.old_start)
    return float(added), int(shifts + abs(working.finish[drag.job] - plan.finish[drag.job]))
