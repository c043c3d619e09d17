"""The further rules for a new job list: the plan's own fill in for what the list does not say."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from dbcea.files.export.grid import Grid
from dbcea.files.findings import Findings, Place
from dbcea.files.sheet import Sheet
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.recognise.headers import candidates_of
from dbcea.files.tables.schema import NEED_FIELDS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.headers import VAGUE_RANK
from dbcea.model.feasibility import ImpossibleWork
from dbcea.model.problem import Job, Problem

PLANS_OWN = ("Crews", "Delivery", "Power limits")


def without_rule_tables(sheets: Sequence[Sheet], tables: list[Table], findings: Findings) -> list[Sheet]:
    """Return the sheets without their crews, delivery times and power limits, for which the plan's own hold."""
    unused: dict[int, set[int]] = defaultdict(set)  # rows, by the id of their sheet
    for table in (table for table in tables if table.kind in PLANS_OWN):
        unused[id(table.sheet)] |= {table.header_row, *(row.number for row in table.rows)}
        if table.rows:
            findings.caution(f"{table}: only the jobs and their times are taken; {table.kind} stays as in the plan.")
    rest = (
        replace(sheet, rows=[row for row in sheet.rows if row.number not in unused[id(sheet)]])
        if id(sheet) in unused
        else sheet
        for sheet in sheets
    )
    return [sheet for sheet in rest if sheet.rows]


def planned_needs(needs: Grid, tables: list[Table], answers: Answers) -> Grid:
    """Return the plan's needs: its jobs' unless the list gives needs by job, and likewise its products'."""
    stating = [table for table in tables if table.kind in ("Times", "Needs") and _states_needs(table, answers)]
    given = {field for table in stating for field in ("Job", "Product") if table.filled(table.columns.get(field, -1))}
    columns = [column for column, header in enumerate(needs.headers) if header in given]
    return needs._replace(rows=[row for row in needs.rows if not any(row[column] for column in columns)])


def _states_needs(table: Table, answers: Answers) -> bool:
    found = candidates_of(table.headers, answers, table.layout)
    return any(
        rank < VAGUE_RANK and table.filled(c) for field in NEED_FIELDS for c, rank in found.get(field, {}).items()
    )


def with_planned_terms(listed: Problem, tables: list[Table], planned: Problem) -> tuple[Job, ...]:
    """Return the listed jobs. If the list has no column After or Destination, the plan's jobs keep theirs."""
    headers = {
        header for table in tables if table.kind == "Jobs" for header in (*table.columns, *table.headers.values())
    }
    known, names = {job.name: job for job in planned.jobs}, {job.name for job in listed.jobs}

    def completed(job: Job) -> Job:
        old = known.get(job.name, job)
        after = job.after if "After" in headers else tuple(part for part in old.after if part in names)
        return replace(job, after=after, destination=job.destination if "Destination" in headers else old.destination)

    return tuple(map(completed, listed.jobs))


def refuse_impossible(listed: Problem, tables: list[Table], planned: Problem, findings: Findings) -> None:
    """Add a fault for a new job that the rules never leave room for. The other jobs may be under way."""
    known = {job.name for job in planned.jobs}
    new = [index for index, job in enumerate(listed.jobs) if job.name not in known]
    if not new or not (planned.rules or listed.rules):
        return
    jobs = tuple(replace(listed.jobs[index], after=()) for index in new)
    try:
        replace(planned, jobs=jobs, routing=listed.routing.of_jobs(new), locks=(), detail_columns=listed.detail_columns)
    except ImpossibleWork as error:
        rows = ((table, row) for table in tables if table.kind in ("Jobs", "Times") for row in table.rows)
        places = (table.place(row, "Job") for table, row in rows if table.job_name(row) == jobs[error.job].name)
        findings.fault(next(places, Place()), "impossible work", str(error))
