"""Which of last week's prices give way to those that are uploaded now."""

from __future__ import annotations

from collections.abc import Iterable

from dbcea.files.findings import Findings
from dbcea.files.sheet import Sheet
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.cells.stamps import both_ends, stamp_of
from dbcea.files.tables.recognise.locate import locate
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.rates import CO2, PRICE


def price_tables(sheets: Iterable[Sheet], answers: Answers) -> list[Table]:
    found = (table for sheet in sheets for table in locate(sheet, answers, Findings()))
    return [table for table in found if table.kind == "Prices" and table.rows]


def is_superseded(old: Table, new: Iterable[Table]) -> bool:
    """Prices replace prices, and CO2 replaces CO2. A weekly tariff stays beneath dated rows, which end some day."""
    fields = old.columns.keys() & {PRICE, CO2}
    return any(fields & table.columns.keys() and (_is_weekly(table) or not _is_weekly(old)) for table in new)


def _is_weekly(table: Table) -> bool:
    stamps = [stamp_of(both_ends(table.cell(row, "From"))[0]) for row in table.rows[:5]]
    has_dates = "Date" in table.columns or any(stamp and stamp.day for stamp in stamps)
    return not has_dates and ("Days" in table.columns or any(stamps))
