"""What a problem must satisfy, so that everything else can trust it. Each fault is a ValueError in plain words."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, get_args

import numpy as np

from dbcea.model.calendar import DAY, WEEK
from dbcea.model.feasibility import impossible_work
from dbcea.model.limits import MAX_PLAN_YEARS, MAX_TICKS, require
from dbcea.model.lock_conflicts import validate_locks
from dbcea.model.tariff import Minimise

if TYPE_CHECKING:
    from dbcea.model.problem import Problem


def validate(problem: Problem) -> None:
    """The machines must be valid already."""
    require(all(0 <= rule.ticks <= MAX_TICKS for rule in problem.changeovers), "A changeover time is out of range.")
    _validate_routing(problem)
    _validate_jobs(problem)
    _validate_length(problem)
    _validate_rules(problem)
    require(0 <= problem.safety_margin <= MAX_TICKS, "The safety margin is out of range.")
    require(0 <= problem.time_spread <= 1, "The time spread must be from 0 to 100%.")
    require(0 <= problem.now_tick <= MAX_TICKS, "Now is out of range.")
    for job, machine, start in problem.locks:
        known = 0 <= job < len(problem.jobs) and 0 <= machine < len(problem.machines) and start <= MAX_TICKS
        require(known, "A lock's job, machine or start is out of range.")
    if problem.locks:
        validate_locks(problem)
    _validate_prices(problem)
    for job in np.flatnonzero(~problem.possible.any(axis=1)).tolist():
        raise impossible_work(problem, job)


def _validate_routing(problem: Problem) -> None:
    routing, machine = problem.routing, problem.routing.machine
    require(routing.num_jobs == len(problem.jobs), "Times need a row a job, a column a machine.")
    for job in np.flatnonzero(np.diff(routing.first_route) == 0).tolist():
        raise ValueError(f"No factory can make job {problem.jobs[job].name}.")
    require(routing.ticks.min() > 0 and routing.ticks.max() <= MAX_TICKS, "A processing time is out of range.")
    require(machine.min() >= 0 and machine.max() < len(problem.machines), "A mode's machine is out of range.")
    if routing.nth_stage.any():
        counts = np.array([len(each.stages) for each in problem.machines])[machine]
        require(
            bool(((routing.nth_stage >= 0) & (routing.nth_stage < counts)).all()), "A mode's stage is out of range."
        )
    rises = np.append(True, machine[1:] > machine[:-1])
    rises[routing.first_mode[:-1]] = True
    require(bool(rises.all()), "An operation has two times on one machine.")
    ends = problem.factory_of[machine[[routing.first_mode[:-1], routing.first_mode[1:] - 1]]]
    require(bool((ends == problem.route_factory[routing.route_of]).all()), "A route passes through two factories.")
    in_order = np.diff(routing.job_of_route * len(problem.factories) + problem.route_factory) > 0
    require(bool(in_order.all()), "A job's routes must be in different factories, and in the order of those.")
    numbers = {step: number for number, step in enumerate(set(routing.step.tolist()))}
    steps = routing.route_of * len(numbers) + np.fromiter(map(numbers.__getitem__, routing.step), np.int64)
    require(bool(np.diff(np.sort(steps)).all()), "Two operations of a route have the same step.")


def _validate_jobs(problem: Problem) -> None:
    require(len({job.name for job in problem.jobs}) == len(problem.jobs), "A job is listed twice.")
    for job, is_capable in zip(problem.jobs, np.ravel(problem.capable.any(axis=1)), strict=True):
        require(bool(is_capable), f"No factory can make job {job.name}.")
        require(0 <= job.weight < math.inf, f"Job {job.name} needs a weight of 0 or more.")
        in_range = abs(job.due_tick) <= MAX_TICKS and 0 <= job.release_tick <= MAX_TICKS
        require(in_range, f"A date of job {job.name} is out of range.")
        require(len(job.details) == len(problem.detail_columns), f"Job {job.name} needs a detail for each column.")


def _validate_length(problem: Problem) -> None:
    """Even the worst schedule must stay within the kernels' ticks. A short working week stretches it."""
    routing, (tables, table_of) = problem.routing, problem.changeover_tables
    setup = np.array([*(table.max() for table in tables), 0], float)[table_of]
    stretch = np.array([WEEK / machine.calendar.week_work for machine in problem.machines])
    walls = setup[routing.machine] + routing.ticks
    walls *= stretch[routing.machine]
    by_route = routing.by_route(np.add, routing.by_operation(np.maximum, walls))
    worst = np.maximum.reduceat(by_route, routing.first_route[:-1]).sum()
    message = f"Within the working times given, the work is over the limit of {MAX_PLAN_YEARS:,} years."
    require(worst <= MAX_PLAN_YEARS * 365 * DAY, f"{message} Check the times, their unit and the shifts.")


def _validate_rules(problem: Problem) -> None:
    times = [*(machine.wait_ticks for machine in problem.machines), *(row.ticks for row in problem.deliveries)]
    times += [need.wait_ticks or 0 for job in problem.jobs for need in job.needs]
    require(all(0 <= ticks <= MAX_TICKS for ticks in times), "A wait or a delivery time is out of range.")
    periods = (tick for row in problem.crews for tick in (row.start, row.end))
    require(all(abs(tick) <= MAX_TICKS for tick in periods), "A crew's time is out of range.")
    if problem.rules:
        _ = problem.parts_first, problem.demands  # these raise at a circle, or at a crew that is not there


def _validate_prices(problem: Problem) -> None:
    require(problem.minimise in get_args(Minimise), "Minimise must be energy, cost or CO2.")
    for row in problem.prices:
        require(not row.days or bool(problem.plan_start), "A weekly price needs a plan start.")
        require(max(abs(row.start), abs(row.end)) <= MAX_TICKS, "A price's time is out of range.")
        require(math.isfinite((row.price or 0) + (row.co2 or 0)), "A price is not a number.")
    require(problem.minimise != "cost" or bool(problem.price_curves), "Minimising cost needs an energy price.")
    require(problem.minimise != "CO2" or bool(problem.co2_curves), "Minimising CO2 needs a figure for CO2 per kWh.")
