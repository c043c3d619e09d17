"""Running a study's unfinished trials as independent tasks on Dask."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

import dask
from distributed import Client, LocalCluster

from dbcea.algorithms.settings import PAPER_READING
from dbcea.algorithms.solver import algorithm_for, available_cores
from dbcea.files.codec import decode_problem
from dbcea.files.presence import present
from dbcea.study.design import Trial
from dbcea.study.folder import Study, StudyError
from dbcea.study.trial import Outcome, run_trial

_CONNECT_SECONDS = 15
_AHEAD = 8  # tasks handed over for each worker; few, so that they finish in about their order

Report = Callable[[int, int, int], object]  # finished runs, all runs, workers


def run_study(study: Study, workers: int | None, scheduler: str | None, report: Report) -> None:
    """Until all is run, or the study is told to stop. Only this process touches its folder."""
    trials = [trial for trial in study.design.trials if study.outcome(trial) is None]
    error = ""
    try:
        with present(study.runner_lock), _beating(study):
            if trials:
                _prepare(study, compiles=scheduler is None)
                with _client(scheduler, min(len(trials), workers or available_cores())) as client:
                    _run(study, trials, client, report)
    except Exception as failure:
        error = str(failure) or type(failure).__name__
        raise
    finally:
        study.end(error)


def _prepare(study: Study, compiles: bool) -> None:
    """Compile once here, instead of in every local worker."""
    problem = decode_problem(study.problem_bytes(0))
    for method in study.design.methods:
        kind = algorithm_for(problem, method.algorithm)
        if compiles:
            kind.compile(problem, lambda: None)


@contextmanager
def _beating(study: Study) -> Iterator[None]:
    def beat() -> None:
        while not over.wait(1):
            with suppress(OSError):
                study.beat()

    study.beat()
    over, thread = threading.Event(), threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


@contextmanager
def _client(scheduler: str | None, workers: int) -> Iterator[Any]:
    if scheduler:
        try:
            client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise StudyError(f"No Dask scheduler answers at {scheduler}. Check the address.") from error
        with client:
            yield client
        return
    private = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with (
        dask.config.set({"distributed.worker.profile.enabled": False, "distributed.scheduler.worker-ttl": None}),
        LocalCluster(
            n_workers=workers, threads_per_worker=1, memory_limit=0, silence_logs=logging.CRITICAL, **private
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def _run(study: Study, trials: Sequence[Trial], client: Any, report: Report) -> None:
    """Dask itself gives the tasks of a lost worker to another."""
    design, waiting, total = study.design, iter(trials), len(study.design.trials)
    problems = [study.problem_bytes(index) for index in range(len(design.instances))]
    handed, done, finished = dict[Any, Trial](), SimpleQueue[Any](), total - len(trials)
    while finished < total and not study.stopping:
        if client.status != "running":
            raise StudyError("The Dask scheduler has gone. The finished runs are kept: start the study again to go on.")
        workers = len(client.nthreads())
        report(finished, total, workers)
        for trial in islice(waiting, max(0, _AHEAD * max(1, workers) - len(handed))):
            future = client.submit(run_trial, design, trial, problems[trial.instance], pure=False)
            handed[future] = trial
            future.add_done_callback(done.put)
        with suppress(Empty):
            future = done.get(timeout=0.5)
            trial = handed.pop(future)
            study.save(trial, _outcome(study, trial, future))
            finished += 1
    report(finished, total, len(client.nthreads()))


def _outcome(study: Study, trial: Trial, future: Any) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except Exception as error:
        run = f"{study.design.labels[trial.method]} on {study.design.instances[trial.instance]}, seed {trial.seed}"
        raise StudyError(
            f"The run of {run} failed ({type(error).__name__}: {error}). The finished runs are kept. "
            'Every worker needs the same dbcea, with the extra "study".'
        ) from error
    if study.design.methods[trial.method].is_dbcea and outcome.reading != PAPER_READING:
        raise StudyError(
            f"A worker has a dbcea ({outcome.version}) that reads the paper differently. The finished runs are kept. "
            "Install the same dbcea on every worker."
        )
    return outcome
