"""The plants on which the quality of a search is tested. All times are whole hours, and machines never rest.

Small plants are stored in `optima.toml` with their proven optima. Larger ones are drawn in the same form.
"""

import random
import tomllib
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from dbcea import Problem
from dbcea.model.problem import Crew, Hold, Job, Machine, Price
from tests.problems import job_shop

HOUR = 3600
PROVEN = tomllib.loads(Path(__file__).with_name("optima.toml").read_text(encoding="utf-8"))
DAY_PRICES = [[0, 6, 1], [6, 10, 4], [10, 15, 2], [15, 20, 6], [20, 24, 3]]


def problem_of(plant):
    """Return the problem for a plant in the form that `optima.toml` describes."""
    if "routes" in plant:
        return _job_shop(plant["routes"])
    crew, restart_kwh = plant.get("crew"), plant.get("restart_kwh")
    holds = (Hold("Operators"),) if crew else ()
    extras = {"holds": holds, "restart_kwh": restart_kwh, "restart_ticks": HOUR if restart_kwh else None}
    machines = tuple(
        Machine(factory, stage, f"M{number}", kw, idle_kw, wait_ticks=wait * HOUR, **extras)
        for number, (factory, stage, kw, idle_kw, wait) in enumerate(plant["machines"])
    )
    jobs = tuple(
        Job(f"J{number}", due * HOUR, weight, release_tick=release * HOUR)
        for number, (release, due, weight, _) in enumerate(plant["jobs"])
    )
    ticks = np.array([hours for *_, hours in plant["jobs"]]) * HOUR
    factories = dict.fromkeys(machine.factory for machine in machines)
    prices = tuple(
        Price("", tuple(range(7)), start * HOUR, end % 24 * HOUR, price)
        for start, end, price in plant.get("prices", ())
    )
    return Problem(
        jobs,
        machines,
        ticks,
        plan_start=datetime(2027, 1, 4),
        crews=tuple(Crew(factory, "Operators", crew) for factory in factories if crew),
        prices=prices,
        minimise="cost" if prices else "energy",
    )


def drawn(seed, num_jobs, shape, *, load, unequal="", slack=2, wait=0, idle_kw=2, **more):
    """Return a random plant whose `shape` is its factories, their stages and each stage's machines.

    Work falls due at `load` times the pace that the machines can keep up, after a lead of `slack` mean routes. A job's
    hours differ between "factories" or "machines" if `unequal` says so. `wait` follows the first stage.
    """
    source = random.Random(seed)

    def between(least, most):
        return least + int(source.random() * (most - least + 1))  # only `random` is the same in every Python

    factories, stages, parallel = shape
    places = [(f, s, m) for f in range(factories) for s in range(stages) for m in range(parallel)]
    kw = {place[:2]: between(4, 9) for place in places}
    machines = [[f"F{f}", f"S{s}", kw[f, s], idle_kw, 0 if s else wait] for f, s, _ in places]
    keys = [{"": (s,), "factories": (f, s), "machines": (f, s, m)}[unequal] for f, s, m in places]
    jobs = []
    for _ in range(num_jobs):
        hours = {key: between(1, 9) for key in dict.fromkeys(keys)}
        due = int(5 * stages * slack) + between(0, int(5 * num_jobs / (factories * parallel * load)))
        jobs.append([0, due, between(1, 4), [hours[key] for key in keys]])
    return {"machines": machines, "jobs": jobs, **more}


def _job_shop(jobs):
    routes = [[dict(zip(step[::2], step[1::2], strict=True)) for step in route] for _, _, route in jobs]
    problem = job_shop(*routes, dues=[due for due, _, _ in jobs])
    return replace(
        problem, jobs=tuple(replace(job, weight=row[1]) for job, row in zip(problem.jobs, jobs, strict=True))
    )
