"""The kernel of an insertion: late work comes forward in time order, and a job takes the first gaps that open."""

from __future__ import annotations

from dbcea.engine.clock import ends, worked
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.core.board import Board, insert, remove, start_of
from dbcea.engine.core.fitting import earliest_fit, ready_time
from dbcea.engine.core.placing import ALL_GAPS, place
from dbcea.engine.core.shop import changeover
from dbcea.engine.core.sliding import pull
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints, Struct


class Sweep(Struct):
    size: int
    operation: Ints  # those that may come forward, in the order of their starts


@entry
def sweep_in(board: Board, sweep: Sweep, route: int) -> None:
    """Place a route that is not on the board. Work that has not had to come forward for it is left where it is."""
    shop, index = board.shop, 0
    for operation in range(shop.first_operation[route], shop.first_operation[route + 1]):
        while index < sweep.size and start_of(board, sweep.operation[index]) < ready_time(board, operation):
            pull(board, sweep.operation[index], 0, 0)
            index += 1
        place(board, operation, NONE, 0, ALL_GAPS)
        while index < sweep.size and start_of(board, sweep.operation[index]) < _end_of(board, operation):
            other, index = sweep.operation[index], index + 1
            was = _end_of(board, other)
            pull(board, other, 0, 0)
            if _end_of(board, other) < was:
                _take_gap(board, operation, other, was)


@inline
def _end_of(board: Board, operation: int) -> int:
    end: int = board.now.ready[operation] - board.shop.wait[board.now.mode[operation]]
    return end


@kernel
def _take_gap(board: Board, operation: int, other: int, was: int) -> None:
    """Move an operation into the room that another has left, which ended at `was`, if its job can then go on sooner."""
    shop, now, arrives = board.shop, board.now, ready_time(board, operation)
    for mode in range(shop.first_mode[operation], shop.first_mode[operation + 1]):
        machine, ticks, clock = shop.machine[mode], shop.ticks[mode], shop.clock[shop.machine[mode]]
        if ticks != NONE and (machine == now.machine[other] or (shop.kind[mode] and shop.kind[now.mode[other]])):
            best, begin, ready = now.mode[operation], now.begin[operation], now.ready[operation]
            first = max(worked(shop.clocks, clock, arrives), worked(shop.clocks, clock, _end_of(board, other)) - ticks)
            limit = worked(shop.clocks, clock, was) + changeover(shop, machine, other, operation)
            remove(board, operation)
            fit = earliest_fit(board, mode, ticks, first, limit)
            if fit <= limit and ends(shop.clocks, clock, fit + ticks) + shop.wait[mode] < ready:
                best, begin = mode, fit
            insert(board, best, begin, begin + shop.ticks[best])
