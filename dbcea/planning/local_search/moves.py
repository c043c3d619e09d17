"""The changes that the local search tries. Each gives one job's operations other places in the list, or other modes."""

from __future__ import annotations

from dbcea.engine.compiler import inline, kernel
from dbcea.engine.rng import Rng, random_below
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Ints, Struct
from dbcea.planning.local_search.costs import Costs
from dbcea.planning.local_search.listing import Listing


class JobMove(Struct):
    job: int = NONE
    route: int = NONE
    time: int = 0  # nothing that starts earlier is changed
    takes_turns: int = False  # whether each operation also lets work pass that starts before its job is ready
    turn: Ints  # by operation: it goes ahead of the listed ones that start from this time on
    mode: Ints  # NONE for the one that lets the job go on soonest


@kernel
def draw_move(move: JobMove, listing: Listing, rng: Rng, operation: int, is_late: int) -> None:
    """Draw a move of an operation that is late itself, and so should go earlier, or is in the way of one that is."""
    shop, kind = listing.board.shop, random_below(rng, 10)
    job, num_modes = shop.job[operation], shop.first_mode[operation + 1] - shop.first_mode[operation]
    num_routes = shop.first_eligible[job + 1] - shop.first_eligible[job]
    _keep(move, listing, job)
    move.takes_turns, goes_earlier = random_below(rng, 2), (random_below(rng, 5) > 0) == (is_late > 0)
    if kind < 4 and num_modes > 1:
        step = move.mode[operation] - shop.first_mode[operation] + 1 + random_below(rng, num_modes - 1)
        move.mode[operation] = shop.first_mode[operation] + step % num_modes
        if kind < 2:
            _shift(move, listing, operation, _nearby(listing, rng, operation, random_below(rng, 2), 1))
    elif kind < 6:
        _shift(move, listing, operation, _nearby(listing, rng, operation, goes_earlier, 3))
    else:
        first = shop.first_operation[move.route] if kind > 6 else operation
        while shop.lock_start[first] != NONE and first < operation:
            first += 1
        time = _nearby(listing, rng, first, goes_earlier, 6) if random_below(rng, 4) else listing.start[first]
        move.time, keeps_modes = min(time, listing.start[first]), random_below(rng, 3) == 0
        if kind > 7 and num_routes > 1:
            move.route = shop.eligible[shop.first_eligible[job] + random_below(rng, num_routes)]
        if move.route != listing.route[job]:
            first, keeps_modes = shop.first_operation[move.route], False
        for each in range(first, shop.first_operation[move.route + 1]):
            move.turn[each], move.mode[each] = time, move.mode[each] if keeps_modes else NONE
        move.takes_turns = True
    move.time = min(move.time, listing.start[operation])


@kernel
def draw_return(move: JobMove, listing: Listing, costs: Costs, job: int) -> None:
    """Make the move take a job back to the machines of the old plan, and to its places in their order."""
    shop = listing.board.shop
    _keep(move, listing, job)
    for index in range(shop.first_eligible[job], shop.first_eligible[job + 1]):
        route = shop.eligible[index]
        for mode in range(
            shop.first_mode[shop.first_operation[route]], shop.first_mode[shop.first_operation[route + 1]]
        ):
            operation = shop.operation[mode]
            if route != listing.route[job] and mode == shop.first_mode[operation]:
                move.turn[operation], move.mode[operation] = 0, NONE
            if costs.old_start[mode] != NEVER:
                move.route, move.mode[operation], move.turn[operation] = route, mode, _old_turn(listing, costs, mode)
    move.time, move.takes_turns = 0, False


@kernel
def _old_turn(listing: Listing, costs: Costs, mode: int) -> int:
    """Return the time just after the start of the operation that was ahead of a mode in the old plan."""
    shop, ahead, turn = listing.board.shop, -NEVER, 0
    for position in range(listing.size):
        other = listing.mode[listing.operation[position]]
        if shop.machine[other] == shop.machine[mode] and ahead < costs.old_start[other] < costs.old_start[mode]:
            ahead, turn = costs.old_start[other], listing.start[listing.operation[position]] + 1
    return turn


@kernel
def _keep(move: JobMove, listing: Listing, job: int) -> None:
    """Make the move leave a job as it is."""
    shop, route = listing.board.shop, listing.route[job]
    move.job, move.route, move.time = job, route, NEVER
    for operation in range(shop.first_operation[route], shop.first_operation[route + 1]):
        move.turn[operation], move.mode[operation] = listing.start[operation], listing.mode[operation]


@kernel
def _shift(move: JobMove, listing: Listing, operation: int, time: int) -> None:
    """Give an operation another turn. Those before it in its route come no later."""
    move.turn[operation], move.time = time, time
    for earlier in range(listing.board.shop.first_operation[move.route], operation):
        move.turn[earlier] = min(move.turn[earlier], time)


@inline
def _start_at(listing: Listing, position: int) -> int:
    start: int = NEVER if position >= listing.size else listing.start[listing.operation[max(0, position)]]
    return start


@kernel
def _nearby(listing: Listing, rng: Rng, operation: int, is_earlier: int, scales: int) -> int:
    """Return the start of an operation that is up to about 2 ** scales places away on each machine, or any further."""
    scale = random_below(rng, scales + 1)
    reach = listing.size if scale > 5 else min(listing.size, listing.board.shop.num_machines << scale)
    distance = 1 + random_below(rng, reach)
    return _start_at(listing, listing.position[operation] + (-distance if is_earlier else distance + 1))
