"""Simulated annealing on a timeline, whose cost is its objective + delay_price × TWD.

An archive's `tec` holds the objective.
"""

from __future__ import annotations

import math

from dbcea.algorithms.plus.timelines.kernels.moves import propose
from dbcea.algorithms.plus.timelines.kernels.pricing import accept, price_touched
from dbcea.algorithms.plus.timelines.kernels.timeline import Timeline
from dbcea.engine.archive import Archive, admit, covers
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.core.board import undo
from dbcea.engine.core.rippling import overloads
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints, Struct

_OPERATIONS_A_MOVE = 16  # offering reads every operation, so a large timeline is offered only so often


class TimelineAnnealer(Struct):
    timeline: Timeline
    rng: Rng
    shared: Archive  # read only: other workers read it too
    found: Archive
    kinds: Ints  # of move, each as often as it is to be drawn
    num_kinds: int
    first_slot: Ints  # by job: its place in an archive's row
    tie_break: float  # far below any real difference: what it costs that an operation begins a tick later
    drift_ticks: float  # work that could be done at any time strays about so far, at any temperature
    delay_price: float = 1.0
    temperature: float = 1.0
    tried: Ints  # by kind
    improved: Ints


@inline
def _is_too_dear(annealer: TimelineAnnealer, delta: float) -> bool:
    temperature = annealer.temperature
    return delta > 0 and (delta > 20 * temperature or delta > -temperature * math.log(random_uniform(annealer.rng)))


@entry
def anneal_timeline(annealer: TimelineAnnealer, num_moves: int) -> None:
    timeline, rng, unoffered = annealer.timeline, annealer.rng, 0
    tick_price = annealer.tie_break + annealer.temperature / annealer.drift_ticks
    for _ in range(num_moves):
        kind, delta = annealer.kinds[random_below(rng, annealer.num_kinds)], math.inf
        annealer.tried[kind] += 1
        if propose(timeline, rng, kind):
            amount, twd, ticks = price_touched(timeline)
            delta = amount + annealer.delay_price * twd + tick_price * ticks
        if _is_too_dear(annealer, delta) or overloads(timeline.board):
            undo(timeline.board)
            continue
        accept(timeline)
        annealer.improved[kind] += delta < 0
        unoffered += _OPERATIONS_A_MOVE
        if unoffered >= annealer.first_slot[timeline.board.shop.num_jobs]:
            _offer(annealer)
            unoffered = 0
    _offer(annealer)


@entry
def start_from_board(annealer: TimelineAnnealer) -> None:
    """Price and commit what has been put on the board, and offer the result."""
    price_touched(annealer.timeline)
    accept(annealer.timeline)
    _offer(annealer)


@kernel
def _offer(annealer: TimelineAnnealer) -> None:
    timeline, board, shop, amount, twd = (
        annealer.timeline,
        annealer.timeline.board,
        annealer.timeline.board.shop,
        0.0,
        0.0,
    )
    for job in range(shop.num_jobs):
        for operation in range(shop.first_operation[board.route[job]], shop.first_operation[board.route[job] + 1]):
            amount += timeline.amount[operation] + annealer.tie_break * board.now.begin[operation]
            twd += timeline.twd[operation]
    if covers(annealer.shared, amount, twd) or covers(annealer.found, amount, twd):
        return
    row, size = annealer.found.genes[admit(annealer.found, amount, twd)], annealer.first_slot[shop.num_jobs]
    for job in range(shop.num_jobs):
        operation, beyond = shop.first_operation[board.route[job]], shop.first_operation[board.route[job] + 1]
        for slot in range(annealer.first_slot[job], annealer.first_slot[job + 1]):
            row[slot] = board.now.mode[operation] if operation < beyond else NONE
            row[size + slot], operation = board.now.begin[min(operation, beyond)], operation + 1


ENTRIES = (anneal_timeline, start_from_board)
