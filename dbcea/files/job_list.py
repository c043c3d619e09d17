"""Read a new job list for a plan that is under way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from dbcea.files.export.grid import Grid
from dbcea.files.export.inputs import input_grids
from dbcea.files.findings import Findings, Place
from dbcea.files.reader import Reading, read_sheets
from dbcea.files.sheet import Sheet, as_text
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.recognise.locate import locate
from dbcea.files.tables.schema import KINDS
from dbcea.files.tables.vocabulary import key
from dbcea.model.problem import Problem


def read_job_list(sheets: Sequence[Sheet], answers: Answers, findings: Findings, planned: Problem) -> Reading:
    """The plan's own machines, product times and settings fill in for those that the sheets lack."""
    tables = [table for sheet in sheets for table in locate(sheet, answers, Findings())]
    given = {table.kind for table in tables if table.kind != "Times" or "Product" in table.columns}
    named = {key(as_text(t.cell(row, "Setting"))) for t in tables if t.kind == "Settings" for row in t.rows}
    plant = []
    for grid in input_grids(planned):
        if grid.name == "Settings":
            plant.append(grid._replace(rows=[row for row in grid.rows if key(as_text(row[0])) not in {*named, "now"}]))
        elif grid.name in ("Factories", "Times") and grid.name not in given:
            plant.append(grid)
    if not planned.products and not any(t.kind == "Times" or "/" in "".join(t.headers.values()) for t in tables):
        plant.append(_planned_times(planned))
    reading = read_sheets([*sheets, *(grid.as_sheet("The current plan") for grid in plant)], answers, findings)
    listed = reading.problem
    if listed is None:
        return reading
    if list(map(str, listed.machines)) != list(map(str, planned.machines)):
        findings.fault(
            Place(sheets[0].file), "plant", "Its machines differ from the plan's. Upload the job list alone."
        )
        return replace(reading, problem=None)
    if given & {"Shifts", "Downtime", "Changeovers", "Locked"}:
        findings.note(
            "Only the jobs and their times are taken; shifts, downtime, changeovers and locks stay as in the plan."
        )
    later = (
        int((listed.plan_start - planned.plan_start).total_seconds()) if listed.plan_start and planned.plan_start else 0
    )
    jobs = [
        replace(j, due_tick=j.due_tick + later, release_tick=max(0, j.release_tick + later) * bool(j.release_tick))
        for j in listed.jobs
    ]
    return replace(reading, problem=replace(listed, jobs=tuple(jobs), locks=()))


def _planned_times(planned: Problem) -> Grid:
    """For a list that brings no times: each job's id, and the time columns that end its row."""
    jobs, first = input_grids(planned)[0], len(KINDS["Jobs"].fields) + len(planned.detail_columns)
    return Grid("Times", ["Job", *jobs.headers[first:]], [[row[0], *row[first:]] for row in jobs.rows])
