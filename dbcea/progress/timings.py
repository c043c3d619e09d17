"""The marks by which a job tells which of its operations have started."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dbcea.model.jobs import Job, Timing
from dbcea.model.problem import Problem


def new_timing(problem: Problem, mode: int, planned: int, real: int | None = None) -> Timing:
    """Return a timing for a mode's operation. It names the step only if the route has another at that stage."""
    routing, operation = problem.routing, problem.routing.operation_of.item(mode)
    route = routing.route_of.item(operation)
    modes = np.arange(*routing.first_mode[routing.first_operation[route : route + 2]])
    stages = problem.stage_of_modes(modes)
    returns = (routing.operation_of[modes[stages == stages[mode - modes[0]]]] != operation).any()
    return Timing(problem.stage_name_of(mode), planned, real, problem.step_of(mode) if returns else None)


def jobs_with_timings(problem: Problem, modes: Iterable[int]) -> list[Job]:
    """Return the jobs, with a timing for each of these modes that has none."""
    jobs = list(problem.jobs)
    for mode in modes:
        if not problem.timing_of(mode):
            job, timing = problem.job_of(mode), new_timing(problem, mode, problem.routing.ticks.item(mode))
            jobs[job] = replace(jobs[job], timings=(*jobs[job].timings, timing))
    return jobs
