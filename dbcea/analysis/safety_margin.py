"""The safety margin: what delay is called with one, and the one that a replay suggests."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dbcea.analysis.lower_bounds import finish_alone
from dbcea.analysis.replay import Replay
from dbcea.engine.retiming import right_shifted
from dbcea.model.calendar import DAY, HOUR
from dbcea.model.checker import check
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

_LADDER = (
    *(minutes * 60 for minutes in (1, 2, 5, 10, 15, 30)),
    *(hours * HOUR for hours in (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 36)),
    *(days * DAY for days in (2, 3, 4, 5, 7, 10, 14, 21, 28)),
)
_FEWEST_SAVED, _LEAST_SHARE_SAVED = 0.5, 0.1  # of the late jobs to expect, for a margin to be worth a word
_SHARE_LEFT = 0.25  # of the late jobs that a margin could save
_CAUTION = 0.5  # a new search spends slack again, so the estimate must beat planning by due date by this factor


def with_margin(problem: Problem) -> str:
    """Return the words that follow "delay" wherever TWD is shown, such as " with the 2 h margin"."""
    return f" with the {in_words(problem.safety_margin)} margin" if problem.safety_margin else ""


def in_words(margin: int) -> str:
    return f"{margin / HOUR:,.5g} h" if margin >= HOUR else f"{margin / 60:.4g} min"


def under_margin(plan: Schedule, margin: int) -> Schedule:
    """Return the plan under another margin: the same machines and order, right-shifted only as far as that allows."""
    problem = replace(plan.problem, safety_margin=margin)
    return check(right_shifted(Schedule.of_modes(problem, plan.mode, plan.start).before_shift()))


def suggested_margin(own: Replay, by_due_date: Replay | None) -> int | None:
    """Return the least margin that saves most jobs that varying times make late, and does as well as by due date.

    It is None if a wider margin would save too few to speak of, or if the plan has one and does as well already.
    """
    if own.plan.problem.safety_margin and by_due_date and own.late_jobs <= by_due_date.late_jobs:
        return None
    margins = [margin for margin in _LADDER if margin > own.plan.problem.safety_margin]
    estimates = late_jobs_with(own, margins)
    fewest = min(estimates, default=own.late_jobs)
    if own.late_jobs - fewest < max(_FEWEST_SAVED, _LEAST_SHARE_SAVED * own.late_jobs):
        return None
    allowed = _SHARE_LEFT * (own.late_jobs - fewest)
    if by_due_date and by_due_date.late_jobs > fewest:
        allowed = min(allowed, _CAUTION * (by_due_date.late_jobs - fewest))
    return next(margin for margin, late in zip(margins, estimates, strict=True) if late <= fewest + allowed)


def late_jobs_with(own: Replay, margins: list[int]) -> list[float]:
    """Return the late jobs to expect under each margin, if punctual jobs were brought forward to it and overran as now.

    Overruns count on the work clock of the job's last machine, since a margin of non-working time protects nothing.
    """
    plan, problem = own.plan, own.plan.problem
    last = plan.machine[plan.route_order[np.cumsum(np.bincount(plan.job)) - 1]]
    delivery = plan.arrival - plan.finish
    finishes, finish_by = problem.worked(np.broadcast_to(last, own.finish.shape), own.finish), problem.due - delivery
    overrun, due = finishes - problem.worked(last, plan.finish), problem.worked(last, finish_by.clip(0))
    soonest = np.where(plan.delay > 0, plan.finish, np.minimum(plan.finish, finish_alone(problem)))
    slacks = (due - problem.worked(last, np.clip(finish_by - margin, soonest, plan.finish)) for margin in margins)
    return [float((overrun > slack).mean(axis=0).sum()) for slack in slacks]
