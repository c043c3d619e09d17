"""A plant's list of facts in the store. One can only add to it."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from functools import reduce

from dbcea.files.news_codec import decode_news, encode_news
from dbcea.progress.closing import Closed
from dbcea.progress.news import (
    HELD,
    Fact,
    NewProduct,
    News,
    OrderChange,
    OrderClosed,
    OrderNews,
    Period,
    Progress,
    Withdrawal,
    subject,
)
from dbcea.progress.orders import changed
from dbcea.runs.database import transaction

HOURS, PROGRESS, STATUS, HOLD, CHANGE, PRODUCT = KINDS = ("hours", "progress", "status", "hold", "change", "product")
STATUSES = STATUS, HOLD
_STANDS = "id NOT IN (SELECT replaces FROM facts WHERE replaces > 0)"


def kind_of(news: News) -> str:
    """Return what a piece of news, or its withdrawal, is about. STATUS is an order that is new, ended or reopened."""
    if isinstance(about := subject(news), OrderClosed) and about.status == HELD:
        return HOLD
    kinds = ((Period, HOURS), (Progress, PROGRESS), (OrderChange, CHANGE), (NewProduct, PRODUCT))
    return next((kind for own, kind in kinds if isinstance(about, own)), STATUS)


def next_id(db: sqlite3.Connection) -> int:
    """Return the id of the next fact, for whichever plant. None is used twice."""
    used = db.execute("SELECT seq FROM sqlite_sequence WHERE name = 'facts'").fetchone()
    return 1 + int(used[0] if used else 0)


def last_id(db: sqlite3.Connection, plant: str) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) FROM facts WHERE plant = ?", (plant,)).fetchone()[0])


def insert(db: sqlite3.Connection, plant: str, facts: Sequence[Fact]) -> None:
    """Add facts. Each is marked with the moment `until` which it, or what it replaces, has a bearing."""
    query = """INSERT INTO facts VALUES (?, ?, ?, ?, ?, max(?, coalesce((SELECT until FROM facts WHERE id = ?), 0)),
        ?, ?, ?, ?)"""
    for fact in facts:
        about = subject(fact.news)
        job = about.order.job.name if isinstance(about, OrderNews) else ""
        until = about.spans[-1][1] if isinstance(about, Period) else fact.at
        keys = fact.id, plant, kind_of(about), job, fact.at, until, fact.replaces
        db.execute(query, (*keys, fact.recorded.isoformat(), fact.author, fact.replaces, encode_news(fact.news)))


def _select(db: sqlite3.Connection, plant: str, condition: str, *values: object) -> list[Fact]:
    query = f"SELECT id, at, news, recorded, author, replaces FROM facts WHERE plant = ? AND {condition}"
    rows = db.execute(query, (plant, *values))
    return [Fact(n, at, decode_news(news), datetime.fromisoformat(when), *rest) for n, at, news, when, *rest in rows]


def bearing(db: sqlite3.Connection, plant: str, after: int, since: int, jobs: Collection[str] = ()) -> list[Fact]:
    """Return the facts after an id, those with a bearing from a moment on, and all on products and on these jobs."""
    condition = "(id > ? OR until >= ? OR kind = ? OR job IN (SELECT value FROM json_each(?))) ORDER BY id"
    return _select(db, plant, condition, after, since, PRODUCT, json.dumps(list(jobs)))


def get(plant: str, fact_id: int) -> Fact | None:
    """Return a fact, unless it has been corrected or withdrawn."""
    with transaction() as db:
        return next(iter(_select(db, plant, f"id = ? AND {_STANDS}", fact_id)), None)


def later_than(plant: str, moment: int) -> list[News]:
    """Return the news that stands and was reported for a later Now."""
    with transaction() as db:
        return [fact.news for fact in _select(db, plant, f"at > ? AND {_STANDS}", moment)]


def periods(plant: str, since: int) -> list[Fact]:
    """Return the facts on hours that reach up to a moment, with their corrections and withdrawals."""
    with transaction() as db:
        return _select(db, plant, "kind = ? AND until >= ? ORDER BY id", HOURS, since)


def statuses(plant: str, jobs: Collection[str]) -> dict[str, Fact]:
    """Return for each of the jobs the last fact that stands and opens or closes it."""
    last = f"""SELECT max(id) FROM facts WHERE plant = ? AND kind IN (?, ?) AND {_STANDS} AND replaces = 0
        AND job IN (SELECT value FROM json_each(?)) GROUP BY job"""
    with transaction() as db:
        found = _select(db, plant, f"id IN ({last})", plant, *STATUSES, json.dumps(list(jobs)))
    return {fact.news.order.job.name: fact for fact in found if isinstance(fact.news, OrderNews)}


def closed_among(plant: str, jobs: Collection[str]) -> Closed:
    """Return those of the jobs that stand as closed, and the closed parts and assemblies that they are linked to."""
    found, asked = dict[str, OrderClosed](), set[str]()
    while names := {*jobs, *(n for own in found.values() for n in (*own.order.job.after, *own.assemblies))} - asked:
        asked |= names
        for name, fact in statuses(plant, names).items():
            found |= {name: as_changed(plant, fact.news, fact.id)} if isinstance(fact.news, OrderClosed) else {}
    return found


def as_changed(plant: str, closed: OrderClosed, fact_id: int) -> OrderClosed:
    """Return a fact's news on a closed order, with the changes that the order has had since, if it is on hold."""
    if closed.status != HELD:
        return closed
    with transaction() as db:
        later = _select(db, plant, f"job = ? AND id > ? AND {_STANDS} ORDER BY id", closed.order.job.name, fact_id)
    changes = (fact.news for fact in later if isinstance(fact.news, OrderChange))
    return replace(closed, order=reduce(changed, changes, closed.order))


