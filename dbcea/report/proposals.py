"""What two ways to go on do to the orders that matter most, and which of the two to put forward."""

from __future__ import annotations

import numpy as np

from dbcea.analysis.figures import urgent_jobs
from dbcea.files.findings import some
from dbcea.model.calendar import HOUR
from dbcea.model.routing import Mask
from dbcea.model.schedule import Schedule
from dbcea.report.text import brief

_NAMED = 3
_NO_DIFFERENCE = 0.25  # weighted hours


def _new(issued: Schedule, plan: Schedule) -> Mask:
    known = {job.name for job in issued.problem.jobs}
    return np.array([job.name not in known and not job.cancelled for job in plan.problem.jobs])


def _foremost(issued: Schedule, plan: Schedule) -> Mask:
    """Return which unfinished jobs are new or, where jobs differ in urgency, of the most urgent kind."""
    urgent = urgent_jobs(plan.problem)
    return (_new(issued, plan) | (urgent & ~urgent.all())) & (plan.finish > plan.problem.now_tick)


def late_foremost(issued: Schedule, plan: Schedule) -> str:
    """Return words on the new and the most urgent jobs that are late, new ones first; or nothing if none is."""
    new, late = _new(issued, plan), np.flatnonzero(_foremost(issued, plan) & (plan.delay > 0)).tolist()
    late.sort(key=lambda job: (not new[job], -plan.problem.weights[job], -plan.delay[job]))
    kinds = (f"{plan.problem.jobs[job].name} ({'new' if new[job] else 'urgent'})" for job in late)
    return some(
        [f"{kind} {brief(plan.delay[job] / HOUR)} h late" for kind, job in zip(kinds, late, strict=True)], _NAMED
    )


def new_on_time(issued: Schedule, plan: Schedule) -> str:
    """Return words on the new orders if there are some and all are on time, and otherwise nothing."""
    new = np.flatnonzero(_new(issued, plan))
    return f"{some([plan.problem.jobs[job].name for job in new], 2)} on time" * bool(
        len(new) and not plan.delay[new].any()
    )


def prefers_search(issued: Schedule, repaired: Schedule | None, searched: Schedule) -> bool:
    """Return whether the new or the most urgent jobs fare better in the searched plan than in the repair."""
    if repaired is None:
        return True
    foremost, weights = _foremost(issued, repaired), repaired.problem.weights
    gains = (repaired.delay - searched.delay) * weights / HOUR
    return bool(max(gains[foremost].sum(), gains[_new(issued, repaired)].sum()) > _NO_DIFFERENCE)
