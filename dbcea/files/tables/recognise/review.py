"""Say what was read, and name every table and column that is missing or not used."""

from __future__ import annotations

from collections.abc import Collection

from dbcea.files.findings import MISSING, Mend, Place, counted, quoted, some
from dbcea.files.sheet import as_text
from dbcea.files.tables.answers import NO_TABLE
from dbcea.files.tables.cells import values
from dbcea.files.tables.cells.labels import CANCELLED, CLOSED, status_of
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.recognise.contents import SAMPLE, is_time, mostly
from dbcea.files.tables.recognise.headers import fields_of, lacking, titled_kind
from dbcea.files.tables.schema import COLUMNS, FOR_THE_FLOOR, KINDS, OWN_PREFIX, RULE_KINDS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary import key, meanings, split_unit
from dbcea.files.tables.vocabulary.units import names_time_unit
from dbcea.files.tables.vocabulary.words import has_stem, is_word

_TELLING = {
    "Shifts": {"Days", "From"},
    "Changeovers": {"From family", "To family", "Time"},
    "Locked": {"Job", "Machine", "Start"},
    "Downtime": {"Machine", "From", "To"},
}
_WEIGHTY_MISFITS = (
    *("Status", "Remaining", "Delivered", "Priority", "Release", "Quantity", "Per", "Setup", "Step"),
    *("After", "Wait after", "Pause", "Crew", "People", "Alternative", "Machine", "Shared with"),
)
_NO_TARIFF = 'it does not look like an electricity tariff, which has times under From and To, and a "Price (per kWh)"'


def is_ignored(context: Context, table: Table) -> bool:
    is_declined = context.answers.by_layout.get(table.layout, {}).get("Table") == NO_TABLE
    return table.sheet.hidden or table.is_set_aside or is_declined


def _lacking(context: Context, table: Table, kind: str) -> list[str]:
    return lacking(kind, {*fields_of(table, context.answers), *(table.columns if kind == "Prices" else ())})


def _refuse_incomplete(context: Context, table: Table, kind: str) -> None:
    fields = _lacking(context, table, kind)
    fix = f'Rename its header, or name it with --set "{fields[0].split(" or ")[0]} column=HEADER".'
    headers = some(list(map(quoted, table.headers.values())), 8)
    message = (
        f"This looks like the {kind} table, but no column is recognised as {', '.join(fields)} among {headers}. {fix}"
    )
    context.findings.fault(table.header_place(min(table.headers)), MISSING, message)
    context.in_doubt.add(kind)
    table.is_set_aside = True


def refuse_half_mapped(context: Context) -> None:
    """A table whose kind the user has chosen must still have that kind's columns."""
    for table in context.tables:
        if table.kind and _lacking(context, table, table.kind):
            if table.kind != "Times" or {"Stage", "Time"} & table.columns.keys():
                _refuse_incomplete(context, table, table.kind)
            table.kind, table.columns = "", {}


def refuse_unrecognised(context: Context) -> None:
    """A sheet that seems meant to constrain the plan, by its name or by its headers."""
    for table in (table for table in context.tables_of("") if table.rows and not is_ignored(context, table)):
        have = fields_of(table, context.answers, format_1=True).keys()
        title = key(table.sheet.name or table.sheet.file.rpartition(".")[0]).rstrip("s")
        for kind in ("Settings", "Times", *_TELLING):
            is_meant = title == key(kind).rstrip("s") or (kind in _TELLING and _TELLING[kind] <= have)
            if is_meant and _lacking(context, table, kind):
                _refuse_incomplete(context, table, kind)
                break


def refuse_lacking_tables(
    context: Context, missing: Collection[str], job_tables: list[Table], layout: Layout, has_routings: bool
) -> None:
    for tables, what in ((job_tables, "jobs"), (context.tables_of("Factories"), "factories")):
        if tables and not any(table.rows for table in tables):
            place = tables[0].sheet.place(tables[0].header_row + 1, min(tables[0].headers))
            context.findings.fault(place, "empty", f"The table has no rows. List the {what} below its headers.")
    if "Jobs" in missing:
        _refuse_missing(context, "Jobs", "Add a job list with the columns Job and Due.")
    if not context.tables_of("Factories") and not has_routings:
        _refuse_missing(context, "Factories", "Add the factory file, with the columns Factory, Stage and Machines.")
    if "Times" in missing and job_tables and layout.machines:
        example = f"{layout.machines[0].factory} / {layout.machines[0].stage}"
        advice = f'Add one with Job or Product, Stage and Time, or give the job list columns such as "{example}".'
        _refuse_missing(context, "Times", advice)


def _refuse_missing(context: Context, kind: str, advice: str) -> None:
    """Point at the sheet that comes nearest, if any does."""
    if kind in context.in_doubt:
        return
    unknown = [table for table in context.tables_of("") if not is_ignored(context, table)]
    near = [table for table in unknown if 0 < len(_lacking(context, table, kind)) < len(KINDS[kind].required)]
    if near:
        nearest = min(near, key=lambda table: (titled_kind(table.sheet) != kind, len(_lacking(context, table, kind))))
        _refuse_incomplete(context, nearest, kind)
    else:
        files = some(list(dict.fromkeys(table.sheet.file for table in context.tables)))
        context.findings.fault(Place(files), MISSING, f"There is no {kind} table. {advice}")


