"""The checker that every schedule passes before anyone sees it. It shares no logic with the engine."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dbcea.model.overloads import overloaded
from dbcea.model.routing import Indices, Mask
from dbcea.model.schedule import Schedule

Faults = Iterator[tuple[str, Indices]]  # each rule in words, with the jobs that break it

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
    faults = [
        f"Job {problem.jobs[job].name} {rule}."
        for rule, jobs in _faults(schedule)
        for job in np.unique(jobs)[:_NAMED_PER_RULE]
    ]
    if faults:
        raise ScheduleError(faults)
    return schedule


def _faults(schedule: Schedule) -> Faults:
    routing, mode = schedule.problem.routing, schedule.mode
    is_own = (mode >= 0) & (routing.machine[mode] == schedule.machine)
    is_own &= routing.job_of[schedule.operation] == schedule.job
    yield "is on a machine that cannot run it, or at a stage that it skips", schedule.job[~is_own]
    if is_own.all():
        ahead = ~_has_started(schedule)
        yield from _machine_faults(schedule, ahead)
        yield from _route_faults(schedule, ahead)
        yield from _lock_faults(schedule)
        yield from _rule_faults(schedule, ahead)


def _has_started(schedule: Schedule) -> Mask:
    """Return which operations are facts, and so break no rule.

    A lock alone does not make one. It must start before now, or be reported and go on at the next working moment.
    """
    problem, started = schedule.problem, schedule.start < schedule.problem.now_tick
    for row in np.flatnonzero(schedule.locked & ~started).tolist():
        if timings := problem.jobs[schedule.job[row]].timings:
            stage, step = problem.stages[schedule.stage[row]].name, problem.routing.step[schedule.operation[row]]
            rested = problem.machines[schedule.machine[row]].calendar.working(
                problem.now_tick, schedule.start.item(row)
            )
            started[row] = not rested and any(timing.is_for(stage, step) for timing in timings)
    return np.asarray(started & schedule.locked)


def _machine_faults(schedule: Schedule, ahead: Mask) -> Faults:
    problem, job, machine = schedule.problem, schedule.job, schedule.machine
    yield "is not given its processing time", job[schedule.work != problem.routing.ticks[schedule.mode]]
    yield "starts before its release", job[schedule.start < problem.release[job]]
    for tick, word in ((schedule.start, "starts"), (schedule.end - 1, "ends")):
        resting = problem.worked(machine, tick + 1) == problem.worked(machine, tick)
        yield f"{word} outside working time", job[resting]
    overlaps = schedule.follows & (schedule.start < np.roll(schedule.end, 1))
    yield "overlaps the job before it on its machine", job[overlaps]
    yield "starts before its changeover is over", job[ahead & ~overlaps & (schedule.gap < schedule.full_changeover)]


def _route_faults(schedule: Schedule, ahead: Mask) -> Faults:
    problem, routing, order = schedule.problem, schedule.problem.routing, schedule.route_order
    before, after = order[:-1], order[1:]
    job, route = schedule.job[after], routing.route_of[schedule.operation]
    yield "is in two factories", job[(job == schedule.job[before]) & (route[before] != route[after])]
    tied, made_in = [(index, j.factory) for index, j in enumerate(problem.jobs) if j.factory], schedule.factory
    elsewhere = [index for index, factory in tied if problem.factories[made_in[index]] != factory]
    yield "is not in the factory it is tied to", np.array(elsewhere, np.int64)
    goes_on, rest = route[before] == route[after], schedule.start[after] - schedule.end[before]
    yield "starts a stage before the last one is over", job[goes_on & (rest < 0)]
    too_soon = rest < problem.waits[schedule.mode[before]]
    yield "starts a stage before its wait is over", job[goes_on & ahead[after] & (rest >= 0) & too_soon]
    visits = np.bincount(schedule.operation, minlength=routing.num_operations)
    is_taken = np.bincount(route, minlength=len(routing.job_of_route)) > 0
    absent = np.flatnonzero(np.bincount(schedule.job, minlength=len(problem.jobs)) == 0)
    yield "misses or repeats a stage", np.append(routing.job_of[visits != is_taken[routing.route_of]], absent)


def _lock_faults(schedule: Schedule) -> Faults:
    problem, rows = schedule.problem, schedule.row_of[schedule.problem.locked.operation]
    yield "starts before now", schedule.job[~schedule.locked & (schedule.start < problem.now_tick)]
    job, machine, start = np.array(problem.locks, np.int64).reshape(-1, 3).T
    yield (
        "does not keep its lock",
        job[(rows < 0) | (schedule.machine[rows] != machine) | (schedule.start[rows] != start)],
    )


def _rule_faults(schedule: Schedule, ahead: Mask) -> Faults:
    problem, job = schedule.problem, schedule.job
    can_pause = np.array([m.can_pause for m in problem.machines])[schedule.machine]
    yield "pauses where it cannot", job[ahead & ~can_pause & (schedule.end - schedule.start != schedule.work)]
    if any(problem.parts):
        finish = schedule.finish.tolist()
        parts_ready = np.array([max((finish[part] for part in parts), default=0) for parts in problem.parts])
        yield "starts before a job that it comes after is finished", job[ahead & (schedule.start < parts_ready[job])]
    for number, resource in enumerate(problem.resources):
        too_much = overloaded(problem, number, schedule.mode, schedule.start, schedule.end)
        yield f"needs more than {resource} allows", job[ahead & too_much]
