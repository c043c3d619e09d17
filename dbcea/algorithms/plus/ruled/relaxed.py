"""The stage-by-stage search on the nearest problem that it can take. It is far better at saving energy than lists are.

Waits and delivery become stages of their own, with plenty of machines that draw no power. A part is due when its
assembly is released. Crews, power limits and pauses are left out, and the plans then give way to them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dbcea.algorithms.plus.ruled.list_search import ListSearch
from dbcea.algorithms.plus.search import DbceaPlus
from dbcea.algorithms.search import Task
from dbcea.engine.retiming import latest
from dbcea.legacy.matrices import matched
from dbcea.model.calendar import Ticks
from dbcea.model.carrying_over import carried_over, started_at
from dbcea.model.problem import Job, Lock, Machine, Problem
from dbcea.model.schedule import Schedule

_MOST_PLACES = 32  # for jobs that wait side by side


class RelaxedSearch(DbceaPlus):
    def __init__(self, task: Task, lists: ListSearch) -> None:
        """`lists` has found a plan within the rules. `front` is the relaxed problem's."""
        self.true_problem, self.lists = task.problem, lists
        problem = relaxed(*lists.schedules([len(lists.front()) - 1]))
        near = task.stay_near and carried_over(task.stay_near, problem)
        super().__init__(replace(task, problem=problem, start_from=(), stay_near=near))
        self.fallbacks = ()

    def wished(self, indices: Sequence[int]) -> list[Schedule]:
        """In the true problem, whose rules they may break."""
        plans = super().schedules(indices)
        return [started_at(self.true_problem, *matched(plan, self.true_problem)) for plan in plans]

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        return [plan for wished in self.wished(indices) if (plan := self.lists.within_rules(wished))]


def relaxed(prompt: Schedule) -> Problem:
    problem, machines, columns, renumbered = prompt.problem, list[Machine](), list[Ticks](), dict[int, int]()
    for number, stage in enumerate(problem.stages):
        for index in stage.machines:
            renumbered[index] = len(machines)
            machines.append(replace(problem.machines[index], wait_ticks=0, can_pause=True, holds=()))
            columns.append(problem.usable_ticks[:, index])
        waits = _waits_after(problem, number)
        for place in range(_places(prompt, number, waits)):
            machines.append(Machine(machines[-1].factory, f"{stage.name}\0wait", str(place), 0.0, 0.0))
            columns.append(waits)
    locks = tuple(Lock(job, renumbered[machine], start) for job, machine, start in problem.locks)
    return replace(
        problem,
        jobs=_unlinked(prompt),
        machines=tuple(machines),
        ticks=np.column_stack(columns),
        locks=locks,
        deliveries=(),
        crews=(),
        power_limits=(),
    )


def _waits_after(problem: Problem, number: int) -> Ticks:
    """By job. None is kept ahead of a lock, where it may be over already."""
    stage = problem.stages[number]
    waits = (problem.wait[:, stage.columns] * problem.usable[:, stage.columns]).max(axis=1)
    for job, machine, _ in problem.locks:
        waits[job] *= problem.stage_of[machine] <= number
    if number == problem.stages_of(stage.factory)[-1]:
        waits += problem.delivery[:, stage.factory]
    return np.asarray(waits * problem.possible[:, stage.factory])


def _places(prompt: Schedule, stage: int, waits: Ticks) -> int:
    """Twice as many as the plan has jobs waiting at once."""
    if not waits.any():
        return 0
    rows = prompt.problem.stage_of[prompt.machine] == stage
    begins, ends = np.sort(prompt.end[rows]), np.sort(prompt.end[rows] + waits[prompt.job[rows]])
    at_once = np.arange(len(begins)) + 1 - np.searchsorted(ends, begins, "right")
    return int(np.clip(2 * at_once.max(initial=0), 4, _MOST_PLACES))


def _unlinked(prompt: Schedule) -> tuple[Job, ...]:
    """An assembly is released halfway between the earliest and the latest start that the plan's order allows."""
    problem = prompt.problem
    jobs = [replace(job, after=(), needs=()) for job in problem.jobs]
    if not any(problem.parts):
        return tuple(jobs)
    late, start = latest(prompt, np.minimum(problem.target, prompt.arrival.max())), np.full(len(jobs), 1 << 60)
    np.minimum.at(start, late.job, late.start)
    locked = {lock.job for lock in problem.locks}
    for job, parts in enumerate(problem.parts):
        ready = max((int(prompt.finish[part]) for part in parts), default=0)
        handover = (ready + int(start[job])) // 2
        if parts and job not in locked:
            jobs[job] = replace(jobs[job], release_tick=max(jobs[job].release_tick, handover))
        for part in parts:
            due = handover + int(prompt.arrival[part] - prompt.finish[part]) + problem.safety_margin
            jobs[part] = replace(jobs[part], due_tick=min(jobs[part].due_tick, due))
    return tuple(jobs)
