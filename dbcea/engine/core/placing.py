"""Give an operation the first time at which its job, a machine and every resource are free.

Placing any plan's operations in the order of their starts, on their machines, gives a plan in which none is later.
So some order gives the least delay there is.
"""

from __future__ import annotations

from dbcea.engine.clock import begins, ends, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.board import Board, insert, remove
from dbcea.engine.core.fitting import earliest_fit, ready_time
from dbcea.engine.core.profiles import clock_for, recent_step
from dbcea.engine.sentinels import LAST_TICK, NEVER, NONE

ALL_GAPS, NO_GAPS = -1, 0  # as look-backs


@inline
def _recent(board: Board, mode: int, begin: int, look_back: int) -> int:
    """Return a begin, or a later one if that lies before a machine's or a resource's last so many free operations."""
    shop, now, profiles, machine = board.shop, board.now, board.profiles, board.shop.machine[mode]
    operation, left, capacities = now.before[shop.num_operations + machine], look_back, shop.capacities
    while left and now.end[operation] > begin:
        operation, left = now.before[operation], left - (shop.lock_start[operation] == NONE)
    begin, board.last_seen[machine] = max(begin, now.end[operation]), operation
    for demand in range(capacities.first_demand[shop.kind[mode]], capacities.first_demand[shop.kind[mode] + 1]):
        resource = capacities.resource[demand]
        clock = clock_for(shop, resource, machine)
        moment = begins(shop.clocks, clock, begin)
        step = recent_step(profiles, resource, moment, look_back)
        if profiles.time[step] > moment:
            begin = worked(shop.clocks, clock, profiles.time[step])
    return begin


@inline
def added_kwh(board: Board, mode: int, begin: int) -> float:
    """Return the energy that a mode would add. A machine idles from its first operation to its last."""
    shop, now, machine = board.shop, board.now, board.shop.machine[mode]
    head, ticks = shop.num_operations + machine, shop.ticks[mode]
    longer = ticks
    if now.after[head] != head:
        longer = max(0, now.begin[now.after[head]] - begin) + max(0, begin + ticks - now.end[now.before[head]])
    kwh: float = shop.processing_rate[machine] * ticks + shop.idle_rate[machine] * (longer - ticks)
    return kwh


@inline
def _tie_break(board: Board, mode: int, begin: int, look_back: int) -> float:
    """Return the added energy. Where no gap is ever filled, a machine with no work yet counts as idle until then."""
    machine = board.shop.machine[mode]
    is_unused = (
        look_back == NO_GAPS and board.now.after[board.shop.num_operations + machine] >= board.shop.num_operations
    )
    kwh: float = added_kwh(board, mode, begin) + is_unused * begin * board.shop.idle_rate[machine]
    return kwh


@kernel
def place(board: Board, operation: int, forced_mode: int, not_before: int, look_back: int) -> float:
    """Insert an operation at its earliest fit, and return the energy that this adds.

    Unless a mode is forced, it takes the one that lets the job go on soonest, and of those the leanest. Gaps before a
    machine's last `look_back` operations are given up, unless that is ALL_GAPS.
    """
    shop, arrives = board.shop, max(not_before, ready_time(board, operation))
    first = shop.first_mode[operation] if forced_mode == NONE else forced_mode
    best, best_begin, soonest, least = NONE, 0, NEVER, 0.0
    for mode in range(first, shop.first_mode[operation + 1] if forced_mode == NONE else first + 1):
        ticks, clock, wait = shop.ticks[mode], shop.clock[shop.machine[mode]], shop.wait[mode]
        if ticks == NONE:
            continue
        limit = LAST_TICK if best == NONE else worked(shop.clocks, clock, max(0, soonest - wait)) - ticks
        begin = worked(shop.clocks, clock, arrives)
        if look_back != ALL_GAPS:
            begin = _recent(board, mode, begin, look_back)
        begin = earliest_fit(board, mode, ticks, begin, limit) if begin <= limit else begin
        if begin <= limit or best == NONE:
            ready, kwh = ends(shop.clocks, clock, begin + ticks) + wait, _tie_break(board, mode, begin, look_back)
            if ready < soonest or kwh < least:
                best, best_begin, soonest, least = mode, begin, ready, kwh
    if best == NONE:
        return 0.0
    kwh = added_kwh(board, best, best_begin)
    insert(board, best, best_begin, best_begin + shop.ticks[best])
    return kwh


@kernel
def place_route(board: Board, route: int, look_back: int) -> int:
    """Place those of a route's operations that are not on the board, and return when the job arrives."""
    shop = board.shop
    for operation in range(shop.first_operation[route], shop.first_operation[route + 1]):
        if board.now.mode[operation] == NONE:
            place(board, operation, NONE, 0, look_back)
    arrival: int = board.now.ready[shop.first_operation[route + 1] - 1] + shop.delivery[route]
    return arrival


@kernel
def dispatch(board: Board, job: int, look_back: int) -> None:
    """Place a job on the route from which it arrives first. Only its locked operations may be on the board."""
    shop, first, beyond = board.shop, board.shop.first_eligible[job], board.shop.first_eligible[job + 1]
    best, soonest = shop.eligible[first], NEVER
    for index in range(first, beyond if beyond - first > 1 else first):
        route = shop.eligible[index]
        arrival = place_route(board, route, look_back)
        best, soonest = (route, arrival) if arrival < soonest else (best, soonest)
        for operation in range(shop.first_operation[route], shop.first_operation[route + 1]):
            remove(board, operation)
    place_route(board, best, look_back)