def describe_tables(context: Context) -> None:
    plain: dict[str, list[str]] = {}
    for table in context.tables:
        renamed = [
            f"{quoted(table.headers[column])} as {field}"
            for field, column in table.columns.items()
            if key(field) not in (key(table.headers[column]), key(split_unit(table.headers[column])[0]))
        ]
        rows = counted(len(table.rows), "row")
        if not table.kind:
            _name_unused_table(context, table)
        elif renamed:
            context.findings.note(f"{table}: read as {table.kind}, {rows}, with {', '.join(renamed)}.")
        elif table.rows:
            plain.setdefault(table.sheet.file, []).append(f"{table.kind} ({rows})")
    for file, kinds in plain.items():
        context.findings.note(f"{file}: read as {', '.join(kinds)}.")


def _name_unused_table(context: Context, table: Table) -> None:
    if table.is_set_aside:
        return
    if is_ignored(context, table):
        context.findings.note(f"{table} {'is hidden, and ' if table.sheet.hidden else ''}is not used.")
        return
    cells = (cell for row in table.rows[:SAMPLE] for cell in row.cells.values())
    if any(not isinstance(cell, str) or cell[0].isdecimal() for cell in cells):
        headers = some(list(map(quoted, table.headers.values())))
        is_priced = (
            titled_kind(table.sheet) == "Prices" or {"From", "Price"} <= fields_of(table, context.answers).keys()
        )
        why = _NO_TARIFF if is_priced else f"no table has the columns {headers}"
        context.findings.caution(f"{table} is not used: {why}.")
    else:
        context.findings.note(f"{table} is not used.")


def name_unused_columns(context: Context, table: Table, used: Collection[int] = ()) -> None:
    """`used` are read though no field names them. One that may bear on the plan gets a caution."""
    plain, weighty = [], []
    for column in (column for column in table.other_columns() if column not in used and table.filled(column)):
        header = table.headers[column]
        if (field := table.misfits.get(column)) in _WEIGHTY_MISFITS and not is_word("row_number", header):
            context.findings.caution(
                f"{table}: {quoted(header)} is not used, since it does not hold {COLUMNS[field].value}."
            )
        elif table.kind == "Jobs" and is_word("planned_start", split_unit(header)[0]):
            context.findings.note(f"{table}: {quoted(header)} is a planned start, not a release date.")
        elif header.startswith(OWN_PREFIX) or not _may_matter(table, column):
            plain.append(quoted(header))
        elif table.kind == "Jobs" and "Status" not in table.columns and _names_closed(table, column):
            mend = Mend("It is the orders' status", "Status column", header, table.layout)
            context.findings.caution(f"{table}: {quoted(header)} is not used, so no order counts as closed.", mend)
        else:
            weighty.append(quoted(header))
    kept = ", but kept for the export" if table.kind == "Jobs" else ""
    if weighty:
        context.findings.caution(f"{table}: not used for planning{kept}: {some(weighty, 12)}.")
    if plain and table.kind != "Settings":
        context.findings.note(f"{table}: not used for planning{kept}: {some(plain, 12)}.")


def _names_closed(table: Table, column: int) -> bool:
    statuses = [status_of(as_text(cell)) for cell in table.filled(column, SAMPLE)]
    return 2 * statuses.count("") < len(statuses) and (CLOSED in statuses or CANCELLED in statuses)


def _may_matter(table: Table, column: int) -> bool:
    header, cells = table.headers[column], table.filled(column, SAMPLE)
    if table.kind == "Progress" and header in FOR_THE_FLOOR:
        return False
    if _names_closed(table, column):
        return True
    if table.kind == "Jobs" and (has_stem("priority", header) or has_stem("finished", header)):
        return True
    if table.kind in RULE_KINDS:
        return not is_word("reason", header)
    if "Crew" in table.columns and "Crew" in meanings(header):
        return True
    if not mostly(is_time, cells) or all(values.rough_number(cell) == 0 for cell in cells) or has_stem("money", header):
        return False
    if table.kind != "Jobs":
        is_label = is_word("row_number", header) or meanings(header).keys() & {"Product", "Stage", "Machine"}
        return not is_label and table.kind in ("Times", "Factories", "Shifts")
    is_named = has_stem("quantity", header) or names_time_unit(header) or meanings(header).keys() & {"Time", "Setup"}
    return bool(is_named) or _follows_quantity(table, column)


def _follows_quantity(table: Table, column: int) -> bool:
    """As pieces that are made or still open do: never above the quantity, and at times all or none of it."""
    rows = [row for row in table.rows[:SAMPLE] if column in row.cells]
    pairs = [
        (values.rough_number(row.cells[column]) or 0, values.rough_number(table.cell(row, "Quantity")) or 0)
        for row in rows
    ]
    return all(0 <= part <= whole for part, whole in pairs) and any(part in (0, whole) for part, whole in pairs)
