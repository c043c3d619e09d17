"""Time a plan again with other durations. Machines keep their order, and nothing starts before it is planned."""

from __future__ import annotations

from dbcea.engine.clock import worked
from dbcea.engine.compiler import entry, inline
from dbcea.engine.core.board import Board, link, undo, update_profiles
from dbcea.engine.core.fitting import earliest_room, ready_time
from dbcea.engine.core.shop import is_first, is_last
from dbcea.engine.struct import Floats2, Ints, Ints2, Struct
from dbcea.model.calendar import WEEK

_FURTHEST = 4 * WEEK  # working ticks to look ahead for a shift with room


class Replays(Struct):
    """A plan's rows are in the order of their starts."""

    num_rows: int
    mode: Ints  # by row
    begin: Ints  # as planned
    changeover: Ints
    has_started: Ints  # it then waits for no rule
    ahead: Ints  # the working ticks that are still to come, and so may vary
    draw: Ints  # which factor they are multiplied by
    num_replays: int
    factors: Floats2  # [replay][draw]
    finish: Ints2  # [replay][job]: the answer


@inline
def _real_begin(board: Board, replays: Replays, row: int) -> int:
    """Work is begun if its planned time fits, since nobody knows beforehand that it will overrun."""
    shop, now, mode = board.shop, board.now, replays.mode[row]
    operation, machine, arrives = shop.operation[mode], shop.machine[mode], 0
    if not replays.has_started[row]:
        arrives = ready_time(board, operation)
    elif not is_first(shop, operation):
        arrives = now.ready[operation - 1] - shop.wait[now.mode[operation - 1]]
    free = now.end[now.before[shop.num_operations + machine]] + replays.changeover[row]
    begin: int = max(replays.begin[row], free, worked(shop.clocks, shop.clock[machine], arrives))
    if replays.has_started[row]:
        return begin
    fit = earliest_room(board, mode, shop.ticks[mode], begin, begin + _FURTHEST)
    return fit if fit <= begin + _FURTHEST else begin


@entry
def replay_all(board: Board, replays: Replays) -> None:
    """The board must be empty, and is left so."""
    shop = board.shop
    for replay in range(replays.num_replays):
        for row in range(replays.num_rows):
            mode, begin = replays.mode[row], _real_begin(board, replays, row)
            operation, last = shop.operation[mode], board.now.before[shop.num_operations + shop.machine[mode]]
            overrun = round(replays.ahead[row] * (replays.factors[replay][replays.draw[row]] - 1))
            link(board, mode, last, begin, begin + max(1, shop.ticks[mode] + overrun))
            if shop.kind[mode]:
                update_profiles(board, operation)
            if is_last(shop, operation):
                replays.finish[replay][shop.job[operation]] = board.now.ready[operation]
        undo(board)
