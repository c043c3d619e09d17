"""The process behind a run: `python -m dbcea.runs.worker RUN`. It outlives the page and the server."""

from __future__ import annotations

import gc
import os
import sys
import threading
import time
import traceback
from contextlib import suppress
from typing import Any

from dbcea.algorithms.hurry import in_a_hurry
from dbcea.algorithms.settings import DbceaSettings
from dbcea.algorithms.solver import NoScheduleError, Progress, solve
from dbcea.algorithms.stopwatch import Stopwatch
from dbcea.analysis.result import Result
from dbcea.files.presence import present
from dbcea.model.problem import Problem
from dbcea.runs import journal, store
from dbcea.runs.database import StoreError, again_if_salvaged, data_folder
from dbcea.runs.process import start_apart
from dbcea.runs.run import Run, State

_BEAT_SECONDS = 0.25
_CHECKPOINT_POINTS = 30
_CHECKPOINT_SHARE = 0.03  # of the search's time
_MILESTONE_SHARE = 0.02
_OVERTIME = 600.0  # seconds past the budget, compiling included, after which a worker ends whatever it is doing


def launch(run_id: str) -> None:
    try:
        start_apart("dbcea.runs.worker", run_id, lock_file=store.lock_files(run_id).server)
    except OSError as error:
        journal.set_state(run_id, State.FAILED, f"The search could not be started: {error}.")


class _Worker:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.should_end = threading.Event()
        self.stopwatch = Stopwatch()
        self.deadline = float("inf")
        self.next_report = self.next_history = self.next_milestone = self.next_checkpoint = 0.0

    def keep_beating(self) -> None:
        while self.stopwatch.read() < self.deadline:
            with suppress(StoreError):
                if journal.beat(self.run.id):
                    self.should_end.set()
            time.sleep(_BEAT_SECONDS)
        os._exit(1)

    def work(self) -> None:
        run, request = self.run, self.run.request
        while not journal.take_turn(run.id):
            if self.should_end.wait(0.2):
                journal.set_state(run.id, State.STOPPED)
                return
        self.deadline = self.stopwatch.read() + request.seconds + _OVERTIME
        problem = store.problem(run.id)
        earlier = tuple(store.schedule(run, point, problem) for point in range(len(run.points)))
        with in_a_hurry():
            self._schedule_by_rule(problem)
        settings: dict[str, Any] = request.settings
        result = solve(
            problem,
            algorithm=request.algorithm,
            seconds=request.seconds,
            seed=request.seed,
            settings=DbceaSettings(**settings) if settings else None,
            start_from=Result(earlier, request.algorithm, request.seed, 0, 0.0) if earlier else None,
            stay_near=store.previous(run.id),
            on_progress=self._on_progress,
            on_compile=self._on_compile,
        )
        stopped = self.should_end.is_set()
        journal.report(
            run.id, 1.0, run.seconds + result.search_seconds, run.evaluations + result.evaluations, result.trade_offs
        )
        self._note_milestone(result)
        journal.save_front(run.id, result.solutions, result.operators, State.STOPPED if stopped else State.FINISHED)

    def _schedule_by_rule(self, problem: Problem) -> None:
        from dbcea.algorithms.due_date import plan_by_due_date  # numba loads only once the heartbeat has begun

        if plan := plan_by_due_date(problem, self._on_compile):
            store.save_named_plan(self.run.id, store.RULE, plan)

    def _note_milestone(self, result: Result) -> None:
        journal.add_milestone(self.run.id, self.run.seconds + result.search_seconds, result.points[result.index()])

    def _on_compile(self) -> None:
        gc.enable()  # compiling leaves much garbage
        journal.set_state(self.run.id, State.COMPILING)

    def _on_progress(self, progress: Progress) -> bool:
        """The history thins out as the search goes on. Milestones and checkpoints take a small share of the time."""
        run, seconds = self.run, progress.seconds
        if seconds >= self.next_report or seconds >= self.next_history:
            front = progress.front if seconds >= self.next_history else None
            journal.report(
                run.id, progress.fraction, run.seconds + seconds, run.evaluations + progress.evaluations, front
            )
            self.next_report = seconds + 0.4
            self.next_history = seconds + max(0.1, seconds / 25) if front else self.next_history
        if seconds >= self.next_milestone:
            began, result = time.thread_time(), progress.result(2)
            self.next_milestone = seconds + max(0.1, seconds / 25, (time.thread_time() - began) / _MILESTONE_SHARE)
            self._note_milestone(result)
        if seconds >= self.next_checkpoint and not self.should_end.is_set():
            began, result = self.stopwatch.read(), progress.result(_CHECKPOINT_POINTS)
            journal.save_front(run.id, result.solutions, result.operators, State.RUNNING)
            self.next_checkpoint = seconds + max(1.0, (self.stopwatch.read() - began) / _CHECKPOINT_SHARE)
        return self.should_end.is_set()


def main(run_id: str) -> None:
    run = again_if_salvaged(store.get)(run_id)
    if run is not None:
        with present(store.lock_files(run_id).worker):
            _work_and_report(run)


def _work_and_report(run: Run) -> None:
    worker, run_id = _Worker(run), run.id
    threading.Thread(target=worker.keep_beating, daemon=True).start()
    try:
        worker.work()
    except store.Gone:
        return
    except (StoreError, NoScheduleError) as error:
        journal.set_state(run_id, State.FAILED, str(error))
    except Exception as error:
        log = data_folder() / "errors.log"
        with suppress(OSError), log.open("a", encoding="utf-8") as stream:
            traceback.print_exc(file=stream)
        journal.set_state(
            run_id, State.FAILED, f"The search failed ({type(error).__name__}). The details are in {log}."
        )


if __name__ == "__main__":
    main(sys.argv[1])
