"""Issued plans. Each revision is a run of its own that holds the one plan, so every page can open it."""

from __future__ import annotations

import json
import sqlite3
from dataclasses import dataclass
from datetime import datetime

from dbcea.analysis.choice import Stamp
from dbcea.files import codec
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.runs import store
from dbcea.runs.database import store_path, transaction
from dbcea.runs.run import Run


@dataclass(frozen=True)
class Revision:
    plant: str
    stamp: Stamp
    run: str  # the run that holds its plan
    stages: frozenset[tuple[str, str]]  # with their factories: what the plant is recognised by

    @property
    def number(self) -> int:
        return self.stamp.revision


class Overtaken(Exception):
    """Someone else has issued a plan for the plant meanwhile, or recorded news that matters."""


def insert(
    db: sqlite3.Connection, plan: Schedule, origin: Run | None, plant: str, stamp: Stamp, previous: Schedule | None
) -> Revision:
    """Add a checked plan as the plant's next revision. Raises Overtaken unless the stamp has that number."""
    if stamp.revision != _next_number(db, plant):
        raise Overtaken
    run_id, stages = (
        store.insert_single(db, f"{plant} · revision {stamp.revision}", plan, origin, previous),
        stages_of(plan.problem),
    )
    facts = (stamp.revision, stamp.issued.isoformat(), stamp.note, stamp.by, json.dumps(sorted(stages)))
    db.execute("INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?, ?)", (run_id, plant, *facts))
    return Revision(plant, stamp, run_id, stages)


def _next_number(db: sqlite3.Connection, plant: str) -> int:
    return int(db.execute("SELECT coalesce(max(number), 0) + 1 FROM revisions WHERE plant = ?", (plant,)).fetchone()[0])


def stages_of(problem: Problem) -> frozenset[tuple[str, str]]:
    return frozenset((machine.factory, machine.stage) for machine in problem.machines)


def _select(condition: str, *values: object) -> list[Revision]:
    """Return revisions, the last one issued first, whatever the clocks said. Asking creates no store."""
    if not store_path().exists():
        return []
    with transaction() as db:
        rows = db.execute(f"SELECT * FROM revisions WHERE {condition} ORDER BY rowid DESC", values).fetchall()
    return [
        Revision(
            plant,
            Stamp(number, datetime.fromisoformat(issued), note, by),
            run,
            frozenset(map(tuple, json.loads(stages))),
        )
        for run, plant, number, issued, note, by, stages in rows
    ]


def of_plant(plant: str) -> list[Revision]:
    return _select("plant = ?", plant)


def of_run(run_id: str) -> Revision | None:
    """Return the revision that this run holds, if any."""
    return next(iter(_select("run = ?", run_id)), None)


def stamp_of(run: Run, plan: Schedule) -> Stamp | None:
    """Return the stamp of the run's own revision, or else of the last that was issued from it as this plan."""
    same = "run IN (SELECT id FROM runs JOIN schedules ON run = id WHERE ? IN (id, parent) AND data = ?)"
    found = _select(same, run.id, codec.encode_schedule(plan))
    return min(found, key=lambda revision: revision.run != run.id).stamp if found else None


def ancestor(run: Run) -> Revision | None:
    """Return the revision that the run holds, or was last derived from."""
    return next(filter(None, map(of_run, store.lineage(run.id))), None)


def came_after(revision: Revision, run: Run) -> bool:
    """Return whether the run was made without regard to the revision."""
    if basis := ancestor(run):
        return basis != revision
    query = "SELECT (SELECT rowid FROM runs WHERE id = ?) > (SELECT rowid FROM runs WHERE id = ?)"
    with transaction() as db:
        return bool(db.execute(query, (revision.run, run.id)).fetchone()[0])


def last_replan(revision: Revision) -> Run | None:
    """Return the latest finished re-plan of the revision. A what-if is none, since it replaces no plan."""
    ready = (run for run in store.recent(20) if run.points and not run.active and store.has_previous(run.id))
    return next((run for run in ready if revision.run in store.lineage(run.id)), None)


def in_force() -> list[Revision]:
    """Return each plant's latest revision."""
    return _select("rowid IN (SELECT max(rowid) FROM revisions GROUP BY plant)")


def latest(plant: str) -> Revision | None:
    return next((revision for revision in in_force() if revision.plant == plant), None)


def in_force_for(run: Run, problem: Problem) -> Revision | None:
    """Return the latest revision of the run's own plant, or else of one with mostly the same stages."""
    if basis := ancestor(run):
        return latest(basis.plant)
    stages = stages_of(problem)

    def likeness(revision: Revision) -> float:
        return len(stages & revision.stages) / len(stages | revision.stages)

    likest = max(in_force(), key=likeness, default=None)
    return likest if likest and likeness(likest) > 0.5 else None
