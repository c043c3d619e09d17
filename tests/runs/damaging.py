"""A small store with a row in every table, and real damage to its pages."""

import random
import sqlite3
import zlib
from contextlib import closing
from datetime import datetime

from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.choice import Stamp
from dbcea.files.news_codec import encode_hours
from dbcea.progress.hours import own_hours
from dbcea.runs import journal, store
from dbcea.runs.database import store_path, transaction
from dbcea.runs.plant import revisions
from dbcea.runs.run import Request, State

PAGE = 4096
PRECIOUS = ("revisions", "facts", "bases", "plants")


def issue(plan, run, plant, number):
    """Return the run of a new revision."""
    with transaction(write=True) as db:
        run_id = revisions.insert(db, plan, run, plant, Stamp(number, datetime(2027, 3, 22)), None).run
        db.execute("INSERT INTO bases VALUES (?, 1000000, ?)", (run_id, encode_hours(own_hours(plan.problem))))
    return run_id


def execute(query, *values):
    with transaction(write=True) as db:
        return db.execute(query, values).fetchall()


def blob(seed, size=100):
    return zlib.compress(random.Random(seed).randbytes(size))


def add_facts(count, plant="Works"):
    """Return the last one's id."""
    with transaction(write=True) as db:
        for number in range(count):
            query = "INSERT INTO facts VALUES (NULL, ?, 'done', ?, ?, ?, '2027-03-22', '', 0, ?)"
            last = db.execute(query, (plant, f"J{number}", number, number, blob(number))).lastrowid
    return last


def add_run(problem, name="Plan"):
    plan, run_id = plan_by_due_date(problem), store.create(name, problem, Request())
    journal.report(run_id, 1.0, 1.0, 1, [(1.0, 2.0)])
    journal.save_front(run_id, [plan], [], State.FINISHED)
    return store.get(run_id), plan


def fill(problem, facts=100):
    """Return a run, from which two revisions have been issued."""
    run, plan = add_run(problem)
    for number in (1, 2):
        issue(plan, run, "Works", number)
    add_facts(facts)
    execute("INSERT INTO plants VALUES ('Works', 1.5, ?)", blob(0, 3 * PAGE))
    execute("INSERT INTO answers VALUES ('layout', 'Date order', 'day first')")
    return run


def contents(*tables):
    with transaction() as db:
        return {table: db.execute(f"SELECT * FROM {table} ORDER BY rowid").fetchall() for table in tables}


def root_page(name):
    with closing(sqlite3.connect(store_path())) as db:
        return db.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", (name,)).fetchone()[0]


def page_with(data):
    """Return the last page that holds these bytes. An earlier one may hold a stale copy."""
    return store_path().read_bytes().rindex(data) // PAGE + 1


def overwrite(offset, data, path=None):
    with (path or store_path()).open("r+b") as stream:
        stream.seek(offset)
        stream.write(data)


def damage(page, path=None):
    overwrite((page - 1) * PAGE, random.Random(page).randbytes(PAGE), path)
