"""How early each job could be with the plant to itself. No plan does better."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from dbcea.legacy.occupancy import Occupancy
from dbcea.model.calendar import Ticks
from dbcea.model.problem import Problem

_NEVER = 1 << 62


def finish_alone(problem: Problem) -> Ticks:
    """Each job's earliest finish. Its own locks still hold, and each of its parts has the plant to itself too."""
    return np.asarray(_EmptyPlant(problem).finishes().min(axis=1))


def arrival_alone(problem: Problem) -> Ticks:
    """Likewise its earliest arrival, which may be from another factory."""
    return np.asarray((_EmptyPlant(problem).finishes() + problem.delivery).min(axis=1))


class _EmptyPlant:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.locked = np.full(problem.stage_ticks.shape, _NEVER)  # [stage, job]: when it can go on after a lock
        for job, machine, start in problem.locks:
            goes_on = problem.end_of(job, machine, start) + problem.wait[job, machine]
            self.locked[problem.stage_of[machine], job] = goes_on
        self.occupancy = Occupancy(problem)
        self.with_shifts = {each.factory for each in problem.sharing.resources if len(each.capacity.values) > 1}

    def finishes(self) -> Ticks:
        """[job, factory]"""
        problem = self.problem
        finishes = np.full(problem.possible.shape, _NEVER)
        for jobs in self._levels():
            release = problem.release[jobs]
            if problem.parts[jobs[0]]:
                release = np.maximum(release, [finishes[list(problem.parts[job])].min(axis=1).max() for job in jobs])
            for factory in range(len(problem.factories)):
                here = problem.possible[jobs, factory]
                ready = release[here]
                for stage in problem.stages_of(factory):
                    ready = self._through_stage(stage, jobs[here], ready)
                finishes[jobs[here], factory] = ready
        return finishes

    def _levels(self) -> list[Ticks]:
        """The jobs without parts, then those made only of these, and so on."""
        depth, levels = dict[int, int](), defaultdict[int, list[int]](list)
        for job in self.problem.parts_first.tolist():
            depth[job] = max((depth[part] + 1 for part in self.problem.parts[job]), default=0)
            levels[depth[job]].append(job)
        return [np.array(levels[level]) for level in sorted(levels)]

    def _through_stage(self, stage: int, jobs: Ticks, ready: Ticks) -> Ticks:
        problem, earliest = self.problem, self.locked[stage, jobs]
        start, is_free = np.maximum(ready, problem.now_tick), earliest == _NEVER
        for machine in problem.stages[stage].machines:
            runs = is_free & problem.usable[jobs, machine]
            end = self._ends(machine, jobs[runs], start[runs])
            earliest[runs] = np.minimum(earliest[runs], end + problem.wait[jobs[runs], machine])
        return np.where(earliest == _NEVER, ready, earliest)

    def _ends(self, machine: int, jobs: Ticks, start: Ticks) -> Ticks:
        own = self.problem.machines[machine]
        begin = own.calendar.worked(start)
        if not own.can_pause or self.problem.factory_of[machine] in self.with_shifts:
            pairs = zip(jobs.tolist(), begin.tolist(), strict=True)
            begin = np.array([self.occupancy.earliest(job, machine, first) for job, first in pairs], np.int64)
        return own.calendar.ends(begin + self.problem.ticks[jobs, machine])
