"""Read progress for a plan that is under way: confirmations, or a dispatch list that has been filled in."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from dbcea.files.exported import INPUT_PREFIX, export_formats
from dbcea.files.findings import MISSING, Findings, Place, some
from dbcea.files.sheet import Sheet
from dbcea.files.tables.answers import NO_TABLE, Answers
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.progress.confirmations import Background, Reported, read_reports
from dbcea.files.tables.progress.state import describe, refuse_contradictions
from dbcea.files.tables.recognise import review, selection
from dbcea.files.tables.recognise.headers import candidates_of, fields_of, lacking
from dbcea.files.tables.recognise.locate import locate, progress_in_exports
from dbcea.files.tables.recognise.progress import has_actual_times
from dbcea.files.tables.table import Table
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.progress.actuals import ShopStatus, status_of_plan
from dbcea.progress.closing import Closed
from dbcea.progress.confirming import confirmations_of
from dbcea.progress.news import HELD, Progress


class ProgressReading(NamedTuple):
    reported: list[Reported]
    tables: list[Table]


def read_progress(
    sheets: Sequence[Sheet],
    answers: Answers,
    findings: Findings,
    plan: Schedule,
    problem: Problem,
    closed_among: Callable[[Collection[str]], Closed] = lambda _: {},
) -> ProgressReading:
    """Return the reports in the sheets. They are for `problem`: the plan's jobs and any new ones, at their now."""
    exports = export_formats(sheets)
    own = [sheet for sheet in sheets if sheet.file not in exports and not sheet.name.startswith(INPUT_PREFIX)]
    tables = [table for sheet in own for table in locate(sheet, answers, findings)]
    tables = _as_progress([*tables, *progress_in_exports(sheets, answers, findings)], answers)
    context = Context(findings, answers, tables, problem.plan_start, problem.time_unit, {"Plan start"})
    review.refuse_half_mapped(context)
    chosen = context.tables_of("Progress")
    if not chosen and not findings.faults:
        files = some(list(dict.fromkeys(sheet.file for sheet in sheets)))
        message = "No progress is filled in. It takes the columns Job, Stage, and Actual start, Actual end or Done."
        findings.fault(Place(files), MISSING, message)
    selection.settle(context, chosen, selection.plant_names(Layout(list(problem.machines))))
    review.describe_tables(context)
    for table in chosen:
        review.name_unused_columns(context, table)
    planned = {job.name: factory for job, factory in zip(plan.problem.jobs, plan.factory.tolist(), strict=True)}
    absent = {table.job_name(row) for table in chosen for row in table.rows} - {job.name for job in problem.jobs}
    closed = closed_among(absent)
    if held := sorted(name for name in absent & closed.keys() if closed[name].status == HELD):
        findings.caution(f"Progress on orders on hold is left out: {some(held)}. Open them, and send it again.")
    background = Background(factories=planned, closed=list(closed))
    return ProgressReading(read_reports(context, chosen, problem, background), tables)


def confirmed(
    plan: Schedule, problem: Problem, reported: Sequence[Reported], rest_as_planned: bool, findings: Findings
) -> tuple[Progress, ShopStatus]:
    """Return the sound reports as news, and the status under them. What the plan cannot show gets a caution."""
    refuse_contradictions(problem, reported, findings)
    at_fault = {fault.place for fault in findings.faults}
    sound = [entry for entry in reported if at_fault.isdisjoint(entry.places.values())]
    status = status_of_plan(plan, problem, [each.report for each in sound], rest_as_planned)
    describe(status, sound, findings)
    return Progress(confirmations_of(problem, (each.report for each in sound)), rest_as_planned), status


def is_progress_table(table: Table, tables: Sequence[Table], answers: Answers) -> bool:
    """Return whether a table is one of progress. One with due dates or times is so only if it has actual ones too."""
    if table.kind in ("Jobs", "Times"):
        found = candidates_of(table.headers, answers, table.layout)
        return (
            has_actual_times(found)
            and not lacking("Progress", found)
            and "Table" not in answers.by_layout.get(table.layout, {})
        )
    return (
        table.kind in ("", "Locked", "Progress")
        and _as_progress(list(tables), answers)[tables.index(table)].kind == "Progress"
    )


def _as_progress(tables: list[Table], answers: Answers) -> list[Table]:
    """Return the tables with each that can be progress marked as such, unless another surely is."""
    is_any_sure = any(table.kind == "Progress" for table in tables)

    def will_do(table: Table) -> bool:
        is_declined = answers.by_layout.get(table.layout, {}).get("Table") == NO_TABLE or table.sheet.hidden
        return not is_any_sure and not is_declined and not lacking("Progress", fields_of(table, answers))

    return [replace(table, kind="Progress" if table.kind == "Progress" or will_do(table) else "") for table in tables]
