"""A plant's current plan, which every page, print and command reads.

It is worked out from the latest revision and the facts, and is then kept as a run of its own until either changes.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, lru_cache

from dbcea.analysis.choice import Choice, Stamp
from dbcea.analysis.figures import point_of
from dbcea.files import codec
from dbcea.files.news_codec import decode_hours
from dbcea.model.calendar import WEEK
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.planning.current_plan import Issued, current_plan
from dbcea.progress.hours import OwnHours, own_hours
from dbcea.progress.news import Fact, origin
from dbcea.runs import store
from dbcea.runs.database import StoreError, transaction
from dbcea.runs.plant import facts, old_progress, revisions
from dbcea.runs.plant.revisions import Overtaken, Revision
from dbcea.runs.run import Run

_KEPT_CHECKPOINTS = 20
_KEPT_PLANS = 3  # earlier current plans, on which someone may be about to drop an operation


@dataclass(frozen=True, eq=False)
class Current:
    revision: Revision
    run: Run  # that holds the plan: the revision's own if there is no news, or if the store cannot be written to
    plan: Schedule
    last_fact: int  # of the plant
    issued_with: int  # the last fact that the revision has taken in
    news_of: datetime | None = None  # when the last fact since then was recorded
    latest_tick: int = 0  # the latest Now of the plan and of the facts

    @property
    def plant(self) -> str:
        return self.revision.plant

    @property
    def problem(self) -> Problem:
        return self.plan.problem

    @property
    def stamp(self) -> Stamp:
        return self.revision.stamp._replace(news=self.news_of)

    @cached_property
    def issued(self) -> Schedule:
        return plan_in(self.revision.run)

    @cached_property
    def own_hours(self) -> OwnHours:
        with transaction() as db:
            row = db.execute("SELECT hours FROM bases WHERE run = ?", (self.revision.run,)).fetchone()
            stored = decode_hours(row[0]) if row else None
        return stored or own_hours(self.issued.problem)

    @property
    def choice(self) -> Choice:
        """The plan as exports and pages take it. After news, it is set against the revision."""
        if self.news_of:
            return Choice(self.plan, [point_of(self.plan)], 0, None, self.issued, self.stamp)
        rule = store.named_plan(self.run.id, store.RULE, self.problem)
        others = store.previous(self.run.id), self.stamp, store.is_edited(self.run.id)
        return Choice(self.plan, [point_of(self.plan)], 0, point_of(rule) if rule else None, *others)

    def now_by(self, clock: datetime) -> int:
        """Return the tick on a clock, but none before the latest news."""
        return max(self.latest_tick, self.problem.tick_of(clock))


@lru_cache(maxsize=6)
def plan_in(run_id: str) -> Schedule:
    """Return the plan of a run that holds just one, and so never changes."""
    if (run := store.get(run_id)) is None:
        raise store.Gone
    return store.schedule(run, 0, store.problem(run_id))


def current(plant: str) -> Current | None:
    """Return the plant's latest revision under all its facts, or None if no plan is issued for it."""
    while revision := revisions.latest(plant):
        with suppress(Overtaken, store.Gone):
            return _current(revision)
    return None


def with_news(run: Run) -> Run:
    """Return the run that holds the current plan if this one holds a plant's latest revision, and else the same run."""
    seen = current(revision.plant) if (revision := revisions.of_run(run.id)) else None
    return seen.run if seen and seen.revision == revision else run


def _current(revision: Revision) -> Current:
    with transaction() as db:
        last, base = facts.last_id(db, revision.plant), "SELECT last_fact FROM bases WHERE run = ?"
        (issued_with,) = db.execute(base, (revision.run,)).fetchone() or (0,)
        query = "SELECT run FROM current_plans WHERE revision = ? AND last_fact = ?"
        holder = db.execute(query, (revision.run, last)).fetchone() if last > issued_with else (revision.run,)
        reported, latest = old_progress.reported_plan(db, revision.run), facts.latest_moment(db, revision.plant)
        recorded = db.execute("SELECT recorded FROM facts WHERE id = ? AND id > ?", (last, issued_with)).fetchone()
    if (run := store.get(holder[0] if holder else revision.run)) is None:
        raise store.Gone
    plan = plan_in(run.id)
    now = max(plan.problem.now_tick, 0 if latest is None else latest - origin(plan.problem))
    found = Current(revision, run, plan, last, issued_with, recorded and datetime.fromisoformat(recorded[0]), now)
    if holder and not reported:
        return found
    draft = Draft(found, _as_facts(found, reported) if reported else [])
    with suppress(StoreError):  # it is then worked out anew each time
        draft.save()
        return _current(revision)
    plan, news_of = draft.plan, draft.added[-1].recorded if draft.added else found.news_of
    return replace(found, plan=plan, news_of=news_of, latest_tick=max(now, plan.problem.now_tick))


