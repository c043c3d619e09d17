"""Runs in the store: what pages read, and what they ask for."""

from __future__ import annotations

import json
import secrets
import sqlite3
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dbcea.algorithms.solver import cores_for, problem_for
from dbcea.analysis.figures import Point, at_flat_rates, point_of
from dbcea.files import codec, presence
from dbcea.files.sheet import Sheet
from dbcea.files.tables.answers import Answers
from dbcea.model.front import Point as FrontPoint
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.model.search_facts import OperatorUse
from dbcea.runs.database import data_folder, salvaging, transaction
from dbcea.runs.run import ACTIVE, Request, Run, State

SILENCE = 8.0  # seconds without a heartbeat, after which a run whose worker is gone counts as interrupted
RULE, OWN_PLAN = "rule", "own plan"  # schedules kept beside the front, for comparison
MILESTONES = "milestones"
_CHOSEN = "chosen"
_EDITED = "edited"


class Gone(Exception):
    """The run has been deleted, or its front has been replaced."""


class LockFiles(NamedTuple):
    """Each shows, while it is locked, that a run's worker exists."""

    worker: Path
    server: Path  # for the worker's start, which takes long on a busy computer


class ActiveRun(NamedTuple):
    id: str
    queued: bool
    cores: int


def create(
    name: str,
    problem: Problem,
    request: Request,
    *,
    source: tuple[Sequence[Sheet], Answers] | None = None,
    previous: Schedule | None = None,
    parent: str = "",
) -> str:
    """A queued run. `source` is the input as it was uploaded; `previous` is a plan to stay near."""
    parts = {"problem": codec.encode_problem(problem_for(problem, request.algorithm))}
    if source:
        parts["sheets"] = codec.encode_sheets(source[0])
        parts["answers"] = json.dumps([source[1].general, source[1].by_layout]).encode()
    parts |= _parts_of_previous(previous)
    with transaction(write=True) as db:
        run_id = _insert(db, name, len(problem.jobs), len(problem.factories), request, parent)
        db.executemany("INSERT INTO parts VALUES (?, ?, ?)", [(run_id, *part) for part in parts.items()])
    return run_id


def _parts_of_previous(plan: Schedule | None) -> dict[str, bytes]:
    if plan is None:
        return {}
    return {"previous problem": codec.encode_problem(plan.problem), "previous": codec.encode_schedule(plan)}


def insert_single(
    db: sqlite3.Connection, name: str, plan: Schedule, origin: Run | None, previous: Schedule | None
) -> str:
    """A finished run of one plan. It takes the input and the yardsticks of `origin`, if they are for its problem."""
    problem, parts = plan.problem, {"problem": codec.encode_problem(plan.problem)}
    request, parent = (origin.request, origin.id) if origin else (Request(seconds=0), "")
    theirs = dict(db.execute("SELECT name, data FROM parts WHERE run = ?", (parent,)))
    kept = ["previous", "previous problem"]
    if theirs and codec.encode_problem(codec.decode_problem(theirs["problem"])) == parts["problem"]:
        kept += ["sheets", "answers", RULE, OWN_PLAN]
    parts |= {part: theirs[part] for part in kept if part in theirs} | _parts_of_previous(previous)
    run_id = _insert(db, name, len(problem.jobs), len(problem.factories), request, parent)
    db.executemany("INSERT INTO parts VALUES (?, ?, ?)", [(run_id, *part) for part in parts.items()])
    db.execute("INSERT INTO schedules VALUES (?, 0, ?)", (run_id, codec.encode_schedule(plan)))
    query = "UPDATE runs SET state = ?, points = ?, fraction = 1, version = 1 WHERE id = ?"
    db.execute(query, (State.FINISHED, json.dumps([point_of(plan)]), run_id))
    return run_id


def mark_edited(db: sqlite3.Connection, run_id: str) -> None:
    """The run's one plan was changed by hand."""
    db.execute("INSERT INTO parts VALUES (?, ?, '')", (run_id, _EDITED))


def is_edited(run_id: str) -> bool:
    return bool(_parts(run_id, _EDITED))


def _insert(db: sqlite3.Connection, name: str, jobs: int, factories: int, request: Request, parent: str) -> str:
    run_id, now = secrets.token_hex(6), time.time()
    db.execute(
        "INSERT INTO runs (id, name, created, parent, jobs, factories, request, cores, state, heartbeat)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            run_id,
            name,
            now,
            parent,
            jobs,
            factories,
            json.dumps(asdict(request)),
            cores_for(request.algorithm),
            State.QUEUED,
            now,
        ),
    )
    return run_id


