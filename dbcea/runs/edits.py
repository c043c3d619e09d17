"""Plans changed by hand. Each move is stored with its result and the edit before it, and never changes again."""

from __future__ import annotations

import json
import secrets
from typing import Any, NamedTuple

from dbcea.files import codec
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.dragging import Edited, Move, Send
from dbcea.runs.database import salvaging, transaction
from dbcea.runs.run import Run
from dbcea.runs.store import Gone

ORIGINAL = ""  # in place of an edit's id
_FORMAT = 2  # the first had no such mark, and knew an operation by its job and its machine or stage
_OF_PLAN = "run = ? AND version = ? AND point = ?"


class StoredEdit(NamedTuple):
    """One move, the edit that it was made on, and the plan that came of it."""

    id: str
    parent: str
    move: Move | Send
    plan: Edited


class History(NamedTuple):
    """The edits of one plan of a front. They form a tree, in which redoing follows the newest branch."""

    run: Run
    point: int
    problem: Problem

    @property
    def _plan(self) -> tuple[str, int, int]:
        return self.run.id, self.run.version, self.point

    def add(self, parent: str, move: Move | Send, plan: Edited) -> str:
        """Store an edit and return its id. Raise Gone if the run has been deleted or has other plans by now."""
        edit_id = secrets.token_hex(6)
        facts = json.dumps({"format": _FORMAT, "move": move._asdict(), "moved": sorted(plan.moved)})
        with transaction(write=True) as db:
            query = "INSERT INTO edits SELECT ?, id, version, ?, ?, ?, ? FROM runs WHERE id = ? AND version = ?"
            values = edit_id, self.point, parent, facts, codec.encode_schedule(plan.schedule), *self._plan[:2]
            if not db.execute(query, values).rowcount:
                raise Gone
        return edit_id

    @salvaging()
    def get(self, edit_id: str) -> StoredEdit | None:
        """Return an edit of this plan, with its schedule checked again, or None if there is no such edit."""
        with transaction() as db:
            query = f"SELECT parent, facts, schedule FROM edits WHERE id = ? AND {_OF_PLAN}"
            row = db.execute(query, (edit_id, *self._plan)).fetchone()
        if row is None:
            return None
        facts, plan = json.loads(row[1]), codec.decode_schedule(row[2], self.problem)
        facts = facts if "format" in facts else _by_operation(facts, plan)
        move = Send(**facts["move"]) if "factory" in facts["move"] else Move(**facts["move"])
        return StoredEdit(edit_id, row[0], move, Edited(plan, frozenset(facts["moved"])))

    def after(self, edit_id: str) -> list[str]:
        """Return the edits that redoing leads through."""
        with transaction() as db:
            newest = dict(db.execute(f"SELECT parent, id FROM edits WHERE {_OF_PLAN} ORDER BY rowid", self._plan))
        found = []
        while edit_id in newest:
            found.append(edit_id := newest[edit_id])
        return found


def run_of(edit_id: str) -> str:
    """Return the run on whose plan an edit was made, or "" if there is no such edit."""
    with transaction() as db:
        return str(next(db.execute("SELECT run FROM edits WHERE id = ?", (edit_id,)), ("",))[0])


def _by_operation(facts: dict[str, Any], plan: Schedule) -> dict[str, Any]:
    """Return the facts of the first format in today's. Its plans were flow shops, which visit a stage once."""
    operations = dict(
        zip(zip(plan.job.tolist(), plan.stage.tolist(), strict=True), plan.operation.tolist(), strict=True)
    )
    if "source" in (move := facts["move"]):
        operation = operations[move["job"], plan.problem.stage_of.item(move["machine"])]
        move = Move(operation, move["machine"], move["start"])._asdict()
    return {"move": move, "moved": [operations[job, stage] for job, stage in facts["moved"]]}
