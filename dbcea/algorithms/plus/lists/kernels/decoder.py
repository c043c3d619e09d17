"""Place a list's operations anew from where a move changed it, in the factories that the change reaches."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.lists.kernels.priority_list import PriorityList, factory_of, operation_in
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.board import Board, insert, remove
from dbcea.engine.core.fitting import ready_time
from dbcea.engine.core.placing import place
from dbcea.engine.core.shop import weighted_delay
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Floats, Ints, Ragged2, Struct, floats, ints


class Outcomes(Struct):
    """What decoding has made of each slot."""

    mode: Ints  # NONE where it stands for no operation
    begin: Ints
    ready: Ints  # wall clock: when the job can go on
    kwh: Floats  # what placing it added
    twd: Floats  # its job's, at the job's last slot
    overrun: Ints  # by how much its job misses its lock


def new_outcomes(size: int) -> Outcomes:
    whole = {name: ints(size) for name in ("begin", "ready", "overrun")}
    return Outcomes(mode=ints(size, fill=NONE), kwh=floats(size), twd=floats(size), **whole)


class ListDecoder(Struct):
    """Between moves, the board holds the locks and some beginning of each factory's part of the list.

    An operation that is taken back keeps its `ready` on the board, since an assembly in another factory may ask.
    """

    board: Board
    listed: PriorityList
    now: Outcomes
    accepted: Outcomes
    depth: Ints  # by factory
    stack: Ragged2  # [factory]: the unlocked slots that are on the board, in the order of the list
    placed: Ints  # the slots in which `now` may differ from `accepted`
    num_placed: int = 0
    operations_timed: int = 0
    look_back: int  # operations on a machine, before which gaps are given up
    not_before: Ints  # by operation; wall clock
    tec_weight: float = 0.0
    overrun_price: float  # of a tick
    finish_price: float = 0.0  # of a tick, by which plans with room to spare come first
    old_mode: Ints  # by slot, in a re-plan; else NONE
    move_price: float  # of leaving it


@inline
def _stack_up(decoder: ListDecoder, factory: int, slot: int) -> None:
    decoder.stack[factory][decoder.depth[factory]] = slot
    decoder.depth[factory] += 1


@inline
def _reached(decoder: ListDecoder, factory: int) -> int:
    """Return the position after the last of a factory's slots that is on the board."""
    depth = decoder.depth[factory]
    position: int = decoder.listed.position[decoder.stack[factory][depth - 1]] + 1 if depth else 0
    return position


@kernel
def rewind(decoder: ListDecoder, factory: int, target: int) -> None:
    """Take a factory's slots from a position on back off the board."""
    board = decoder.board
    while _reached(decoder, factory) > target:
        decoder.depth[factory] -= 1
        slot = decoder.stack[factory][decoder.depth[factory]]
        operation = board.shop.operation[decoder.now.mode[slot]]
        remove(board, operation)
        board.now.ready[operation] = decoder.now.ready[slot]


@kernel
def _seek(decoder: ListDecoder, factory: int, target: int) -> None:
    """Make the board hold just those of a factory's slots that stand before a position."""
    shop, listed, now = decoder.board.shop, decoder.listed, decoder.now
    rewind(decoder, factory, target)
    for position in range(_reached(decoder, factory), target):
        slot = listed.now.order[position]
        mode = now.mode[slot]
        if (
            factory_of(listed, listed.job[slot]) == factory
            and mode != NONE
            and shop.lock_start[shop.operation[mode]] == NONE
        ):
            insert(decoder.board, mode, now.begin[slot], now.begin[slot] + shop.ticks[mode])
            _stack_up(decoder, factory, slot)


