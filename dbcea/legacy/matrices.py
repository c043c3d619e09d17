# ruff: noqa
# type: ignore
"""The matrix of jobs and machines, for callers that have not moved to operations and modes yet."""

from __future__ import annotations
from functools import cached_property
import numpy as np


class Sharing:
    def __init__(self, problem):
        self.resources, self.demands = problem.resources, problem.demands.sets
        self.kind = np.maximum(0, problem.require_flow_shop().matrix(problem.demands.kind))

    def of(self, job, machine):
        return self.demands[self.kind.item(job, machine)]

    def amounts(self, resource, job, machine):
        by_set = np.array([dict(demands).get(resource, 0) for demands in self.demands], np.int64)
        return np.asarray(by_set[self.kind[job, machine]])


class LegacyProblem:
    @cached_property
    def stage_ticks(self):
        return self.require_flow_shop().stage_ticks

    @cached_property
    def usable_ticks(self):
        return self.require_flow_shop().usable_ticks

    @cached_property
    def usable(self):
        return self.usable_ticks > 0

    @cached_property
    def wait(self):
        return np.maximum(0, self.require_flow_shop().matrix(self.waits))

    @cached_property
    def sharing(self):
        return Sharing(self)

    @cached_property
    def changeover_ticks(self):
        tables = self.changeover_tables.tables
        return {s: tables[t] for s, t in enumerate(self.require_flow_shop().changeover_table.tolist()) if t >= 0}

    def end_of(self, job, machine, start):
        calendar = self.machines[machine].calendar
        return int(calendar.ends(calendar.worked(start) + self.ticks[job, machine]))

    def is_history(self, job, machine, start):
        return np.array([is_history(self, lock, self.now_tick) for lock in zip(job, machine, start)], bool)


def is_history(problem, lock, now_tick):
    job, machine, start = lock
    own = problem.machines[machine]
    timed = any(timing.stage == own.stage for timing in problem.jobs[job].timings)
    return bool(start < now_tick or (timed and own.calendar.work_at(start) <= own.calendar.work_at(now_tick)))


def holds_of(problem):
    from dbcea.model import needs

    sets, index = needs.holds_of(problem)
    return sets, np.maximum(0, problem.require_flow_shop().matrix(index))


def matched(old, problem):
    from dbcea.model import carrying_over

    _, mode, start = carrying_over.matched(old, problem)
    return problem.routing.job_of[problem.routing.operation_of[mode]], problem.routing.machine[mode], start


def product_row(product, problem, values):
    from dbcea.model.problem import CANNOT, SKIPS

    machine = product.routing.machine
    row = np.where(np.isin(problem.factory_of, problem.factory_of[machine]), SKIPS, CANNOT).astype(
        np.asarray(values).dtype
    )
    row[np.isin(problem.stage_of, problem.stage_of[machine])] = CANNOT
    row[machine] = values
    return row


class LegacySchedule:
    @property
    def is_history(self):
        return self.begun

    @property
    def starts_by_stage(self) -> Ticks:
        """[stage, job]; 0 where the job has no operation."""
        starts = np.zeros(self.problem.stage_ticks.shape, np.int64)
        starts[self.problem.stage_of[self.machine], self.job] = self.start
        return starts

    @property
    def sequences(self) -> Sequences:
        from dbcea.legacy.retiming import Sequences

        return Sequences(self.problem, self.job, self.machine, self.start, self.end, self.changeover, self.locked)

    def as_early_as(self, not_before: Ticks) -> Schedule:
        """Each operation as early as it can be from its own time on."""
        from dbcea.legacy.retiming import earliest_times

        not_before = np.zeros_like(self.start) + not_before
        from dbcea.model.schedule import Schedule

        if self.problem.rules:
            return Schedule(self.problem, self.job, self.machine, *earliest_times(self.sequences, not_before))
        ready = self.problem.release.copy()
        start, end = np.empty_like(self.start), np.empty_like(self.end)
        work, changeover, locked = self.work, self.changeover, self.locked
        not_before = np.maximum(not_before, self.problem.now_tick)
        for rows in self.rows_by_machine:
            calendar = self.problem.machines[self.machine[rows[0]]].calendar
            back_to_back = np.cumsum(work[rows] + changeover[rows]) - work[rows]
            arrival = np.where(locked[rows], self.start[rows], np.maximum(ready[self.job[rows]], not_before[rows]))
            waited = np.maximum.accumulate(calendar.worked(arrival) - back_to_back)
            start[rows] = calendar.begins(back_to_back + waited)
            end[rows] = ready[self.job[rows]] = calendar.ends(back_to_back + waited + work[rows])
        return Schedule(self.problem, self.job, self.machine, start, end)
