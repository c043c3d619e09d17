"""The order of the work ahead on each machine, timed for many placings of one job at once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dbcea.analysis.differences import out_of_order
from dbcea.legacy.matrices import matched
from dbcea.model.calendar import Ticks
from dbcea.model.schedule import Schedule

NONE = -1


class Placings(NamedTuple):
    """Ways to put one job into a factory's queues. The arrays are [placing, step]."""

    job: int
    stages: list[int]  # by step
    machine: Ticks
    position: Ticks

    def only(self, index: int) -> Placings:
        return self._replace(machine=self.machine[index : index + 1], position=self.position[index : index + 1])


class Timed(NamedTuple):
    """With everything as early as it can be. The arrays are by placing, and then by job or by position."""

    finish: Ticks
    moved: NDArray[np.bool_]
    overrun: Ticks  # by which locks are missed
    spans: dict[int, tuple[Ticks, Ticks]]  # by machine: the starts and the ends, unless a job is placed


class Queues:
    def __init__(self, plan: Schedule, old: Schedule) -> None:
        """Moves are counted against `old`."""
        self.plan, self.problem = plan, plan.problem
        problem, begun, locked = plan.problem, plan.begun, plan.locked
        num_jobs, machines = len(problem.jobs), range(len(problem.machines))
        self.jobs = [plan.job[~begun & (plan.machine == machine)] for machine in machines]
        self.factory = plan.factory
        self.ready = np.maximum(problem.release, problem.now_tick)
        np.maximum.at(self.ready, plan.job[begun], plan.end[begun])
        self.free, self.last = np.zeros(len(machines), np.int64), np.full(len(machines), NONE)
        self.free[plan.machine[begun]] = problem.worked(plan.machine[begun], plan.end[begun])
        self.last[plan.machine[begun]] = plan.job[begun]
        by_stage = len(problem.stages), num_jobs
        self.is_behind = np.zeros(by_stage, bool)
        self.is_behind[problem.stage_of[plan.machine[begun]], plan.job[begun]] = True
        self.lock_machine, self.lock_start = np.full(by_stage, NONE), np.full(by_stage, NONE)
        at = problem.stage_of[plan.machine[locked]], plan.job[locked]
        self.lock_machine[at], self.lock_start[at] = plan.machine[locked], plan.start[locked]
        job, machine, start = matched(old, problem)
        self.old_machine, self.old_start = np.full(by_stage, NONE), np.zeros(by_stage, np.int64)
        at = problem.stage_of[machine], job
        self.old_machine[at], self.old_start[at] = machine, start
        names = {job.name for job in old.problem.jobs}
        self.is_old = np.array([job.name in names for job in problem.jobs])
        self.is_open = np.isin(np.arange(num_jobs), plan.job[~begun])
        self.effort = 0  # a measure of the time spent, which repeats from run to run

    def machines_of(self, factory: int) -> list[int]:
        return list(np.flatnonzero(self.problem.factory_of == factory).tolist())

    def route(self, job: int, factory: int) -> list[int]:
        """The stages that are ahead of it there."""
        problem = self.problem
        return [s for s in problem.stages_of(factory) if problem.stage_ticks[s, job] > 0 and not self.is_behind[s, job]]

    def usable(self, job: int, stage: int) -> list[int]:
        if self.lock_machine[stage, job] != NONE:
            return [int(self.lock_machine[stage, job])]
        return [machine for machine in self.problem.stages[stage].machines if self.problem.ticks[job, machine] > 0]

    def take_out(self, job: int) -> Placings:
        """Returns where it was."""
        places = [(m, at) for m in self.machines_of(self.factory[job]) for at in np.flatnonzero(self.jobs[m] == job)]
        for machine, position in places:
            self.jobs[machine] = np.delete(self.jobs[machine], position)
        machine, position = np.array(places, np.int64).T
        self.factory[job] = NONE
        return Placings(job, self.problem.stage_of[machine].tolist(), machine[None], position[None])

    def put_in(self, placing: Placings) -> None:
        for machine, position in zip(placing.machine[0], placing.position[0], strict=True):
            self.jobs[machine] = np.insert(self.jobs[machine], position, placing.job)
        self.factory[placing.job] = self.problem.stages[placing.stages[0]].factory

    def timed(self, factory: int, placings: Placings | None = None) -> Timed:
        count = len(placings.machine) if placings else 1
        finish = np.tile(self.ready, (count, 1))
        timed = Timed(finish, np.zeros(finish.shape, bool), np.zeros(count, np.int64), {})
        for machine in self.machines_of(factory):
            queue, stage = self.jobs[machine], int(self.problem.stage_of[machine])
            here = np.zeros(count, bool)
            if placings and stage in placings.stages:
                step = placings.stages.index(stage)
                here = placings.machine[:, step] == machine
                if here.any():
                    at, slots = placings.position[here, step, None], np.arange(len(queue) + 1)
                    jobs = np.append(queue, placings.job)[np.where(slots == at, -1, slots - (slots > at))]
                    self._time(timed, np.flatnonzero(here), machine, jobs)
            if len(queue) and not here.all():
                timed.spans[machine] = self._time(timed, np.flatnonzero(~here), machine, queue[None])
        return timed

    def _time(self, timed: Timed, rows: Ticks, machine: int, jobs: Ticks) -> tuple[Ticks, Ticks]:
        """`jobs` has an order for each of the rows, or one for all. Returns the first row's starts and ends."""
        problem, stage, at = self.problem, int(self.problem.stage_of[machine]), (rows[:, None], jobs)
        calendar, work, lock = (
            problem.machines[machine].calendar,
            problem.ticks[jobs, machine],
            self.lock_start[stage][jobs],
        )
        back_to_back = np.cumsum(work + self._changeovers(machine, jobs), axis=1) - work
        arrival = np.maximum(calendar.worked(np.maximum(timed.finish[at], lock)) - back_to_back, self.free[machine])
        begin = back_to_back + np.maximum.accumulate(arrival, axis=1)
        timed.finish[at] = end = calendar.ends(begin + work)
        if lock.max() != NONE:
            timed.overrun[rows] += np.where(lock == NONE, 0, begin - calendar.worked(np.maximum(0, lock))).sum(axis=1)
        stays = self.old_machine[stage][jobs] == machine
        timed.moved[at] |= (self.is_old[jobs] & ~stays) | out_of_order(self.old_start[stage][jobs], stays)
        self.effort += begin.size + 1000
        return calendar.begins(begin[0]), end[0]

    def _changeovers(self, machine: int, jobs: Ticks) -> Ticks | int:
        matrix = self.problem.changeover_ticks.get(int(self.problem.stage_of[machine]))
        if matrix is None:
            return 0
        families, last = self.problem.family_of[jobs], self.last[machine]
        ticks = matrix[np.roll(families, 1, axis=1), families]
        ticks[:, 0] = 0 if last == NONE else matrix[self.problem.family_of[last], families[:, 0]]
        return np.asarray(ticks)

    def schedule(self) -> Schedule:
        plan, begun = self.plan, self.plan.begun
        parts = [(plan.job[begun], plan.machine[begun], plan.start[begun], plan.end[begun])]
        for factory in range(len(self.problem.factories)):
            for machine, span in self.timed(factory).spans.items():
                parts.append((self.jobs[machine], np.full(len(span[0]), machine), *span))
        return Schedule(self.problem, *map(np.concatenate, zip(*parts, strict=True)))
