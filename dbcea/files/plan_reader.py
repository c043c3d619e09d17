"""Read a finished plan: a planner's own, or the one in an exported workbook."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dbcea.analysis.own_steps import has_own_steps
from dbcea.files.exported import INPUT_PREFIX, export_formats
from dbcea.files.findings import Findings, InputError, Place, quoted, some
from dbcea.files.sheet import Row, Sheet, as_text
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.cells.date_columns import read_ticks
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.cells.steps import step_in
from dbcea.files.tables.context import Context
from dbcea.files.tables.recognise.headers import candidate_columns
from dbcea.files.tables.recognise.rows import keep_data_rows
from dbcea.files.tables.table import Table, layout_of
from dbcea.files.tables.vocabulary.headers import meanings
from dbcea.model.carrying_over import started_at
from dbcea.model.checker import ScheduleError, check
from dbcea.model.identification import modes_in_time_order
from dbcea.model.problem import Problem
from dbcea.model.routing import NONE, Indices, Step
from dbcea.model.schedule import Schedule

_COLUMNS = ("Job", "Factory", "Stage", "Machine", "Start")


class _PlanRow(NamedTuple):
    job: int
    stage: int
    machine: int
    start: int
    mode: int  # NONE unless the row names a step


def read_plan(sheets: Sequence[Sheet], problem: Problem, answers: Answers) -> Schedule:
    """Return the plan in which each operation runs from its Start until its work is done.

    Raises InputError if the plant cannot do that.
    """
    exports = export_formats(sheets)
    own = [sheet for sheet in sheets if not (sheet.file in exports and sheet.name.startswith(INPUT_PREFIX))]
    tables = [table for sheet in own if (table := _table_of_operations(sheet))]
    findings, files = Findings(), Place(some(list(dict.fromkeys(sheet.file for sheet in sheets))))
    if not tables:
        raise InputError([f"{files}: There is no table with the columns {', '.join(_COLUMNS)}."])
    for table in tables:
        keep_data_rows(table, findings)
    reader = _PlanRowReader(Context(findings, answers, tables, problem.plan_start), problem)
    rows = [row for table in tables for row in reader.rows(table)]
    if findings.blocked:
        raise InputError(findings.messages())
    try:
        return check(_schedule(problem, rows))
    except ScheduleError as error:
        raise InputError([f"{files}: {fault}" for fault in error.faults]) from error


def _table_of_operations(sheet: Sheet) -> Table | None:
    """Return the sheet's table, if any. Steps must be headed Step, since a Sequence may count along a machine."""
    for index, row in enumerate(sheet.rows[:20]):
        headers = {column: as_text(cell) for column, cell in row.cells.items()}
        found = candidate_columns(headers, Answers(), "")
        if all(field in found for field in _COLUMNS):
            columns = {field: found[field][0] for field in _COLUMNS}
            for column in set(found.get("Step", ())) - {columns["Stage"]}:
                if meanings(headers[column]).get("Step") == 0:
                    columns.setdefault("Step", column)
            return Table(
                sheet, "Locked", row.number, headers, sheet.rows[index + 1 :], layout_of(headers.values()), columns
            )
    return None


