"""Where an operation that is not on the board can go: as its job allows, and as its machine and the resources allow."""

from __future__ import annotations

from dbcea.engine.clock import unbroken
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.board import Board, last_of, operation_before, start_of
from dbcea.engine.core.profiles import find_shortage, first_room
from dbcea.engine.core.shop import changeover, is_first, is_last
from dbcea.engine.sentinels import NEVER, NONE


@kernel
def ready_time(board: Board, operation: int) -> int:
    """Return the wall-clock time from which an operation can start, by its release and what is on the board."""
    shop, ready = board.shop, board.now.ready
    time: int = shop.release[operation]
    while True:
        for index in range(shop.first_awaited[operation], shop.first_awaited[operation + 1]):
            last = last_of(board, shop.awaited[index])
            time = max(time, 0 if last == NONE else ready[last])
        if is_first(shop, operation) or ready[operation - 1]:
            break
        operation -= 1
    return time if is_first(shop, operation) else max(time, ready[operation - 1])


@kernel
def placed_from(board: Board, operation: int) -> int:
    """Return the first operation of a route, from this one on, that is on the board; or NONE."""
    while board.now.mode[operation] == NONE:
        if is_last(board.shop, operation):
            return NONE
        operation += 1
    return operation


@inline
def waiting_operation(board: Board, index: int) -> int:
    """Return the operation on the board that stands for one of the shop's `waiter`, or NONE."""
    shop, waiter = board.shop, board.shop.waiter[index]
    return placed_from(board, waiter) if board.route[shop.job[waiter]] == shop.route[waiter] else NONE


@kernel
def needed_by(board: Board, operation: int) -> int:
    """Return when the first work on the board starts that must follow an operation and its wait, or NEVER."""
    shop, job, time = board.shop, board.shop.job[operation], NEVER
    later = NONE if is_last(shop, operation) else placed_from(board, operation + 1)
    if later != NONE:
        return start_of(board, later)
    for index in range(shop.first_waiter[job], shop.first_waiter[job + 1]):
        waiter = waiting_operation(board, index)
        if waiter != NONE:
            time = min(time, start_of(board, waiter))
    return time


@kernel
def earliest_room(board: Board, mode: int, ticks: int, begin: int, limit: int) -> int:
    """Return the first begin from this one at which work has its resources and meets no break that it cannot span.

    If there is none up to the limit, the result is beyond that. Other work on the machine does not count.
    """
    shop, machine, first_demand = board.shop, board.shop.machine[mode], board.shop.capacities.first_demand
    first, beyond = first_demand[shop.kind[mode]], first_demand[shop.kind[mode] + 1]
    count, turn, agreed = beyond - first + (not shop.can_pause[machine]), 0, 0
    while agreed < count and begin <= limit:  # each demand has its say in turn, and then the need not to pause
        if first + turn < beyond:
            room = first_room(board.profiles, first + turn, machine, begin, ticks, limit)
        else:
            room = unbroken(shop.clocks, shop.clock[machine], begin, ticks, limit)
        begin, agreed, turn = room, agreed + 1 if room == begin else 1, turn + 1 if turn + 1 < count else 0
    return begin


@kernel
def latest_room(board: Board, mode: int, ticks: int, begin: int, limit: int) -> int:
    """Return the last such begin up to this one. If there is none down to a limit of 0 or more, it is below that."""
    shop, machine = board.shop, board.shop.machine[mode]
    while begin >= limit:
        if not shop.can_pause[machine]:
            begin = unbroken(shop.clocks, shop.clock[machine], begin, ticks, limit - 1)
        resource, since = find_shortage(board.profiles, mode, max(0, begin), begin + ticks, 0)
        if begin < limit or resource == NONE:
            break
        begin = since - ticks
    return begin


@inline
def first_begin(board: Board, machine: int, before: int, operation: int) -> int:
    """Return the first begin that an operation could have after another on a machine."""
    begin: int = board.now.end[before] + changeover(board.shop, machine, before, operation)
    return begin


@inline
def last_end(board: Board, machine: int, operation: int, after: int) -> int:
    """Return the last end that an operation could have before another on a machine."""
    end: int = board.now.begin[after] - changeover(board.shop, machine, operation, after)
    return end


@kernel
def earliest_fit(board: Board, mode: int, ticks: int, begin: int, limit: int) -> int:
    """Return the first begin from this one at which work fits its machine, with changeovers, and has all it needs.

    If there is none up to the limit, the result is beyond that.
    """
    shop, machine, operation = board.shop, board.shop.machine[mode], board.shop.operation[mode]
    before, is_bound = operation_before(board, machine, begin), shop.kind[mode] != 0 or not shop.can_pause[machine]
    board.profiles.patience_left = board.profiles.patience
    while True:
        after, fit = board.now.after[before], max(begin, first_begin(board, machine, before, operation))
        latest = last_end(board, machine, operation, after) - ticks
        if is_bound and fit <= latest:
            begin = fit = earliest_room(board, mode, ticks, fit, limit)
        if fit <= min(latest, limit) or after >= shop.num_operations:
            return fit
        if max(begin, board.now.end[after]) > limit:
            fit = max(begin, board.now.end[after])
            return fit
        before = after


@kernel
def latest_fit(board: Board, mode: int, ticks: int, begin: int, limit: int) -> int:
    """Return the last such begin up to this one. If there is none down to a limit of 0 or more, it is below that."""
    machine, operation = board.shop.machine[mode], board.shop.operation[mode]
    before = operation_before(board, machine, max(0, begin))
    while True:
        fit = min(begin, last_end(board, machine, operation, board.now.after[before]) - ticks)
        earliest = max(limit, first_begin(board, machine, before, operation))
        fit = latest_room(board, mode, ticks, fit, earliest)
        if fit >= earliest:
            return fit
        if before >= board.shop.num_operations or board.now.begin[before] - ticks < limit:
            return limit - 1
        before = board.now.before[before]
