"""Time and memory to plan job shops at the stated limits, each in a process of its own."""

from __future__ import annotations

import argparse
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import psutil

import dbcea
from dbcea.algorithms import kernel_sets
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Job, Machine, Problem, Routing

SIZES = ((1_000, 10, 200), (10_000, 10, 200), (10_000, 10, 2_000), (167, 600, 200))  # jobs, steps, machines


def job_shop(num_jobs: int, num_steps: int, num_machines: int) -> Problem:
    """Return random routes through stages of two machines, with due dates that most jobs can meet."""
    rng = np.random.default_rng(1)
    machines = tuple(Machine("F", f"S{number // 2}", f"M{number % 2}") for number in range(num_machines))
    stages, minutes = (
        rng.integers(*span, (num_jobs, num_steps)).tolist() for span in ((0, num_machines // 2), (10, 110))
    )
    routes = [
        [[{2 * stage: 60 * time, 2 * stage + 1: 60 * time} for stage, time in zip(*route, strict=True)]]
        for route in zip(stages, minutes, strict=True)
    ]
    dues = (1.5 * num_steps + rng.uniform(0, 1.3, num_jobs) * num_jobs * num_steps / num_machines) * HOUR
    jobs = tuple(Job(f"J{number}", int(due)) for number, due in enumerate(dues))
    return Problem(jobs, machines, routing=Routing.of(routes))


def measure(size: tuple[int, int, int], seconds: float) -> str:
    kernel_sets.load(kernel_sets.GENERAL)
    problem, process, began, most = job_shop(*size), psutil.Process(), time.perf_counter(), [0]
    result = dbcea.solve(problem, seconds=seconds, on_progress=lambda _: most.append(process.memory_info().rss))
    took, megabytes = time.perf_counter() - began, max(*most, process.memory_info().rss) / 2**20
    plan, by_due_date = result.pick(), result.by_due_date
    figures = f"{took:.1f} s | {megabytes:,.0f} MB | {by_due_date.twd:,.0f} → {plan.twd:,.0f}"
    return f"| {' | '.join(f'{n:,}' for n in size)} | {figures} | {by_due_date.tec:,.0f} → {plan.tec:,.0f} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5)
    budget = parser.parse_args().seconds
    print("| jobs | steps | machines | whole solve | memory | TWD | kWh |")
    for each in SIZES:
        with ProcessPoolExecutor(1) as pool:
            print(pool.submit(measure, each, budget).result(), flush=True)
