"""The same plant at one mean rate for each machine, so that the search for orders can work on it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dbcea.algorithms.search import Task
from dbcea.model.calendar import HOUR, WEEK
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.model.tariff import Rates

_LEAST_RATE = 0.05  # of the mean size of all rates: orders are searched as if energy always cost something


def at_mean_rates(task: Task) -> Task:
    """Return a task whose "kWh" are in the units of the objective.

    Its problem has no power limits therefore, and a search must take those from the true one.
    """
    problem, yardstick = task.problem, task.by_due_date
    rates = _mean_rates(problem, int(yardstick.end.max()) if yardstick else problem.now_tick + WEEK)
    idle_rates = rates * (_idling_left(yardstick) if yardstick else 1)
    machines = tuple(
        replace(m, processing_kw=m.processing_kw * a, idle_kw=m.idle_kw * b, restart_kwh=None, restart_ticks=None)
        for m, a, b in zip(problem.machines, rates.tolist(), idle_rates.tolist(), strict=True)
    )
    flat = replace(
        problem,
        machines=machines,
        power_limits=(),
        prices=(),
        minimise="energy",
        energy_price=_unit_price(task),
    )

    def moved(schedule: Schedule) -> Schedule:
        return Schedule.of_modes(flat, schedule.mode, schedule.start)

    return replace(
        task,
        problem=flat,
        start_from=tuple(map(moved, task.start_from)),
        stay_near=task.stay_near and moved(task.stay_near),
        by_due_date=yardstick and moved(yardstick),
    )


def _mean_rates(problem: Problem, until: int) -> Rates:
    means, sizes = [], []
    for factory, calendar in problem.meters:
        curve = problem.objective_curves[factory].on_work_clock(calendar)
        begin, end = calendar.worked([problem.now_tick, until]).tolist()
        edges = curve.edges_between(begin, max(end, begin + 1))
        means.append(np.average(curve.at(edges[:-1]), weights=np.diff(edges)))
        sizes.append(np.average(np.abs(curve.at(edges[:-1])), weights=np.diff(edges)))
    return np.asarray(np.maximum(means, _LEAST_RATE * np.mean(sizes) or 1.0)[problem.meter_of])


def _idling_left(plan: Schedule) -> Rates:
    """Return the share of each machine's idle energy that switching off does not save."""
    problem = plan.problem
    always_on = (plan.use.idle * problem.idle_kw)[problem.can_restart].sum() / HOUR
    share = plan.energy.idle[problem.can_restart].sum() / always_on if always_on else 1.0
    return np.where(problem.can_restart, min(1.0, share), 1.0)


def _unit_price(task: Task) -> float | None:
    """Return the money for one unit of the objective, as far as it is known."""
    plan = task.by_due_date
    if task.problem.minimise == "cost":
        return 1.0
    return plan.cost / plan.objective if plan and plan.cost and plan.objective else task.problem.energy_price
