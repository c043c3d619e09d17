"""A computer's sleep is played by a jump of the clocks, or by stopping a process and letting it go on."""

import os
import signal
import sqlite3
import sys
import threading
import time
from contextlib import closing

import pytest

from dbcea import solve
from dbcea.algorithms import stopwatch
from dbcea.algorithms.stopwatch import Stopwatch
from dbcea.files.presence import present
from dbcea.runs import journal, store, worker
from dbcea.runs.database import store_path
from dbcea.runs.process import start_apart
from dbcea.runs.run import Request, State
from tests.runs.test_worker import ended, spawn
from tests.waiting import until

NIGHT = 8 * 3600


@pytest.fixture
def jump(monkeypatch):
    def move_clocks(seconds):
        for name in ("time", "monotonic", "perf_counter"):
            monkeypatch.setattr(time, name, lambda clock=getattr(time, name): clock() + seconds)  # noqa: B008

    return move_clocks


def test_a_search_goes_on_after_a_night_and_gets_all_its_seconds(plant, jump):
    seen = []

    def on_progress(progress):
        if not seen:
            jump(NIGHT)
        seen.append(progress.seconds)

    result = solve(plant, seconds=0.6, workers=1, on_progress=on_progress)
    assert len(seen) > 1
    assert 0.6 <= result.search_seconds < 60


def test_waiting_counts_and_so_does_a_call_that_holds_the_gil(monkeypatch):
    monkeypatch.setattr(stopwatch, "_LONGEST_PAUSE", 0.2)
    watch = Stopwatch()
    time.sleep(0.8)
    waited, began = watch.read(), time.thread_time()
    sum(range(30_000_000))
    worked = time.thread_time() - began
    assert waited > 0.3
    assert watch.read() - waited > 0.9 * worked


def test_a_stopwatch_leaves_no_thread_behind():
    before, watch = set(threading.enumerate()), Stopwatch()
    (thread,) = set(threading.enumerate()) - before
    del watch
    thread.join(30)
    assert not thread.is_alive()


def test_a_worker_does_not_reach_its_deadline_asleep(plant, jump, monkeypatch):
    run_id, exits = store.create("x", plant, Request(seconds=1)), []
    running = worker._Worker(store.get(run_id))
    running.deadline = running.stopwatch.read() + 600
    beats = iter([NIGHT, 0])

    def beat(_):
        jump(next(beats))

    monkeypatch.setattr(journal, "beat", beat)
    monkeypatch.setattr(worker.os, "_exit", exits.append)
    with pytest.raises(StopIteration):
        running.keep_beating()
    assert not exits


@pytest.mark.parametrize("seconds", [NIGHT, -NIGHT])
def test_runs_keep_their_turn_and_only_the_dead_are_interrupted(example, jump, seconds):
    running, dead, waiting = (store.create("x", example, Request()) for _ in range(3))
    assert journal.take_turn(running)
    with present(store.lock_files(running).worker), present(store.lock_files(waiting).worker):
        jump(seconds)
        newcomer = store.create("x", example, Request())
        states = [store.get(run_id).state for run_id in (running, dead, waiting)]
        assert states == [State.STARTING, State.INTERRUPTED, State.QUEUED]
        assert [store.place_in_queue(run_id) for run_id in (waiting, newcomer)] == [1, 2]
        assert not journal.take_turn(waiting)
        store.stop(running)  # a worker that hangs can be got out of the way
        assert store.get(running).state == State.INTERRUPTED
        assert [journal.take_turn(run_id) for run_id in (newcomer, waiting)] == [False, True]


def test_a_worker_that_is_slow_to_start_is_waited_for(example, jump, tmp_path, monkeypatch):
    (tmp_path / "slow.py").write_text("import os, sys, time\nwhile not os.path.exists(sys.argv[1]): time.sleep(0.05)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    run_id = store.create("x", example, Request())
    start_apart("slow", str(tmp_path / "end"), lock_file=store.lock_files(run_id).server)
    jump(NIGHT)
    try:
        until(lambda: store.get(run_id).state == State.QUEUED)
    finally:
        (tmp_path / "end").touch()
    until(lambda: store.get(run_id).state == State.INTERRUPTED)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs SIGSTOP")
def test_a_frozen_worker_stays_running_and_then_uses_the_rest_of_its_budget(plant):
    run_id = store.create("x", plant, Request(seconds=2))
    with spawn(run_id) as process:
        until(lambda: store.get(run_id).state == State.RUNNING)
        try:
            with closing(sqlite3.connect(store_path(), timeout=60)) as db, db:
                db.execute("BEGIN EXCLUSIVE")  # so that it does not freeze with the store in its hands
                process.send_signal(signal.SIGSTOP)
                os.waitpid(process.pid, os.WUNTRACED)
                db.execute("UPDATE runs SET heartbeat = heartbeat - ?", (NIGHT,))
            time.sleep(4)
            frozen = store.get(run_id)
        finally:
            process.send_signal(signal.SIGCONT)
        run = ended(run_id)
    assert (frozen.state, run.state) == (State.RUNNING, State.FINISHED)
    assert 2 <= run.seconds < 4
    assert not store.lock_files(run_id).worker.exists()
