"""Find the tables on a sheet: their header rows, their kinds, and which column is which."""

from __future__ import annotations

from collections.abc import Iterator

from dbcea.files import limits
from dbcea.files.findings import Findings, Question, quoted
from dbcea.files.sheet import Row, Sheet, as_text, column_letters
from dbcea.files.tables.answers import NO_TABLE, Answers
from dbcea.files.tables.recognise.headers import candidate_columns
from dbcea.files.tables.schema import KINDS
from dbcea.files.tables.table import Table, layout_of
from dbcea.files.tables.vocabulary import ROW_NUMBER, key, meanings

_HEADER_WITHIN = 60  # filled rows


def locate(sheet: Sheet, answers: Answers, findings: Findings) -> list[Table]:
    """Tables may stand one below another. A sheet with none gives one table of no kind, at its likeliest header."""
    headers = list(_header_rows(sheet, answers))
    if not headers:
        index = max(range(min(len(sheet.rows), _HEADER_WITHIN)), key=lambda i: _header_likeness(sheet.rows[i]))
        headers = [(index, "")]
    tables = []
    for (index, kind), end in zip(headers, [*(index for index, _ in headers[1:]), len(sheet.rows)], strict=True):
        row = sheet.rows[index]
        if end < len(sheet.rows) and _is_title(sheet.rows, end - 1):
            end -= 1
        texts = {column: as_text(row.cells[column]) for column in sorted(row.cells)}
        table = Table(sheet, kind, row.number, texts, sheet.rows[index + 1 : end], layout_of(texts.values()))
        if kind and len(texts) > limits.MAX_COLUMNS:
            message = f"The table is over the limit of {limits.MAX_COLUMNS:,} columns. List the times in a Times table."
            findings.fault(sheet.place(row.number), "size", message)
        elif kind:
            assign_columns(table, answers, findings)
        tables.append(table)
    return tables


def _is_title(rows: list[Row], index: int) -> bool:
    return len(set(rows[index].cells.values())) == 1 and rows[index].number > rows[index - 1].number + 1


def _header_rows(sheet: Sheet, answers: Answers) -> Iterator[tuple[int, str]]:
    """The first row that heads a table, and after that each one that follows a blank row and heads another."""
    last_kind, last_layout = "", ""
    for index, row in enumerate(sheet.rows):
        if not last_kind and index == _HEADER_WITHIN:
            return
        if last_kind and row.number == sheet.rows[index - 1].number + 1 and not _is_title(sheet.rows, index - 1):
            continue
        if last_kind and not any(meanings(cell) for cell in row.cells.values() if isinstance(cell, str)):
            continue
        layout = layout_of(row.cells.values())
        chosen = answers.by_layout.get(layout, {}).get("Table", "")
        if chosen == NO_TABLE and not last_kind:
            return
        kind = chosen if chosen in KINDS else _kind(row, answers, layout)
        if kind and layout != last_layout:
            last_kind, last_layout = kind, layout
            yield index, kind


def _kind(row: Row, answers: Answers, layout: str) -> str:
    texts = {column: as_text(cell) for column, cell in row.cells.items()}
    candidates = candidate_columns(texts, answers, layout)
    chosen = answers.get("From family column", layout)
    for name, kind in KINDS.items():
        if all(any(field in candidates for field in either.split("|")) for either in kind.required):
            if name == "Changeovers" and not any("family" in key(text) for text in texts.values()) and not chosen:
                continue  # From, To and a duration: shifts or downtime
            if name == "Locked" and "Due" in candidates:
                continue  # a job list with the ERP's own plan in it
            if name == "Times" and "Due" in candidates and sum("/" in text for text in texts.values()) > 1:
                continue  # the times are in Factory / Stage columns
            return name
    return ""


def assign_columns(table: Table, answers: Answers, findings: Findings) -> None:
    candidates = candidate_columns(table.headers, answers, table.layout)
    if table.kind == "Times" and "Product" in candidates and not answers.get("Job column", table.layout):
        candidates["Job"] = [c for c in candidates.get("Job", []) if not ROW_NUMBER.fullmatch(key(table.headers[c]))]
    for field in KINDS[table.kind].fields:
        columns = [column for column in candidates.get(field, []) if column not in table.columns.values()]
        columns = _distinct(table, columns) if len(columns) > 1 else columns
        if len(columns) > 1:
            headers = [table.headers[column] for column in columns]
            choices = headers if len(set(headers)) == len(headers) else [f"column {column_letters(c)}" for c in columns]
            text = f"Which column holds {field}: {' or '.join(map(quoted, choices))}?"
            place = table.sheet.place(table.header_row, columns[1])
            findings.ask(Question(place, text, f"{field} column", tuple(choices), table.layout))
        if columns:
            table.columns[field] = columns[0]


def _distinct(table: Table, columns: list[int]) -> list[int]:
    """Of rival columns, those that are neither empty nor a copy of an earlier one."""
    contents: dict[tuple[object, ...], int] = {}
    for column in columns[:20]:
        contents.setdefault(tuple(row.cells.get(column) for row in table.rows), column)
    return [column for cells, column in contents.items() if any(cell is not None for cell in cells)] or columns[:1]


def _header_likeness(row: Row) -> int:
    texts = {cell for cell in row.cells.values() if isinstance(cell, str) and not cell[0].isdecimal()}
    return len(texts) + 2 * sum(bool(meanings(text)) for text in texts)
