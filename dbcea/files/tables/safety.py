"""The settings Safety margin and Time spread. Each comes as a table of one row."""

from __future__ import annotations

from dbcea.files.findings import quoted
from dbcea.files.sheet import Row, Shown, as_text
from dbcea.files.tables.cells.time_columns import TimeColumn
from dbcea.files.tables.context import Context
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.units import UNIT_NAMES, split_unit
from dbcea.model.calendar import HOUR
from dbcea.model.problem import USUAL_SPREAD


def read_margin(context: Context, entry: Table) -> int:
    """A bare number counts in the unit that follows the setting's name, or else in the time unit."""
    row = entry.rows[0]
    unit = split_unit(entry.text(row, "Setting"))[1] or UNIT_NAMES[context.time_unit]
    time = TimeColumn(context, entry, entry.columns["Value"], f"Safety margin ({unit})").read(row)
    if time and (time[1].is_rate or time[1].pieces):
        _refuse(context, entry, "is no safety margin. Give a time for the whole job, such as 4 h.")
        return 0
    ticks = round(time[0]) if time else 0
    if ticks:
        context.findings.note(f"With the safety margin, plans aim to finish each job {ticks / HOUR:,.6g} h early.")
    return ticks


def read_spread(context: Context, entry: Table) -> float:
    """10%, 10 and 0.1 are all a tenth."""
    row, column = entry.rows[0], entry.columns["Value"]
    cell = row.cells[column]
    in_percent = "%" in as_text(cell) + entry.text(row, "Setting")
    cell = cell.text if isinstance(cell, Shown) else cell
    if isinstance(cell, str):
        row = Row(row.number, {column: cell.removeprefix("±").strip()})
    number = context.number(entry, row, "Value", suffix="%")
    if number is None:
        return USUAL_SPREAD
    share = number / 100 if in_percent or number >= 1 else number
    if share > 1:
        _refuse(context, entry, "is no time spread. Give a share from 0 to 100%, such as 10%.")
        return USUAL_SPREAD
    context.findings.note(f"Real times are taken to vary by {100 * share:.4g}% around the planned ones.")
    return round(share, 12)


def _refuse(context: Context, entry: Table, why: str) -> None:
    row = entry.rows[0]
    context.findings.fault(entry.place(row, "Value"), why, f"{quoted(entry.text(row, 'Value'))} {why}")
