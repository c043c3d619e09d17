"""Other times for a schedule whose machines and sequences stay the same, so that old and new match row for row."""

from __future__ import annotations

import numpy as np

from dbcea.engine.core.board import new_board
from dbcea.engine.core.entries import load_core
from dbcea.engine.core.replaying import Replays, replay_all
from dbcea.engine.core.shop import shop_of
from dbcea.engine.core.working_plan import WorkingPlan
from dbcea.engine.struct import Floats2, ints
from dbcea.model.calendar import Ticks
from dbcea.model.routing import Indices
from dbcea.model.schedule import Schedule


def left_shifted(schedule: Schedule, not_before: Ticks | None = None) -> Schedule:
    """Return it with each operation as early as it can be, but not before its row's time if those are given."""
    plan, order = WorkingPlan.of(schedule), np.argsort(schedule.start, kind="stable")
    plan.pull(schedule.operation[order], 0 if not_before is None else not_before[order])
    return plan.schedule


def placed_in_order(schedule: Schedule, not_before: Ticks) -> Schedule:
    """Return it with each operation placed anew from its row's time on, which may be later than it was."""
    plan, order = WorkingPlan(schedule.problem), np.argsort(schedule.start, kind="stable")
    plan.place(schedule.operation[order], schedule.mode[order], not_before[order], in_order=True)
    return plan.schedule


def as_late_as(limits: Ticks, schedule: Schedule, deadlines: Ticks | None = None) -> Schedule:
    """Return it with each operation as late as its row's limit on the end allows.

    No job comes to arrive after its deadline, which is by default its due date less the safety margin.
    """
    deadline = np.maximum(schedule.arrival, schedule.problem.target if deadlines is None else deadlines)
    finish_by = deadline - (schedule.arrival - schedule.finish)
    plan, order = WorkingPlan.of(schedule), np.argsort(-schedule.end, kind="stable")
    plan.push(schedule.operation[order], limits[order], finish_by[schedule.job[order]])
    return plan.schedule


def latest(schedule: Schedule, deadlines: Ticks) -> Schedule:
    """Return it with each operation as late as the jobs' deadlines and the locks allow."""
    return as_late_as(deadlines[schedule.job], schedule, deadlines)


def right_shifted(schedule: Schedule) -> Schedule:
    """Return the paper's shift (4.6). Each machine's last operation stays, so neither TEC nor TWD can rise."""
    last_ends = np.zeros(len(schedule.problem.machines), np.int64)
    np.maximum.at(last_ends, schedule.machine, schedule.end)
    return as_late_as(last_ends[schedule.machine], schedule)


def no_worse_than_shifted(plan: Schedule) -> Schedule:
    """Return the plan, or the paper's shift of it if that costs less, as it does now and then."""
    shifted = right_shifted(left_shifted(plan))
    return shifted if shifted.objective < plan.objective else plan


def finishes_with(schedule: Schedule, factors: Floats2, draw: Indices, now_tick: int) -> Ticks:
    """Return each job's finish in each replay, in which a row's work after `now_tick` takes `factors[replay, draw]`
    times as long. Machines keep their order, and nothing starts before it is planned.
    """
    problem, order = schedule.problem, np.argsort(schedule.start, kind="stable")
    times = schedule.start, schedule.end, np.full_like(schedule.end, max(now_tick, problem.now_tick))
    begin, end, now = (problem.worked(schedule.machine, wall) for wall in times)
    replays = Replays(
        num_rows=len(order),
        mode=schedule.mode[order],
        begin=begin[order],
        changeover=schedule.changeover[order],
        has_started=(schedule.begun | (begin < now)).astype(np.int64)[order],
        ahead=(end - np.clip(now, begin, end))[order],
        draw=draw[order],
        num_replays=len(factors),
        factors=factors,
        finish=ints(len(factors), len(problem.jobs)),
    )
    load_core()
    replay_all(new_board(problem, shop_of(problem), int(schedule.end.max())), replays)
    return replays.finish
