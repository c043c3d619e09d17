"""The routes of a new job list, set against those of a plan that is under way.

The plan's route may lack steps that are finished, and the list may add, drop or renumber steps.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dbcea.files.tables.cells.steps import comes_before
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Job, Problem
from dbcea.model.routing import NONE, Indices, ModeRows, Routing, Step, items_of
from dbcea.model.schedule import Schedule


class _RouteStep(NamedTuple):
    step: Step
    stages: frozenset[str]


class _SharedJob(NamedTuple):
    """A job that both the plan and the list have."""

    planned: int
    listed: int
    rows: Indices  # in the plan, in the order of the route
    operations: range  # of the list's route in the same factory, if it has one


def with_steps_of(listed: Problem | None, plan: Schedule) -> Schedule:
    """Return the plan with the steps by which a new job list calls its operations."""
    if listed is None:
        return plan
    problem, jobs, steps = plan.problem, list(plan.problem.jobs), plan.problem.routing.step.copy()
    old_visits, new_visits = _visits(problem), _visits(listed)
    for job, _, rows, operations in _shared_jobs(plan, listed):
        own = problem.routing.operations(problem.routing.route_of.item(plan.operation[rows[0]]))
        old, new = old_visits[own.start : own.stop], new_visits[operations.start : operations.stop]
        renamed = _new_steps(old, new, may_lack_steps=bool(jobs[job].factory))
        if any(before != after for before, after in renamed.items()):
            steps[own], jobs[job] = list(renamed.values()), _renumbered(jobs[job], renamed)
    if np.array_equal(steps, problem.routing.step):
        return plan
    locked = zip(problem.locks, steps[problem.locked.operation], strict=True)
    locks = tuple(lock if lock.step is None else lock._replace(step=step) for lock, step in locked)
    problem = replace(problem, jobs=tuple(jobs), routing=replace(problem.routing, step=steps), locks=locks)
    return Schedule.of_modes(problem, plan.mode, plan.start)


def _shared_jobs(plan: Schedule, listed: Problem) -> Iterator[_SharedJob]:
    indices, order, factory = listed.job_numbers, plan.route_order, plan.factory
    for rows in np.split(order, np.flatnonzero(np.diff(plan.job[order])) + 1) if len(order) else ():
        job = plan.job.item(rows[0])
        if (index := indices.get(plan.problem.jobs[job].name)) is not None:
            route = listed.route_in.item(index, factory[job])
            yield _SharedJob(job, index, rows, range(0) if route == NONE else listed.routing.operations(route))


def _visits(problem: Problem) -> list[_RouteStep]:
    """Return each operation's step, and the names of the stages that can do it."""
    routing, names = problem.routing, np.array([stage.name for stage in problem.stages], object)
    stages, first = names[problem.stage_of_modes(np.arange(len(routing.ticks)))].tolist(), routing.first_mode.tolist()
    return [_RouteStep(step, frozenset(stages[first[n] : first[n + 1]])) for n, step in enumerate(routing.step)]


def _new_steps(old: list[_RouteStep], new: list[_RouteStep], may_lack_steps: bool) -> dict[Step, Step]:
    """Return the list's step for each old one. An operation that it lacks keeps its own, starred if that is taken."""
    taken = {visit.step: visit.stages for visit in new}
    if all(visit.stages == taken.get(visit.step) for visit in old):
        return {visit.step: visit.step for visit in old}
    same = dict(_aligned(old, new, prefers_late=may_lack_steps))
    return {
        step: new[same[n]].step if n in same else f"{step}*" if step in taken else step
        for n, (step, _) in enumerate(old)
    }


def _aligned(old: list[_RouteStep], new: list[_RouteStep], prefers_late: bool) -> Iterator[tuple[int, int]]:
    """Yield the pairs of positions of a best sequence alignment.

    A stage in common counts most. The same step comes next, and then an old step that is the new position from 1.
    """
    way = 1 if prefers_late else -1
    olds, news = list(enumerate(old))[::way], list(enumerate(new))[::way]
    gains, best = np.zeros((len(old), len(new)), np.int64), np.zeros((len(old) + 1, len(new) + 1), np.int64)
    for row, (_, (step, stages)) in enumerate(olds):
        gains[row] = [(8 + (step == n + 1)) * bool(stages & v.stages) + 2 * (step == v.step) for n, v in news]
        best[row + 1, 1:] = np.maximum.accumulate(np.maximum(best[row, 1:], best[row, :-1] + gains[row]))
    row, column = len(old) - 1, len(new) - 1
    while row >= 0 and column >= 0:
        if gains[row, column] and best[row + 1, column + 1] == best[row, column] + gains[row, column]:
            yield olds[row][0], news[column][0]
            row, column = row - 1, column - 1
        elif best[row + 1, column + 1] == best[row + 1, column]:
            column -= 1
        else:
            row -= 1


