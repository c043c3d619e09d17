"""Workers on every core run in rounds. Their finds enter the archive in between, in a fixed order, so a run repeats."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat

from dbcea.algorithms.plus.archive_search import AnyWorker, Worker

Work = Iterator[None]  # it pauses after every short slice

_ROUND_SECONDS = 0.025
_ROUND_OPERATIONS = 1_000_000  # instead, when the budget is a count: about as long, in a measure that repeats


def in_rounds(workers: Sequence[AnyWorker], phases: Iterable[Callable[[AnyWorker], Work]]) -> Iterator[None]:
    """Take all workers through each phase together, until their budget is spent. Pause after each round."""
    with ThreadPoolExecutor(len(workers)) as threads:
        for phase in phases:
            slices, busy = [phase(worker) for worker in workers], True
            while busy:
                busy = _round(threads, workers, slices)
                yield
            if workers[0].allowance.budget.fraction(_spent(workers)) >= 1:
                return


def _spent(workers: Sequence[Worker]) -> int:
    return sum(worker.allowance.evaluations for worker in workers)


def _round(threads: ThreadPoolExecutor, workers: Sequence[Worker], slices: list[Work]) -> bool:
    """Return whether any worker has more to do."""
    until, spent = time.perf_counter() + _ROUND_SECONDS, _spent(workers)
    for worker in workers:
        worker.allowance.begin_round(spent)
    busy = list(threads.map(_work_for_a_round, workers, slices, repeat(until)))
    for worker in workers:
        worker.hand_in()
    return any(busy)


def _work_for_a_round(worker: Worker, slices: Work, until: float) -> bool:
    """Return whether the worker has more to do. A budget of seconds never ends before the first solution."""
    allowance, most_operations = worker.allowance, worker.operations_timed + _ROUND_OPERATIONS
    while allowance.fraction < 1 or (allowance.quota is None and not allowance.evaluations):
        try:
            next(slices)
        except StopIteration:
            return False
        round_is_over = worker.operations_timed >= most_operations if allowance.quota else time.perf_counter() >= until
        if round_is_over:
            return True
    return False
