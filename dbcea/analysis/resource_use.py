"""How much of each crew and power supply a plan holds over time, and when that leaves no room for more."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.schedule import Schedule


class Use(NamedTuple):
    """`held[i]` and `capacity[i]` hold from `ticks[i]` to `ticks[i + 1]`, from the plan's start to its end."""

    ticks: Ticks
    held: Ticks
    capacity: Ticks


class SharedUse:
    """A resource is an index into the problem's `sharing.resources`."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.problem = schedule, schedule.problem
        self._shortages: dict[tuple[int, int, int], Ticks] = {}
        self._breaks: dict[int, Ticks] = {}

    @cached_property
    def _stretches(self) -> Ticks:
        """The job, machine, start and end of each unbroken stretch of work."""
        plan, machines = self.schedule, self.problem.machines
        begins = self.problem.worked(plan.machine, plan.start)
        rows = np.column_stack((plan.job, plan.machine, begins, begins + plan.work)).tolist()
        found = [(job, m, *span) for job, m, begin, end in rows for span in machines[m].calendar.stretches(begin, end)]
        return np.array(found, np.int64).reshape(-1, 4).T

    def of(self, resource: int, without_machine: int = -1) -> Use:
        job, machine, start, end = self._stretches
        amounts = self.problem.sharing.amounts(resource, job, machine) * (machine != without_machine)
        capacity, holds = self.problem.sharing.resources[resource].capacity, amounts > 0
        edges = capacity.edges_between(0, int(self.schedule.end.max()))
        ticks = np.unique(np.concatenate((edges, start[holds], end[holds])))
        steps = np.zeros(len(ticks), np.int64)
        np.add.at(steps, np.searchsorted(ticks, start[holds]), amounts[holds])
        np.subtract.at(steps, np.searchsorted(ticks, end[holds]), amounts[holds])
        return Use(ticks, np.cumsum(steps)[:-1], capacity.at(ticks[:-1]).astype(np.int64))

    def shortages(self, machine: int, resource: int, amount: int) -> Ticks:
        """On a machine's work clock, the begins and the ends of the times when other machines leave less than that."""
        if (key := (machine, resource, amount)) not in self._shortages:
            ticks, held, capacity = self.of(resource, machine)
            work = self.problem.machines[machine].calendar.worked(ticks)
            short = (capacity - held < amount) & (np.diff(work) > 0)
            self._shortages[key] = np.array([work[:-1][short], work[1:][short]])
        return self._shortages[key]

    def breaks(self, machine: int) -> Ticks:
        """Likewise for its breaks, which take no time on that clock."""
        if machine not in self._breaks:
            calendar = self.problem.machines[machine].calendar
            rests = np.array(calendar.resting(0, int(self.schedule.end.max())), np.int64).reshape(-1, 2)
            self._breaks[machine] = calendar.worked(rests.T)
        return self._breaks[machine]
