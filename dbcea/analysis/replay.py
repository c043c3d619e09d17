"""A plan on many ordinary days: times vary, machines keep their order, and nothing starts before it is planned."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dbcea.engine.retiming import finishes_with
from dbcea.model.calendar import Ticks
from dbcea.model.routing import firsts
from dbcea.model.schedule import Schedule

REPLAYS = 300
_MOST_DRAWS = 20_011  # for each replay. Beyond that, operations that are far apart in the job list share their luck.


@dataclass(frozen=True, eq=False)
class Replay:
    """A plan, and when its jobs finish in each of many runs with times that vary."""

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
        """The number of late jobs to expect."""
        return float(self.risk.sum())

    @property
    def likely_arrival(self) -> Ticks:
        """The time by which each job reaches its customer in nine replays of ten."""
        return np.asarray(np.quantile(self.arrival, 0.9, axis=0, method="higher"), np.int64)


def replay(plan: Schedule, now_tick: int = 0, seed: int = 1) -> Replay:
    """Replay a plan. Work before `now_tick`, or before the problem's own, has gone as planned.

    With one seed, a job's step has the same luck in every plan for the problem, so that plans compare fairly.
    """
    return Replay(plan, finishes_with(plan, *_luck(plan, seed), now_tick))


def _luck(plan: Schedule, seed: int) -> tuple[NDArray[np.float64], Ticks]:
    """Return log-normal factors with a mean of 1, by replay and draw, and each operation's draw."""
    problem, routing = plan.problem, plan.problem.routing
    first_draw = firsts(np.maximum.reduceat(np.diff(routing.first_operation), routing.first_route[:-1]))
    draws, variance = min(_MOST_DRAWS, int(first_draw[-1])), math.log1p(problem.time_spread**2)
    factors = np.random.default_rng(seed).lognormal(-variance / 2, math.sqrt(variance), (REPLAYS, draws))
    return factors, (first_draw[plan.job] + routing.position_of[plan.operation]) % draws
