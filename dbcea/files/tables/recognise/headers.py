"""Which fields a row of headers may hold."""

from __future__ import annotations

from dbcea.files.sheet import column_letters
from dbcea.files.tables.answers import NO_COLUMN, Answers
from dbcea.files.tables.schema import FIELDS
from dbcea.files.tables.vocabulary import key, meanings


def candidate_columns(headers: dict[int, str], answers: Answers, layout: str) -> dict[str, list[int]]:
    """For each field, the columns with the surest header. An answer names a header, or a column by its letters."""
    ranked: dict[str, dict[int, list[int]]] = {}
    for column, header in headers.items():
        for field, rank in meanings(header).items():
            ranked.setdefault(field, {}).setdefault(rank, []).append(column)
    found = {field: ranks[min(ranks)] for field, ranks in ranked.items()}
    for field in FIELDS if answers.general or layout in answers.by_layout else ():
        answer = answers.get(f"{field} column", layout)
        named = [
            column for column, header in headers.items() if answer and key(answer) in (key(header), _label(column))
        ]
        if answer == NO_COLUMN:
            found.pop(field, None)
        elif named:
            found = {other: left for other, columns in found.items() if (left := [c for c in columns if c != named[0]])}
            found[field] = named[:1]
    return found


def _label(column: int) -> str:
    return f"column{column_letters(column).lower()}"