def create_sequel(run: Run, name: str, request: Request) -> str:
    """A queued run that starts with another's input, front and history. That one stays as it is."""
    with transaction(write=True) as db:
        if not db.execute("SELECT 1 FROM runs WHERE id = ?", (run.id,)).fetchone():
            raise Gone
        ids = (_insert(db, name, run.jobs, run.factories, request, run.id), run.id)
        query = "INSERT INTO parts SELECT ?, name, data FROM parts WHERE run = ? AND name NOT IN (?, ?)"
        db.execute(query, (*ids, _CHOSEN, _EDITED))
        db.execute("INSERT INTO schedules SELECT ?, point, data FROM schedules WHERE run = ?", ids)
        db.execute("INSERT INTO history SELECT ?, seconds, front FROM history WHERE run = ?", ids)
        copied = "points, seconds, evaluations"
        db.execute(f"UPDATE runs SET ({copied}) = (SELECT {copied} FROM runs WHERE id = ?) WHERE id = ?", ids[::-1])
    return ids[0]


def lock_files(run_id: str) -> LockFiles:
    return LockFiles(*(data_folder() / "workers" / f"{run_id}.{holder}" for holder in LockFiles._fields))


def _has_worker(run_id: str, heartbeat: float, stopping: bool) -> bool:
    """A silent worker that still exists has slept or is kept waiting. If it does not answer Stop, it is given up."""
    if abs(time.time() - heartbeat) < SILENCE:  # the clock may also have been put back
        return True
    return not stopping and any(map(presence.is_present, lock_files(run_id)))


def _run(row: sqlite3.Row) -> Run:
    state = State(row["state"])
    if state in ACTIVE and not _has_worker(row["id"], row["heartbeat"], row["stop"]):
        state = State.INTERRUPTED
    return Run(
        created=datetime.fromtimestamp(row["created"]),
        request=Request(**json.loads(row["request"])),
        state=state,
        stopping=bool(row["stop"]),
        points=tuple(Point(*point) for point in json.loads(row["points"])),
        operators=tuple(OperatorUse(*use) for use in json.loads(row["operators"])),
        **{name: row[name] for name in ("id", "name", "parent", "jobs", "factories", "error")},
        **{name: row[name] for name in ("fraction", "seconds", "evaluations", "version")},
    )


@salvaging()
def get(run_id: str) -> Run | None:
    with transaction() as db:
        db.row_factory = sqlite3.Row
        row = db.execute("SELECT * FROM runs WHERE id = ?", (run_id,)).fetchone()
    return _run(row) if row else None


@salvaging()
def recent(count: int, skip: int = 0, issued_too: bool = False) -> list[Run]:
    query = """SELECT * FROM runs WHERE id NOT IN (SELECT run FROM current_plans)
        AND (? OR id NOT IN (SELECT run FROM revisions)) ORDER BY created DESC LIMIT ? OFFSET ?"""
    with transaction() as db:
        db.row_factory = sqlite3.Row
        return [_run(row) for row in db.execute(query, (issued_too, count, skip))]


def lineage(run_id: str) -> list[str]:
    """The run, the one that it was derived from, and so on."""
    query = """WITH RECURSIVE line(id) AS (SELECT ? UNION SELECT parent FROM runs JOIN line USING (id))
        SELECT id FROM line WHERE id != ''"""
    with transaction() as db:
        return [ancestor for (ancestor,) in db.execute(query, (run_id,))]


def active_runs(db: sqlite3.Connection) -> list[ActiveRun]:
    """Those that have a worker, in the order in which they were asked for, whatever the clock said then."""
    query = "SELECT id, state, cores, heartbeat, stop FROM runs WHERE state IN (?, ?, ?, ?) ORDER BY rowid"
    return [
        ActiveRun(run_id, state == State.QUEUED, cores)
        for run_id, state, cores, heartbeat, stop in db.execute(query, ACTIVE)
        if _has_worker(run_id, heartbeat, stop)
    ]


def place_in_queue(run_id: str) -> int:
    """1 for the run that starts next, and 0 for one that is not waiting."""
    with transaction() as db:
        queue = [run.id for run in active_runs(db) if run.queued]
    return queue.index(run_id) + 1 if run_id in queue else 0


