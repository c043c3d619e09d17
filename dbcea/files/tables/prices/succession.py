"""Which of last week's prices give way to those that are uploaded now."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from dbcea.files.findings import Findings
from dbcea.files.sheet import Sheet
from dbcea.files.tables.answers import Answers
from dbcea.files.tables.cells.stamps import both_ends, stamp_of
from dbcea.files.tables.recognise.locate import locate
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.rates import CO2, PRICE


def without_superseded(old: Sequence[Sheet], new: Iterable[Sheet], answers: Answers) -> list[Sheet]:
    """The old sheets, but for those that hold only prices which the new sheets replace."""
    found = (table for sheet in new for table in locate(sheet, answers, Findings()))
    newer = [table for table in found if table.kind == "Prices" and table.rows]
    if not newer:
        return list(old)
    return [sheet for sheet in old if not all(_gives_way(table, newer) for table in locate(sheet, answers, Findings()))]


def _gives_way(old: Table, new: Iterable[Table]) -> bool:
    """Prices replace prices, and CO2 replaces CO2. A weekly tariff stays beneath dated rows, which end some day."""
    fields = old.columns.keys() & {PRICE, CO2}
    return any(fields & table.columns.keys() and (_is_weekly(table) or not _is_weekly(old)) for table in new)


def _is_weekly(table: Table) -> bool:
    stamps = [stamp_of(both_ends(table.cell(row, "From"))[0]) for row in table.rows[:5]]
    has_dates = "Date" in table.columns or any(stamp and stamp.day for stamp in stamps)
    return not has_dates and ("Days" in table.columns or any(stamps))
