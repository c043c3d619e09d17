"""How much of each crew and power supply a plan holds over time, and when that leaves no room for more."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dbcea.model.calendar import Calendar, Ticks, merged
from dbcea.model.problem import Problem
from dbcea.model.resources import Resource
from dbcea.model.schedule import Schedule
from dbcea.model.tariff import Rates


def users_of(problem: Problem, resource: int) -> set[Calendar]:
    """Return the calendars of the machines on which some work holds a resource."""
    machines = problem.routing.machine[problem.demands.amounts(resource, np.arange(len(problem.routing.ticks))) > 0]
    return {problem.machines[machine].calendar for machine in np.unique(machines).tolist()}


def hours_until(resource: Resource, calendars: Iterable[Calendar], ticks: Ticks) -> Rates:
    """Return a resource's size times its hours up to each time. They count only while one of the calendars works."""
    spans = merged(span for calendar in calendars for span in calendar.working(0, int(ticks.max())))
    begin, end = np.array([(0, 0), *spans], np.int64).T
    last = np.searchsorted(begin, ticks, "right") - 1
    whole = np.cumsum(resource.capacity.area(begin, end))
    return np.asarray(whole[last] - resource.capacity.area(np.minimum(ticks, end[last]), end[last]))


class Use(NamedTuple):
    """A resource's use over a whole plan. `held[i]` and `capacity[i]` hold from `ticks[i]` to `ticks[i + 1]`."""

    ticks: Ticks
    held: Ticks
    capacity: Ticks


class SharedUse:
    """A schedule's use of its crews and power supplies. A resource is an index into the problem's `resources`."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.problem = schedule, schedule.problem
        self._shortages: dict[tuple[int, int, int], Ticks] = {}
        self._breaks: dict[int, Ticks] = {}

    @cached_property
    def _stretches(self) -> Ticks:
        """The mode, machine, start and end of each unbroken stretch of work."""
        plan, machines = self.schedule, self.problem.machines
        begins = self.problem.worked(plan.machine, plan.start)
        rows = np.column_stack((plan.mode, plan.machine, begins, begins + plan.work)).tolist()
        found = [(mode, m, *span) for mode, m, *work in rows for span in machines[m].calendar.stretches(*work)]
        return np.array(found, np.int64).reshape(-1, 4).T

    def of(self, resource: int, without_machine: int = -1) -> Use:
        """Return the use of a resource by all machines, or by all but one."""
        mode, machine, start, end = self._stretches
        amounts = self.problem.demands.amounts(resource, mode) * (machine != without_machine)
        capacity, holds = self.problem.resources[resource].capacity, amounts > 0
        edges = capacity.edges_between(0, int(self.schedule.end.max()))
        ticks = np.unique(np.concatenate((edges, start[holds], end[holds])))
        steps = np.zeros(len(ticks), np.int64)
        np.add.at(steps, np.searchsorted(ticks, start[holds]), amounts[holds])
        np.subtract.at(steps, np.searchsorted(ticks, end[holds]), amounts[holds])
        return Use(ticks, np.cumsum(steps)[:-1], capacity.at(ticks[:-1]).astype(np.int64))

    def shortages(self, machine: int, resource: int, amount: int) -> Ticks:
        """Return the begins and ends, on a machine's work clock, of the times when others leave less than `amount`."""
        if (key := (machine, resource, amount)) not in self._shortages:
            ticks, held, capacity = self.of(resource, machine)
            work = self.problem.machines[machine].calendar.worked(ticks)
            short = (capacity - held < amount) & (np.diff(work) > 0)
            begins, ends = work[:-1][short], work[1:][short]
            self._shortages[key] = np.array([np.setdiff1d(begins, ends, True), np.setdiff1d(ends, begins, True)])
        return self._shortages[key]

    def breaks(self, machine: int) -> Ticks:
        """Return the begins and ends of a machine's breaks on its work clock, on which they take no time."""
        if machine not in self._breaks:
            calendar = self.problem.machines[machine].calendar
            rests = np.array(calendar.resting(0, int(self.schedule.end.max())), np.int64).reshape(-1, 2)
            self._breaks[machine] = calendar.worked(rests.T)
        return self._breaks[machine]
