"""What a quote is made from: an exported plan, and a list of new orders."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dbcea.files.exported import export_formats
from dbcea.files.findings import Findings, InputError, quoted, some
from dbcea.files.job_list import CURRENT_PLAN, read_job_list
from dbcea.files.plan_reader import read_plan
from dbcea.files.reader import open_paths, read_sheets
from dbcea.files.sheet import Row, Sheet
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.orders.jobs import NEVER_LATE
from dbcea.files.tables.recognise.headers import fields_of, titled_kind
from dbcea.files.tables.recognise.locate import locate
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule


class Enquiries(NamedTuple):
    orders: list[WorkOrder]
    now_tick: int  # the plan's own, unless the list or the answers set a later Now
    findings: Findings


def read_export(path: Path) -> Schedule:
    """Return the plan in an exported workbook, or raise InputError."""
    answers, findings = Answers(), Findings()
    sheets = open_paths([path], answers, findings, with_views=False)
    if not findings.blocked and not export_formats(sheets):
        raise InputError([f"{path}: This is no exported plan. Make one with: dbcea solve FILE --out plan.xlsx"])
    problem = None if findings.blocked else read_sheets(sheets, answers, findings).problem
    if problem is None:
        raise InputError(findings.messages())
    return read_plan(sheets, problem, answers)


def read_enquiries(path: Path, planned: Problem, answers: Answers) -> Enquiries:
    """Return the new orders in a file, for the planned problem's machines, or raise InputError."""
    findings = Findings()
    sheets = open_paths([path], answers, findings)
    if findings.blocked:
        raise InputError(findings.messages())
    reading = read_job_list(_with_due_column(path, sheets, answers), answers, findings, planned)
    if (listed := reading.problem) is None:
        raise InputError(findings.messages())
    for notes in (findings.notes, findings.cautions):
        notes[:] = [note for note in notes if not note.startswith(CURRENT_PLAN) and NEVER_LATE not in note]
    names = {job.name for job in planned.jobs}
    if taken := [quoted(job.name) for job in listed.jobs if job.name in names]:
        raise InputError([f"{path}: The plan already has {some(taken)}. List only new orders, with ids of their own."])
    jobs = (replace(job, after=(*job.after, *reading.planned_parts.get(job.name, ()))) for job in listed.jobs)
    orders = [WorkOrder(job, listed.routing.of_jobs([index])) for index, job in enumerate(jobs) if not job.cancelled]
    if not orders:
        raise InputError([f"{path}: Every order is cancelled, so there is nothing to quote."])
    return Enquiries(orders, max(planned.now_tick, _now(listed, planned)), findings)


def _with_due_column(path: Path, sheets: list[Sheet], answers: Answers) -> list[Sheet]:
    """Return the sheets with a column Due, by which the reader knows a job list. It may be added, and empty."""
    tables = [table for sheet in sheets if not sheet.hidden for table in locate(sheet, answers, Findings())]
    if any(table.kind == "Jobs" or "Due" in fields_of(table, answers) for table in tables):
        return sheets
    lists = [table for table in tables if "Job" in fields_of(table, answers)]
    if not lists:
        raise InputError([f"{path}: There is no list of orders. It needs a column Job, with an id for each order."])
    table = min(lists, key=lambda table: (titled_kind(table.sheet) != "Jobs", bool(table.kind)))
    column = 1 + max(column for row in table.sheet.rows for column in row.cells)
    rows = [
        Row(row.number, {**row.cells, column: "Due"}) if row.number == table.header_row else row
        for row in table.sheet.rows
    ]
    return [replace(sheet, rows=rows) if sheet is table.sheet else sheet for sheet in sheets]


def _now(listed: Problem, planned: Problem) -> int:
    now = listed.date(listed.now_tick)
    if listed.now_tick and now and planned.plan_start:
        return int((now - planned.plan_start).total_seconds())
    return listed.now_tick
