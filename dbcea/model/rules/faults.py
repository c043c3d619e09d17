"""The checker's part for the further rules. What has already started is a fact, and breaks none of them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import Ticks
from dbcea.model.schedule import Schedule


def rule_faults(schedule: Schedule) -> Iterator[tuple[str, Ticks]]:
    """Each rule in words, with the jobs that break it."""
    problem, job, machine, ahead = schedule.problem, schedule.job, schedule.machine, ~schedule.is_history
    can_pause = np.array([m.can_pause for m in problem.machines])[machine]
    yield "pauses where it cannot", job[ahead & ~can_pause & (schedule.end - schedule.start != schedule.work)]

    order = np.lexsort((machine, job))
    before, after = order[:-1], order[1:]
    too_soon = schedule.start[after] < schedule.end[before] + problem.wait[job[before], machine[before]]
    yield "starts a stage before its wait is over", job[after][ahead[after] & (job[before] == job[after]) & too_soon]

    finish = schedule.finish.tolist()
    parts_ready = np.array([max((finish[part] for part in parts), default=0) for parts in problem.parts])
    yield "starts before a job that it comes after is finished", job[ahead & (schedule.start < parts_ready[job])]

    for number, resource in enumerate(problem.sharing.resources):
        yield f"needs more than {resource} allows", job[ahead & _overloaded(schedule, number)]


def _overloaded(schedule: Schedule, resource: int) -> NDArray[np.bool_]:
    """Whether each operation is worked on at a time when more of the resource is held than there is."""
    problem, capacity = schedule.problem, schedule.problem.sharing.resources[resource].capacity
    amount, last = problem.sharing.amounts(resource, schedule.job, schedule.machine), int(schedule.end.max())
    users = {c: rows for c, mask in problem.calendars.items() if (rows := mask[schedule.machine] & (amount > 0)).any()}
    openings = [np.array(calendar.working(0, last), np.int64)[:, 0] for calendar in users]
    times = np.unique(np.concatenate((schedule.start[amount > 0], capacity.edges_between(0, last), *openings)))
    first, beyond = np.searchsorted(times, schedule.start), np.searchsorted(times, schedule.end)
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
