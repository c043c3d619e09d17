"""The problem's own scales of delay and energy, so that nothing in the search depends on its units."""

from __future__ import annotations

import numpy as np

from dbcea.algorithms.plus.rows import first_slots
from dbcea.algorithms.search import Task
from dbcea.analysis.figures import point_of
from dbcea.analysis.recommendation import acceptable_delay, delay_margin, prices
from dbcea.engine.archive import Archive
from dbcea.model.calendar import HOUR

Range = tuple[float, float]  # of a figure that changes geometrically during an anneal

_AIM, _AIM_IF_ON_TIME = (0.2, 0.02), (0.8, 0.04)  # natural weights
_NEARLY = 2.0
_ON_TIME = 0.25  # the most lateness that counts as such


def between(ends: Range, done: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** done)


class Scales:
    def __init__(self, task: Task, archive: Archive) -> None:
        """It also tells the archive which plans a planner would choose from."""
        problem, routing = task.problem, task.problem.routing
        self.problem, self.archive = problem, archive
        self.by_due_date = point_of(task.by_due_date) if task.by_due_date else None
        self.num_operations, self.longest_route = (
            int(first_slots(problem)[-1]),
            int(np.diff(routing.first_operation).max()),
        )
        self.mean_ticks = float(routing.by_operation(np.minimum, routing.ticks).mean())  # of one operation
        self.mean_delay = float(problem.weights.mean() or 1.0) * self.mean_ticks / HOUR  # of being late by so much
        idle_kw = problem.idle_kw.mean() or problem.processing_kw.mean() / 4 or 1.0
        self.mean_kwh = self.mean_ticks / (HOUR / idle_kw)  # of idling for as long
        self.mean_amount = problem.energy_floor / self.num_operations + self.mean_kwh  # working and idling
        self.natural_weight = self.mean_delay / self.mean_kwh  # at which an hour late costs as much as an hour idle
        # With one step and no changeovers, no order wastes a machine's time.
        self.is_smooth = self.longest_route == 1 and not problem.changeover_tables.tables
        rates = prices(problem)
        self.priced_weight = rates[0] / rates[1] if rates and min(rates) > 0 else 0.0
        archive.yardstick_twd = self.by_due_date.twd if self.by_due_date else 0.0
        archive.twd_margin, archive.tec_weight = delay_margin(problem), self.priced_weight

    @property
    def aim(self) -> Range:
        """The TEC weights that lead to the recommended plan. With no price, delay comes to count more and more."""
        if self.priced_weight:
            return self.priced_weight, self.priced_weight
        first, last = _AIM_IF_ON_TIME if self.is_mostly_on_time else _AIM
        return first * self.natural_weight, last * self.natural_weight

    @property
    def least_twd(self) -> float:
        return float(self.archive.twd[self.archive.size - 1])

    @property
    def acceptable_twd(self) -> float:
        """A lean end that is nearly acceptable counts as such, since annealing it will lower its delay."""
        most, leanest = acceptable_delay(self.problem, self.least_twd, self.by_due_date), float(self.archive.twd[0])
        return max(most, leanest) if leanest < _NEARLY * most else most

    @property
    def has_choice_throughout(self) -> bool:
        """Whether there are trade-offs, and all of them are acceptable."""
        return self.archive.size > 2 and bool(self.archive.twd[0] <= self.acceptable_twd)

    @property
    def lateness(self) -> float:
        """By how many operations' time the mean job is late, in the promptest plan so far."""
        return self.least_twd / len(self.problem.jobs) / self.mean_delay

    @property
    def is_mostly_on_time(self) -> bool:
        return self.lateness < _ON_TIME
