"""Read a finished plan: a planner's own, or the one in an exported workbook."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dbcea.files.exported import INPUT_PREFIX, export_formats
from dbcea.files.findings import Findings, InputError, Place, some
from dbcea.files.sheet import Sheet, as_text
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.plant.locked import read_locks
from dbcea.files.tables.recognise.headers import candidate_columns
from dbcea.files.tables.recognise.rows import keep_data_rows
from dbcea.files.tables.schema import KINDS
from dbcea.files.tables.table import Table, layout_of
from dbcea.model.carrying_over import started_at
from dbcea.model.checker import ScheduleError, check
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule

_COLUMNS = KINDS["Locked"].usual


def read_plan(sheets: Sequence[Sheet], problem: Problem, answers: Answers) -> Schedule:
    """Each operation runs from its Start until its work is done. Raises InputError if the plant cannot do that."""
    exports = export_formats(sheets)
    own = [sheet for sheet in sheets if not (sheet.file in exports and sheet.name.startswith(INPUT_PREFIX))]
    tables = [table for sheet in own if (table := _operations(sheet))]
    findings, files = Findings(), Place(some(list(dict.fromkeys(sheet.file for sheet in sheets))))
    if not tables:
        raise InputError([f"{files}: There is no table with the columns {', '.join(_COLUMNS)}."])
    for table in tables:
        keep_data_rows(table, findings)
    context = Context(findings, answers, tables, problem.plan_start)
    operations = read_locks(context, tables, Layout(list(problem.machines)), [job.name for job in problem.jobs])
    if findings.blocked:
        raise InputError(findings.messages())
    job, machine, start = np.array([operation for operation, _ in operations], np.int64).reshape(-1, 3).T
    try:
        if (start < 0).any():
            raise ScheduleError([f"Job {problem.jobs[job[start.argmin()]].name} starts before the plan does."])
        return check(started_at(problem, job, machine, start))
    except ScheduleError as error:
        raise InputError([f"{files}: {fault}" for fault in error.faults]) from error


def _operations(sheet: Sheet) -> Table | None:
    for index, row in enumerate(sheet.rows[:20]):
        headers = {column: as_text(cell) for column, cell in row.cells.items()}
        found = candidate_columns(headers, Answers(), "")
        if all(field in found for field in _COLUMNS):
            columns = {field: found[field][0] for field in _COLUMNS}
            return Table(
                sheet, "Locked", row.number, headers, sheet.rows[index + 1 :], layout_of(headers.values()), columns
            )
    return None
