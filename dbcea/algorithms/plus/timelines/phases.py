"""How the budget for timelines is spent. Lengths are shares of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from dbcea.algorithms.plus import subproblems
from dbcea.algorithms.plus.rounds import Work
from dbcea.algorithms.plus.scales import Range
from dbcea.algorithms.plus.timelines.worker import TimelineWorker
from dbcea.engine.struct import Ints

Phase = Callable[[TimelineWorker], Work]

_SEEDS_LENGTH, _AIMED_UNTIL, _SHORT_LENGTH = 0.12, 0.9, 0.01
_HOT, _WARM, _COLD = 0.1, 0.01, 0.002
_HOT_MOVES = 20_000  # × operations, to start at full heat; with more, several anneals beat one longer one
_NO_DELAY = 1e-7  # of the natural weight: no saving is worth any delay


def phases(workers: Sequence[TimelineWorker], seeds: Sequence[Ints]) -> Iterator[Phase]:
    lead = workers[0]
    yield lambda worker: _retime_seeds(worker, seeds)
    length = max(_SHORT_LENGTH, _AIMED_UNTIL - lead.fraction)
    moves = lead.pace.moves_in(length) / lead.scales.num_operations
    turns = int(np.clip(moves / _HOT_MOVES, 1, 20))
    heat = max(_COLD, _HOT * min(1.0, math.sqrt(moves / _HOT_MOVES))), _COLD
    for _ in range(turns):
        yield lambda worker: _aimed(worker, heat, length / turns)
    yield _short_anneals


def _retime_seeds(worker: TimelineWorker, seeds: Sequence[Ints]) -> Work:
    """Anneal each plan of the searches for orders, with no more delay than it has."""
    own = seeds[worker.number :: worker.task.workers]
    for row in own:
        delay_price = 1 / (_NO_DELAY * worker.scales.natural_weight)
        yield from worker.anneal(row, delay_price, (_COLD, _COLD), _SEEDS_LENGTH / len(own))


def _aimed(worker: TimelineWorker, heat: Range, length: float) -> Work:
    """Anneal towards the recommended plan. Every other worker sets out from a leaner one with little more delay."""
    scales = worker.scales
    weight = scales.priced_weight or _NO_DELAY * scales.natural_weight
    start = subproblems.at_weight(worker.shared, scales.aim[1] if worker.number % 2 else weight)
    yield from worker.anneal(start.genes, 1 / weight, heat, length)


def _short_anneals(worker: TimelineWorker) -> Work:
    while True:
        weight, row = subproblems.at_random(worker.shared, worker.generator, worker.scales)
        yield from worker.anneal(row, 1 / weight, (_WARM, _COLD), _SHORT_LENGTH)
