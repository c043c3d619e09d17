import os
import random
import subprocess
import sys
import time

import pytest

from dbcea.analysis.choice import Choice
from dbcea.files.export.workbook import workbook_bytes
from dbcea.model.calendar import HOUR
from dbcea.model.front import convergence
from dbcea.model.problem import Lock
from dbcea.runs import store
from dbcea.runs.database import transaction
from dbcea.runs.run import Request, State
from dbcea.runs.worker import launch
from tests.algorithms.test_solve import covers
from tests.problems import line
from tests.waiting import until

KILLS = int(os.environ.get("DBCEA_KILLS", "6"))


def ended(run_id):
    return until(lambda: (run := store.get(run_id)) and not run.active and run)


def spawn(run_id):
    return subprocess.Popen([sys.executable, "-m", "dbcea.runs.worker", run_id])


@pytest.mark.parametrize(
    "request_",
    [Request(seconds=0.6), Request(algorithm="dbcea", seconds=0.6, settings={"population": 20})],
    ids=["plus", "paper"],
)
def test_a_run_finishes_with_a_front_a_rising_curve_and_the_hand_rule(plant, request_):
    run_id = store.create("x", plant, request_)
    launch(run_id)
    run = ended(run_id)
    assert (run.state, run.fraction) == (State.FINISHED, 1)
    curve = convergence([front for _, front in store.history(run_id)])
    assert curve[0] < curve[-1] == 100
    assert store.history(run_id)[-1][1] == run.front
    assert store.named_plan(run_id, store.RULE, plant).tec > run.points[0].tec
    assert sum(use.improved for use in run.operators) > 0


def test_a_worker_searches_without_loading_the_libraries_that_slow_its_start(plant):
    run_id = store.create("x", plant, Request(seconds=0.2))
    code = f"import gc, sys; from dbcea.runs.worker import main; main({run_id!r}); print(gc.isenabled(), *sys.modules)"
    collects, *loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert (store.get(run_id).state, collects) == (State.FINISHED, "True")
    assert not {"openpyxl", "xlsxwriter", "pandas", "scipy.linalg", "scipy.linalg.cython_blas"} & set(loaded)
    assert not [name for name in loaded if name.startswith(("dbcea.files.export.", "dbcea.algorithms.plus.lists"))]


def test_stop_keeps_the_front_and_a_sequel_improves_on_it(plant):
    run_id = store.create("x", plant, Request(seconds=300))
    launch(run_id)
    until(lambda: store.get(run_id).points)
    store.stop(run_id)
    first = ended(run_id)
    assert first.state == State.STOPPED
    sequel = store.create_sequel(first, "y", Request(seconds=0.5))
    launch(sequel)
    second = ended(sequel)
    assert covers(second.front, first.front)
    assert second.seconds > first.seconds + 0.4
    assert store.get(run_id) == first


def test_a_worker_ends_when_its_run_is_deleted(plant):
    run_id = store.create("x", plant, Request(seconds=300))
    with spawn(run_id) as worker:
        until(lambda: store.get(run_id).points)
        store.delete(run_id)
        assert worker.wait(60) == 0
    with transaction() as db:
        assert db.execute("SELECT run FROM history UNION SELECT run FROM schedules").fetchall() == []


def test_a_run_that_finds_nothing_says_why():
    problem = line([[3, 1], [3, 1]], [9, 9], stages=2, locks=(Lock(0, 1, 3 * HOUR), Lock(1, 1, 4 * HOUR)))
    run_id = store.create("x", problem, Request(seconds=0.2))
    launch(run_id)
    assert "before its lock" in ended(run_id).error


def test_a_killed_worker_leaves_a_front_that_opens_exports_and_goes_on(plant):
    rng, run_id, front = random.Random(1), store.create("x", plant, Request(seconds=60)), []
    for _ in range(KILLS):
        with spawn(run_id) as worker:
            until(lambda: store.get(run_id).points)  # noqa: B023
            time.sleep(rng.uniform(0, 2.5))
            worker.kill()
        with transaction(write=True) as db:
            assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            db.execute("UPDATE runs SET heartbeat = heartbeat - ?", (store.SILENCE,))  # instead of waiting that long
        run = store.get(run_id)
        assert run.state == State.INTERRUPTED
        assert covers(run.front, front[:1] + front[-1:])
        schedules = [store.schedule(run, point, plant) for point in range(len(run.points))]
        assert workbook_bytes(Choice(schedules[0], run.points, 0))
        front, run_id = run.front, store.create_sequel(run, "x", Request(seconds=60, seed=rng.randrange(99)))
    assert store.SILENCE < 10
