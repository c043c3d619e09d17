"""The answers given about files, which are kept from week to week."""

from __future__ import annotations

from collections.abc import Mapping

from dbcea.runs.database import store_path, transaction


def remembered() -> dict[str, dict[str, str]]:
    """Answers by the layout of the sheet that they were given for. Asking creates no store."""
    answers: dict[str, dict[str, str]] = {}
    if store_path().exists():
        with transaction() as db:
            for layout, setting, value in db.execute("SELECT layout, setting, value FROM answers"):
                answers.setdefault(layout, {})[setting] = value
    return answers


def remember(layout: str, answers: Mapping[str, str]) -> None:
    """Replace what is remembered for a layout."""
    with transaction(write=True) as db:
        db.execute("DELETE FROM answers WHERE layout = ?", (layout,))
        db.executemany("INSERT INTO answers VALUES (?, ?, ?)", [(layout, *answer) for answer in answers.items()])
