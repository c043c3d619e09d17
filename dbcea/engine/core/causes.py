"""What keeps an operation from a time: the cause of a fit that fails, and the links of a critical path."""

from __future__ import annotations

from dbcea.engine.clock import begins, ends, worked
from dbcea.engine.compiler import kernel
from dbcea.engine.core.board import Board, last_of, operation_before, start_of
from dbcea.engine.core.fitting import first_begin, last_end
from dbcea.engine.core.profiles import find_shortage
from dbcea.engine.core.shop import is_first
from dbcea.engine.sentinels import NONE

FITS, MACHINE, CHANGEOVER, BREAK, RESOURCE = range(5)


@kernel
def obstacle(board: Board, mode: int, ticks: int, begin: int) -> tuple[int, int]:
    """Return what keeps work from a begin, with the operation or the resource that is in its way, or else NONE."""
    shop, now, machine, end = board.shop, board.now, board.shop.machine[mode], begin + ticks
    operation, before, clock = shop.operation[mode], operation_before(board, machine, begin), shop.clock[machine]
    after = now.after[before]
    if now.end[before] > begin or now.begin[after] < end:
        return MACHINE, before if now.end[before] > begin else after
    if first_begin(board, machine, before, operation) > begin:
        return CHANGEOVER, before
    if last_end(board, machine, operation, after) < end:
        return CHANGEOVER, after
    if not shop.can_pause[machine] and ends(shop.clocks, clock, end) - begins(shop.clocks, clock, begin) != ticks:
        return BREAK, NONE
    resource = find_shortage(board.profiles, mode, begin, end, 0)[0]
    return FITS if resource == NONE else RESOURCE, resource


@kernel
def _holds(board: Board, operation: int, resource: int) -> bool:
    capacities, kind = board.shop.capacities, board.shop.kind[board.now.mode[operation]]
    for demand in range(capacities.first_demand[kind], capacities.first_demand[kind + 1]):
        if capacities.resource[demand] == resource:
            return True
    return False


@kernel
def _last_to_let_go(board: Board, resource: int, start: int) -> tuple[int, int]:
    """Return the operation that was the last to give a resource back by a wall-clock time, and when; or NONE and 0."""
    shop, found, latest = board.shop, NONE, 0
    for user in range(shop.capacities.num_users[resource]):
        machine = shop.capacities.users[resource][user]
        other = operation_before(board, machine, worked(shop.clocks, shop.clock[machine], start))
        if other < shop.num_operations and _holds(board, other, resource):
            end = ends(shop.clocks, shop.clock[machine], board.now.end[other])
            if latest < end <= start:
                found, latest = other, end
    return found, latest


@kernel
def critical_predecessor(board: Board, operation: int) -> int:
    """Return the operation that was the last to let go of what this one needs, or NONE if its release or lock was."""
    shop, now, machine = board.shop, board.now, board.now.machine[operation]
    found, latest, before = NONE, shop.release[operation], now.before[operation]
    if shop.lock_start[operation] != NONE:
        return NONE
    if not is_first(shop, operation) and now.ready[operation - 1] > latest:
        found, latest = operation - 1, now.ready[operation - 1]
    for index in range(shop.first_awaited[operation], shop.first_awaited[operation + 1]):
        last = last_of(board, shop.awaited[index])
        if last != NONE and now.ready[last] > latest:
            found, latest = last, now.ready[last]
    if before < shop.num_operations:
        free = ends(shop.clocks, shop.clock[machine], first_begin(board, machine, before, operation))
        found, latest = (before, free) if free > latest else (found, latest)
    kind = shop.kind[now.mode[operation]]
    for demand in range(shop.capacities.first_demand[kind], shop.capacities.first_demand[kind + 1]):
        other, end = _last_to_let_go(board, shop.capacities.resource[demand], start_of(board, operation))
        found, latest = (other, end) if end > latest else (found, latest)
    return found
