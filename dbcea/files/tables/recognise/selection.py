"""Decide which of the tables found are used, and settle their columns and rows."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from dbcea.files.findings import Findings, Mend, Question
from dbcea.files.sheet import as_text
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.context import Context
from dbcea.files.tables.orders.operation_list import jobs_within
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.recognise.columns import Known, assign_columns
from dbcea.files.tables.recognise.contents import SAMPLE, is_time, mostly
from dbcea.files.tables.recognise.headers import fields_of, lacking
from dbcea.files.tables.recognise.parents import carry_down
from dbcea.files.tables.recognise.progress import find_confirmations, keep_reported_rows
from dbcea.files.tables.recognise.review import is_ignored
from dbcea.files.tables.recognise.rows import keep_data_rows
from dbcea.files.tables.recognise.rules import rule_names
from dbcea.files.tables.routings.listings import owner_of
from dbcea.files.tables.routings.wide import join_header_rows, stage_columns
from dbcea.files.tables.table import Table

_ALL = "all of them"
_MANY_ROWS = 30  # so many rows of routings would name some stage twice


def drop_doubles(context: Context) -> None:
    """A hidden sheet, or one whose kind is guessed, counts only if no surer one holds the same kind of table."""
    visible = {table.kind for table in context.tables if not table.sheet.hidden}
    for table in (table for table in context.tables if table.kind and table.sheet.hidden):
        if table.kind in visible or table.is_guessed:
            table.kind = ""
        else:
            context.findings.caution(f"{table} is hidden, and is used.")
    for table in (table for table in context.tables if table.is_guessed and table.kind):
        if table.sheet.name.startswith(table.kind):
            continue
        surer = [other for other in context.tables_of(table.kind) if not other.is_guessed]
        is_beside = any(other.sheet.file == table.sheet.file for other in surer)
        is_rival = table.kind in ("Jobs", "Settings") or "Time" in table.columns
        if (is_rival and is_beside) or (surer and table.kind == "Factories"):
            mend = Mend("Use it as well", "Table", table.kind, table.layout)
            context.findings.caution(
                f"{table} is not used: it looks like a {table.kind} table, but so does {surer[0]}.", mend
            )
            table.kind, table.columns, table.is_set_aside = "", {}, True


def settle(context: Context, tables: Iterable[Table], known: Known | None = None) -> None:
    """Give tables their final columns, and leave only their data in their rows."""
    for table in tables:
        for question in assign_columns(table, context.answers, known):
            context.findings.ask(question)
            context.in_doubt.add(table.kind)
        keep_rows(context, table)


def settle_plant(context: Context) -> None:
    """Settle the tables that depend on no job list."""
    settle(context, (t for kind in ("Settings", "Crews", "Delivery", "Power limits") for t in context.tables_of(kind)))
    settle(context, context.tables_of("Factories"), rule_names(context.tables))


def keep_rows(context: Context, table: Table) -> None:
    if table.kind == "Progress":
        keep_reported_rows(table)
    table.is_carried_down = carry_down(table)
    keep_data_rows(table, context.findings)


def settle_orders_and_times(context: Context, layout: Layout) -> list[Table]:
    """Settle the tables that `settle_plant` has left, and return the job lists."""
    known = plant_names(layout) | rule_names(context.tables)
    find_confirmations(context.tables, context.answers, context.findings, "Now" in context.settings_given)
    _find_operation_lists(context, layout)
    job_tables = _chosen_job_lists(context)
    long_times = context.tables_of("Times")
    _find_wide_times(context, layout)
    settle(context, long_times, known | _order_names(context, job_tables, long_times))
    _ask_for_run_times(context, long_times)
    _ask_for_stages(context, [] if layout.machines else long_times)
    for kind in ("Shifts", "Extra hours", "Downtime", "Changeovers", "Locked", "Progress", "Needs"):
        settle(context, context.tables_of(kind), known)
    settle(context, context.tables_of("Prices"))
    routed = (as_text(cell) for t in context.tables_of("Times") for cell in set(t.filled(t.columns.get("Product", -1))))
    known["Product"] = Names(routed)
    others = (table.job_name(row) for table in job_tables if len(job_tables) > 1 for row in table.rows)
    known["After"] = Names([*context.planned_jobs, *others])
    for table in job_tables:
        for question in assign_columns(table, context.answers, known):
            context.findings.ask(question)
            context.in_doubt.add("Jobs")
        join_header_rows(table, layout)
        keep_rows(context, table)
    return job_tables or [jobs for table in long_times if (jobs := jobs_within(context, table, known))]


def plant_names(layout: Layout) -> dict[str, Names]:
    if not layout.machines:
        return {}
    return {"Factory": layout.factories, "Stage": layout.stages, "Machine": Names(m.name for m in layout.machines)}


def _order_names(context: Context, job_tables: list[Table], times: list[Table]) -> dict[str, Names]:
    """Return the names that the job lists may give their jobs and products."""
    names: dict[str, Names] = {}
    for field in ("Job", "Product"):
        if job_tables and any(field in fields_of(table, context.answers) for table in times):
            columns = ((t, c) for t in job_tables for c in fields_of(t, context.answers).get(field, ()))
            names[field] = Names(as_text(cell) for table, column in columns for cell in set(table.filled(column)))
    if any("Line" in table.columns for table in job_tables):
        names["Line"] = Names([])
    return names


def _find_operation_lists(context: Context, layout: Layout) -> None:
    """Where nothing else gives times, a job list with a stage and a time in each row does."""
    for table in () if context.tables_of("Times") else context.tables_of("Jobs"):
        fields = fields_of(table, context.answers)
        is_chosen = context.answers.by_layout.get(table.layout, {}).get("Table") == "Jobs"
        is_wide = any(
            "/" in header and layout.factories.find(header.split("/")[0].strip()) for header in table.headers.values()
        )
        if (
            not table.is_format_1
            and not lacking("Times", fields)
            and "Time" in fields
            and not is_chosen
            and not is_wide
        ):
            trial = replace(table, headers=dict(table.headers))
            join_header_rows(trial, layout)
            if not stage_columns(
                replace(context, findings=Findings(), in_doubt=set()), trial, layout, bare_stages=True
            ):
                table.kind, table.is_guessed = "Times", True


def _chosen_job_lists(context: Context) -> list[Table]:
    """Job lists in separate files are planned together; in one file, one may be last week's."""
    tables = context.tables_of("Jobs")
    if len({table.sheet.file for table in tables}) == len(tables):
        return tables
    choices = (*dict.fromkeys(table.sheet.name or table.sheet.file for table in tables), _ALL)
    chosen = _ALL if len(choices) == 2 else context.choice(tables[0], "Job list", choices)
    if not chosen:
        text = f"There are {len(tables)} job lists. Which one is to be planned?"
        context.findings.ask(Question(tables[1].sheet.place(), text, "Job list", choices, tables[0].layout))
    for table in tables:
        if (chosen or choices[0]) not in (_ALL, table.sheet.name or table.sheet.file):
            context.findings.note(f"{table} is not used.")
            table.kind, table.is_set_aside = "", True
    return context.tables_of("Jobs")