def _parts(run_id: str, *names: str) -> Mapping[str, bytes]:
    with transaction() as db:
        query = "SELECT name, data FROM parts WHERE run = ? AND name = ?"
        return dict(row for name in names for row in db.execute(query, (run_id, name)))


@salvaging()
def problem(run_id: str) -> Problem:
    if not (parts := _parts(run_id, "problem")):
        raise Gone
    return codec.decode_problem(parts["problem"])


@salvaging()
def source(run: Run) -> tuple[list[Sheet], Answers]:
    """The input as it was uploaded or, for a run that was derived from another, as tables made from its problem."""
    if parts := _parts(run.id, "sheets", "answers"):
        return codec.decode_sheets(parts["sheets"]), Answers(*json.loads(parts["answers"]))
    from dbcea.files.export.inputs import input_grids  # here, so that a worker starts without the readers

    return [grid.as_sheet(run.name) for grid in input_grids(problem(run.id))], Answers()


def has_source(run_id: str) -> bool:
    """Return whether the run keeps its input as it was uploaded."""
    return bool(_parts(run_id, "answers"))


@salvaging()
def previous(run_id: str) -> Schedule | None:
    parts = _parts(run_id, "previous", "previous problem")
    return codec.decode_schedule(parts["previous"], codec.decode_problem(parts["previous problem"])) if parts else None


def has_previous(run_id: str) -> bool:
    return bool(_parts(run_id, "previous"))


@salvaging()
def schedule(run: Run, point: int, problem: Problem) -> Schedule:
    """A point's schedule, checked again, and with the figures that the run lists for it."""
    with transaction() as db:
        query = "SELECT data FROM schedules JOIN runs ON run = id WHERE id = ? AND version = ? AND point = ?"
        row = db.execute(query, (run.id, run.version, point)).fetchone()
    found = codec.decode_schedule(row[0], problem) if row else None
    if found is None or point_of(found) != at_flat_rates(problem, run.points[point]):
        raise Gone
    return found


@salvaging()
def named_plan(run_id: str, name: str, problem: Problem) -> Schedule | None:
    parts = _parts(run_id, name)
    return codec.decode_schedule(parts[name], problem) if parts else None


def save_named_plan(run_id: str, name: str, plan: Schedule) -> None:
    with transaction(write=True) as db:
        query = "INSERT OR REPLACE INTO parts SELECT id, ?, ? FROM runs WHERE id = ?"
        db.execute(query, (name, codec.encode_schedule(plan), run_id))


@salvaging()
def chosen_point(run: Run) -> int | None:
    """The point that the planner last chose on this front."""
    version, point = json.loads(_parts(run.id, _CHOSEN).get(_CHOSEN, b"[null, null]"))
    return int(point) if version == run.version else None


def choose_point(run: Run, point: int) -> None:
    with transaction(write=True) as db:
        query = "INSERT OR REPLACE INTO parts SELECT id, ?, ? FROM runs WHERE id = ?"
        db.execute(query, (_CHOSEN, json.dumps([run.version, point]).encode(), run.id))


def history(run_id: str) -> list[tuple[float, list[FrontPoint]]]:
    """The front at moments of the search, by seconds."""
    with transaction() as db:
        rows = db.execute("SELECT seconds, front FROM history WHERE run = ? ORDER BY seconds", (run_id,)).fetchall()
    return [(seconds, list(map(tuple, np.frombuffer(front, "<f8").reshape(-1, 2).tolist()))) for seconds, front in rows]


@salvaging()
def milestones(run_id: str) -> list[tuple[float, Point]]:
    """The recommended plan's figures at moments of the search, by seconds. Not every run has them."""
    stored = json.loads(_parts(run_id, MILESTONES).get(MILESTONES, b"[]"))
    return [(seconds, Point(*point)) for seconds, point in stored]


def rename(run_id: str, name: str) -> None:
    with transaction(write=True) as db:
        db.execute("UPDATE runs SET name = ? WHERE id = ?", (name, run_id))


def stop(run_id: str) -> None:
    with transaction(write=True) as db:
        db.execute("UPDATE runs SET stop = 1 WHERE id = ?", (run_id,))


def delete(run_id: str) -> None:
    """Its worker, if it has one, notices and ends."""
    with transaction(write=True) as db:
        if db.execute("DELETE FROM runs WHERE id = ?", (run_id,)).rowcount:
            for file in lock_files(run_id):  # a process that was killed has left its own behind
                presence.forget(file)
