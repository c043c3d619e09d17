"""What a repair tries to lessen: delay beyond the old plan's, and the jobs that it moves."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from dbcea.analysis.differences import arrivals_in
from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.schedule import Schedule

MOST_MOVED = 0.2  # of the old plan's jobs that have work ahead; but two may always change places
KWH, FINISH = 1e-3, 1e-6  # weighted hours for a kWh, and for an hour of any finish: they only break ties
_LATE_JOB, _MOVED_JOB = 4.0, 0.25  # each counts as a delay of so many mean operations
Costs = NDArray[np.float64]


class Harm:
    """In weighted hours."""

    def __init__(self, plan: Schedule, old: Schedule) -> None:
        problem, arrivals = plan.problem, arrivals_in(old, plan.problem)
        was = np.array([arrivals.get(job.name, -1 << 60) for job in problem.jobs])
        self.allowed = np.maximum(problem.target, was)
        self._on_time_by = np.where(was > problem.due, 1 << 60, problem.due)
        self.mean_ticks = float(problem.ticks[plan.job, plan.machine].mean())
        self._weights = np.maximum(problem.weights, 1e-3) / HOUR
        self.of_a_move = _MOVED_JOB * self.mean_ticks * float(self._weights.mean())

    def of(self, arrival: Ticks, jobs: Ticks | slice = slice(None)) -> Costs:
        """Each job's delay beyond the old plan's, and more if it was on time there."""
        late = (arrival > self._on_time_by[jobs]) * _LATE_JOB * self.mean_ticks
        return np.asarray((np.maximum(0, arrival - self.allowed[jobs]) + late) * self._weights[jobs])
