"""Decide which of the tables found are used, and say what is missing or left aside."""

from __future__ import annotations

from dataclasses import replace

from dbcea.files.findings import MISSING, Place, Question, counted, quoted, some
from dbcea.files.sheet import Row, as_text
from dbcea.files.tables.answers import NO_TABLE
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.recognise.headers import candidate_columns
from dbcea.files.tables.recognise.locate import assign_columns
from dbcea.files.tables.routings.wide import join_header_rows, time_columns
from dbcea.files.tables.schema import KINDS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key, split_unit

_ALL = "all of them"
_TELLING = {
    "Shifts": {"Days", "From"},
    "Changeovers": {"From family", "To family", "Time"},
    "Locked": {"Job", "Machine", "Start"},
}
_TELLING |= {"Downtime": {"Machine", "From", "To"}}


def drop_hidden_twins(context: Context) -> None:
    """A hidden sheet counts only if no visible one holds the same kind of table."""
    visible = {table.kind for table in context.tables if not table.sheet.hidden}
    for table in context.tables:
        if table.kind and table.sheet.hidden:
            context.findings.note(f"{table} is hidden, and is {'not used' if table.kind in visible else 'used'}.")
            table.kind = "" if table.kind in visible else table.kind


def find_wide_times(context: Context, layout: Layout) -> None:
    """A table of jobs or products with time columns and no due date is a Times table."""
    for table in context.tables:
        candidates = candidate_columns(table.headers, context.answers, table.layout)
        if table.kind or _ignored(context, table) or not {"Job", "Product"} & candidates.keys():
            continue
        trial = replace(table, kind="Times", headers=dict(table.headers), columns={})
        trial.columns = {field: candidates[field][0] for field in ("Job", "Product") if field in candidates}
        join_header_rows(trial, layout)
        lacks_jobs = "Job" in candidates and not any(other.kind == "Jobs" for other in context.tables)
        if not lacks_jobs and time_columns(context, trial, layout, bare_stages=True):
            table.kind, table.headers, table.rows, table.columns = "Times", trial.headers, trial.rows, trial.columns


def job_tables(context: Context) -> list[Table]:
    """Job lists in separate files are planned together; in one file, one may be last week's."""
    tables = [table for table in context.tables if table.kind == "Jobs"]
    if len({table.sheet.file for table in tables}) == len(tables):
        return tables or [
            jobs for table in context.tables if table.kind == "Times" and (jobs := _jobs_within(context, table))
        ]
    choices = (*dict.fromkeys(table.sheet.name or table.sheet.file for table in tables), _ALL)
    chosen = _ALL if len(choices) == 2 else context.choice(tables[0], "Job list", choices)
    if not chosen:
        text = f"There are {len(tables)} job lists. Which one is to be planned?"
        context.findings.ask(Question(tables[1].sheet.place(), text, "Job list", choices, tables[0].layout))
    for table in tables:
        if (chosen or choices[0]) not in (_ALL, table.sheet.name or table.sheet.file):
            table.kind = ""
    return [table for table in tables if table.kind]


def _jobs_within(context: Context, times: Table) -> Table | None:
    """An ERP's list of operations repeats each job's due date on its rows. Its first row stands for the job."""
    candidates = candidate_columns(times.headers, context.answers, times.layout)
    if "Job" not in times.columns or "Due" not in candidates:
        return None
    own = {column for field, column in times.columns.items() if field not in ("Job", "Product")}
    jobs = replace(times, kind="Jobs", headers={c: h for c, h in times.headers.items() if c not in own}, columns={})
    assign_columns(jobs, context.answers, context.findings)
    first: dict[str, Row] = {}
    for row in times.rows:
        known = first.setdefault(as_text(times.cell(row, "Job")), row)
        for field in jobs.columns:
            if jobs.cell(row, field) is not None and as_text(jobs.cell(row, field)) != as_text(jobs.cell(known, field)):
                message = (
                    f"This job's {field} differs from that in {jobs.place(known, field).cell}. Make them the same."
                )
                context.findings.fault(jobs.place(row, field), "differing job", message)
    jobs.rows = list(first.values())
    return jobs


def _ignored(context: Context, table: Table) -> bool:
    return table.sheet.hidden or context.answers.by_layout.get(table.layout, {}).get("Table") == NO_TABLE


def lacking(context: Context, table: Table, kind: str) -> list[str]:
    """The required columns of a kind that a table does not have."""
    have = candidate_columns(table.headers, context.answers, table.layout).keys()
    return [either.replace("|", " or ") for either in KINDS[kind].required if not have & set(either.split("|"))]


def _refuse_incomplete(context: Context, table: Table, kind: str) -> None:
    fields = lacking(context, table, kind)
    fix = f'Rename its header, or name it with --set "{fields[0].split(" or ")[0]} column=HEADER".'
    headers = some(list(map(quoted, table.headers.values())), 8)
    message = (
        f"This looks like the {kind} table, but no column is recognised as {', '.join(fields)} among {headers}. {fix}"
    )
    context.findings.fault(table.sheet.place(table.header_row, min(table.headers)), MISSING, message)


def refuse_half_mapped(context: Context) -> None:
    """A table whose kind the user has chosen must still have that kind's columns."""
    for table in context.tables:
        if table.kind and lacking(context, table, table.kind):
            if table.kind != "Times" or {"Stage", "Time"} & table.columns.keys():
                _refuse_incomplete(context, table, table.kind)
            table.kind, table.columns = "", {}


def refuse_missing(context: Context, kind: str, advice: str) -> None:
    """Point at the sheet that comes nearest, if any does."""
    unknown = [table for table in context.tables if not table.kind and not _ignored(context, table)]
    near = [table for table in unknown if 0 < len(lacking(context, table, kind)) < len(KINDS[kind].required)]
    if near:
        _refuse_incomplete(context, min(near, key=lambda table: len(lacking(context, table, kind))), kind)
    else:
        files = some(list(dict.fromkeys(table.sheet.file for table in context.tables)))
        context.findings.fault(Place(files), MISSING, f"There is no {kind} table. {advice}")


def review_unused(context: Context) -> None:
    """An unrelated sheet is noted. One that seems meant to constrain the plan is refused."""
    for table in (table for table in context.tables if not table.kind):
        have = candidate_columns(table.headers, context.answers, table.layout).keys()
        title = key(table.sheet.name or table.sheet.file.rpartition(".")[0])
        for kind in ("Settings", "Times", *_TELLING) if table.rows and not _ignored(context, table) else ():
            named = title.rstrip("s") == key(kind).rstrip("s")
            if (named or (kind in _TELLING and _TELLING[kind] <= have)) and lacking(context, table, kind):
                _refuse_incomplete(context, table, kind)
                break
        else:
            context.findings.note(f"{table} is not used.")


def describe(context: Context, table: Table) -> None:
    renamed = [
        f"{quoted(table.headers[c])} as {field}"
        for field, c in table.columns.items()
        if key(field) not in (key(table.headers[c]), key(split_unit(table.headers[c])[0]))
    ]
    columns = f", with {', '.join(renamed)}" if renamed else ""
    context.findings.note(f"{table}: read as {table.kind}, {counted(len(table.rows), 'row')}{columns}.")
    if table.kind in ("Factories", "Shifts", "Downtime", "Changeovers") and (unused := table.other_columns()):
        context.findings.note(f"{table}: not used: {some([quoted(table.headers[column]) for column in unused])}.")
