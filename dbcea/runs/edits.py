"""Plans changed by hand. Each move is stored with its result and the edit before it, and never changes again."""

from __future__ import annotations

import json
import secrets
from typing import NamedTuple

from dbcea.files import codec
from dbcea.model.problem import Problem
from dbcea.planning.dragging import Edited, Move, Send
from dbcea.runs.database import transaction
from dbcea.runs.run import Run
from dbcea.runs.store import Gone

ORIGINAL = ""  # in place of an edit's id
_OF_PLAN = "run = ? AND version = ? AND point = ?"


class Edit(NamedTuple):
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
        edit_id, facts = secrets.token_hex(6), json.dumps({"move": move._asdict(), "moved": sorted(plan.moved)})
        with transaction(write=True) as db:
            query = "INSERT INTO edits SELECT ?, id, version, ?, ?, ?, ? FROM runs WHERE id = ? AND version = ?"
            values = edit_id, self.point, parent, facts, codec.encode_schedule(plan.schedule), *self._plan[:2]
            if not db.execute(query, values).rowcount:
                raise Gone
        return edit_id

    def get(self, edit_id: str) -> Edit | None:
        """Its schedule is checked again."""
        with transaction() as db:
            query = f"SELECT parent, facts, schedule FROM edits WHERE id = ? AND {_OF_PLAN}"
            row = db.execute(query, (edit_id, *self._plan)).fetchone()
        if row is None:
            return None
        facts = json.loads(row[1])
        move = Send(**facts["move"]) if "factory" in facts["move"] else Move(**facts["move"])
        moved = frozenset((job, stage) for job, stage in facts["moved"])
        return Edit(edit_id, row[0], move, Edited(codec.decode_schedule(row[2], self.problem), moved))

    def after(self, edit_id: str) -> list[str]:
        """The edits that redoing leads through."""
        with transaction() as db:
            newest = dict(db.execute(f"SELECT parent, id FROM edits WHERE {_OF_PLAN} ORDER BY rowid", self._plan))
        found = []
        while edit_id in newest:
            found.append(edit_id := newest[edit_id])
        return found
