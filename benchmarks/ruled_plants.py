"""Random plants with waits, no pauses, delivery, assemblies, crews and power limits, in whole hours.

A factory works round the clock, or the same first hours of every day.
"""

from __future__ import annotations

from contextlib import suppress
from datetime import datetime

import numpy as np

from dbcea.model.calendar import DAY, HOUR, Calendar
from dbcea.model.feasibility import ImpossibleWork
from dbcea.model.problem import Changeover, Crew, Delivery, Hold, Job, Machine, PowerLimit, Problem

_FAMILIES_UP_TO = 10  # jobs. Beyond that, changeovers would put CP-SAT at a disadvantage


def ruled_plant(seed: int, num_jobs: int) -> Problem:
    random = np.random.default_rng([seed, num_jobs])
    while True:
        with suppress(ImpossibleWork):
            return _drawn(random, num_jobs)


def _drawn(random: np.random.Generator, num_jobs: int) -> Problem:
    is_small = num_jobs <= _FAMILIES_UP_TO
    factories = [f"F{number}" for number in range(random.integers(1, 3 if is_small else 4))]
    stages = [f"S{number}" for number in range(random.integers(2, 4 if is_small else 6))]
    machines = [m for factory in factories for m in _machines(random, factory, stages, 2 if is_small else 3)]
    crews = [row for factory in factories for row in _crews(random, factory, machines)]
    limits = [_limit(random, factory, machines) for factory in factories if random.random() < 0.4]
    usual = random.integers(1, 9, (num_jobs, len(stages)))[:, [stages.index(m.stage) for m in machines]]
    hours = usual + random.integers(0, 3, usual.shape) * (random.random() < 0.5)
    span = 5 * num_jobs * len(stages) / (0.55 * len(machines)) * random.uniform(0.5, 1.3)
    jobs = tuple(_job(random, number, 6 * len(stages), span) for number in range(num_jobs))
    changeovers = [Changeover(f, stages[0], "*", "*", HOUR) for f in factories if is_small and random.random() < 0.4]
    deliveries = [Delivery(f, to, int(random.integers(12)) * HOUR) for f in factories for to in ("North", "South")]
    rules = {"crews": tuple(crews), "power_limits": tuple(limits), "deliveries": tuple(deliveries)}
    return Problem(jobs, tuple(machines), hours * HOUR, tuple(changeovers), datetime(2027, 1, 4), **rules)


def _machines(random: np.random.Generator, factory: str, stages: list[str], most: int) -> list[Machine]:
    daily = int(random.choice([24, 24, 16])) * HOUR
    calendar, machines = Calendar(tuple((day * DAY, day * DAY + daily) for day in range(7))), []
    for stage in stages:
        holds = (Hold("Operators", int(random.choice([1, 1, 1, 2]))),) if random.random() < 0.85 else ()
        wait, can_pause = int(random.integers(1, 7) * (random.random() < 0.35)) * HOUR, bool(random.random() < 0.7)
        for number in range(random.integers(1 if most < 3 else 2, most + 1)):
            kw = float(random.integers(4, 13))
            machines.append(
                Machine(factory, stage, f"M{number}", kw, 1.0, calendar, None, None, wait, can_pause, holds)
            )
    return machines


def _crews(random: np.random.Generator, factory: str, machines: list[Machine]) -> list[Crew]:
    wanted = sum(hold.people for m in machines if m.factory == factory for hold in m.holds)
    size = max(1, round(wanted * random.uniform(0.4, 0.7)))
    late_shift = [Crew(factory, "Operators", max(1, size - 1), tuple(range(7)), 8 * HOUR, 16 * HOUR)]
    return [Crew(factory, "Operators", size), *(late_shift if random.random() < 0.4 else [])]


def _limit(random: np.random.Generator, factory: str, machines: list[Machine]) -> PowerLimit:
    own = [machine for machine in machines if machine.factory == factory]
    return PowerLimit(factory, len(own) + round(sum(m.processing_kw - 1 for m in own) * random.uniform(0.45, 0.75)))


def _job(random: np.random.Generator, number: int, route: int, span: float) -> Job:
    due = int(route * 0.7 + random.uniform(0, span))
    release = max(0, due - int(route * random.uniform(1.5, 4))) * (random.random() < 0.5)
    after = (f"J{random.integers(number)}",) if number and random.random() < 0.15 else ()
    weight, family = float(random.choice([1, 1.5, 2.5])), str(random.choice(["red", "blue"]))
    destination = str(random.choice(["North", "South"]))
    return Job(f"J{number}", due * HOUR, weight, None, release * HOUR, family, after=after, destination=destination)
