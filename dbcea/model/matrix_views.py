"""Members of `Problem` and `Schedule` that go by job and machine, for users' programs. They need a flow shop."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.flow_shop import SKIPS
from dbcea.model.routing import NONE, Indices, Mask
from dbcea.model.tariff import Rates

if TYPE_CHECKING:
    from dbcea.model.problem import Problem
    from dbcea.model.schedule import Schedule


def usable_ticks(problem: Problem) -> Ticks:
    """Return `ticks`, with CANNOT where the rules leave no room."""
    return problem.require_flow_shop().usable_ticks


def usable(problem: Problem) -> Mask:
    """Return by job and machine whether there is work that the rules leave room for."""
    return usable_ticks(problem) > 0


def stage_ticks(problem: Problem) -> Ticks:
    """Return by stage and job the time on the quickest machine, SKIPS or CANNOT."""
    return problem.require_flow_shop().stage_ticks


def stage_kwh(problem: Problem) -> Rates:
    """Return by stage and job the processing energy on the locked or the cheapest machine, or infinity if none."""
    ticks = usable_ticks(problem)
    kwh = np.where(ticks >= SKIPS, ticks * problem.processing_kw / HOUR, np.inf)
    cheapest = np.minimum.reduceat(kwh, problem.require_flow_shop().first_machine[:-1], 1).T
    for job, machine, _ in problem.locks:
        cheapest[problem.stage_of[machine], job] = kwh[job, machine]
    return cheapest


def wait(problem: Problem) -> Ticks:
    """Return by job and machine the wall-clock ticks from an operation's end until its job can go on."""
    return np.maximum(0, problem.require_flow_shop().matrix(problem.waits))


def changeover_ticks(problem: Problem) -> dict[int, Ticks]:
    """Return the table of each stage that has changeovers, by the family before and the family after."""
    numbers = problem.require_flow_shop().changeover_table.tolist()
    return {stage: problem.changeover_tables.tables[number] for stage, number in enumerate(numbers) if number != NONE}


def end_of(problem: Problem, job: int, machine: int, start: int) -> int:
    """Return when a job's work on a machine ends if it is worked on from a wall-clock time."""
    calendar = problem.machines[machine].calendar
    return int(calendar.ends(calendar.worked(start) + problem.ticks[job, machine]))


def is_history(problem: Problem, job: Indices, machine: Indices, start: Ticks) -> Mask:
    """Return whether each of some locked operations has begun in fact."""
    begun = {tuple(lock) for lock, has_begun in zip(problem.locks, problem.locked.has_begun, strict=True) if has_begun}
    return np.array([lock in begun for lock in zip(job, machine, start, strict=True)], bool)


def starts_by_stage(schedule: Schedule) -> Ticks:
    """Return the starts by stage and job, with 0 where the job has no operation."""
    starts = np.zeros(stage_ticks(schedule.problem).shape, np.int64)
    starts[schedule.stage, schedule.job] = schedule.start
    return starts
