"""Simulated annealing on a priority list, whose cost is TWD + tec_weight × TEC.

An archive's row holds, by operation, the machines, the begins, the order and the forced machines; then the factories.
"""

from __future__ import annotations

import math

from dbcea.algorithms.plus.ruled.kernels.board import take_back
from dbcea.algorithms.plus.ruled.kernels.decoder import Decoder, copy_placed, decode_change, undo_decoding
from dbcea.algorithms.plus.ruled.kernels.moves import propose
from dbcea.algorithms.plus.ruled.kernels.priority_list import settle
from dbcea.engine.archive import Archive, admit, covers
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.sentinels import INFEASIBLE
from dbcea.engine.struct import Ints, Struct

_STRIDE = 3  # operations


class ListAnnealer(Struct):
    decoder: Decoder
    rng: Rng
    shared: Archive  # read only: other workers read it too
    found: Archive
    locked_kwh: float
    kinds: Ints  # of move, each as often as it is to be drawn
    num_kinds: int = 0
    temperature: float = 1.0
    look_ahead: int = 0  # the mean number of operations for which a move's gains are awaited
    cursor: int = 0  # moves are made near it, so that little of the board is booked anew in between
    tried: Ints  # by kind
    improved: Ints


@inline
def _next_operation(annealer: ListAnnealer) -> int:
    listed, rng, size = annealer.decoder.listed, annealer.rng, annealer.decoder.board.num_operations
    annealer.cursor = (annealer.cursor + size - random_below(rng, _STRIDE + 1)) % size
    operation: int = listed.now.order[(annealer.cursor + random_below(rng, 2 * listed.plant.max_steps)) % size]
    return operation


@entry
def anneal_list(annealer: ListAnnealer, num_moves: int) -> None:
    decoder, listed, rng = annealer.decoder, annealer.decoder.listed, annealer.rng
    for _ in range(num_moves):
        kind, delta = annealer.kinds[random_below(rng, annealer.num_kinds)], math.inf
        limit = -annealer.temperature * math.log(random_uniform(rng))
        annealer.tried[kind] += 1
        if propose(listed, rng, kind, _next_operation(annealer)):
            delta = decode_change(decoder, limit, int(-annealer.look_ahead * math.log(random_uniform(rng))))
        if delta > limit:
            undo_decoding(decoder)
            settle(listed, listed.accepted, listed.now)
            continue
        copy_placed(decoder, decoder.board.now, decoder.accepted)
        settle(listed, listed.now, listed.accepted)
        annealer.improved[kind] += delta < 0
        if delta != 0:
            _offer(annealer)


@entry
def start_from_genes(annealer: ListAnnealer) -> None:
    """Decode the list's `now` from the beginning, and offer the result."""
    decoder, listed, board = annealer.decoder, annealer.decoder.listed, annealer.decoder.board
    listed.first_changed, listed.last_changed = 0, board.num_operations - 1
    settle(listed, listed.now, listed.accepted)
    listed.first_changed, listed.last_changed = 0, board.num_operations - 1
    for factory in range(board.plant.num_factories):
        listed.is_concerned[factory] = True
        while board.depth[factory]:
            take_back(board, factory)
    decode_change(decoder, math.inf, 0)
    copy_placed(decoder, board.now, decoder.accepted)
    settle(listed, listed.now, listed.accepted)
    _offer(annealer)


@kernel
def _offer(annealer: ListAnnealer) -> None:
    board, genes = annealer.decoder.board, annealer.decoder.listed.now
    now, size, tec, twd, overrun = board.now, board.num_operations, annealer.locked_kwh, 0.0, 0
    for operation in range(size):
        tec, twd, overrun = tec + now.kwh[operation], twd + now.twd[operation], overrun + now.overrun[operation]
    if overrun:
        tec = twd = INFEASIBLE * overrun
    if covers(annealer.shared, tec, twd) or covers(annealer.found, tec, twd):
        return
    row = annealer.found.genes[admit(annealer.found, tec, twd)]
    for index in range(size):
        row[index], row[size + index] = now.machine[index], now.begin[index]
        row[2 * size + index], row[3 * size + index] = genes.order[index], genes.forced_machine[index]
    for job in range(board.plant.num_jobs):
        row[4 * size + job] = genes.factory[job]
