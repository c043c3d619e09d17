"""Generated plants that are unlike the public instances: due dates spread out, most jobs on time."""

from __future__ import annotations

import numpy as np

from dbcea.model.calendar import HOUR
from dbcea.model.problem import CANNOT, SKIPS, Job, Machine, Problem


def overloaded(num_jobs: int, num_stages: int, num_factories: int, seed: int = 1) -> Problem:
    """In the manner of the public instances: identical machines, and nearly every job late."""
    generator = np.random.default_rng(seed)
    counts = generator.integers(2, 5, num_stages)
    machines = [
        Machine(f"F{f + 1}", f"S{s + 1}", f"M{m + 1}")
        for f in range(num_factories)
        for s in range(num_stages)
        for m in range(counts[s])
    ]
    hours = generator.integers(10, 91, (num_jobs, num_factories * num_stages))
    priority = generator.integers(1, 4, num_jobs).tolist()
    due = 50 * num_stages + 10 * generator.integers(-3, 3, num_jobs)
    jobs = [Job(f"J{j + 1}", int(due[j]) * HOUR, (2.5, 1.5, 1.0)[p - 1], p) for j, p in enumerate(priority)]
    return Problem(tuple(jobs), tuple(machines), np.repeat(hours, np.tile(counts, num_factories), axis=1) * HOUR)


def tiny(num_jobs: int, seed: int) -> Problem:
    """Like the paper's example: 2 factories of 2 stages, in whole hours. With an odd seed, machines are unequal."""
    generator = np.random.default_rng([num_jobs, seed])
    counts = generator.integers(1, 3, 4)
    machines = [
        Machine(f"F{stage // 2 + 1}", f"S{stage % 2 + 1}", f"M{number + 1}", 4.0, 2.0)
        for stage, count in enumerate(counts)
        for number in range(count)
    ]
    hours = np.repeat(generator.integers(3, 10, (num_jobs, 4)), counts, axis=1)
    spread = generator.integers(-1, 2, hours.shape)
    if seed % 2:
        hours += spread
    priority, due = generator.integers(1, 4, num_jobs).tolist(), generator.integers(10, 21, num_jobs).tolist()
    jobs = [Job(f"J{j + 1}", due[j] * HOUR, (2.5, 1.5, 1.0)[p - 1], p) for j, p in enumerate(priority)]
    return Problem(tuple(jobs), tuple(machines), hours * HOUR)


def realistic(
    num_jobs: int, num_stages: int, num_factories: int, seed: int = 1, *, unequal: bool = True, slack: float = 1.0
) -> Problem:
    """Release times, skipped stages, barred factories and, if `unequal`, machines of differing speed and power."""
    generator = np.random.default_rng(seed)
    size = generator.lognormal(0, 0.5, (num_jobs, 1)) * generator.uniform(1.5, 6, (num_jobs, num_stages))
    size[:, 1:][generator.random((num_jobs, num_stages - 1)) < 0.12] = SKIPS
    barred = generator.random((num_jobs, num_factories)) < 0.15
    barred[np.arange(num_jobs), generator.integers(num_factories, size=num_jobs)] = False
    machines, columns, capacity = [], [], np.zeros(num_stages)
    for factory in range(num_factories):
        thirst = generator.uniform(0.8, 1.25)
        for stage in range(num_stages):
            hours, kw = size[:, stage] * generator.uniform(0.8, 1.2, num_jobs), thirst * (10 + 15 * (stage % 3))
            for number in range(generator.integers(1, 4)):
                speed, draw = generator.uniform(0.75, 1.3, 2) if unequal else (1.0, 1.0)
                power = round(kw * speed * draw, 1)
                machines.append(Machine(f"F{factory + 1}", f"S{stage + 1}", f"M{number + 1}", power, power / 4))
                columns.append(np.where(barred[:, factory], CANNOT, np.ceil(hours / speed * 12) * 300))
                capacity[stage] += speed
    horizon = (size.sum(axis=0) / capacity).max() * slack
    due = generator.uniform(0, horizon, num_jobs) + 1.2 * size.sum(axis=1)
    release = np.maximum(0, due - size.sum(axis=1) - generator.uniform(0.2, 1, num_jobs) * horizon)
    priority = generator.integers(1, 4, num_jobs).tolist()
    jobs = [
        Job(f"J{j + 1}", int(due[j]) * HOUR, (2.5, 1.5, 1.0)[p - 1], p, int(release[j]) * HOUR)
        for j, p in enumerate(priority)
    ]
    return Problem(tuple(jobs), tuple(machines), np.column_stack(columns).astype(np.int64))


def realistic_set() -> dict[str, Problem]:
    return {
        "30 jobs, 4 factories": realistic(30, 3, 4, 1),
        "60 jobs, 3 factories": realistic(60, 4, 3, 2),
        "80 jobs, 4 factories, equal machines": realistic(80, 4, 4, 3, unequal=False),
        "100 jobs, 5 factories, loose dates": realistic(100, 3, 5, 4, slack=1.6),
        "120 jobs, 4 factories, tight dates": realistic(120, 5, 4, 5, slack=0.8),
        "200 jobs, 6 factories": realistic(200, 4, 6, 6),
    }
