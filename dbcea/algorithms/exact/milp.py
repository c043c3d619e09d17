"""The exact front of a tiny problem, by ε-constraint: the least energy under one cap on delay after another."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Generator, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dbcea.algorithms.exact.model import TEC, TWD, Effort, Model, grain_of, horizon_of
from dbcea.algorithms.search import Budget, Search, Task
from dbcea.model.calendar import HOUR, WEEK
from dbcea.model.front import Point, non_dominated
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.model.search_facts import OperatorUse, Proof

MAX_JOBS = 12
MAX_BINARIES = 5_000
MAX_GRAINS = 10**6  # in the horizon; beyond that, the solver's tolerances would blur whole grains
_SHARES = (1 / 8, 1 / 2, 1.0)  # of the remaining budget that one solve may take, in each pass over the front
_TOLERANCE = 1e-5  # kWh and weighted hours


class _Bound(NamedTuple):
    """With the other objective at most `cap`, no schedule has less of this one than `least`."""

    objective: int
    cap: float
    least: float


class Milp(Search):
    """An evaluation is a node of the branch and bound."""

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        problem = task.problem
        self.nodes, self.found = 0, [_one_after_another(problem)]
        self.bounds = [_Bound(TEC, math.inf, problem.energy_floor), _Bound(TWD, math.inf, 0.0)]
        powers = [*problem.processing_kw.tolist(), *problem.idle_kw.tolist()]
        self.least_gain = [_least_difference(problem, rates) for rates in (powers, problem.weights.tolist())]
        self.step = self.least_gain[TWD]

    @staticmethod
    def default_budget(problem: Problem) -> Budget:
        return Budget(seconds=60.0)

    @staticmethod
    def compile(problem: Problem, on_compile: Callable[[], object]) -> None:
        """There is nothing to compile."""

    @staticmethod
    def refusal(problem: Problem) -> str:
        tables = {
            "shifts": any(calendar.week_work < WEEK for calendar in problem.calendars),
            "downtime": any(calendar.regular_from for calendar in problem.calendars),
            "changeovers": any(matrix.any() for matrix in problem.changeover_tables.tables),
            "progress": any(lock.start_tick < problem.now_tick for lock in problem.locks),
            "locked operations": bool(problem.locks),
            "switching off": bool(problem.can_restart.any()),
        }
        binaries = int((np.count_nonzero(problem.ticks > 0, axis=0) ** 2).sum())
        if any(tables.values()):
            reason = f"cannot handle {', '.join(name for name, present in tables.items() if present)}"
        elif len(problem.jobs) > MAX_JOBS:
            reason = f"takes at most {MAX_JOBS} jobs, and this problem has {len(problem.jobs):,}"
        elif binaries > MAX_BINARIES:
            reason = f"takes at most {MAX_BINARIES:,} for jobs² × machines, and this problem has {binaries:,}"
        elif horizon_of(problem) // grain_of(problem) > MAX_GRAINS:
            reason = f"takes a plan of at most {MAX_GRAINS:,} steps of time, and a step here is {grain_of(problem)} s"
        else:
            return ""
        return f"The exact model (milp) {reason}. Use dbcea-plus instead."

    def steps(self) -> Iterator[None]:
        """Each pass gives a solve more time, and skips what is proven."""
        yield
        for share in _SHARES:
            yield from self._trace(share)

    def _trace(self, share: float) -> Iterator[None]:
        """Both ends first, then wide stretches from their middle, so that a run cut short is spread along the front."""
        promptest = yield from self._optimum(TWD, math.inf, share)
        leanest = yield from self._optimum(TEC, math.inf, share)
        stretches = [(promptest[TWD] + self.step, leanest[TWD] - self.step)]  # of delays that are yet to be explored
        while stretches and self.fraction < 1:
            stretches.sort(key=lambda stretch: stretch[1] - stretch[0])
            low, high = stretches.pop()
            if low <= high + _TOLERANCE:
                wide = high - low > (leanest[TWD] - promptest[TWD]) / 3
                cap = high - wide * self.step * ((high - low) / 2 // self.step)
                point = yield from self._optimum(TEC, cap, share)
                stretches += [(low, point[TWD] - self.step), (cap + self.step, high)]

    def _optimum(self, objective: int, cap: float, share: float) -> Generator[None, None, Point]:
        """The least of one objective under a cap on the other, then the least of the other at that value."""
        for _ in range(2):
            best = self._best(objective, cap)
            if self.fraction < 1 and self._bound(objective, cap) < best[objective] - _TOLERANCE:
                self._solve(objective, cap, best[objective], share)
                best = self._best(objective, cap)
                yield
            objective, cap = 1 - objective, best[objective]
        return best

    def _solve(self, objective: int, cap: float, to_beat: float, share: float) -> None:
        budget, left = self.task.budget, share * (1 - self.fraction)
        nodes = math.ceil(left * budget.evaluations) if budget.evaluations else sys.maxsize
        effort = Effort(left * budget.seconds if budget.seconds else math.inf, nodes, self.task.seed)
        caps = [cap + _TOLERANCE] * 2
        caps[objective] = to_beat - self.least_gain[objective] + _TOLERANCE
        answer = Model(self.task.problem, caps[TWD]).minimise(objective, caps, effort)
        self.nodes += answer.nodes
        self.bounds.append(_Bound(objective, cap, min(to_beat, answer.bound)))
        if answer.schedule:
            found = [*self.found, answer.schedule]
            self.found = [found[index] for index in non_dominated([(s.tec, s.twd) for s in found])]

    def _best(self, objective: int, cap: float) -> Point:
        allowed = [point for point in self.front() if point[1 - objective] <= cap + _TOLERANCE]
        return min(allowed, key=lambda point: point[objective])

    def _bound(self, objective: int, cap: float) -> float:
        return max(b.least for b in self.bounds if b.objective == objective and b.cap >= cap - _TOLERANCE)

    def _gap(self, objective: int, value: float, cap: float) -> float:
        shortfall = value - self._bound(objective, cap)
        return shortfall / value if shortfall > _TOLERANCE else 0.0

    def proof(self, front: Sequence[Point]) -> Proof:
        """The front is complete if each point is the leanest of all with less delay than the point before it."""
        gaps = tuple(max(self._gap(TEC, tec, twd), self._gap(TWD, twd, tec)) for tec, twd in front)
        caps = [math.inf, *(twd - self.step for _, twd in front)]
        holes = [self._gap(TEC, tec, cap) for (tec, _), cap in zip(front, caps, strict=False)]
        return Proof(gaps, complete=not any([*gaps, *holes, self._gap(TWD, front[-1][TWD], math.inf)]))

    @property
    def evaluations(self) -> int:
        return self.nodes

    def front(self) -> list[Point]:
        return [(schedule.tec, schedule.twd) for schedule in self.found]

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        return [self.found[index] for index in indices]

    def operators(self) -> tuple[OperatorUse, ...]:
        return ()


def _least_difference(problem: Problem, rates: Sequence[float]) -> float:
    """Between two sums of whole grains at these hourly rates, as far as the solver can tell them apart."""
    fractions = [Fraction(rate).limit_denominator(10**6) for rate in rates]
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    unit = math.gcd(*(int(fraction * denominator) for fraction in fractions)) / denominator
    return max(unit * grain_of(problem) / HOUR, 10 * _TOLERANCE)


def _one_after_another(problem: Problem) -> Schedule:
    """A plain schedule to fall back on: by due date, each job on its cheapest machines."""
    free, rows = np.zeros(len(problem.machines), np.int64), []
    kwh = np.where(problem.ticks > 0, problem.ticks * problem.processing_kw, np.inf)
    for job in np.argsort(problem.due, kind="stable").tolist():
        ready = max(int(problem.release[job]), problem.now_tick)
        for index in problem.stages_of(int(problem.route_kwh[job].argmin())):
            if problem.require_flow_shop().stage_ticks[index, job]:
                machine = min(problem.stages[index].machines, key=lambda m: (kwh[job, m], free[m]))
                start = max(ready, int(free[machine]))
                free[machine] = ready = start + int(problem.ticks[job, machine])
                rows.append((job, machine, start, ready))
    return Schedule(problem, *np.array(rows, np.int64).T)