class _PlanRowReader:
    """A reader of a plan's rows. It reports each cell that names something that the problem lacks."""

    def __init__(self, context: Context, problem: Problem) -> None:
        self.context, self.problem, self.reads_steps = context, problem, has_own_steps(problem)
        self.jobs = problem.job_numbers
        self.places: dict[tuple[object, ...], tuple[int, int] | None] = {}

    def rows(self, table: Table) -> Iterator[_PlanRow]:
        names, starts = Names(self.jobs), read_ticks(self.context, table, "Start", day_ends=False, required=True)
        for row, start in zip(table.rows, starts, strict=True):
            job = self.context.name(table, row, "Job", names)
            cells = tuple(table.cell(row, field) for field in ("Factory", "Stage", "Machine"))
            place = self.places[cells] = self.places.get(cells) or self._stage_and_machine(table, row)
            if job and place and start is not None:
                yield _PlanRow(self.jobs[job], *place, start, self._mode(table, row, self.jobs[job], place[1]))

    def _stage_and_machine(self, table: Table, row: Row) -> tuple[int, int] | None:
        problem, name = self.problem, self.context.name
        if not (factory := name(table, row, "Factory", Names(problem.factories))):
            return None
        stages = {problem.stages[index].name: index for index in problem.stages_of(problem.factories.index(factory))}
        if not (stage := name(table, row, "Stage", Names(stages), f" in {factory}")):
            return None
        machines = {problem.machines[index].name: index for index in problem.stages[stages[stage]].machines}
        machine = name(table, row, "Machine", Names(machines), f" in {factory} / {stage}")
        return (stages[stage], machines[machine]) if machine else None

    @cached_property
    def _operations(self) -> dict[tuple[int, Step], int]:
        """Each operation by its route and its step."""
        routing = self.problem.routing
        keys = zip(routing.route_of.tolist(), (step_in(str(step)) for step in routing.step), strict=True)
        return {key: operation for operation, key in enumerate(keys)}

    def _mode(self, table: Table, row: Row, job: int, machine: int) -> int:
        """Return the mode that the row's Step and machine name, or NONE."""
        problem, routing, cell = self.problem, self.problem.routing, table.cell(row, "Step")
        route = problem.route_in.item(job, problem.factory_of.item(machine))
        if cell is None or not self.reads_steps or route == NONE:
            return NONE
        name, operation = problem.jobs[job].name, self._operations.get((route, step_in(cell)))
        if operation is None:
            steps = some(routing.step[routing.operations(route)].tolist())
            message = f"Job {name} has no step {quoted(as_text(cell))}. Its steps are {steps}."
            self.context.findings.fault(table.place(row, "Step"), "unknown Step", message)
            return NONE
        modes = {routing.machine.item(mode): mode for mode in routing.modes(operation)}
        if machine not in modes:
            able = some([f"{problem.stage_name_of(mode)} / {problem.machines[m].name}" for m, mode in modes.items()])
            message = f"Step {routing.step[operation]} of job {name} cannot run on this machine. It can on {able}."
            self.context.findings.fault(table.place(row, "Machine"), "wrong machine", message)
        return modes.get(machine, NONE)


def _schedule(problem: Problem, rows: Sequence[_PlanRow]) -> Schedule:
    """Return the schedule. With no steps, a job's rows follow its route in time, unless their stages say otherwise."""
    job, stage, machine, start, named = np.array(rows, np.int64).reshape(-1, len(_PlanRow._fields)).T
    if (start < 0).any():
        raise ScheduleError([f"Job {problem.jobs[job[start.argmin()]].name} starts before the plan does."])
    mode = modes_in_time_order(problem, job, machine, start)
    if not len(mode) or (mode == NONE).any():
        return started_at(problem, job, machine, start)
    in_doubt, order = defaultdict[int, list[int]](list), np.argsort(start)
    for row in order[np.isin(job[order], job[problem.stage_of_modes(mode) != stage])].tolist():
        in_doubt[job.item(row)].append(row)
    for each, own in in_doubt.items():
        mode[own] = _modes_by_stage(problem, each, stage[own], machine[own]) or mode[own]
    return Schedule.of_modes(problem, np.where(named == NONE, mode, named), start)


def _modes_by_stage(problem: Problem, job: int, stage: Indices, machine: Indices) -> list[int]:
    """Return for each of a job's rows the first free operation's mode at its stage and machine, if all have one."""
    routing, modes = problem.routing, problem.routing.modes_of_jobs([job])
    stages, machines, found = problem.stage_of_modes(modes), routing.machine[modes], []
    is_free = np.ones(len(modes), bool)
    for own_stage, own_machine in zip(stage, machine, strict=True):
        fitting = modes[is_free & (stages == own_stage) & (machines == own_machine)]
        if not len(fitting):
            return []
        found.append(fitting.item(0))
        is_free &= routing.operation_of[modes] != routing.operation_of[fitting[0]]
    return found
