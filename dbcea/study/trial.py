"""One run of a study. All that it needs travels with it, so it can run on another machine."""

from __future__ import annotations

import time
from dataclasses import replace
from importlib import metadata
from typing import NamedTuple

from dbcea.algorithms.search import Budget, Task, paper_evaluations
from dbcea.algorithms.settings import PAPER_READING
from dbcea.algorithms.solver import NoScheduleError, algorithm_for, result_of
from dbcea.files.codec import decode_problem
from dbcea.model.front import Point, thinned
from dbcea.study.design import Design, Trial

MARKS = 20  # equal parts of the budget, at the end of which the front is noted
FIRST_VERSION, FIRST_READING = "0.1.0", 1  # of a run or a study that records neither
_POINTS_A_MARK = 50


class Outcome(NamedTuple):
    front: list[Point]  # of checked schedules; empty if none kept every lock
    history: list[list[Point]]  # at each mark but the last
    evaluations: int
    seconds: float
    cpu_seconds: float
    version: str = FIRST_VERSION  # of the program that made it
    reading: int = FIRST_READING  # of the paper, in that program


def program_version() -> str:
    try:
        return metadata.version("dbcea")
    except metadata.PackageNotFoundError:
        return "not installed"


def run_trial(design: Design, trial: Trial, problem_bytes: bytes) -> Outcome:
    """On one core, and for kWh, whatever the algorithm."""
    problem, method = replace(decode_problem(problem_bytes), minimise="energy"), design.methods[trial.method]
    kind = algorithm_for(problem, method.algorithm)
    kind.compile(problem, lambda: None)
    began = time.process_time()
    budget = Budget(design.seconds, None if design.seconds else design.evaluations or paper_evaluations(problem))
    search, history = kind(Task(problem, budget, trial.seed, 1, method.settings)), list[list[Point]]()
    for _ in search.steps():
        if (passed := min(MARKS - 1, int(search.fraction * MARKS)) - len(history)) > 0:
            front = search.front()
            history += [[front[index] for index in thinned(front, _POINTS_A_MARK)]] * passed
    seconds = budget.elapsed
    try:
        front = result_of(search, method.algorithm).front
    except NoScheduleError:
        front = []
    history += [front] * (MARKS - 1 - len(history))
    cpu_seconds = time.process_time() - began
    return Outcome(front, history, search.evaluations, seconds, cpu_seconds, program_version(), PAPER_READING)
