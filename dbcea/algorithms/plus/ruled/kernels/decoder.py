"""Place a list's operations anew from where a move changed it, in the factories that the change reaches."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.ruled.kernels.board import Board, Placements, book, last_booked, take_back
from dbcea.algorithms.plus.ruled.kernels.placing import place
from dbcea.algorithms.plus.ruled.kernels.priority_list import PriorityList
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints, Struct


class Decoder(Struct):
    """Between moves, the board holds some beginning of each factory's part of the list."""

    board: Board
    listed: PriorityList
    accepted: Placements
    placed: Ints  # the operations in which the board may differ from that
    num_placed: int = 0
    operations_timed: int = 0

    tec_weight: float = 0.0
    overrun_price: float  # of a tick
    finish_price: float = 0.0  # of a tick, by which plans with room to spare come first
    old_machine: Ints  # by operation, in a re-plan; else NONE
    move_price: float  # of leaving it


@inline
def _rewind(decoder: Decoder, factory: int, target: int) -> None:
    board = decoder.board
    while board.depth[factory] and decoder.listed.position[last_booked(board, factory)] >= target:
        take_back(board, factory)


@kernel
def _seek(decoder: Decoder, factory: int, target: int) -> None:
    """Make the board hold just those of a factory's operations that stand before a position."""
    board, listed = decoder.board, decoder.listed
    _rewind(decoder, factory, target)
    for position in range(listed.position[last_booked(board, factory)] + 1 if board.depth[factory] else 0, target):
        operation = listed.now.order[position]
        if listed.now.factory[board.job[operation]] == factory:
            book(board, factory, operation)


@inline
def _cost(decoder: Decoder, placements: Placements, operation: int, is_last: bool) -> float:
    cost: float = placements.twd[operation] + decoder.tec_weight * placements.kwh[operation]
    cost += decoder.overrun_price * placements.overrun[operation]
    if decoder.old_machine[operation] != NONE and decoder.old_machine[operation] != placements.machine[operation]:
        cost += decoder.move_price
    return float(cost + decoder.finish_price * is_last * placements.ready[operation])


@inline
def _alert_assemblies(decoder: Decoder, job: int, position: int) -> None:
    rules, listed = decoder.board.rules, decoder.listed
    for index in range(rules.num_assemblies[job]):
        factory = listed.now.factory[rules.assemblies[job][index]]
        if not listed.is_concerned[factory]:
            listed.is_concerned[factory] = True
            _seek(decoder, factory, position)


@kernel
def decode_change(decoder: Decoder, limit: float, look_ahead: int) -> float:
    """The change in cost. Infinite if it is above the limit at any time after the move and so many more operations."""
    board, listed, now, accepted = decoder.board, decoder.listed, decoder.board.now, decoder.accepted
    delta, differs, steps = 0.0, False, board.plant.max_steps
    for factory in range(board.plant.num_factories):
        if listed.is_concerned[factory]:
            _seek(decoder, factory, listed.first_changed)
    for position in range(listed.first_changed, board.num_operations):
        if position > listed.last_changed and not differs:
            break
        operation = listed.now.order[position]
        job = board.job[operation]
        if not listed.is_concerned[listed.now.factory[job]]:
            continue
        place(board, operation, listed.now.factory[job], listed.now.forced_machine[operation])
        decoder.placed[decoder.num_placed], decoder.num_placed = operation, decoder.num_placed + 1
        is_last = operation == (job + 1) * steps - 1
        delta += _cost(decoder, now, operation, is_last) - _cost(decoder, accepted, operation, is_last)
        differs |= now.machine[operation] != accepted.machine[operation]
        differs |= now.begin[operation] != accepted.begin[operation]
        if is_last and now.ready[operation] != accepted.ready[operation]:
            _alert_assemblies(decoder, job, position)
        look_ahead -= position >= listed.last_moved
        if look_ahead < 0 and delta > limit:
            return math.inf
    return delta


@kernel
def copy_placed(decoder: Decoder, source: Placements, target: Placements) -> None:
    for index in range(decoder.num_placed):
        operation = decoder.placed[index]
        target.machine[operation], target.begin[operation] = source.machine[operation], source.begin[operation]
        target.ready[operation], target.overrun[operation] = source.ready[operation], source.overrun[operation]
        target.kwh[operation], target.twd[operation] = source.kwh[operation], source.twd[operation]
    decoder.operations_timed += decoder.num_placed + 1
    decoder.num_placed = 0


@kernel
def undo_decoding(decoder: Decoder) -> None:
    """Call this before the list's own move is undone."""
    for factory in range(decoder.board.plant.num_factories):
        if decoder.num_placed and decoder.listed.is_concerned[factory]:
            _rewind(decoder, factory, decoder.listed.first_changed)
    copy_placed(decoder, decoder.accepted, decoder.board.now)
