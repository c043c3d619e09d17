"""Which operation is meant, by rows that give only a job, a machine and a start, or that come from another problem."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.routing import NONE, Indices

if TYPE_CHECKING:
    from dbcea.model.problem import Problem


def modes_in_time_order(problem: Problem, job: Indices, machine: Indices, start: Ticks) -> Indices:
    """Return each row's mode, or NONE. A job's first row in time is its route's first operation, and so on.

    Where that does not fit, as in a plan that is wrong or incomplete, each row takes the first free operation of the
    route that can run on its machine.
    """
    routing, route = problem.routing, problem.route_in[job, problem.factory_of[machine]]
    order = np.lexsort((start, route))
    route, machine = route[order], machine[order]
    rank = np.arange(len(route)) - np.searchsorted(route, route)
    is_whole = np.bincount(route + 1)[route + 1] == np.diff(routing.first_operation)[route]
    mode = routing.mode_on(np.where(is_whole & (route != NONE), routing.first_operation[route] + rank, NONE), machine)
    free: dict[tuple[int, int], list[int]] = defaultdict(list)  # modes, by route and machine
    doubtful = np.unique(route[(mode == NONE) & (route != NONE)])
    for each in doubtful.tolist():
        for own in range(*routing.first_mode[routing.first_operation[each : each + 2]]):
            free[each, routing.machine.item(own)].append(own)
    taken = set[int]()
    for row in np.flatnonzero(np.isin(route, doubtful)).tolist():
        modes = free[route.item(row), machine.item(row)]
        mode[row] = min(modes, key=lambda own: routing.operation_of.item(own) in taken, default=NONE)
        taken.add(routing.operation_of.item(mode[row]) if modes else NONE)
    found = np.empty_like(mode)
    found[order] = mode
    return found


def modes_in(problem: Problem, old: Problem, old_modes: Indices) -> Indices:
    """Return the mode in `problem` of each mode of an old problem, or NONE if there is none.

    Jobs and machines are known by their names, and operations by their steps. An operation whose step has been
    renumbered is still known if its route, in both problems, has no other on that machine.
    """
    jobs, machines = problem.job_numbers, problem.machine_numbers
    job = np.array([jobs.get(each.name, NONE) for each in old.jobs])
    machine = np.array([machines.get((m.factory, m.stage, m.name), NONE) for m in old.machines])
    operation, old_machine = old.routing.operation_of[old_modes], old.routing.machine[old_modes]
    job, machine = job[old.routing.job_of[operation]], machine[old_machine]
    route = np.where((job == NONE) | (machine == NONE), NONE, problem.route_in[job, problem.factory_of[machine]])
    routing, operations = problem.routing, np.flatnonzero(np.isin(problem.routing.route_of, route))
    keys = zip(routing.route_of[operations].tolist(), routing.step[operations], strict=True)
    by_step = dict(zip(keys, operations.tolist(), strict=True))
    same_step = [by_step.get(key, NONE) for key in zip(route.tolist(), old.routing.step[operation], strict=True)]
    mode = routing.mode_on(same_step, machine)
    taken = set(routing.operation_of[mode[mode != NONE]].tolist())
    for row in np.flatnonzero((mode == NONE) & (route != NONE)).tolist():
        before = modes_on(old, old.routing.route_of.item(operation[row]), old_machine.item(row))
        after = modes_on(problem, route.item(row), machine.item(row))
        if len(before) == len(after) == 1 and (own := routing.operation_of.item(after[0])) not in taken:
            mode[row] = after[0]
            taken.add(own)
    return mode


def modes_on(problem: Problem, route: int, machine: int) -> list[int]:
    """Return the modes that a route's operations have on one machine, in the order of the route."""
    routing = problem.routing
    first, beyond = routing.first_mode[routing.first_operation[route : route + 2]].tolist()
    return [first + index for index in np.flatnonzero(routing.machine[first:beyond] == machine).tolist()]
