"""Locks that no schedule could keep."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from dbcea.model.problem import Lock, Problem


class Conflict(NamedTuple):
    lock: int  # indices into the locks; the same twice if one lock is at fault alone
    other: int
    kind: str
    message: str


def conflicts(problem: Problem, locks: Sequence[Lock]) -> list[Conflict]:
    """What is wrong with these locks, in a problem that has none."""
    found = [
        Conflict(i, i, "alone", message) for i, lock in enumerate(locks) if (message := _fault_alone(problem, lock))
    ]
    by_machine, by_job = defaultdict(list), defaultdict(list)
    for index in sorted(
        set(range(len(locks))) - {conflict.lock for conflict in found}, key=lambda i: locks[i].start_tick
    ):
        by_machine[locks[index].machine].append(index)
        by_job[locks[index].job].append(index)
    for indices in by_machine.values():
        found += _on_one_machine(problem, locks, indices)
    for indices in by_job.values():
        found += _of_one_job(problem, locks, sorted(indices, key=lambda index: locks[index].machine), by_machine)
    return found


def _fault_alone(problem: Problem, lock: Lock) -> str:
    job, machine = problem.jobs[lock.job], problem.machines[lock.machine]
    if problem.ticks[lock.job, lock.machine] <= 0 or not problem.possible[lock.job, problem.factory_of[lock.machine]]:
        return f"Job {job.name} has no work that it can do on {machine}."
    if lock.start_tick < job.release_tick:
        return f"Job {job.name} is locked to start before {'its release' if job.release_tick else 'the plan does'}."
    if machine.calendar.begins(machine.calendar.worked(lock.start_tick)) != lock.start_tick:
        return f"Job {job.name} is locked to start when {machine} is not working, by its Shifts and Downtime."
    return ""


def _on_one_machine(problem: Problem, locks: Sequence[Lock], indices: list[int]) -> Iterator[Conflict]:
    for earlier, later in pairwise(indices):
        first, second = locks[earlier], locks[later]
        machine = problem.machines[first.machine]
        gap = machine.calendar.worked(second.start_tick) - machine.calendar.worked(problem.end_of(*first))
        if first.job != second.job and gap < problem.changeover(first.machine, first.job, second.job):
            trouble = "overlap" if gap < 0 else "leave no time for their changeover"
            jobs = f"{problem.jobs[first.job].name} and {problem.jobs[second.job].name}"
            yield Conflict(later, earlier, "machine", f"The locks of jobs {jobs} {trouble} on {machine}.")


def _of_one_job(
    problem: Problem, locks: Sequence[Lock], indices: list[int], by_machine: dict[int, list[int]]
) -> Iterator[Conflict]:
    """Take the job through its stages as early as it can go, with nothing but locked work in its way."""
    job = locks[indices[0]].job
    name, factory = problem.jobs[job].name, int(problem.factory_of[locks[indices[0]].machine])
    at_stage: dict[int, int] = {}
    for index in indices:
        twin = at_stage.setdefault(int(problem.stage_of[locks[index].machine]), index)
        if problem.factory_of[locks[index].machine] != factory or twin != index:
            trouble = "twice at one stage" if twin != index else "in two factories"
            yield Conflict(index, twin if twin != index else indices[0], "job", f"Job {name} is locked {trouble}.")
            return
    ready, cause = problem.jobs[job].release_tick, None
    for stage in (
        stage for stage in problem.stages_of(factory) if stage <= max(at_stage) and problem.stage_ticks[stage, job]
    ):
        if stage in at_stage:
            index = at_stage[stage]
            if ready > locks[index].start_tick:
                message = (
                    f"Job {name} cannot finish its earlier stages before its lock at {problem.stages[stage].name}."
                )
                yield Conflict(index, index if cause is None else cause, "route", message)
            ready, cause = problem.end_of(*locks[index]), index
        else:
            usable = [machine for machine in problem.stages[stage].machines if problem.ticks[job, machine] > 0]
            ends = [
                _first_gap(problem, locks, by_machine.get(m, []), job, m, max(ready, problem.now_tick)) for m in usable
            ]
            ready, passed = min(ends, key=lambda end: end[0])
            cause = cause if passed is None else passed


def _first_gap(
    problem: Problem, locks: Sequence[Lock], in_the_way: list[int], job: int, machine: int, ready: int
) -> tuple[int, int | None]:
    """The operation's earliest end, and the last lock that it had to wait for."""
    passed = None
    for index in in_the_way:
        if problem.end_of(job, machine, ready) <= locks[index].start_tick:
            break
        if problem.end_of(*locks[index]) > ready:
            ready, passed = problem.end_of(*locks[index]), index
    return problem.end_of(job, machine, ready), passed
