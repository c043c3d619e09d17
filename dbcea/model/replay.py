"""A plan on many ordinary days: times vary, machines keep their order, and nothing starts before it is planned."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import Ticks
from dbcea.model.problem import Problem
from dbcea.model.rules.replaying import finishes_under_rules
from dbcea.model.schedule import Schedule

REPLAYS = 300
_MOST_DRAWS = 20_011  # for each replay. Beyond that, operations that are far apart in the job list share their luck.


@dataclass(frozen=True, eq=False)
class Replay:
    plan: Schedule
    finish: Ticks  # [replay, job]

    @property
    def arrival(self) -> Ticks:
        return self.finish + (self.plan.arrival - self.plan.finish)

    @property
    def risk(self) -> NDArray[np.float64]:
        """The share of the replays in which each job is late."""
        return np.asarray((self.arrival > self.plan.problem.due).mean(axis=0))

    @property
    def late_jobs(self) -> float:
        """How many to expect."""
        return float(self.risk.sum())

    @property
    def likely_arrival(self) -> Ticks:
        """By when each job reaches its customer in nine replays of ten."""
        return np.asarray(np.quantile(self.arrival, 0.9, axis=0, method="higher"), np.int64)


def replay(plan: Schedule, now_tick: int = 0, seed: int = 1) -> Replay:
    """Work before `now_tick`, or before the problem's own, has gone as planned.

    With one seed, a job's stage has the same luck in every plan for the problem, so that plans compare fairly.
    """
    problem = plan.problem
    begin, end = problem.worked(plan.machine, plan.start), problem.worked(plan.machine, plan.end)
    now = problem.worked(plan.machine, np.full_like(end, max(now_tick, problem.now_tick)))
    ahead, changeover = end - np.clip(now, begin, end), plan.changeover
    luck, draw = _luck(plan, seed)

    def real_work(rows: Ticks) -> Ticks:
        overrun = np.round(ahead[rows] * (luck[:, draw[rows]] - 1)).astype(np.int64)
        return np.asarray(np.maximum(1, end[rows] - begin[rows] + overrun))

    if problem.rules:
        return Replay(plan, finishes_under_rules(plan, real_work(np.arange(len(end))), plan.is_history | (begin < now)))
    ready = np.zeros((REPLAYS, len(problem.jobs)), np.int64)
    for rows in plan.rows_by_machine:
        calendar, jobs = problem.machines[plan.machine[rows[0]]].calendar, plan.job[rows]
        work = real_work(rows)
        back_to_back = np.cumsum(work + changeover[rows], axis=1)
        arrival = np.maximum(calendar.worked(ready[:, jobs]), begin[rows])
        waited = np.maximum.accumulate(arrival - (back_to_back - work), axis=1)
        ready[:, jobs] = calendar.ends(back_to_back + waited)
    return Replay(plan, ready)


def _luck(plan: Schedule, seed: int) -> tuple[NDArray[np.float64], Ticks]:
    """Log-normal factors with a mean of 1, by replay and draw, and each operation's draw."""
    problem, steps = plan.problem, _steps(plan.problem)
    width = int(steps.max()) + 1
    draws, variance = min(_MOST_DRAWS, len(problem.jobs) * width), math.log1p(problem.time_spread**2)
    factors = np.random.default_rng(seed).lognormal(-variance / 2, math.sqrt(variance), (REPLAYS, draws))
    return factors, (plan.job * width + steps[plan.machine]) % draws


def _steps(problem: Problem) -> Ticks:
    """The place of each machine's stage in its factory."""
    first = np.array([problem.stages_of(factory)[0] for factory in range(len(problem.factories))])
    return np.asarray(problem.stage_of - first[problem.factory_of])
