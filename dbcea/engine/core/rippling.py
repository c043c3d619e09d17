"""Changes to which whatever is in the way gives way. After one that fails, the board must be undone.

They keep machines, routes and parts in order. Resources are not looked at until `overloads` is asked.
"""

from __future__ import annotations

import numpy as np

from dbcea.engine.clock import unbroken, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.board import Board, last_of, link, operation_before, set_times, start_of, update_profiles
from dbcea.engine.core.fitting import first_begin, last_end, needed_by, placed_from, ready_time, waiting_operation
from dbcea.engine.core.profiles import find_shortage
from dbcea.engine.core.shop import is_first, is_last
from dbcea.engine.sentinels import LAST_TICK, NONE
from dbcea.engine.struct import Ints, Struct, ints
from dbcea.model.problem import Problem

MOST_SHOVES = 40  # of one change


class Ripple(Struct):
    board: Board
    horizon: int  # wall clock: nothing is made to end later
    last_end: Ints  # by machine: the horizon on its work clock
    shoves_left: int = 0  # how many more operations may give way
    pending: Ints  # those whose neighbours have yet to
    num_pending: int = 0


def new_ripple(problem: Problem, board: Board, horizon: int) -> Ripple:
    last = problem.worked(np.arange(len(problem.machines)), ints(len(problem.machines), fill=horizon))
    return Ripple(board=board, horizon=horizon, last_end=last, pending=ints(MOST_SHOVES + 2))


@kernel
def on_clock(board: Board, machine: int, wall: int) -> int:
    """Return a machine's working ticks at a wall-clock time, which may be negative."""
    return worked(board.shop.clocks, board.shop.clock[machine], max(0, wall))


@kernel
def arrival(board: Board, mode: int) -> int:
    """Return the first begin that a mode's job allows."""
    return on_clock(board, board.shop.machine[mode], ready_time(board, board.shop.operation[mode]))


@kernel
def departure(ripple: Ripple, mode: int) -> int:
    """Return the last end that a mode can have without holding up its job's next work, or making the job late."""
    board, shop, operation = ripple.board, ripple.board.shop, ripple.board.shop.operation[mode]
    time = needed_by(board, operation)
    if is_last(shop, operation):
        time = min(time, shop.due[shop.job[operation]] - shop.delivery[shop.route[operation]])
    return on_clock(board, shop.machine[mode], min(time - shop.wait[mode], ripple.horizon))


@kernel
def gap_between(board: Board, before: int, after: int) -> int:
    """Return the working ticks between two neighbours on a machine, less their changeover."""
    gap: int = board.now.begin[after] - first_begin(board, board.now.machine[before], before, after)
    return gap


@kernel
def _shove(ripple: Ripple, operation: int, ticks: int) -> bool:
    """Move one operation alone, note that its neighbours have yet to give way, and return whether it may go there."""
    board, shop, now, machine = ripple.board, ripple.board.shop, ripple.board.now, ripple.board.now.machine[operation]
    ripple.shoves_left -= 1
    if shop.lock_start[operation] != NONE or ripple.shoves_left < 0:
        return False
    begin, work = now.begin[operation] + ticks, now.end[operation] - now.begin[operation]
    if not shop.can_pause[machine] and begin >= 0:
        begin = unbroken(shop.clocks, shop.clock[machine], begin, work, ripple.last_end[machine] if ticks > 0 else -1)
    if (
        begin + work > ripple.last_end[machine]
        if ticks > 0
        else begin < on_clock(board, machine, shop.release[operation])
    ):
        return False
    set_times(board, operation, begin, begin + work)
    ripple.pending[ripple.num_pending], ripple.num_pending = operation, ripple.num_pending + 1
    return True


@kernel
def _push_behind(ripple: Ripple, operation: int, later: int) -> bool:
    """Let an operation that must follow another, or NONE, give way to it."""
    now = ripple.board.now
    overlap = (
        0 if later == NONE else on_clock(ripple.board, now.machine[later], now.ready[operation]) - now.begin[later]
    )
    return overlap <= 0 or _shove(ripple, later, overlap)


@kernel
def _pull_ahead(ripple: Ripple, operation: int, earlier: int) -> bool:
    """Let an operation that must go before another, or NONE, give way to it."""
    board, now = ripple.board, ripple.board.now
    if earlier == NONE or now.mode[earlier] == NONE:
        return True
    needed = start_of(board, operation) - board.shop.wait[now.mode[earlier]]
    overlap = now.end[earlier] - on_clock(board, now.machine[earlier], needed)
    return overlap <= 0 or _shove(ripple, earlier, -overlap)


