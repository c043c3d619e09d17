"""Why a job is late: where its time went, and how early it could be alone in the plant."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

_NEVER = np.iinfo(np.int64).max


class Wait(NamedTuple):
    stage: str
    ticks: int
    behind: tuple[str, ...]  # jobs, the longest wait first


class Account(NamedTuple):
    """The ticks from a job's release to its finish. The parts add up exactly."""

    processing: int
    waits: tuple[Wait, ...]
    changeover: int
    non_working: int
    held_back: int  # its machine was free: to save energy, to let another job go first, or for a lock

    @property
    def waiting(self) -> int:
        return sum(wait.ticks for wait in self.waits)

    @property
    def total(self) -> int:
        return self.processing + self.waiting + self.changeover + self.non_working + self.held_back


class Accounts:
    """Each wait is read off the work clock of the machine that the job is waiting for."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.problem = schedule, schedule.problem
        self.begin, self.end = (
            self.problem.worked(schedule.machine, times) for times in (schedule.start, schedule.end)
        )
        self.setup = schedule.changeover

    def of(self, job: int) -> Account:
        schedule, ready = self.schedule, int(self.problem.release[job])
        parts: Counter[str] = Counter()
        waits = []
        for row in np.flatnonzero(schedule.job == job):
            machine = self.problem.machines[schedule.machine[row]]
            arrives = int(machine.calendar.worked(ready))
            rows = slice(int(np.searchsorted(schedule.machine, schedule.machine[row])), row + 1)
            behind = np.maximum(0, self.end[rows] - np.maximum(arrives, self.begin[rows]))[:-1]
            setups = int(np.clip(self.begin[rows] - arrives, 0, self.setup[rows]).sum())
            parts["processing"] += int(self.end[row] - self.begin[row])
            parts["changeover"] += setups
            parts["non_working"] += int(schedule.end[row] - ready - (self.end[row] - arrives))
            parts["held_back"] += int(self.begin[row] - arrives - behind.sum()) - setups
            if behind.any():
                ahead = schedule.job[rows][np.argsort(-behind, kind="stable")[: np.count_nonzero(behind)]]
                waits.append(
                    Wait(machine.stage, int(behind.sum()), tuple(self.problem.jobs[j].name for j in ahead.tolist()))
                )
            ready = int(schedule.end[row])
        return Account(waits=tuple(waits), **parts)


def finish_alone(problem: Problem) -> Ticks:
    """Each job's earliest finish with the plant to itself. Its own locks still hold."""
    best = np.full(len(problem.jobs), _NEVER)
    for factory in range(len(problem.factories)):
        ready = problem.release
        for stage in problem.stages_of(factory):
            ready = _through_stage(problem, stage, ready)
        best = np.minimum(best, np.where(problem.possible[:, factory], ready, _NEVER))
    return best


def _through_stage(problem: Problem, stage: int, ready: Ticks) -> Ticks:
    earliest, start = np.full(len(ready), _NEVER), np.maximum(ready, problem.now_tick)
    for machine in problem.stages[stage].machines:
        calendar, ticks = problem.machines[machine].calendar, problem.ticks[:, machine]
        end = calendar.ends(calendar.worked(start) + np.maximum(1, ticks))
        earliest = np.minimum(earliest, np.where(ticks > 0, end, _NEVER))
    for lock in problem.locks:
        if lock.machine in problem.stages[stage].machines:
            earliest[lock.job] = problem.end_of(*lock)
    return np.where(earliest == _NEVER, ready, earliest)