def on_hold(plant: str) -> list[str]:
    """Return the jobs that stand as on hold."""
    with transaction() as db:
        held = db.execute("SELECT DISTINCT job FROM facts WHERE plant = ? AND kind = ?", (plant, HOLD)).fetchall()
    closed = closed_among(plant, [job for (job,) in held])
    return [name for name, news in closed.items() if news.status == HELD]


def of_report(plant: str, fact: Fact) -> list[Fact]:
    """Return the facts that were recorded together with one, and still stand."""
    with transaction() as db:
        return _select(db, plant, f"recorded = ? AND {_STANDS} ORDER BY id", fact.recorded.isoformat())


def newest(
    plant: str, count: int, skip: int = 0, kinds: Collection[str] = KINDS, job: str = ""
) -> list[tuple[Fact, bool]]:
    """Return facts with the last one first, each with whether it stands. `job` is a part of an order's id."""
    condition = (
        "kind IN (SELECT value FROM json_each(?)) AND instr(lower(job), lower(?)) ORDER BY id DESC LIMIT ? OFFSET ?"
    )
    with transaction() as db:
        found = _select(db, plant, condition, json.dumps(list(kinds)), job, count, skip)
        query = "SELECT replaces FROM facts WHERE replaces > 0 AND replaces >= ?"
        replaced = {each for (each,) in db.execute(query, (found[-1].id if found else 0,))}
    return [(fact, fact.id not in replaced) for fact in found]


def latest_moment(db: sqlite3.Connection, plant: str) -> int | None:
    """Return the latest Now of the facts that stand. That of a withdrawal may be the very slip that it takes back."""
    query = f"SELECT at, replaces, news FROM facts WHERE plant = ? AND {_STANDS} ORDER BY at DESC"
    with closing(db.execute(query, (plant,))) as rows:
        standing = (at for at, replaces, news in rows if not (replaces and isinstance(decode_news(news), Withdrawal)))
        return next(standing, None)


def statuses_since(db: sqlite3.Connection, plant: str, after: int) -> list[Fact]:
    """Return the facts after an id by which orders are new, closed or open again."""
    return _select(db, plant, "id > ? AND kind = ? ORDER BY id", after, STATUS)
