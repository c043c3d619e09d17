"""The figures that pages and exports show for a schedule."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import HOUR, Ticks, merged
from dbcea.model.problem import NEVER_DUE, Problem
from dbcea.model.schedule import DECIMALS, Schedule

LONG_GAP = 2 * HOUR


class Point(NamedTuple):
    """What a list of a front's points shows of each."""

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
        """What a front rises in."""
        return self.tec if self.minimised is None else self.minimised


def point_of(schedule: Schedule) -> Point:
    late = schedule.delay > 0
    urgent = late & urgent_jobs(schedule.problem)
    minimised = None if schedule.problem.minimise == "energy" else schedule.objective
    lateness = schedule.twd, int(late.sum()), int(urgent.sum())
    return Point(schedule.tec, *lateness, int(schedule.end.max()), schedule.cost, schedule.co2, minimised)


def at_flat_rates(problem: Problem, point: Point) -> Point:
    """A point of format 1 has no cost and no CO2. Its problem has at most one rate for each."""
    if problem.prices or (point.cost, point.co2) != (None, None):
        return point
    rates = (problem.energy_price, problem.co2_per_kwh)
    cost, co2 = (None if rate is None else round(point.tec * rate, DECIMALS) for rate in rates)
    return point._replace(cost=cost, co2=co2)


def priorities(problem: Problem) -> list[int]:
    """The priorities in use, the most urgent first."""
    weights: dict[int, list[float]] = {}
    for job in problem.jobs:
        if job.priority is not None:
            weights.setdefault(job.priority, []).append(job.weight)
    return sorted(weights, key=lambda priority: (-round(float(np.median(weights[priority])), 9), priority))


def urgent_jobs(problem: Problem) -> NDArray[np.bool_]:
    """Those of the most urgent priority or, with no priorities, of the highest weight."""
    levels = priorities(problem)
    if not levels:
        return np.asarray(problem.weights == problem.weights.max())
    return np.array([job.priority == levels[0] for job in problem.jobs])


def late_by_priority(schedule: Schedule) -> dict[int, tuple[int, int]]:
    """For each priority, its late jobs and all its jobs."""
    level, late = np.array([job.priority for job in schedule.problem.jobs]), schedule.delay > 0
    return {p: (int((late & (level == p)).sum()), int((level == p).sum())) for p in priorities(schedule.problem)}


def kwh_by_factory(schedule: Schedule) -> NDArray[np.float64]:
    return np.bincount(schedule.problem.factory_of, np.sum(schedule.energy, axis=0)).astype(np.float64)


def long_gap_kwh(schedule: Schedule) -> NDArray[np.float64]:
    """What each machine that cannot be switched off draws in its idle gaps of LONG_GAP or more."""
    problem, idle = schedule.problem, schedule.gap - schedule.changeover
    ticks = np.bincount(schedule.machine, np.where(idle >= LONG_GAP, idle, 0), len(problem.machines))
    return np.where(problem.can_restart, 0.0, ticks * problem.idle_kw / HOUR)


def available(schedule: Schedule) -> Ticks:
    """Each machine's working ticks from the plan's start until its factory's last operation ends."""
    problem = schedule.problem
    last = np.zeros(len(problem.factories), np.int64)
    np.maximum.at(last, problem.factory_of[schedule.machine], schedule.end)
    return problem.worked(np.arange(len(problem.machines)), last[problem.factory_of])


def bottlenecks(schedule: Schedule) -> dict[str, tuple[str, float]]:
    """For each factory with work: the stage or crew that is occupied for the largest share of its working time."""
    problem, use = schedule.problem, schedule.use
    occupied = np.bincount(problem.stage_of, use.processing + use.changeover)
    shares = (occupied / np.maximum(1, np.bincount(problem.stage_of, available(schedule)))).tolist()
    stages = [(stage.factory, stage.name, share) for stage, share in zip(problem.stages, shares, strict=True)]
    busiest: dict[str, tuple[str, float]] = {}
    for factory, name, share in (*stages, *_crew_shares(schedule)):
        if share > busiest.get(problem.factories[factory], ("", 0.0))[1]:
            busiest[problem.factories[factory]] = name, share
    return busiest


def _crew_shares(schedule: Schedule) -> Iterator[tuple[int, str, float]]:
    """A crew's time counts while a machine that uses it works, until its factory's last operation ends."""
    problem = schedule.problem
    for index, crew in enumerate(problem.sharing.resources if problem.crews else ()):
        people = problem.sharing.amounts(index, schedule.job, schedule.machine)
        if crew.name and people.any():
            last = int(schedule.end[problem.factory_of[schedule.machine] == crew.factory].max())
            calendars = {problem.machines[machine].calendar for machine in np.unique(schedule.machine[people > 0])}
            spans = np.array(merged(span for calendar in calendars for span in calendar.working(0, last)))
            there = float(crew.capacity.area(spans[:, 0], spans[:, 1]).sum()) * HOUR
            yield crew.factory, str(crew), min(1.0, float(people @ schedule.work) / max(1.0, there))


class Load(NamedTuple):
    """A factory's busiest stage if every job were shared evenly among the factories that can make it."""

    stage: str
    work_hours: float
    available_hours: float  # of the stage's machines, until the last due date


def loads(problem: Problem) -> list[Load]:
    shares = problem.possible / problem.possible.sum(axis=1, keepdims=True)
    machines, last_due = np.arange(len(problem.machines)), problem.due[problem.due < NEVER_DUE].max(initial=0)
    capacity = np.bincount(problem.stage_of, problem.worked(machines, np.full(len(machines), last_due)))
    work = [float(problem.stage_ticks[index] @ shares[:, stage.factory]) for index, stage in enumerate(problem.stages)]
    size = capacity if capacity.all() else np.bincount(problem.stage_of)
    busiest = [max(problem.stages_of(f), key=lambda s: work[s] / size[s]) for f in range(len(problem.factories))]
    return [Load(problem.stages[s].name, work[s] / HOUR, float(capacity[s]) / HOUR) for s in busiest]
