"""What is kept from week to week: saved plants, and the answers given about files."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence

from dbcea.files import codec
from dbcea.files.sheet import Sheet
from dbcea.runs.database import store_path, transaction


def save_plant(name: str, sheets: Sequence[Sheet]) -> None:
    with transaction(write=True) as db:
        db.execute("INSERT OR REPLACE INTO plants VALUES (?, ?, ?)", (name, time.time(), codec.encode_sheets(sheets)))


def plant_names() -> list[str]:
    """The last one saved comes first."""
    with transaction() as db:
        return [name for (name,) in db.execute("SELECT name FROM plants ORDER BY saved DESC")]


def plant(name: str) -> list[Sheet]:
    with transaction() as db:
        row = db.execute("SELECT sheets FROM plants WHERE name = ?", (name,)).fetchone()
    return codec.decode_sheets(row[0]) if row else []


def delete_plant(name: str) -> None:
    with transaction(write=True) as db:
        db.execute("DELETE FROM plants WHERE name = ?", (name,))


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
