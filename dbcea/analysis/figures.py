"""The figures that pages and exports show for a schedule."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.analysis.resource_use import hours_until
from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.problem import Problem
from dbcea.model.schedule import DECIMALS, Schedule

LONG_GAP = 2 * HOUR


class Point(NamedTuple):
    """The figures by which one plan of a front is listed."""

    tec: float
    twd: float
    late_jobs: int
    urgent_late_jobs: int
    finish_tick: int
    cost: float | None = None
    co2: float | None = None
    minimised: float | None = None  # if that is not TEC

    @property
    def objective(self) -> float:
        """The amount that is minimised beside delay: kWh, cost or CO2."""
        return self.tec if self.minimised is None else self.minimised


def point_of(schedule: Schedule) -> Point:
    late = schedule.delay > 0
    urgent = late & urgent_jobs(schedule.problem)
    minimised = None if schedule.problem.minimise == "energy" else schedule.objective
    lateness = schedule.twd, int(late.sum()), int(urgent.sum())
    return Point(schedule.tec, *lateness, int(schedule.end.max()), schedule.cost, schedule.co2, minimised)


def at_flat_rates(problem: Problem, point: Point) -> Point:
    """Return the point with its cost and CO2. One stored in format 1 lacks both, and its problem has flat rates."""
    if problem.prices or (point.cost, point.co2) != (None, None):
        return point
    rates = (problem.energy_price, problem.co2_per_kwh)
    cost, co2 = (None if rate is None else round(point.tec * rate, DECIMALS) for rate in rates)
    return point._replace(cost=cost, co2=co2)


def priorities(problem: Problem) -> list[int]:
    """Return the priorities in use, the most urgent first."""
    weights: dict[int, list[float]] = {}
    for job in problem.jobs:
        if job.priority is not None:
            weights.setdefault(job.priority, []).append(job.weight)
    return sorted(weights, key=lambda priority: (-round(float(np.median(weights[priority])), 9), priority))


def urgent_jobs(problem: Problem) -> NDArray[np.bool_]:
    """Return whether each job has the most urgent priority or, with no priorities, the highest weight."""
    levels = priorities(problem)
    if not levels:
        return np.asarray(problem.weights == problem.weights.max())
    return np.array([job.priority == levels[0] for job in problem.jobs])


def late_by_priority(schedule: Schedule) -> dict[int, tuple[int, int]]:
    """Return, for each priority, the counts of its late jobs and of all its jobs."""
    level, late = np.array([job.priority for job in schedule.problem.jobs]), schedule.delay > 0
    return {p: (int((late & (level == p)).sum()), int((level == p).sum())) for p in priorities(schedule.problem)}


def kwh_by_factory(schedule: Schedule) -> NDArray[np.float64]:
    return np.bincount(schedule.problem.factory_of, np.sum(schedule.energy, axis=0)).astype(np.float64)


def long_gap_kwh(schedule: Schedule) -> NDArray[np.float64]:
    """Return the kWh that each machine that cannot be switched off draws in its idle gaps of LONG_GAP or more."""
    problem, idle = schedule.problem, schedule.gap - schedule.changeover
    ticks = np.bincount(schedule.machine, np.where(idle >= LONG_GAP, idle, 0), len(problem.machines))
    return np.where(problem.can_restart, 0.0, ticks * problem.idle_kw / HOUR)


def available(schedule: Schedule) -> Ticks:
    """Return each machine's working ticks from the plan's start until its factory's last operation ends."""
    problem = schedule.problem
    last = np.zeros(len(problem.factories), np.int64)
    np.maximum.at(last, problem.factory_of[schedule.machine], schedule.end)
    return problem.worked(np.arange(len(problem.machines)), last[problem.factory_of])


def bottlenecks(schedule: Schedule) -> dict[str, tuple[str, float]]:
    """Return, for each factory with work, the stage or crew that is busy for the largest share of its working time.

    A machine that is in several stages is busy for each of them, whichever it works for.
    """
    problem, use = schedule.problem, schedule.use
    shares = _by_stage(problem, use.processing + use.changeover) / _by_stage(problem, available(schedule)).clip(1)
    own_work = np.bincount(schedule.stage, schedule.work, len(problem.stages))
    stages = [
        (problem.stages[s].factory, problem.stages[s].name, shares.item(s)) for s in _busiest(problem, shares, own_work)
    ]
    busiest: dict[str, tuple[str, float]] = {}
    for factory, name, share in (*stages, *_crew_shares(schedule)):
        if share > busiest.get(problem.factories[factory], ("", 0.0))[1]:
            busiest[problem.factories[factory]] = name, share
    return busiest


def _by_stage(problem: Problem, by_machine: NDArray[Any]) -> NDArray[np.float64]:
    """Return the sum of a figure over each stage's machines."""
    return np.array([by_machine[list(stage.machines)].sum() for stage in problem.stages], np.float64)


def _busiest(problem: Problem, shares: NDArray[Any], own_work: NDArray[Any]) -> list[int]:
    """Return each factory's stage with the largest share, among those with work of their own.

    Of stages that share their machines and so are equal, the one with the most work of its own is taken.
    """

    def rank(stage: int) -> tuple[bool, float, float]:
        is_shared = any(problem.machines[machine].other_stages for machine in problem.stages[stage].machines)
        return own_work[stage] > 0, round(shares.item(stage), 9), own_work[stage] if is_shared else np.inf

    return [max(problem.stages_of(factory), key=rank) for factory in range(len(problem.factories))]


def _crew_shares(schedule: Schedule) -> Iterator[tuple[int, str, float]]:
    """Yield each crew's factory, name and busy share of the time in which a machine that uses it works."""
    problem = schedule.problem
    for index, crew in enumerate(problem.resources):
        people = problem.demands.amounts(index, schedule.mode)
        if crew.name and people.any():
            last = int(schedule.end[problem.factory_of[schedule.machine] == crew.factory].max())
            calendars = {problem.machines[machine].calendar for machine in np.unique(schedule.machine[people > 0])}
            there = hours_until(crew, calendars, np.array([last])).item() * HOUR
            yield crew.factory, str(crew), min(1.0, float(people @ schedule.work) / max(1.0, there))