def _renumbered(job: Job, steps: Mapping[Step, Step]) -> Job:
    timings = (t if t.step is None else t._replace(step=steps.get(t.step, t.step)) for t in job.timings)
    needs = (n if n.step is None else n._replace(step=steps.get(n.step, n.step)) for n in job.needs)
    return replace(job, timings=tuple(timings), needs=tuple(needs))


def orders_under_way(plan: Schedule, listed: Problem, now_tick: int) -> Iterator[WorkOrder]:
    """Yield the listed jobs that are under way. The plan must have the list's steps.

    Each stays in its factory and keeps the times of what has started. The rest of its route is the list's.
    """
    problem, old_modes, new_modes = plan.problem, plan.problem.routing.rows, listed.routing.rows
    for shared in _shared_jobs(plan, listed):
        if parts := _route_under_way(plan, listed, shared, now_tick):
            (behind, ahead), factory = parts, problem.factory_of.item(plan.machine[shared.rows[0]])
            old = old_modes.only(items_of(problem.routing.first_mode, behind))
            new = new_modes.only(listed.routing.modes_of_jobs([shared.listed]))
            new = new.only((listed.route_factory[new.route] != factory) | np.isin(new.position, ahead))
            modes = ModeRows.joined([old, new._replace(position=new.position + problem.routing.num_operations)])
            modes = modes._replace(job=np.zeros_like(modes.job), route=problem.factory_of[modes.machine])
            yield WorkOrder(_terms_under_way(plan, listed, shared, ahead), Routing.of_rows(1, modes))


def _route_under_way(
    plan: Schedule, listed: Problem, shared: _SharedJob, now_tick: int
) -> tuple[Indices, range] | None:
    """Return the operations that stay as in the plan, and the list's that follow; or None if the job is not begun."""
    problem, rows, job = plan.problem, shared.rows, plan.problem.jobs[shared.planned]
    if not (job.factory or job.timings or plan.start[rows[0]] < now_tick):
        return None
    started = [n for n, row in enumerate(rows) if plan.start[row] < now_tick or problem.timing_of(plan.mode[row])]
    num_behind, operations = max(started, default=-1) + 1, plan.operation[rows]
    may_skip = bool(job.factory) and not (started and plan.end[rows[started[-1]]] > now_tick)
    steps = problem.routing.step[operations].tolist(), listed.routing.step[shared.operations].tolist()
    first_open = _first_open(*steps, num_behind, may_skip)
    if not (num_behind or first_open):
        return None
    ahead = shared.operations[first_open:]
    return operations[:num_behind] if shared.operations and (ahead or num_behind) else operations, ahead


def _terms_under_way(plan: Schedule, listed: Problem, shared: _SharedJob, ahead: range) -> Job:
    """Return the list's terms, with the plan's timings. Those at a stage that is still ahead name their steps."""
    problem, terms, first = plan.problem, listed.jobs[shared.listed], shared.rows[0]
    stages = {listed.stage_name_of(mode) for operation in ahead for mode in listed.routing.modes(operation)}
    timed = [(t, problem.step_of(mode)) for mode in plan.mode[shared.rows].tolist() if (t := problem.timing_of(mode))]
    is_tied = terms.factory or problem.jobs[shared.planned].factory
    return replace(
        terms,
        release_tick=min(terms.release_tick, plan.start.item(first)),
        factory=is_tied and problem.machines[plan.machine[first]].factory,
        timings=tuple(timing._replace(step=step) if timing.stage in stages else timing for timing, step in timed),
    )


def _first_open(planned: list[Step], listed: list[Step], num_behind: int, may_skip: bool) -> int:
    """Return the position in the list's route from which its steps are still to be done.

    With `may_skip`, steps before the plan's next one are finished ones that have dropped out of the plan.
    """
    position = {step: n for n, step in enumerate(listed)}
    first = max((position[step] + 1 for step in planned[:num_behind] if step in position), default=0)
    if num_behind and planned[num_behind - 1] not in position:
        first = max(first, _num_before(planned[num_behind - 1], listed))
    if may_skip and num_behind < len(planned):
        first = max(first, position.get(planned[num_behind], _num_before(planned[num_behind], listed)))
    return first


def _num_before(step: Step, steps: list[Step]) -> int:
    """Return how many of a route's steps come before one that it lacks, as far as their numbers tell."""
    return sum(comes_before(other, step) for other in steps)
