"""The checker that every schedule passes before anyone sees it. It shares no logic with the engine."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dbcea.model.rules.faults import rule_faults
from dbcea.model.schedule import Schedule

_NAMED_PER_RULE = 5


class ScheduleError(Exception):
    """A schedule cannot be run as it stands."""

    def __init__(self, faults: list[str]) -> None:
        super().__init__("\n".join(faults))
        self.faults = faults


def check(schedule: Schedule) -> Schedule:
    """Return the schedule if the plant can run it; otherwise raise ScheduleError, naming the jobs at fault."""
    problem = schedule.problem
    known = (0 <= schedule.job) & (schedule.job < len(problem.jobs))
    known &= (0 <= schedule.machine) & (schedule.machine < len(problem.machines))
    if not len(known) or not known.all():
        raise ScheduleError(["The schedule is empty, or names a job or machine that the problem lacks."])
    faults = []
    further = rule_faults(schedule) if problem.rules else ()
    for rule, jobs in (*_machine_faults(schedule), *_route_faults(schedule), *_lock_faults(schedule), *further):
        faults += [f"Job {problem.jobs[job].name} {rule}." for job in np.unique(jobs)[:_NAMED_PER_RULE]]
    if faults:
        raise ScheduleError(faults)
    return schedule


def _machine_faults(schedule: Schedule) -> Iterator[tuple[str, NDArray[np.int64]]]:
    problem, job, machine = schedule.problem, schedule.job, schedule.machine
    needed = problem.ticks[job, machine]
    yield "is on a machine that cannot run it, or at a stage that it skips", job[needed <= 0]
    yield "is not given its processing time", job[(needed > 0) & (schedule.work != needed)]
    yield "starts before its release", job[schedule.start < problem.release[job]]
    for tick, word in ((schedule.start, "starts"), (schedule.end - 1, "ends")):
        resting = problem.worked(machine, tick + 1) == problem.worked(machine, tick)
        yield f"{word} outside working time", job[resting]
    overlaps = schedule.follows & (schedule.start < np.roll(schedule.end, 1))
    yield "overlaps the job before it on its machine", job[overlaps]
    yield "starts before its changeover is over", job[~overlaps & (schedule.gap < schedule.changeover)]


def _lock_faults(schedule: Schedule) -> Iterator[tuple[str, NDArray[np.int64]]]:
    problem, locked = schedule.problem, schedule.locked
    yield "starts before now", schedule.job[~locked & (schedule.start < problem.now_tick)]
    kept = set(
        zip(*(column[locked].tolist() for column in (schedule.job, schedule.machine, schedule.start)), strict=True)
    )
    yield "does not keep its lock", np.array([lock.job for lock in problem.locks if lock not in kept], np.int64)


def _route_faults(schedule: Schedule) -> Iterator[tuple[str, NDArray[np.int64]]]:
    problem = schedule.problem
    order = np.lexsort((schedule.machine, schedule.job))
    job, machine = schedule.job[order], schedule.machine[order]
    same_job = job[1:] == job[:-1]
    yield "is in two factories", job[1:][same_job & (np.diff(problem.factory_of[machine]) != 0)]
    tied = [(index, j.factory) for index, j in enumerate(problem.jobs) if j.factory]
    made_in = schedule.factory
    yield (
        "is not in the factory it is tied to",
        np.array([i for i, f in tied if problem.factories[made_in[i]] != f], np.int64),
    )
    early = schedule.start[order][1:] < schedule.end[order][:-1]
    yield "starts a stage before the last one is over", job[1:][same_job & early]

    visits = np.zeros(problem.stage_ticks.shape, np.int64)
    np.add.at(visits, (problem.stage_of[machine], job), 1)
    in_factory = np.array([stage.factory for stage in problem.stages])[:, None] == made_in
    required = in_factory & (problem.stage_ticks != 0)
    yield "misses or repeats a stage", np.flatnonzero((visits != required).any(axis=0) | ~visits.any(axis=0))