@kernel
def _push_later(ripple: Ripple, operation: int) -> bool:
    """Let what follows an operation give way to it: on its machine, in its route, and in its job's assemblies."""
    board, shop, ripple.pending[0], ripple.num_pending = ripple.board, ripple.board.shop, operation, 1
    while ripple.num_pending:
        ripple.num_pending -= 1
        operation = ripple.pending[ripple.num_pending]
        after, job = board.now.after[operation], shop.job[operation]
        later = NONE if is_last(shop, operation) else placed_from(board, operation + 1)
        overlap = -gap_between(board, operation, after)
        if (overlap > 0 and not _shove(ripple, after, overlap)) or not _push_behind(ripple, operation, later):
            return False
        for index in range(shop.first_waiter[job], shop.first_waiter[job + 1] if later == NONE else 0):
            if not _push_behind(ripple, operation, waiting_operation(board, index)):
                return False
    return True


@inline
def _placed_before(board: Board, operation: int) -> int:
    """Return the last operation of a route before this one that is on the board, or NONE."""
    while not is_first(board.shop, operation):
        operation -= 1
        if board.now.mode[operation] != NONE:
            return operation
    return NONE


@kernel
def _pull_earlier(ripple: Ripple, operation: int) -> bool:
    """Let what goes before an operation give way to it: on its machine, in its route, and in its job's parts."""
    board, shop, ripple.pending[0], ripple.num_pending = ripple.board, ripple.board.shop, operation, 1
    while ripple.num_pending:
        ripple.num_pending -= 1
        operation = ripple.pending[ripple.num_pending]
        before, earlier = board.now.before[operation], _placed_before(board, operation)
        overlap = -gap_between(board, before, operation)
        if overlap > 0 and (before >= shop.num_operations or not _shove(ripple, before, -overlap)):
            return False
        if not _pull_ahead(ripple, operation, earlier):
            return False
        for index in range(shop.first_awaited[operation], shop.first_awaited[operation + 1]):
            if not _pull_ahead(ripple, operation, last_of(board, shop.awaited[index])):
                return False
    return True


@kernel
def shift(ripple: Ripple, operation: int, ticks: int) -> bool:
    """Move an operation by so many working ticks, and return whether all in its way could give way."""
    ripple.num_pending = 0
    if ticks == 0 or not _shove(ripple, operation, ticks):
        return False
    return _push_later(ripple, operation) if ticks > 0 else _pull_earlier(ripple, operation)


@kernel
def squeeze_in(ripple: Ripple, mode: int, wish: int, pushes: bool) -> bool:
    """Put a mode's operation as near to a wished begin as the gap there and its job allow.

    Where it does not fit, it pushes what follows, or else pulls what goes before. The mode may be NONE, which fails.
    """
    board, shop = ripple.board, ripple.board.shop
    if mode == NONE or shop.ticks[mode] == NONE:
        return False
    operation, machine, ticks = shop.operation[mode], shop.machine[mode], shop.ticks[mode]
    before = operation_before(board, machine, max(0, wish))
    earliest = max(first_begin(board, machine, before, operation), arrival(board, mode))
    latest = last_end(board, machine, operation, board.now.after[before]) - ticks
    latest = min(latest, max(wish, departure(ripple, mode) - ticks))
    begin = max(earliest, min(wish, latest))
    if earliest > latest and not pushes:
        begin = max(latest, on_clock(board, machine, shop.release[operation]))
    if not shop.can_pause[machine]:
        begin = unbroken(shop.clocks, shop.clock[machine], begin, ticks, LAST_TICK)
    if begin + ticks > ripple.last_end[machine]:
        return False
    link(board, mode, before, begin, begin + ticks)
    return (begin >= earliest or _pull_earlier(ripple, operation)) and _push_later(ripple, operation)


@kernel
def mend_changeovers(ripple: Ripple) -> bool:
    """Make room where two operations have become neighbours that need a longer changeover than their gap."""
    board, now, index = ripple.board, ripple.board.now, 0
    while index < board.num_touched:
        operation, index = board.touched[index], index + 1
        has_new_neighbour = now.mode[operation] != NONE and now.after[operation] != board.saved.after[operation]
        if has_new_neighbour and not _push_later(ripple, operation):
            return False
    return True


@kernel
def count_resources(board: Board) -> None:
    """Bring the profiles up to date with all changes since the last commit."""
    for index in range(board.num_touched if board.shop.capacities.num_resources else 0):
        update_profiles(board, board.touched[index])


@kernel
def overloads(board: Board) -> bool:
    """Return whether an operation that has moved since the last commit is short of any resource."""
    now, saved = board.now, board.saved
    count_resources(board)
    for index in range(board.num_touched if board.shop.capacities.num_resources else 0):
        operation = board.touched[index]
        mode, begin = now.mode[operation], now.begin[operation]
        has_moved = mode != NONE and (mode != saved.mode[operation] or begin != saved.begin[operation])
        if has_moved and find_shortage(board.profiles, mode, begin, now.end[operation], 1)[0] != NONE:
            return True
    return False
