"""Insert a job into a plan whose other work keeps its machines, and gives way as far as its deadlines allow.

The other work slides as late as it can. It then comes forward again in time order, and each new operation takes the
first gap that opens. Every step leaves a valid plan.
"""

from __future__ import annotations

import numpy as np

from dbcea.engine.core.working_plan import WorkingPlan
from dbcea.model.assemblies import linked
from dbcea.model.calendar import WEEK, Ticks
from dbcea.model.carrying_over import matched
from dbcea.model.routing import Indices
from dbcea.model.schedule import Schedule
from dbcea.planning.sweeping import Sweep, sweep_in
from dbcea.planning.warm_up import load_planning

_MACHINE_APART = 1 << 42  # more than any start


def insertions(plan: Schedule, job: int, deadlines: Ticks, overtakes: bool = False) -> list[Schedule]:
    """Return a plan for each factory that can make the job, the earliest first, with all work as early as it can be.

    `plan` lacks the job, which is a part of no other, and meets the deadlines, which are on arrival. If work
    `overtakes`, what has the slack may go behind other work on its machine.
    """
    load_planning()
    problem, working, found = plan.problem, WorkingPlan.of(plan), []
    routes = problem.route_in[job, problem.possible[job]].tolist()
    horizon = int(plan.end.max(initial=0)) + max(_finish_in_gaps(working, route) for route in routes) + WEEK
    rows = np.argsort(-plan.end, kind="stable")
    rows = rows[~np.isin(plan.job[rows], linked(job, problem.parts))]
    working.push(plan.operation[rows], horizon, _finish_by(plan, deadlines)[plan.job[rows]], overtakes)
    working.commit()
    late, forwards = _in_time_order(working), np.argsort(plan.start, kind="stable")
    for route in routes:
        sweep_in(working.board, Sweep(size=len(late), operation=late), route)
        if overtakes:  # what need not have changed places goes back
            working.pull(plan.operation[forwards], plan.start[forwards], overtakes)
        working.pull(_in_time_order(working))
        found.append(working.schedule)
        working.undo()
    return sorted(found, key=lambda each: each.arrival[job])


def restore_old_starts(plan: Schedule, old: Schedule, deadlines: Ticks) -> Schedule:
    """Return the plan with each operation at its old start, unless it must be later, or earlier to meet a deadline.

    In `plan` all work is as early as it can be, and meets the deadlines. New work is as early as the rest allows.
    """
    problem, wanted = plan.problem, _wanted_starts(plan, old)
    unhurried, working, order = WorkingPlan(problem), WorkingPlan.of(plan), _rows_by_priority(plan, wanted)
    unhurried.place(plan.operation[order], plan.mode[order], wanted[plan.operation[order]], in_order=True)
    backwards = _in_time_order(unhurried)[::-1]
    ends = unhurried.ready[backwards] - problem.waits[unhurried.mode[backwards]]
    working.push(backwards, ends, _finish_by(plan, deadlines)[problem.routing.job_of[backwards]])
    forwards = _in_time_order(working)
    working.pull(forwards, wanted[forwards])
    return working.schedule


def _wanted_starts(plan: Schedule, old: Schedule) -> Ticks:
    """Return each operation's old start, or 0. It is never after that of work which is now behind it on its machine."""
    routing, (_, mode, start) = plan.problem.routing, matched(old, plan.problem)
    wanted = np.zeros(routing.num_operations, np.int64)
    wanted[routing.operation_of[mode]] = np.maximum(0, start)
    own, apart = wanted[plan.operation], plan.machine * _MACHINE_APART
    behind = np.minimum.accumulate((apart + np.where(np.isin(plan.mode, mode), own, _MACHINE_APART - 1))[::-1])[::-1]
    wanted[plan.operation] = np.minimum(own, behind - apart)
    return wanted


def _rows_by_priority(plan: Schedule, wanted: Ticks) -> Indices:
    """Return the rows by their wanted starts, but each after the work before it on its machine, route and parts."""
    rank, parts = wanted[plan.operation].tolist(), plan.problem.parts
    of_job, of_machine = [0] * len(parts), [0] * len(plan.problem.machines)
    order = np.argsort(plan.start, kind="stable")
    for row, job, machine in np.column_stack((order, plan.job[order], plan.machine[order])).tolist():
        rank[row] = max(rank[row], of_job[job], of_machine[machine], *(of_job[part] for part in parts[job]))
        of_job[job] = of_machine[machine] = rank[row]
    return np.lexsort((plan.start, rank))


def _finish_in_gaps(working: WorkingPlan, route: int) -> int:
    """Return when a route would be finished if it used only the free gaps."""
    operations = working.problem.routing.operations(route)
    working.place(operations)
    finish = working.ready.item(operations[-1])
    working.undo()
    return finish


def _finish_by(plan: Schedule, deadlines: Ticks) -> Ticks:
    return deadlines - (plan.arrival - plan.finish)


def _in_time_order(working: WorkingPlan) -> Indices:
    placed = working.placed
    return placed[np.argsort(working.starts(placed), kind="stable")]
