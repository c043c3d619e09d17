"""Tell a table's data from its repeated headers, totals and notes."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from functools import cache, lru_cache

from dbcea.files.findings import Findings, counted, some
from dbcea.files.sheet import Broken, Cell, Row, as_text
from dbcea.files.tables.cells import values
from dbcea.files.tables.schema import KINDS, NEED_FACTORY_IN_FORMAT_1, NEED_FIELDS, PROGRESS_FACTS
from dbcea.files.tables.table import Table
from dbcea.files.tables.vocabulary.words import spellings

_RULE = re.compile(r"[-=_+*|]{3,}")
_LABELS = ("Job", "Product", "Factory", "Stage", "Setting")


def keep_data_rows(table: Table, findings: Findings) -> None:
    """Every row that is left out is reported."""
    skipped: dict[str, list[int]] = defaultdict(list)
    optional = NEED_FIELDS if table.kind == "Needs" else ()
    fields = [*(["Factory"] if table.kind in NEED_FACTORY_IN_FORMAT_1 else []), *KINDS[table.kind].needed]
    needed = [table.columns[f] for f in fields if f in table.columns and f not in (*PROGRESS_FACTS, *optional)]
    above = [row for row in table.sheet.rows[:60] if row.number <= table.header_row + 2 and row not in table.rows[:2]]
    repeatable = {frozenset(row.cells.items()) for row in above}
    labels = {cell for field in _LABELS for cell in table.filled(table.columns.get(field, -1))}
    suspects = {cell for cell in labels if isinstance(cell, str) and (is_total_label(cell) or _RULE.fullmatch(cell))}
    repeated = {row.cells.get(needed[0]) for row in above} if needed else set()
    kept: list[Row] = []
    since = 0  # where the rows of the next subtotal begin
    for index, row in enumerate(table.rows):
        cells = set(row.cells.values())
        is_full = len(cells) > 1 and len(needed) > 1 and all(column in row.cells for column in needed)
        if is_full and row.cells[needed[0]] not in repeated and cells.isdisjoint(suspects):
            kept.append(row)  # as nearly all are
            continue
        apart = index > 0 and (
            row.number > table.rows[index - 1].number + 1 or not kept or kept[-1] is not table.rows[index - 1]
        )
        if frozenset(row.cells.items()) in repeatable:
            skipped["repeated header"].append(row.number)
        elif _is_total(table, row, needed, kept, since):
            skipped["total row"].append(row.number)
            since = len(kept)
        elif _is_note(table, row, needed, apart):
            skipped["note"].append(row.number)
        else:
            kept.append(row)
    table.rows = kept
    for what, numbers in skipped.items():
        findings.note(f"{table}: left out {counted(len(numbers), what)} (row {some(numbers)}).")
    if hidden := [row.number for row in kept if row.number in table.sheet.hidden_rows]:
        findings.caution(f"{table}: {counted(len(hidden), 'hidden or filtered row')} included (row {some(hidden)}).")
    _refuse_overflow(table, findings)


@cache
def _total_patterns() -> tuple[re.Pattern[str], re.Pattern[str]]:
    words = "|".join(map(re.escape, spellings("words", "total")))
    anywhere, alone = rf"\*+|\W*(?:{words})(?:\W.*)?|.*\W(?:{words})\W*", rf"\*+|\W*(?:{words})\W*"
    return re.compile(anywhere, re.IGNORECASE), re.compile(alone, re.IGNORECASE)


@lru_cache(maxsize=4096)
def is_total_label(text: str, bare: bool = False) -> bool:
    """Such as "Total North", or if it must be `bare`, "Total". SAP marks its totals with stars."""
    return bool(_total_patterns()[bare].fullmatch(text))


def _number(cell: Cell | None) -> float | None:
    return None if cell is None else values.number(cell, lambda _: ".")


def _is_total(table: Table, row: Row, needed: list[int], above: list[Row], since: int) -> bool:
    """A job or customer may be called Total, so a full row must also add up."""
    labels = [text for field in _LABELS if isinstance(text := table.cell(row, field), str)]
    nameless = needed[0] not in row.cells if needed else False
    if nameless:
        labels = [cell for cell in row.cells.values() if isinstance(cell, str) and _number(cell) is None]
    labelled = table.kind != "Changeovers" and any(map(is_total_label, labels))
    if not labelled and (labels or not nameless):
        return False
    is_undated_job = table.kind == "Jobs" and not nameless and table.cell(row, "Product") is not None
    if is_undated_job and not table.is_format_1 and not any(is_total_label(label, bare=True) for label in labels):
        return False
    if labelled and any(column not in row.cells for column in needed):
        due = table.cell(row, "Due")
        return due is None or _number(due) is not None
    if not (any(is_total_label(label, bare=True) for label in labels) or (nameless and not labels)):
        return False
    amounts = {column: amount for column, cell in row.cells.items() if (amount := _number(cell)) is not None}
    if any(c not in amounts and not is_total_label(as_text(row.cells[c])) for c in needed[1:] if c in row.cells):
        return table.kind == "Factories"
    return any(_adds_up(amounts, rows) for rows in (above[since:][-5000:], above[-5000:]))


def _adds_up(amounts: dict[int, float], rows: list[Row]) -> bool:
    sums = {column: sum(_number(row.cells.get(column)) or 0 for row in rows) for column in amounts}
    return len(rows) > 1 and bool(amounts) and all(math.isclose(sums[c], amounts[c], rel_tol=1e-4) for c in amounts)


def _is_note(table: Table, row: Row, needed: list[int], apart: bool) -> bool:
    """One text across the table, a ruled line, or a sentence on its own. A lone id is a job with missing cells."""
    cells = set(row.cells.values())
    if not any(column in table.headers for column in row.cells):
        return True
    text = next(iter(cells))
    if all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in cells):
        return True
    if len(cells) > 1 or isinstance(text, Broken) or not isinstance(text, str) or _number(text) is not None:
        return False
    sentence = len(text.split()) >= 3 or text[0] in "#*" or ": " in text
    merged, beside = len(row.cells) > 1, not any(column in row.cells for column in needed)
    return table.kind != "Settings" and (merged or beside or (sentence and (apart or text[0] in "#*")))


def _refuse_overflow(table: Table, findings: Findings) -> None:
    """In a CSV file, a cell beyond the headers is the sign of an unquoted comma that has shifted its row."""
    if table.sheet.delimiter == ",":
        last = max(table.headers)
        for row in table.rows:
            if max(row.cells) > last:
                message = "This row has more cells than the header. Put quotes around values that contain a comma."
                findings.fault(table.sheet.place(row.number, max(row.cells)), "overflow", message)
