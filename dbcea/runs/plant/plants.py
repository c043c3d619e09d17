"""Plants, by the names that their planners give them. Each has its data and, once in use, revisions and facts."""

from __future__ import annotations

import sqlite3
import time
from collections.abc import Sequence

from dbcea.files import codec
from dbcea.files.export.cleaned import plant_only
from dbcea.files.export.inputs import input_grids
from dbcea.files.sheet import Sheet
from dbcea.files.tables.schema import SOLE_FACTORY
from dbcea.model.problem import Problem
from dbcea.runs import store
from dbcea.runs.database import salvaging, store_path, transaction
from dbcea.runs.plant import revisions

UNNAMED = " (last used)"  # ends the name of a plant that was remembered unasked
NAME_LENGTH = 60


def usual_name(problem: Problem) -> str:
    """Return a name made of the plant's factories or, if it has only an unnamed one, of its stages."""
    names = [stage.name for stage in problem.stages] if problem.factories == (SOLE_FACTORY,) else problem.factories
    return ", ".join(names)[:NAME_LENGTH]


def names() -> list[str]:
    """Return all plants, the one whose data was saved last first. Asking creates no store."""
    if not store_path().exists():
        return []
    with transaction() as db:
        saved = [name for (name,) in db.execute("SELECT name FROM plants ORDER BY saved DESC")]
    bare = [revision.plant for revision in revisions.in_force() if revision.plant not in saved]
    return list(
        dict.fromkeys(
            (*(name.removesuffix(UNNAMED) if name.removesuffix(UNNAMED) in bare else name for name in saved), *bare)
        )
    )


@salvaging()
def data(name: str) -> list[Sheet]:
    """Return a plant's tables, or none if there is no such plant.

    Earlier releases saved them under the name with UNNAMED, or issued a plan without saving them.
    """
    with transaction() as db:
        for each in (name, name + UNNAMED, name.removesuffix(UNNAMED)):
            if row := db.execute("SELECT sheets FROM plants WHERE name = ?", (each,)).fetchone():
                return codec.decode_sheets(row[0])
    revision = revisions.latest(name)
    return [grid.as_sheet(name) for grid in plant_only(input_grids(store.problem(revision.run)))] if revision else []


def put(db: sqlite3.Connection, name: str, sheets: Sequence[Sheet], in_place_of: str = "") -> None:
    db.execute("DELETE FROM plants WHERE name = ?", (in_place_of,))
    db.execute("INSERT OR REPLACE INTO plants VALUES (?, ?, ?)", (name, time.time(), codec.encode_sheets(sheets)))


def save(name: str, sheets: Sequence[Sheet]) -> None:
    with transaction(write=True) as db:
        put(db, name, sheets)


def rename(name: str, new: str) -> None:
    """Raises ValueError if another plant has the new name."""
    sheets = data(name)
    with transaction(write=True) as db:
        taken = "SELECT 1 FROM plants WHERE name = :new UNION SELECT 1 FROM revisions WHERE plant = :new"
        if new != name and db.execute(taken, {"new": new}).fetchone():
            raise ValueError(f'There is already a plant "{new}".')
        put(db, new, sheets, in_place_of=name)
        for table in ("revisions", "facts"):
            db.execute(f"UPDATE {table} SET plant = ? WHERE plant = ?", (new, name))


def delete(name: str) -> None:
    """Delete a plant with its data, its revisions and its facts."""
    own = "SELECT run FROM revisions WHERE plant = ?"
    with transaction(write=True) as db:
        db.execute(f"DELETE FROM runs WHERE id IN (SELECT run FROM current_plans WHERE revision IN ({own}))", (name,))
        db.execute(f"DELETE FROM runs WHERE id IN ({own})", (name,))
        db.execute("DELETE FROM facts WHERE plant = ?", (name,))
        db.execute("DELETE FROM plants WHERE name IN (?, ?)", (name, name + UNNAMED))
