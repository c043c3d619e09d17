"""Find the tables on a sheet: their header rows and their kinds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dbcea.files import limits
from dbcea.files.exported import INPUT_PREFIX, export_formats
from dbcea.files.findings import Findings
from dbcea.files.sheet import FORMAT, Row, Sheet, as_text
from dbcea.files.tables.answers import NO_TABLE, Answers
from dbcea.files.tables.recognise.columns import assign_columns
from dbcea.files.tables.recognise.contents import SAMPLE
from dbcea.files.tables.recognise.headers import (
    Candidates,
    candidates_of,
    format_1_kind,
    guessed_kind,
    lacking,
    titled_kind,
)
from dbcea.files.tables.recognise.progress import is_progress
from dbcea.files.tables.recognise.rules import rule_kind
from dbcea.files.tables.recognise.tariffs import is_tariff, may_head_tariff
from dbcea.files.tables.schema import KINDS, OPERATION_TEXTS, PROGRESS_FACTS
from dbcea.files.tables.table import EXTRA_HOURS_FORMAT, RULES_FORMAT, TEXTS_FORMAT, Table, layout_of
from dbcea.files.tables.vocabulary import meanings
from dbcea.files.tables.vocabulary.rates import PRICE

_HEADER_WITHIN = 60  # filled rows


class _Header(NamedTuple):
    index_: int  # among the sheet's rows
    kind: str
    is_guessed: bool = False


def locate(sheet: Sheet, answers: Answers, findings: Findings, version: int = FORMAT) -> list[Table]:
    """Tables may stand one below another. A sheet with none gives one table of no kind, at its likeliest header."""
    version = min(version, sheet.format)
    headers = list(_header_rows(sheet, answers, version))
    if not headers:
        index = max(range(min(len(sheet.rows), _HEADER_WITHIN)), key=lambda i: _header_likeness(sheet.rows[i]))
        headers = [_Header(index, "")]
    ends = [*(header.index_ for header in headers[1:]), len(sheet.rows)]
    tables = []
    for (index, kind, is_guessed), end in zip(headers, ends, strict=True):
        row = sheet.rows[index]
        if end < len(sheet.rows) and _is_title(sheet.rows, end - 1):
            end -= 1
        texts = {column: as_text(row.cells[column]) for column in sorted(row.cells)}
        rows, layout = sheet.rows[index + 1 : end], layout_of(texts.values())
        table = Table(sheet, kind, row.number, texts, rows, layout, format=version, is_guessed=is_guessed)
        if kind and len(texts) > limits.MAX_COLUMNS:
            message = f"The table is over the limit of {limits.MAX_COLUMNS:,} columns. List the times in a Times table."
            findings.fault(sheet.place(row.number), "size", message)
        elif kind:
            assign_columns(table, answers)
        tables.append(table)
    return tables


def progress_in_exports(sheets: Sequence[Sheet], answers: Answers, findings: Findings) -> list[Table]:
    """An exported workbook's dispatch lists where they have been filled in, and a Progress sheet added to it."""
    exports = export_formats(sheets)
    meant = (s for s in sheets if s.file in exports and (s.name.startswith("Dispatch") or titled_kind(s) == "Progress"))
    tables = [table for sheet in meant for table in locate(sheet, answers, findings) if table.kind == "Progress"]
    return [t for t in tables if any(t.filled(t.columns[field]) for field in PROGRESS_FACTS if field in t.columns)]


def _is_title(rows: list[Row], index: int) -> bool:
    return len(set(rows[index].cells.values())) == 1 and rows[index].number > rows[index - 1].number + 1


def _header_rows(sheet: Sheet, answers: Answers, version: int) -> Iterator[_Header]:
    """The first row that heads a table, and after that each one that follows a blank row and heads another."""
    last_layout = ""
    for index, row in enumerate(sheet.rows):
        if not last_layout and index == _HEADER_WITHIN:
            return
        if last_layout and row.number == sheet.rows[index - 1].number + 1 and not _is_title(sheet.rows, index - 1):
            continue
        if last_layout and not any(meanings(cell) for cell in row.cells.values() if isinstance(cell, str)):
            continue
        layout = layout_of(row.cells.values())
        chosen = answers.by_layout.get(layout, {}).get("Table", "")
        if chosen == NO_TABLE and not last_layout:
            return
        kind, is_guessed = (chosen, False) if chosen in KINDS else _kind(sheet, index, answers, layout, version)
        if kind and layout != last_layout and not (is_guessed and _holds_values(row)):
            last_layout = layout
            yield _Header(index, kind, is_guessed)


def _holds_values(row: Row) -> bool:
    """As a title such as "Order | 4711 | Deadline | 31 March" does."""
    return sum(not isinstance(cell, str) for cell in row.cells.values()) * 4 >= len(row.cells)


def _kind(sheet: Sheet, index: int, answers: Answers, layout: str, version: int) -> tuple[str, bool]:
    """A table's kind, and whether it is guessed."""
    row, is_format_1 = sheet.rows[index], version == 1
    headers = {column: as_text(cell) for column, cell in row.cells.items()}
    if not is_format_1 and may_head_tariff(sheet, row):
        trial = Table(sheet, "Prices", row.number, headers, sheet.rows[index + 1 : index + 1 + SAMPLE], layout)
        if is_tariff(trial, answers):
            return "Prices", True
    kind = format_1_kind(headers, candidates_of(headers, answers, layout, format_1=True))
    if kind in ("Shifts", "Downtime") and not is_format_1 and titled_kind(sheet) == "Prices":
        return ("" if any(PRICE in meanings(header) for header in headers.values()) else "Prices"), True
    found = {} if is_format_1 else candidates_of(headers, answers, layout)
    if version >= EXTRA_HOURS_FORMAT and _heads_extra_hours(sheet, found):
        return "Extra hours", False
    if version >= TEXTS_FORMAT and _heads_texts(sheet, found):
        return OPERATION_TEXTS, False
    if is_progress(found, titled_kind(sheet)):
        return "Progress", True
    if found and version >= RULES_FORMAT and (rule := rule_kind(sheet, found))[0]:
        return rule
    if is_format_1 or kind not in ("", "Factories"):
        return kind, False
    guess = guessed_kind(headers, found, titled_kind(sheet))
    is_routing = guess == "Times" and "Product" in found and "Machines" not in found
    return (guess, True) if is_routing or not kind else (kind, False)


def _heads_extra_hours(sheet: Sheet, found: Candidates) -> bool:
    """Return whether a table has dated periods of work. Only its name tells them from downtime."""
    titled = titled_kind(replace(sheet, name=sheet.name.removeprefix(INPUT_PREFIX)))
    is_dated = "Days" not in found or ("Date" in found and titled == "Extra hours")
    return titled in ("Extra hours", "Shifts") and is_dated and {"From", "To"} <= found.keys()


def _heads_texts(sheet: Sheet, found: Candidates) -> bool:
    """Return whether a table has the operations' texts and no times. It is known by its name."""
    is_named = sheet.name.removeprefix(INPUT_PREFIX).casefold().startswith(OPERATION_TEXTS.casefold())
    return is_named and not lacking(OPERATION_TEXTS, found) and "Time" not in found


def _header_likeness(row: Row) -> int:
    texts = {cell for cell in row.cells.values() if isinstance(cell, str) and not cell[0].isdecimal()}
    return len(texts) + 2 * sum(bool(meanings(text)) for text in texts)