@inline
def _decode_slot(decoder: ListDecoder, slot: int, job: int) -> None:
    board, shop, listed, now = decoder.board, decoder.board.shop, decoder.listed, decoder.now
    operation = operation_in(listed, slot)
    now.kwh[slot], now.twd[slot], now.overrun[slot] = 0.0, 0.0, 0
    if operation == NONE:
        now.mode[slot], now.begin[slot], now.ready[slot] = NONE, 0, now.ready[slot - 1]
    else:
        if shop.lock_start[operation] == NONE:
            forced, not_before = listed.now.forced_mode[slot], decoder.not_before[operation]
            now.kwh[slot] = place(board, operation, forced, not_before, decoder.look_back)
            _stack_up(decoder, factory_of(listed, job), slot)
        elif not shop.has_begun[operation]:
            now.overrun[slot] = max(0, ready_time(board, operation) - shop.lock_start[operation])
        now.mode[slot], now.begin[slot] = board.now.mode[operation], board.now.begin[operation]
        now.ready[slot] = board.now.ready[operation]
    if slot + 1 == listed.first_slot[job + 1]:
        now.twd[slot] = weighted_delay(shop, shop.first_operation[listed.now.route[job]], now.ready[slot])


@inline
def _cost(decoder: ListDecoder, outcomes: Outcomes, slot: int, is_last: bool) -> float:
    cost: float = outcomes.twd[slot] + decoder.tec_weight * outcomes.kwh[slot]
    cost += decoder.overrun_price * outcomes.overrun[slot]
    if decoder.old_mode[slot] != NONE and decoder.old_mode[slot] != outcomes.mode[slot]:
        cost += decoder.move_price
    return float(cost + decoder.finish_price * is_last * outcomes.ready[slot])


@inline
def _alert_assemblies(decoder: ListDecoder, job: int, position: int) -> None:
    listed = decoder.listed
    for index in range(listed.first_assembly[job], listed.first_assembly[job + 1]):
        factory = factory_of(listed, listed.assembly[index])
        if not listed.is_concerned[factory]:
            listed.is_concerned[factory] = True
            _seek(decoder, factory, position)


@kernel
def decode_change(decoder: ListDecoder, limit: float, look_ahead: int) -> float:
    """Return the change in cost, or infinity if it is above the limit after the move and so many more slots."""
    listed, now, accepted, delta, differs = decoder.listed, decoder.now, decoder.accepted, 0.0, False
    for factory in range(listed.shop.num_factories):
        if listed.is_concerned[factory]:
            _seek(decoder, factory, listed.first_changed)
    for position in range(listed.first_changed, listed.size):
        if position > listed.last_changed and not differs:
            break
        slot = listed.now.order[position]
        job = listed.job[slot]
        if not listed.is_concerned[factory_of(listed, job)]:
            continue
        _decode_slot(decoder, slot, job)
        decoder.placed[decoder.num_placed], decoder.num_placed = slot, decoder.num_placed + 1
        is_last = slot + 1 == listed.first_slot[job + 1]
        delta += _cost(decoder, now, slot, is_last) - _cost(decoder, accepted, slot, is_last)
        differs |= now.mode[slot] != accepted.mode[slot] or now.begin[slot] != accepted.begin[slot]
        if is_last and now.ready[slot] != accepted.ready[slot]:
            _alert_assemblies(decoder, job, position)
        look_ahead -= position >= listed.last_moved
        if look_ahead < 0 and delta > limit:
            return math.inf
    return delta


@kernel
def copy_placed(decoder: ListDecoder, source: Outcomes, target: Outcomes) -> None:
    """Accept the decoding at hand, or restore what was before it."""
    board = decoder.board
    for index in range(decoder.num_placed):
        slot = decoder.placed[index]
        target.mode[slot], target.begin[slot] = source.mode[slot], source.begin[slot]
        target.ready[slot], target.overrun[slot] = source.ready[slot], source.overrun[slot]
        target.kwh[slot], target.twd[slot] = source.kwh[slot], source.twd[slot]
        if source.mode[slot] != NONE:
            operation = board.shop.operation[source.mode[slot]]
            board.now.ready[operation], board.route[board.shop.job[operation]] = (
                source.ready[slot],
                board.shop.route[operation],
            )
    decoder.operations_timed += decoder.num_placed + 1
    decoder.num_placed = 0


@kernel
def undo_decoding(decoder: ListDecoder) -> None:
    """Call this before the list's own move is undone."""
    for factory in range(decoder.listed.shop.num_factories):
        if decoder.num_placed and decoder.listed.is_concerned[factory]:
            rewind(decoder, factory, decoder.listed.first_changed)
    copy_placed(decoder, decoder.accepted, decoder.now)
