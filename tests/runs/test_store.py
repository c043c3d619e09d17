import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from dbcea import solve
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.files import codec
from dbcea.files.tables.answers import Answers
from dbcea.runs import journal, store
from dbcea.runs.database import StoreError, store_path, transaction
from dbcea.runs.run import Request, State
from tests.files import forms
from tests.files.test_round_trips import assert_same
from tests.problems import random_problem, with_random_locks

HOSTILE = "'); DROP TABLE runs; --"


def finished(result, name="Plan"):
    run_id = store.create(name, result.problem, Request())
    journal.save_front(run_id, result.solutions, result.operators, State.FINISHED)
    return store.get(run_id)


@pytest.mark.parametrize("seed", range(10))
def test_problems_and_schedules_come_back_as_stored(seed):
    plan = plan_by_due_date(random_problem(seed))
    problem = with_random_locks(plan, seed)
    again = codec.decode_problem(codec.encode_problem(problem))
    assert_same(again, problem)
    assert codec.decode_schedule(codec.encode_schedule(plan), again).operations == plan.operations


def test_a_run_reopens_with_its_input_and_its_front(plant, plant_result):
    sheets = [
        table.sheet
        for table in forms.read(
            Jobs=forms.jobs_with("Job", forms.Formatted(7, "000"), "#N/A"), Settings=forms.START
        ).tables
    ]
    source = sheets, Answers({"Now": "3"}, {"abc": {"Date order": "day first"}})
    assert store.source(store.get(store.create("x", plant, Request(), source=source))) == source
    run = finished(plant_result, HOSTILE)
    assert (run.name, run.front, store.problem(run.id).products) == (HOSTILE, plant_result.front, plant.products)
    assert store.schedule(run, 3, store.problem(run.id)).operations == plant_result.solutions[3].operations


def test_renaming_and_deleting_touch_one_run(example):
    result = solve(example, evaluations=2000)
    one, other = finished(result), finished(result)
    store.rename(one.id, HOSTILE)
    for wrong in (HOSTILE, "' OR 1=1 --", "%", "../x", ""):
        assert store.get(wrong) is None
        store.delete(wrong)
    assert [run.name for run in store.recent(9)] == ["Plan", HOSTILE]
    store.delete(one.id)
    with transaction() as db:
        assert db.execute("SELECT run FROM schedules UNION SELECT run FROM parts").fetchall() == [(other.id,)]
    with pytest.raises(store.Gone):
        store.schedule(one, 0, example)


def test_a_schedule_is_never_shown_under_other_figures(example):
    run = finished(solve(example, evaluations=2000))
    with pytest.raises(store.Gone):
        store.schedule(replace(run, points=run.points[::-1]), 0, example)


def test_runs_take_turns_by_free_cores(example, monkeypatch):
    monkeypatch.setattr(journal, "available_cores", lambda: 2)
    monkeypatch.setattr(store, "cores_for", lambda name: 1 if name == "dbcea" else 2)
    ids = [store.create("x", example, Request(algorithm=name)) for name in ("dbcea", "dbcea", "dbcea-plus", "dbcea")]
    assert [journal.take_turn(run_id) for run_id in ids] == [True, True, False, False]
    assert [store.place_in_queue(run_id) for run_id in ids[2:]] == [1, 2]
    journal.set_state(ids[0], State.FINISHED)
    assert [journal.take_turn(run_id) for run_id in ids[2:]] == [False, False]
    store.delete(ids[1])
    assert [journal.take_turn(run_id) for run_id in ids[2:]] == [True, False]


def test_a_newer_store_is_refused_and_left_alone(home):
    home.mkdir()
    with closing(sqlite3.connect(store_path())) as db:
        db.execute("PRAGMA user_version = 99")
    before = store_path().read_bytes()
    with pytest.raises(StoreError, match="format 99, from a newer dbcea"):
        store.recent(1)
    assert store_path().read_bytes() == before


def test_an_unusable_data_folder_is_named(home):
    home.write_text("a file, not a folder")
    with pytest.raises(StoreError, match="set DBCEA_HOME"):
        store.recent(1)


def test_a_full_store_keeps_what_it_had(example):
    run = finished(solve(example, evaluations=2000))

    def overfill():
        with transaction(write=True) as db:
            db.execute("PRAGMA max_page_count = 1")
            db.execute("DELETE FROM schedules")
            db.execute("INSERT INTO plants VALUES ('x', 0, zeroblob(1000000))")

    with pytest.raises(StoreError, match="the disk is full"):
        overfill()
    assert store.schedule(run, 0, example).tec == run.points[0].tec
