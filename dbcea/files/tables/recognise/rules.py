"""Tell the tables of the further rules from the shifts, routings and notes that share their columns."""

from __future__ import annotations

from collections.abc import Sequence

from dbcea.files.exported import INPUT_PREFIX
from dbcea.files.findings import Findings, Mend
from dbcea.files.sheet import Sheet, as_text
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.cells.names import Names
from dbcea.files.tables.recognise.columns import assign_columns
from dbcea.files.tables.recognise.contents import fits
from dbcea.files.tables.recognise.headers import Candidates, candidates_of, format_1_kind, lacking, titled_kind
from dbcea.files.tables.schema import RULE_KINDS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.headers import VAGUE_RANK

_CALENDARS = ("Shifts", "Downtime")
_AMOUNTS = {"Crews": "Size", "Delivery": "Time", "Power limits": "Max kW"}


def rule_kind(sheet: Sheet, found: Candidates) -> tuple[str, bool]:
    """The kind, or "", and whether it is a guess that the sheet's name does not bear out."""
    name = sheet.name.removeprefix(INPUT_PREFIX).removesuffix(" (2)")
    titled = name if name in RULE_KINDS else titled_kind(sheet)
    sure = {field for field, ranks in found.items() if min(ranks.values()) < VAGUE_RANK}
    if not lacking("Needs", sure) and not {"Time", "Setup", "Due", "Start", "From", "Machines", "Done"} & found.keys():
        return "Needs", titled not in ("Needs", "Times")
    if {"Job", "Product", "Stage"} & sure:
        return "", False
    if titled in _AMOUNTS and not lacking(titled, found):
        return titled, False
    telling = {
        "Crews": "Crew" in sure and "Size" in found,
        "Delivery": not lacking("Delivery", sure) and ("Destination" in sure or {"Factory", "Transit time"} <= sure),
        "Power limits": {"Factory", "Max kW"} <= sure,
    }
    return next((kind for kind, tells in telling.items() if tells and "Machine" not in sure), ""), True


def withdraw_guesses(tables: Sequence[Table], answers: Answers, findings: Findings) -> None:
    """A guess stands only if the values fit. What makes sense as shifts or downtime stays that, crews or not."""
    for table in (table for table in tables if table.kind in RULE_KINDS and table.is_guessed):
        plain = _plain_kind(table, answers)
        is_calendar = table.kind == "Crews" and plain in _CALENDARS and _always_says_when(table)
        if is_calendar and table.sheet.name != plain:
            text = f'{table} is read as the machines\' {plain}. If it gives the sizes of crews, name it "Crews".'
            findings.caution(text, Mend("Read it as Crews", "Table", "Crews", table.layout))
        if is_calendar or not _values_fit(table, tables):
            table.kind, table.columns, table.is_guessed = plain, {}, False
            if plain:
                assign_columns(table, answers)


def _plain_kind(table: Table, answers: Answers) -> str:
    """What the table is if there are no further rules."""
    titled, found = titled_kind(table.sheet), candidates_of(table.headers, answers, table.layout)
    if titled in _CALENDARS and not lacking(titled, found):
        return titled
    return format_1_kind(table.headers, candidates_of(table.headers, answers, table.layout, format_1=True))


def _always_says_when(table: Table) -> bool:
    fields = [field for field in ("Days", "From") if field in table.columns]
    sized = [row for row in table.rows if table.cell(row, "Crew") is not None]
    return all(table.cell(row, field) is not None for row in sized for field in fields)


def _values_fit(table: Table, tables: Sequence[Table]) -> bool:
    if table.kind == "Needs":
        has_crews = any(other.kind == "Crews" for other in tables)
        return "Wait after" in table.columns or (has_crews and "Crew" in table.misfits.values())
    field = _AMOUNTS[table.kind]
    return field in table.columns and fits(table, field, table.columns[field])


def rule_names(tables: Sequence[Table]) -> dict[str, Names]:
    """The crews and destinations that other tables may name. With no such table, no column holds them."""
    names = {}
    for kind, field in (("Crews", "Crew"), ("Delivery", "Destination")):
        if own := [table for table in tables if table.kind == kind and table.rows]:
            names[field] = Names(as_text(cell) for table in own for cell in table.filled(table.columns.get(field, -1)))
    return names
