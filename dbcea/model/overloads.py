"""Where operations hold more of a resource than there is. The scheduling core keeps its own count, and never asks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.routing import Indices, Mask

if TYPE_CHECKING:
    from dbcea.model.problem import Problem


def overloaded(problem: Problem, resource: int, mode: Indices, start: Ticks, end: Ticks) -> Mask:
    """Return whether each operation is worked on at a time when all together hold too much of the resource."""
    capacity, machine, last = problem.resources[resource].capacity, problem.routing.machine[mode], int(end.max())
    amount = problem.demands.amounts(resource, mode)
    users = {c: rows for c, mask in problem.calendars.items() if (rows := mask[machine] & (amount > 0)).any()}
    openings = [np.array(calendar.working(0, last), np.int64).reshape(-1, 2)[:, 0] for calendar in users]
    times = np.unique(np.concatenate((start[amount > 0], capacity.edges_between(0, last), *openings)))
    first, beyond = np.searchsorted(times, start), np.searchsorted(times, end)
    working = {calendar: calendar.worked(times + 1) > calendar.worked(times) for calendar in users}
    held, size = np.zeros(len(times)), len(times) + 1
    for calendar, rows in users.items():
        steps = np.bincount(first[rows], amount[rows], size) - np.bincount(beyond[rows], amount[rows], size)
        held += np.cumsum(steps)[:-1] * working[calendar]
    found = np.zeros(len(amount), bool)
    for calendar, rows in users.items():
        overloads = np.append(0, np.cumsum((held > capacity.at(times)) & working[calendar]))
        found[rows] = overloads[beyond[rows]] > overloads[first[rows]]
    return found
