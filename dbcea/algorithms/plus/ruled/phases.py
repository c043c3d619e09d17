"""How the budget for priority lists is spent. Lengths are shares of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from dbcea.algorithms.plus import subproblems
from dbcea.algorithms.plus.rounds import Work
from dbcea.algorithms.plus.ruled import lists
from dbcea.algorithms.plus.ruled.kernels.board import new_board
from dbcea.algorithms.plus.ruled.worker import OPERATIONS, WHOLE_JOBS, ListWorker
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
    """With no delay left, the time is better spent on timelines."""
    return lead.shared.size > 0 and lead.scales.least_twd == 0


def _phases(lead: ListWorker) -> Iterator[Phase]:
    yield _first_lists
    if lead.task.stay_near or lead.task.start_from:
        yield lambda worker: _go_on(worker, OPERATIONS, (_WARM, _COLD), 1.0)
        return
    yield lambda worker: _go_on(worker, WHOLE_JOBS, (_WARM, _COLD), _TRIAL_LENGTH)
    left = max(_TRIAL_LENGTH, 1 - lead.fraction)
    moves = lead.pace.moves_in(left) / lead.decoder.board.num_operations
    turns = int(np.clip(moves / (_MOVES_A_TURN * lead.plant.num_jobs), 1, 30))
    yield lambda worker: _turn(worker, left / turns, 1.0)
    for _ in range(turns - 1):
        yield lambda worker: _turn(worker, left / turns, _MOST_HEATING ** worker.generator.random())


def _first_lists(worker: ListWorker) -> Work:
    task, plant = worker.task, worker.plant
    given = [lists.in_time_order(plan, plant) for plan in task.start_from[-2:]]
    if task.stay_near:
        given += lists.near(task.stay_near, plant)
    else:
        board = new_board(task.problem, plant, worker.decoder.board.rules)
        keys = list(lists.rules_of_thumb(task.problem, plant))[worker.number :: task.workers]
        given += [lists.job_by_job(task.problem, board, own) for own in keys]
    for solution in given:
        worker.start_from(solution)
        worker.allowance.take(1)
        yield


def _weight(worker: ListWorker) -> Range:
    weight = worker.scales.priced_weight or _TIE_BREAK * worker.scales.natural_weight
    return weight, weight


def _go_on(worker: ListWorker, turns: dict[int, int], heat: Range, length: float) -> Work:
    """From the best list so far."""
    weight = _weight(worker)
    worker.start_from(lists.solution_in(subproblems.at_weight(worker.shared, weight[1]).genes, worker.plant))
    yield from _until_done(worker, worker.anneal(turns, weight, heat, length))


def _turn(worker: ListWorker, length: float, heating: float) -> Work:
    """First whole jobs, and then their operations in the order of time."""
    yield from _go_on(worker, WHOLE_JOBS, (_HOT * heating, _MILD * heating), length * _WHOLE_JOBS_SHARE)
    now = worker.decoder.board.now
    plan = lists.plan_in(np.append(now.machine, now.begin), worker.task.problem, worker.plant)
    worker.start_from(lists.in_time_order(plan, worker.plant)._replace(forced_machine=np.full_like(now.machine, NONE)))
    rest = length * (1 - _WHOLE_JOBS_SHARE)
    yield from _until_done(worker, worker.anneal(OPERATIONS, _weight(worker), (_WARM * heating, _COLD * heating), rest))


def _until_done(worker: ListWorker, work: Work) -> Work:
    while not _is_done(worker) and next(work, False) is None:
        yield


def mend(worker: ListWorker) -> Work:
    """From the current list. Energy counts less and less."""
    yield from _until_done(worker, worker.anneal(OPERATIONS, worker.scales.aim, (_MILD, _COLD), 1.0))
