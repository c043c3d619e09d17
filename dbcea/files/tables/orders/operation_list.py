"""An ERP's list of operations, which repeats each job's due date on its rows, is a job list as well."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from dbcea.files.findings import counted
from dbcea.files.sheet import Row
from dbcea.files.tables.cells.labels import CANCELLED, CLOSED
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.open_orders import status_in
from dbcea.files.tables.recognise.columns import Known, assign_columns
from dbcea.files.tables.recognise.headers import fields_of
from dbcea.files.tables.table import Table

_SHARED = ("Job", "Product", "Line")
_PROGRESS = ("Status", "Closed")  # they may differ between a job's operations


def jobs_within(context: Context, times: Table, known: Known) -> Table | None:
    """A row for each job."""
    if "Job" not in times.columns or "Due" not in fields_of(times, context.answers):
        return None
    own = {column for field, column in times.columns.items() if field not in _SHARED}
    jobs = replace(times, kind="Jobs", headers={c: h for c, h in times.headers.items() if c not in own})
    for question in assign_columns(jobs, context.answers, known):
        context.findings.ask(question)
    jobs.columns.pop("Line", None)
    jobs.columns |= {field: times.columns[field] for field in _SHARED if field in times.columns}
    operations: dict[str, list[Row]] = defaultdict(list)
    for row in times.rows:
        operations[jobs.job_name(row)].append(row)
    times.finished_rows = {number for rows in operations.values() for number in _finished(context, jobs, rows)}
    if times.finished_rows:
        context.findings.caution(
            f"{times}: left out {counted(len(times.finished_rows), 'finished operation')} of open orders."
        )
    jobs.rows = [_job_row(context, jobs, rows, times.finished_rows) for rows in operations.values()]
    return jobs


def _finished(context: Context, jobs: Table, rows: list[Row]) -> list[int]:
    """The closed operations of a job that has open ones too. A status on its first row alone is the job's own."""
    columns = [jobs.columns[field] for field in _PROGRESS if field in jobs.columns]
    closed = [row.number for row in rows if columns and status_in(context, jobs, row) in (CLOSED, CANCELLED)]
    is_jobs_own = jobs.is_carried_down and not any(column in row.cells for row in rows[1:] for column in columns)
    return [] if len(closed) == len(rows) or is_jobs_own else closed


def _job_row(context: Context, jobs: Table, rows: list[Row], finished: set[int]) -> Row:
    first = next(row for row in rows if row.number not in finished)
    cells = dict(first.cells)
    for field, column in jobs.columns.items():
        filled = [row for row in rows if column in row.cells and field not in _PROGRESS]
        for row in filled:
            cells.setdefault(column, row.cells[column])
            if jobs.text(row, field) != jobs.text(filled[0], field):
                message = (
                    f"This job's {field} differs from that in {jobs.place(filled[0], field).cell}. Make them the same."
                )
                context.findings.fault(jobs.place(row, field), "differing job", message)
    return Row(first.number, cells)