def _as_facts(found: Current, reported: Schedule) -> list[Fact]:
    problem = reported.problem
    at, recorded = origin(problem) + problem.now_tick, problem.date(problem.now_tick) or found.revision.stamp.issued
    return [Fact(0, at, news, recorded) for news in old_progress.as_news(found.issued, reported)]


def history_begins(problem: Problem) -> int:
    """Return the moment before which facts have no bearing on a plan."""
    return origin(problem) + problem.now_tick // WEEK * WEEK * (not problem.plan_start)


class Draft:
    """The current plan as it would be with some more facts. Raises ValueError if they leave no valid plan."""

    def __init__(self, before: Current, added: Sequence[Fact]) -> None:
        self.before, revision = before, before.revision
        with transaction() as db:
            self._next_id = facts.next_id(db)
            known = facts.bearing(db, before.plant, before.issued_with, history_begins(before.issued.problem))
            self._checkpoints = _Checkpoints(db, revision.run)
        self.added = [fact._replace(id=self._next_id + index) for index, fact in enumerate(added)]
        known = [fact for fact in known if fact.id <= before.last_fact]
        issued = Issued(before.issued, before.own_hours, before.issued_with)
        self.plan = current_plan(issued, [*known, *self.added], self._checkpoints)

    def save(self) -> None:
        """Add the facts and keep the plan, or raise Overtaken if the plant has changed meanwhile."""
        before, revision = self.before, self.before.revision
        last = self.added[-1].id if self.added else before.last_fact
        with transaction(write=True) as db:
            require_unchanged(db, before)
            if self.added and facts.next_id(db) != self._next_id:
                raise Overtaken
            facts.insert(db, before.plant, self.added)
            old_progress.forget(db, revision.run)
            holder = replace(before.run, id=revision.run)
            run_id = store.insert_single(db, f"{before.plant} · current plan", self.plan, holder, before.issued)
            db.execute("INSERT INTO current_plans VALUES (?, ?, ?)", (run_id, revision.run, last))
            self._checkpoints.save(db)
            drop_unused_plans(db, revision.run, _KEPT_PLANS + 1)


def require_unchanged(db: sqlite3.Connection, seen: Current) -> None:
    """Raise Overtaken if the plant has a later revision or fact."""
    query = "SELECT run FROM revisions WHERE plant = ? ORDER BY number DESC"
    (latest,) = db.execute(query, (seen.plant,)).fetchone() or ("",)
    if (latest, facts.last_id(db, seen.plant)) != (seen.revision.run, seen.last_fact):
        raise Overtaken


def drop_unused_plans(db: sqlite3.Connection, revision_run: str, but_last: int) -> None:
    """Delete a revision's earlier current plans, unless they were edited. What was made from one now stems from it."""
    query = """SELECT run FROM (SELECT run FROM current_plans WHERE revision = ? ORDER BY rowid DESC LIMIT -1 OFFSET ?)
        WHERE run NOT IN (SELECT run FROM edits)"""
    for (run_id,) in db.execute(query, (revision_run, but_last)).fetchall():
        db.execute("UPDATE runs SET parent = ? WHERE parent = ?", (revision_run, run_id))
        db.execute("DELETE FROM runs WHERE id = ?", (run_id,))


def revision_behind(run_id: str) -> str:
    """Return the run of the revision of which this run holds a current plan, or "" if it holds none."""
    with transaction() as db:
        return str(next(db.execute("SELECT revision FROM current_plans WHERE run = ?", (run_id,)), ("",))[0])


class _Checkpoints:
    """The plans after a revision's latest reports, so that one more fact costs one step."""

    def __init__(self, db: sqlite3.Connection, revision_run: str) -> None:
        query = "SELECT key FROM checkpoints WHERE revision = ?"
        self._run, self._new = revision_run, dict[str, Schedule]()
        self._stored = {key for (key,) in db.execute(query, (revision_run,))}

    def __contains__(self, key: str) -> bool:
        return self._run + key in self._stored

    def get(self, key: str) -> Schedule | None:
        with transaction() as db:
            row = db.execute("SELECT problem, schedule FROM checkpoints WHERE key = ?", (self._run + key,)).fetchone()
            return codec.decode_schedule(row[1], codec.decode_problem(row[0])) if row else None

    def __setitem__(self, key: str, plan: Schedule) -> None:
        self._new = dict([*self._new.items(), (key, plan)][-_KEPT_CHECKPOINTS:])

    def save(self, db: sqlite3.Connection) -> None:
        for key, plan in self._new.items():
            blobs = codec.encode_problem(plan.problem), codec.encode_schedule(plan)
            db.execute("INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?, ?)", (self._run + key, self._run, *blobs))
        older = "SELECT key FROM checkpoints WHERE revision = ? ORDER BY rowid DESC LIMIT -1 OFFSET ?"
        db.execute(f"DELETE FROM checkpoints WHERE key IN ({older})", (self._run, _KEPT_CHECKPOINTS))
