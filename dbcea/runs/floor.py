"""The progress that was last reported for a run's plan."""

from __future__ import annotations

from dbcea.files import codec
from dbcea.model.checker import check
from dbcea.model.schedule import Schedule
from dbcea.runs.database import transaction

_PARTS = ("floor problem", "floor")


def save(run_id: str, realised: Schedule) -> None:
    blobs = codec.encode_problem(realised.problem), codec.encode_schedule(check(realised))
    with transaction(write=True) as db:
        query = "INSERT OR REPLACE INTO parts SELECT id, ?, ? FROM runs WHERE id = ?"
        db.executemany(query, [(*part, run_id) for part in zip(_PARTS, blobs, strict=True)])


def latest(run_id: str) -> Schedule | None:
    """Return the plan with its past as reported and the rest put off to match. Its now is the report's time."""
    with transaction() as db:
        parts = dict(db.execute("SELECT name, data FROM parts WHERE run = ? AND name IN (?, ?)", (run_id, *_PARTS)))
    return codec.decode_schedule(parts[_PARTS[1]], codec.decode_problem(parts[_PARTS[0]])) if parts else None


def forget(run_id: str) -> None:
    with transaction(write=True) as db:
        db.execute("DELETE FROM parts WHERE run = ? AND name IN (?, ?)", (run_id, *_PARTS))
