"""What a worker writes to the store about its run."""

from __future__ import annotations

import json
import time
from collections.abc import Sequence

import numpy as np

from dbcea.algorithms.solver import available_cores
from dbcea.analysis import figures
from dbcea.files import codec
from dbcea.model.front import Point
from dbcea.model.schedule import Schedule
from dbcea.model.search_facts import OperatorUse
from dbcea.runs.database import again_if_salvaged, transaction
from dbcea.runs.run import State
from dbcea.runs.store import MILESTONES, Gone, active_runs, milestones


def beat(run_id: str) -> bool:
    """Say that the worker lives. Return whether it should end."""
    with transaction(write=True) as db:
        db.execute("UPDATE runs SET heartbeat = ? WHERE id = ?", (time.time(), run_id))
        row = db.execute("SELECT stop FROM runs WHERE id = ?", (run_id,)).fetchone()
    return row is None or bool(row[0])


@again_if_salvaged
def take_turn(run_id: str) -> bool:
    """Leave the queue if this run is first in it and enough cores are free."""
    with transaction(write=True) as db:
        active = active_runs(db)
        first = next((run for run in active if run.queued), None)
        in_use = sum(run.cores for run in active if not run.queued)
        if first is None or first.id != run_id or (in_use and in_use + first.cores > available_cores()):
            return False
        db.execute("UPDATE runs SET state = ? WHERE id = ?", (State.STARTING, run_id))
        return True


@again_if_salvaged
def set_state(run_id: str, state: State, error: str = "") -> None:
    with transaction(write=True) as db:
        db.execute("UPDATE runs SET state = ?, error = ? WHERE id = ?", (state, error, run_id))


@again_if_salvaged
def report(run_id: str, fraction: float, seconds: float, evaluations: int, front: Sequence[Point] | None) -> None:
    with transaction(write=True) as db:
        query = "UPDATE runs SET state = ?, fraction = ?, seconds = ?, evaluations = ? WHERE id = ?"
        if db.execute(query, (State.RUNNING, fraction, seconds, evaluations, run_id)).rowcount and front:
            db.execute(
                "INSERT OR REPLACE INTO history VALUES (?, ?, ?)", (run_id, seconds, np.array(front, "<f8").tobytes())
            )


@again_if_salvaged
def add_milestone(run_id: str, seconds: float, recommended: figures.Point) -> None:
    data = json.dumps([*milestones(run_id), (seconds, recommended)]).encode()
    with transaction(write=True) as db:
        db.execute("INSERT OR REPLACE INTO parts SELECT id, ?, ? FROM runs WHERE id = ?", (MILESTONES, data, run_id))


@again_if_salvaged
def save_front(run_id: str, schedules: Sequence[Schedule], operators: Sequence[OperatorUse], state: State) -> None:
    """Replace the run's front with checked schedules, in one step."""
    points = json.dumps([figures.point_of(schedule) for schedule in schedules])
    rows = [(run_id, point, codec.encode_schedule(schedule)) for point, schedule in enumerate(schedules)]
    with transaction(write=True) as db:
        query = "UPDATE runs SET points = ?, operators = ?, state = ?, version = version + 1 WHERE id = ?"
        if not db.execute(query, (points, json.dumps(operators), state, run_id)).rowcount:
            raise Gone
        db.execute("DELETE FROM schedules WHERE run = ?", (run_id,))
        db.executemany("INSERT INTO schedules VALUES (?, ?, ?)", rows)
