"""How the budget for priority lists is spent. Lengths are shares of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain

import numpy as np

from dbcea.algorithms.plus import subproblems
from dbcea.algorithms.plus.lists import solutions
from dbcea.algorithms.plus.lists.worker import OPERATIONS, WHOLE_JOBS, ListWorker
from dbcea.algorithms.plus.rounds import Work
from dbcea.algorithms.plus.scales import Range
from dbcea.engine.sentinels import NONE

Phase = Callable[[ListWorker], Work]

_TRIAL_LENGTH = 0.03
_WHOLE_JOBS_SHARE = 0.5  # of a turn
_HOT, _WARM, _MILD, _COLD = 1.0, 0.3, 0.1, 0.02
_MOST_HEATING = 6.0  # later turns are hotter by a random factor, so as to get out of the best plan's valley
_MOVES_A_TURN = 40  # × operations × jobs: with more, several anneals beat one longer one
_TIE_BREAK = 1e-3  # of the natural weight


def phases(workers: Sequence[ListWorker]) -> Iterator[Phase]:
    for phase in _phases(workers[0]):
        yield phase
        if _is_done(workers[0]):
            return


def _is_done(lead: ListWorker) -> bool:
    """Return whether no delay is left. Then the time is better spent on timelines."""
    return lead.shared.size > 0 and lead.scales.least_twd == 0


def _phases(lead: ListWorker) -> Iterator[Phase]:
    yield _first_lists
    if lead.task.stay_near or lead.task.start_from:
        yield lambda worker: _go_on(worker, OPERATIONS, (_WARM, _COLD), 1.0)
        return
    yield lambda worker: _go_on(worker, WHOLE_JOBS, (_WARM, _COLD), _TRIAL_LENGTH)
    left = max(_TRIAL_LENGTH, 1 - lead.fraction)
    moves = lead.pace.moves_in(left) / lead.scales.num_operations
    turns = int(np.clip(moves / (_MOVES_A_TURN * len(lead.task.problem.jobs)), 1, 30))
    yield lambda worker: _turn(worker, left / turns, 1.0)
    for _ in range(turns - 1):
        yield lambda worker: _turn(worker, left / turns, _MOST_HEATING ** worker.generator.random())


def _first_lists(worker: ListWorker) -> Work:
    task, problem = worker.task, worker.problem
    earlier = (solutions.in_time_order(problem, plan) for plan in task.start_from[-2:])
    if task.stay_near:
        given = chain(earlier, solutions.near(problem, task.stay_near, worker.scales.mean_ticks))
    else:
        keys = list(solutions.rules_of_thumb(problem))[worker.number :: task.workers]
        given = chain(earlier, (solutions.job_by_job(problem, own, worker.decoder.look_back) for own in keys))
    for solution in given:
        worker.start_from(solution)
        worker.allowance.take(1)
        yield


def _weight(worker: ListWorker) -> Range:
    weight = worker.scales.priced_weight or _TIE_BREAK * worker.scales.natural_weight
    return weight, weight


def _go_on(worker: ListWorker, turns: dict[int, int], heat: Range, length: float) -> Work:
    """Anneal from the best list so far."""
    weight = _weight(worker)
    worker.start_from(solutions.solution_in(subproblems.at_weight(worker.shared, weight[1]).genes, worker.task.problem))
    yield from _until_done(worker, worker.anneal(turns, weight, heat, length))


def _turn(worker: ListWorker, length: float, heating: float) -> Work:
    """Anneal first whole jobs, and then their operations in the order of time."""
    yield from _go_on(worker, WHOLE_JOBS, (_HOT * heating, _MILD * heating), length * _WHOLE_JOBS_SHARE)
    solution = solutions.in_time_order(worker.problem, worker.plan)
    worker.start_from(solution._replace(forced_mode=np.full_like(solution.order, NONE)))
    rest = length * (1 - _WHOLE_JOBS_SHARE)
    yield from _until_done(worker, worker.anneal(OPERATIONS, _weight(worker), (_WARM * heating, _COLD * heating), rest))


def _until_done(worker: ListWorker, work: Work) -> Work:
    while not _is_done(worker) and next(work, False) is None:
        yield


def mend(worker: ListWorker) -> Work:
    """Anneal from the current list. Energy counts less and less."""
    yield from _until_done(worker, worker.anneal(OPERATIONS, worker.scales.aim, (_MILD, _COLD), 1.0))
