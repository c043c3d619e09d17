"""Simulated annealing on a priority list, whose cost is TWD + tec_weight × TEC.

An archive's row holds the plan as `rows` describes, and after it the order, the forced modes and the routes.
"""

from __future__ import annotations

import math

from dbcea.algorithms.plus.lists.kernels.decoder import ListDecoder, copy_placed, decode_change, rewind, undo_decoding
from dbcea.algorithms.plus.lists.kernels.moves import propose
from dbcea.algorithms.plus.lists.kernels.priority_list import copy_changes
from dbcea.engine.archive import Archive, admit, covers, merge
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.sentinels import INFEASIBLE
from dbcea.engine.struct import Ints, Struct

_STRIDE = 3  # operations


class ListAnnealer(Struct):
    decoder: ListDecoder
    rng: Rng
    shared: Archive  # read only: other workers read it too
    found: Archive
    locked_kwh: float
    kinds: Ints  # of move, each as often as it is to be drawn
    num_kinds: int = 0
    temperature: float = 1.0
    look_ahead: int = 0  # the mean number of operations for which a move's gains are awaited
    cursor: int = 0  # moves are made near it, so that little of the board is placed anew in between
    tried: Ints  # by kind
    improved: Ints


@inline
def _next_slot(annealer: ListAnnealer) -> int:
    listed, rng, size = annealer.decoder.listed, annealer.rng, annealer.decoder.listed.size
    annealer.cursor = (annealer.cursor + size - random_below(rng, _STRIDE + 1)) % size
    slot: int = listed.now.order[(annealer.cursor + random_below(rng, 2 * size // listed.shop.num_jobs)) % size]
    return slot


@entry
def anneal_list(annealer: ListAnnealer, num_moves: int) -> None:
    decoder, listed, rng = annealer.decoder, annealer.decoder.listed, annealer.rng
    for _ in range(num_moves):
        kind, delta = annealer.kinds[random_below(rng, annealer.num_kinds)], math.inf
        limit = -annealer.temperature * math.log(random_uniform(rng))
        annealer.tried[kind] += 1
        if propose(decoder, rng, kind, _next_slot(annealer)):
            delta = decode_change(decoder, limit, int(-annealer.look_ahead * math.log(random_uniform(rng))))
        if delta > limit:
            undo_decoding(decoder)
            copy_changes(listed, listed.accepted, listed.now)
            continue
        copy_placed(decoder, decoder.now, decoder.accepted)
        copy_changes(listed, listed.now, listed.accepted)
        annealer.improved[kind] += delta < 0
        if delta != 0:
            _offer(annealer)


@entry
def start_from_genes(annealer: ListAnnealer) -> None:
    """Decode the list's `now` from the beginning, and offer the result."""
    decoder, listed = annealer.decoder, annealer.decoder.listed
    listed.first_changed, listed.last_changed = 0, listed.size - 1
    copy_changes(listed, listed.now, listed.accepted)
    listed.first_changed, listed.last_changed = 0, listed.size - 1
    for factory in range(listed.shop.num_factories):
        listed.is_concerned[factory] = True
        rewind(decoder, factory, 0)
    decode_change(decoder, math.inf, 0)
    copy_placed(decoder, decoder.now, decoder.accepted)
    copy_changes(listed, listed.now, listed.accepted)
    _offer(annealer)


@kernel
def _offer(annealer: ListAnnealer) -> None:
    listed, now, genes = annealer.decoder.listed, annealer.decoder.now, annealer.decoder.listed.now
    size, tec, twd, overrun = listed.size, annealer.locked_kwh, 0.0, 0
    for slot in range(size):
        tec, twd, overrun = tec + now.kwh[slot], twd + now.twd[slot], overrun + now.overrun[slot]
    if overrun:
        tec = twd = INFEASIBLE * overrun
    if covers(annealer.shared, tec, twd) or covers(annealer.found, tec, twd):
        return
    row = annealer.found.genes[admit(annealer.found, tec, twd)]
    for index in range(size):
        row[index], row[size + index] = now.mode[index], now.begin[index]
        row[2 * size + index], row[3 * size + index] = genes.order[index], genes.forced_mode[index]
    for job in range(listed.shop.num_jobs):
        row[4 * size + job] = genes.route[job]


ENTRIES = (anneal_list, start_from_genes, merge)
