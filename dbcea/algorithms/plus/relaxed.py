"""The flow-shop search on the nearest problem that it can take. It is far better at saving energy than lists are.

Waits and delivery become stages of their own, with plenty of machines that draw no power. A part is due when its
assembly is released. Crews, power limits and pauses are left out, and the plans then give way to them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dbcea.algorithms.plus.flow_shop.search import FlowShopSearch
from dbcea.algorithms.plus.lists.search import ListSearch
from dbcea.algorithms.search import Task
from dbcea.engine.retiming import latest
from dbcea.model.calendar import Ticks
from dbcea.model.carrying_over import carried_over
from dbcea.model.flow_shop import routing_of_matrix
from dbcea.model.problem import Job, Lock, Machine, Problem
from dbcea.model.schedule import Schedule

_MOST_PLACES = 32  # for jobs that wait side by side


class RelaxedSearch(FlowShopSearch):
    def __init__(self, task: Task, lists: ListSearch) -> None:
        """`lists` has found a plan within the rules. `front` is the relaxed problem's."""
        self.true_problem, self.lists = task.problem, lists
        problem = relaxed(lists.schedules([len(lists.front()) - 1])[0], lists.problem)
        near = task.stay_near and carried_over(task.stay_near, problem)
        super().__init__(replace(task, problem=problem, start_from=(), stay_near=near))
        self.fallbacks = ()

    def wished(self, indices: Sequence[int]) -> list[Schedule]:
        """Return plans of the front in the true problem, whose rules they may break."""
        return [carried_over(plan, self.true_problem) for plan in super().schedules(indices)]

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        return [plan for wished in self.wished(indices) if (plan := self.lists.within_rules(wished))]


def relaxed(prompt: Schedule, ruled: Problem) -> Problem:
    """Return the relaxed problem, with the rates of a prompt plan's problem and the modes that `ruled` can use."""
    problem, machines, columns, renumbered = prompt.problem, list[Machine](), list[Ticks](), dict[int, int]()
    flow_shop = ruled.require_flow_shop()
    all_waits = flow_shop.matrix(ruled.waits * ruled.is_usable).clip(0)
    for number, stage in enumerate(problem.stages):
        for index in stage.machines:
            renumbered[index] = len(machines)
            machines.append(replace(problem.machines[index], wait_ticks=0, can_pause=True, holds=()))
            columns.append(flow_shop.usable_ticks[:, index])
        waits = _waits_after(ruled, number, all_waits[:, flow_shop.columns(number)].max(axis=1))
        for place in range(_places(prompt, number, waits)):
            machines.append(Machine(machines[-1].factory, f"{stage.name}\0wait", str(place), 0.0, 0.0))
            columns.append(waits)
    return replace(
        problem,
        jobs=_unlinked(prompt),
        machines=tuple(machines),
        routing=routing_of_matrix(np.column_stack(columns), machines),
        locks=tuple(Lock(job, renumbered[machine], start) for job, machine, start in problem.locks),
        deliveries=(),
        crews=(),
        power_limits=(),
    )


def _waits_after(problem: Problem, number: int, waits: Ticks) -> Ticks:
    """Return each job's time in the stage after a real one. None is kept ahead of a lock, where it may be over."""
    stage = problem.stages[number]
    for job, machine, _ in problem.locks:
        waits[job] *= problem.stage_of[machine] <= number
    if number == problem.stages_of(stage.factory)[-1]:
        waits += problem.delivery[:, stage.factory]
    return np.asarray(waits * problem.possible[:, stage.factory])


def _places(prompt: Schedule, stage: int, waits: Ticks) -> int:
    """Return twice as many places as the plan has jobs waiting at once."""
    if not waits.any():
        return 0
    rows = prompt.problem.stage_of[prompt.machine] == stage
    begins, ends = np.sort(prompt.end[rows]), np.sort(prompt.end[rows] + waits[prompt.job[rows]])
    at_once = np.arange(len(begins)) + 1 - np.searchsorted(ends, begins, "right")
    return int(np.clip(2 * at_once.max(initial=0), 4, _MOST_PLACES))


def _unlinked(prompt: Schedule) -> tuple[Job, ...]:
    """Return the jobs without parts. An assembly is released halfway between its earliest and its latest start."""
    problem = prompt.problem
    jobs = [
        replace(job, after=(), needs=(), timings=tuple(t._replace(step=None) for t in job.timings))
        for job in problem.jobs
    ]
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
