"""The work that has started, laid out on the core. A `begin` and an `end` are on a machine's work clock."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dbcea.engine.compiler import compile_entries
from dbcea.engine.core.gaps import first_gap
from dbcea.engine.core.working_plan import Cause, WorkingPlan
from dbcea.model.calendar import Calendar, Ticks
from dbcea.model.problem import Problem
from dbcea.model.routing import NONE, Indices, Mask, ModeRows, Routing
from dbcea.progress.reports import Report, Status, furthest_operations, machines_for, stages_for
from dbcea.progress.timings import new_timing


@dataclass(frozen=True, kw_only=True)
class Expected:
    """What holds where no report says otherwise. The arrays have a row for each operation that has a planned start."""

    mode: Indices
    start: Ticks
    is_locked: Mask
    has_begun: Mask  # it was known to have started
    rest_as_planned: bool = True  # the others start on time too, unless reported work is in their way
    finished_by: int = 0  # what was to end by then is finished


class Planned(NamedTuple):
    mode: int
    start: int
    is_locked: bool
    has_begun: bool


class Recorded(NamedTuple):
    """An operation on the timeline, with its wall-clock times."""

    mode: int
    start: int
    end: int


class ActualTimeline:
    """An operation is *open* until it is recorded, or is skipped as finished work that has no place on the timeline.

    Its problem has the given one's operations, and more modes: on every machine that reported work may have run on.
    """

    def __init__(self, given: Problem, reports: Sequence[Report], expected: Expected) -> None:
        self.problem = problem = _with_modes_for(given, reports)
        self.routing, self.now, self.expected = problem.routing, problem.now_tick, expected
        own_modes = self.routing.mode_on(given.routing.operation_of, given.routing.machine)
        self.is_added = np.ones(len(self.routing.ticks), bool)
        self.is_added[own_modes] = False
        self.reports, self.furthest = {r.operation: r for r in reports}, furthest_operations(problem, reports)
        self.planned = self._planned(modes := own_modes[expected.mode])
        self.locks: list[list[int]] = np.column_stack((modes, expected.start))[expected.is_locked].tolist()
        self.timings = {op: t for op, planned in self.planned.items() if (t := problem.timing_of(planned.mode))}
        self.ticks = self.routing.ticks.copy()  # by mode
        for operation in self.timings.keys() & self.reports.keys():
            if self.reports[operation].status != Status.FINISHED or self.reports[operation].end is not None:
                self.ticks[self.planned[operation].mode] = self.timings[operation].planned
        self.recorded: dict[int, Recorded] = {}
        self.skipped: set[int] = set()
        self.last_started: dict[int, int] = {}  # by job: the last operation that is not open
        self._plan = WorkingPlan(problem)
        compile_entries([first_gap], lambda: None)

    def _planned(self, modes: Indices) -> dict[int, Planned]:
        """Return the expected operations in order of start, without those of routes that the reports rule out."""
        expected, operations = self.expected, self.routing.operation_of[modes]
        columns = operations, modes, expected.start, expected.is_locked, expected.has_begun
        rows = np.column_stack(columns)[np.argsort(expected.start, kind="stable")].tolist()
        return {op: Planned(*row) for op, *row in rows if self.furthest.get(self.job_of(op), op) in self.route_of(op)}

    # What is known of an operation

    def job_of(self, operation: int) -> int:
        return self.routing.job_of.item(operation)

    def route_of(self, operation: int) -> range:
        return self.routing.operations(self.routing.route_of.item(operation))

    def is_open(self, operation: int) -> bool:
        return operation not in self.recorded and operation not in self.skipped

    def is_finished(self, operation: int) -> bool:
        """Return whether it is reported as finished, or a later one of its route as started."""
        furthest = self.furthest.get(self.job_of(operation), NONE)
        return operation < furthest or (operation == furthest and self.reports[operation].status == Status.FINISHED)

    def is_assumed(self, planned: Planned) -> bool:
        """Return whether an operation is taken to have started if nothing is said of it."""
        return planned.has_begun or (self.expected.rest_as_planned and planned.start < self.now)

    def possible_modes(self, operation: int) -> list[int]:
        """Return an operation's modes, as far as its report allows them."""
        report, modes = self.reports.get(operation), self.routing.modes(operation)
        if report is None:
            return list(modes)
        machines = machines_for(self.problem, report) if report.machine is None else [report.machine]
        return [mode for mode in modes if self.routing.machine.item(mode) in machines]

    def usual_mode(self, operation: int) -> int:
        """Return the planned mode if it is possible, or else the first that is. An added one comes last."""
        modes, planned = self.possible_modes(operation), self.planned.get(operation)
        return planned.mode if planned and planned.mode in modes else min(modes, key=self.is_added.item)

    def planned_ticks(self, mode: int) -> int:
        """Return a mode's ticks as they were before any progress was reported."""
        operation = self.routing.operation_of.item(mode)
        is_timed = operation in self.timings and operation in self.planned and self.planned[operation].mode == mode
        return self.timings[operation].planned if is_timed else self.routing.ticks.item(mode)

    def end_before(self, operation: int) -> int:
        """Return when the route's recorded work before an operation ends, or 0."""
        earlier = reversed(range(self.route_of(operation).start, operation))
        return next((self.recorded[each].end for each in earlier if each in self.recorded), 0)

    def start_after(self, operation: int) -> int:
        """Return when the route's recorded work after an operation starts, or now if that is earlier."""
        later = range(operation + 1, self.last_started.get(self.job_of(operation), NONE) + 1)
        return min(self.now, next((self.recorded[each].start for each in later if each in self.recorded), self.now))

    def ready(self, job: int) -> int:
        """Return when the job's last started operation and its wait are over, or 0 if that is not known."""
        operation = self.last_started.get(job, NONE)
        if operation in self.recorded:
            return self._plan.ready.item(operation)
        report = self.reports.get(operation)
        if report is None or report.end is None:
            return 0
        return report.end + self.problem.waits.item(self.usual_mode(operation))

    # Machines

    def calendar(self, mode: int) -> Calendar:
        return self.problem.machines[self.routing.machine.item(mode)].calendar

    def first_gap(self, mode: int, begin: int) -> tuple[int, int]:
        """Return from when until when the mode's machine is next free, however briefly."""
        return first_gap(self._plan.board, self.routing.machine.item(mode), begin)

    def first_fit(self, mode: int, begin: int, ticks: int) -> tuple[int, Cause]:
        """Return the first begin that keeps every rule, or now if there is none before; and what rules out this one."""
        calendar = self.calendar(mode)
        start, cause, _ = self._plan.earliest_fit(mode, calendar.span(begin, begin + 1)[0], self.now, ticks)
        return calendar.work_at(self.now if start is None else start), cause

    # Changes

    def record(self, mode: int, begin: int, end: int, real: int | None = None) -> None:
        """Put an operation on the timeline. It gets a timing unless its lock alone would tell all that is known."""
        operation, calendar, planned = (
            self.routing.operation_of.item(mode),
            self.calendar(mode),
            self.planned_ticks(mode),
        )
        self.recorded[operation] = recorded = Recorded(mode, *calendar.span(begin, end))
        self._plan.insert(mode, recorded.start, end - begin)
        self.ticks[mode] = end - begin
        self._close(operation)
        earlier = self.timings.get(operation)
        is_unusual = recorded.start >= self.now or self.is_added[mode] or not self.problem.is_usable[mode]
        if real or earlier or is_unusual or end - begin != planned:
            real = real or (earlier.real if earlier and end <= calendar.work_at(self.now) else None)
            self.timings[operation] = new_timing(self.problem, mode, planned, real)

    def skip(self, operation: int) -> None:
        """Note that an operation is finished, and keep it off the timeline."""
        self.recorded.pop(operation, None)
        self.skipped.add(operation)
        self._close(operation)

    def _close(self, operation: int) -> None:
        job = self.job_of(operation)
        self.last_started[job] = max(operation, self.last_started.get(job, NONE))


def _with_modes_for(problem: Problem, reports: Sequence[Report]) -> Problem:
    """Return the problem with a mode on each machine that a report may mean. It takes the operation's least ticks."""
    routing, added = problem.routing, []
    for report in reports:
        modes = routing.modes(report.operation)
        machines = machines_for(problem, report) if report.machine is None else [report.machine]
        lacking = set(machines).difference(routing.machine[modes].tolist())
        for machine in lacking if report.status == Status.RUNNING or len(lacking) == len(machines) else ():
            stages = {stage.name for stage in stages_for(problem, report)}
            nth = next((n for n, name in enumerate(problem.machines[machine].stages) if name in stages), 0)
            added.append((modes[routing.ticks[modes].argmin()], machine, nth))
    if not added:
        return problem
    quickest, machine_of, nth_stage = np.array(added).T
    rows = ModeRows.joined(
        [routing.rows, routing.rows.only(quickest)._replace(machine=machine_of, nth_stage=nth_stage)]
    )
    return replace(problem, routing=Routing.of_rows(routing.num_jobs, rows))
