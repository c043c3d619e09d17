"""Evaluations a second, and how soon a search answers."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import median, quantiles

import numpy as np

from benchmarks import plants
from benchmarks.common import parser, public, row, timed
from benchmarks.replans import after_news, breakdown, rush_order
from dbcea import Problem, solve
from dbcea.model.calendar import DAY, HOUR, Calendar
from dbcea.model.problem import Changeover
from dbcea.runs import store
from dbcea.runs.run import Request
from dbcea.runs.worker import launch
from tests import slow

ALGORITHMS = ("dbcea-plus", "dbcea")
ROUNDS = 5
WORKER_ROUNDS = 41  # two cores of a virtual machine vary far more than one


def rate(problem: Problem, algorithm: str, workers: int = 1) -> float:
    result = solve(
        problem,
        algorithm=algorithm,
        evaluations=(400_000 if algorithm == "dbcea-plus" else 100_000) * workers,
        workers=workers,
    )
    return result.evaluations / result.search_seconds


def rate_in_time(problem: Problem, workers: int) -> float:
    result = solve(problem, seconds=1, workers=workers)
    return result.evaluations / result.search_seconds


def ratio(one: Callable[[], float], other: Callable[[], float]) -> float:
    """Measured in turns, so that the machine's moods hit both alike."""
    return median(one() / other() for _ in range(ROUNDS))


def two_over_one(rate_of: Callable[[int], float]) -> list[float]:
    return quantiles(rate_of(2) / rate_of(1) for _ in range(WORKER_ROUNDS))


def slow_rate(problem: Problem) -> float:
    generator, jobs = np.random.default_rng(1), len(problem.jobs)
    genes = [
        (generator.permutation(jobs).tolist(), generator.integers(len(problem.factories), size=jobs).tolist())
        for _ in range(100)
    ]
    return (
        100
        / timed(lambda: [slow.figures(problem, slow.right_shift(problem, slow.decode(problem, *g))) for g in genes])[0]
    )


def with_all_tables(problem: Problem) -> Problem:
    """Two shifts on weekdays, a holiday a month, and changeovers between four families at every stage."""
    shifts = tuple((day * DAY + 6 * HOUR, day * DAY + 22 * HOUR) for day in range(5))
    calendar = Calendar(shifts, tuple((day * DAY, (day + 1) * DAY) for day in range(9, 200, 28)))
    return replace(
        problem,
        jobs=tuple(replace(job, family=str(index % 4)) for index, job in enumerate(problem.jobs)),
        machines=tuple(replace(machine, calendar=calendar) for machine in problem.machines),
        changeovers=tuple(Changeover(problem.factories[s.factory], s.name, "*", "*", 3 * HOUR) for s in problem.stages),
    )


class Twin:
    """A process with an engine of its own, freshly compiled. A bare one knows no calendars or changeovers."""

    def __init__(self, instance: Path, cache: str, bare: bool) -> None:
        command = [sys.executable, "-m", "benchmarks.bare_engine", str(instance)]
        if bare:
            command.append("--bare")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        self.process = subprocess.Popen(command, env=os.environ | {"NUMBA_CACHE_DIR": f"{cache}/{bare}"}, **pipes)
        self.compile_seconds = [float(self.process.stdout.readline()) for _ in ALGORITHMS]

    def rate(self, algorithm: str) -> float:
        print(algorithm, file=self.process.stdin)
        return float(self.process.stdout.readline())


def through_worker(problem: Problem, **options: object) -> tuple[float, float]:
    """Seconds from starting a run to its first stored front, and from Stop to its end."""
    began, run_id = time.perf_counter(), store.create("x", problem, Request(seconds=60), **options)
    launch(run_id)
    while not store.get(run_id).points:
        time.sleep(0.02)
    first = time.perf_counter() - began
    time.sleep(4)
    began = time.perf_counter()
    store.stop(run_id)
    while store.get(run_id).active:
        time.sleep(0.02)
    return first, time.perf_counter() - began


def throughput(folder: Path, scratch: str) -> None:
    problem = public(folder, "100J5S3F")
    tables = with_all_tables(problem)
    whole, bare = (Twin(folder / "instances/100J5S3F.txt", scratch, bare) for bare in (False, True))
    row("on 100J5S3F", *ALGORITHMS)
    row("compiling (s)", *whole.compile_seconds)
    row("evaluations a second, one core", *(round(median(rate(problem, a) for _ in range(3))) for a in ALGORITHMS))
    row("over the plain-Python decoder", "", ratio(lambda: rate(problem, "dbcea"), lambda: slow_rate(problem)))
    row("two workers over one, for a time: quartiles", *two_over_one(lambda n: rate_in_time(problem, n)))
    row("two workers over one, for a count: quartiles", *two_over_one(lambda n: rate(problem, "dbcea-plus", n)))
    row(
        "over an engine without the tables",
        *(ratio(lambda a=a: whole.rate(a), lambda a=a: bare.rate(a)) for a in ALGORITHMS),
    )
    row(
        "with all three tables, over none",
        *(ratio(lambda a=a: rate(tables, a), lambda a=a: rate(problem, a)) for a in ALGORITHMS),
    )
    for twin in (whole, bare):
        twin.process.communicate()


def answers() -> None:
    large, firsts = plants.overloaded(500, 5, 3), []
    solve(large, on_progress=lambda progress: firsts.append(progress.seconds) or True)
    row("500 jobs: first front after the search begins (s)", firsts[0])
    runs = zip(*(through_worker(large) for _ in range(ROUNDS)), strict=True)
    row("500 jobs: first front after the button, and the end after Stop (s)", *map(median, runs))
    old = solve(plants.realistic(100, 4, 3), seconds=1).pick("delay")
    now = int(old.end.max()) // 4
    news = (event(old, now, np.random.default_rng(0)) for event in (rush_order, breakdown))
    seconds, (_, left) = timed(after_news, old, now, *news)
    row(
        "100 jobs: first front of a re-plan after the button (s)",
        seconds + median(through_worker(left, previous=old)[0] for _ in range(ROUNDS)),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DBCEA_HOME"] = folder
        throughput(parser(__doc__).parse_args().folder, folder)
        answers()