def _find_wide_times(context: Context, layout: Layout) -> None:
    """A table of jobs or products with a column for each stage and no due date is a Times table."""
    for table in context.tables_of(""):
        found = fields_of(table, context.answers)
        if is_ignored(context, table) or not {"Job", "Product"} & found.keys():
            continue
        trial = replace(table, kind="Times", headers=dict(table.headers))
        trial.columns = {field: found[field][0] for field in ("Job", "Product", "Per") if field in found}
        if trial.columns.get("Job") == trial.columns.get("Product"):
            del trial.columns["Job"]
        join_header_rows(trial, layout)
        lacks_jobs = "Job" in trial.columns and not context.tables_of("Jobs")
        if not lacks_jobs and stage_columns(context, trial, layout, bare_stages=True):
            table.kind, table.headers, table.rows, table.columns = "Times", trial.headers, trial.rows, trial.columns
            keep_data_rows(table, context.findings)


def _ask_for_run_times(context: Context, tables: list[Table]) -> None:
    """Setups add to the times of another table. With no such table, the run time must be among the other columns."""
    if any("Time" in table.columns or "Stage" not in table.columns for table in context.tables_of("Times")):
        return
    for table in (table for table in tables if "Setup" in table.columns):
        numeric = [table.headers[c] for c in table.other_columns() if mostly(is_time, table.filled(c, SAMPLE))][:8]
        text = (
            f"{table.header('Setup')} holds setup times, but no column is recognised as Time. "
            "Which one holds the time of the work itself?"
        )
        choices = (*numeric, table.headers[table.columns["Setup"]])
        context.findings.ask(Question(table.place(None, "Setup"), text, "Time column", choices, table.layout))
        context.in_doubt.add("Times")


def _ask_for_stages(context: Context, tables: list[Table]) -> None:
    """With no plant to compare with, a column of operations' own ids may have been taken for the stages."""
    for table in (table for table in tables if "Stage" in table.columns and table.knows_routes):
        stages, owners = table.filled(table.columns["Stage"]), {owner_of(table, row) for row in table.rows}
        if len(set(stages)) < max(_MANY_ROWS, len(stages)) or len(owners) < 2:
            continue
        columns = (c for c in table.other_columns() if not mostly(is_time, table.filled(c, SAMPLE)))
        headers = [table.headers[c] for c in columns if 1 < len(set(table.filled(c))) < len(stages) / 2][:8]
        if headers and not context.answers.get("Stage column", table.layout):
            text = f"{table.header('Stage')} is different in every row. Which column holds the stage, or work centre?"
            choices = (*headers, table.headers[table.columns["Stage"]])
            context.findings.ask(Question(table.place(None, "Stage"), text, "Stage column", choices, table.layout))
            context.in_doubt |= {"Times", "Factories"}
