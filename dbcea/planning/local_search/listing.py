"""A plan as the list of its operations in the order of their starts. The board holds those before a cursor.

A change is tried by placing the rest of the list again. Operations that have begun are on the board and not listed.
Other locked ones are both, so that the work behind them stays behind them.
"""

from __future__ import annotations

import numpy as np

from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.board import Board, commit, insert, remove, start_of, undo
from dbcea.engine.core.shop import is_last
from dbcea.engine.core.working_plan import WorkingPlan
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Ints, Struct, ints
from dbcea.model.schedule import Schedule


class Listing(Struct):
    board: Board
    size: int
    cursor: int = 0
    operation: Ints  # by position
    free_before: Ints  # what `free_from` was for its machine before the cursor passed it
    free_from: Ints  # by machine: the end of its last operation before the cursor, on its work clock
    position: Ints  # by operation
    mode: Ints  # NONE if it is not in the plan
    begin: Ints  # on the work clock
    start: Ints  # on the wall clock
    route: Ints  # by job
    arrival: Ints
    zone: Ints  # by machine. A change in one zone cannot reach another.


def new_listing(plan: Schedule) -> Listing:
    """Return the listing of a whole plan. Each factory is a zone, unless jobs wait for other jobs."""
    problem, routing = plan.problem, plan.problem.routing
    rows = np.flatnonzero(~plan.begun)
    listed = plan.operation[rows[np.argsort(plan.start[rows], kind="stable")]]
    operation, position, begin, start = (ints(routing.num_operations) for _ in range(4))
    mode, route = ints(routing.num_operations, fill=NONE), ints(len(problem.jobs))
    operation[: len(listed)], position[listed] = listed, np.arange(len(listed))
    mode[plan.operation], start[plan.operation] = plan.mode, plan.start
    begin[plan.operation], route[plan.job] = problem.worked(plan.machine, plan.start), routing.route_of[plan.operation]
    return Listing(
        board=WorkingPlan(problem).board,
        size=len(listed),
        operation=operation,
        free_before=ints(routing.num_operations),
        free_from=ints(len(problem.machines)),
        position=position,
        mode=mode,
        begin=begin,
        start=start,
        route=route,
        arrival=plan.arrival.copy(),
        zone=problem.factory_of * (not any(problem.parts)),
    )


@inline
def last_operation(listing: Listing, job: int) -> int:
    last: int = listing.board.shop.first_operation[listing.route[job] + 1] - 1
    return last


@inline
def zone_of(listing: Listing, route: int) -> int:
    shop = listing.board.shop
    zone: int = listing.zone[shop.machine[shop.first_mode[shop.first_operation[route]]]]
    return zone


@kernel
def seek(listing: Listing, time: int) -> None:
    """Move the cursor so that the board holds just the operations that start before a time, and the locked ones."""
    board, shop = listing.board, listing.board.shop
    while listing.cursor and listing.start[listing.operation[listing.cursor - 1]] >= time:
        listing.cursor -= 1
        operation = listing.operation[listing.cursor]
        listing.free_from[board.now.machine[operation]] = listing.free_before[listing.cursor]
        if shop.lock_start[operation] == NONE:
            remove(board, operation)
    while listing.cursor < listing.size and listing.start[listing.operation[listing.cursor]] < time:
        operation = listing.operation[listing.cursor]
        mode, begin = listing.mode[operation], listing.begin[operation]
        if shop.lock_start[operation] == NONE:
            insert(board, mode, begin, begin + shop.ticks[mode])
        listing.free_before[listing.cursor] = listing.free_from[shop.machine[mode]]
        listing.free_from[shop.machine[mode]] = board.now.end[operation]
        listing.cursor += 1
    commit(board)


@kernel
def adopt(listing: Listing, job: int, route: int) -> None:
    """Make what has been placed after the cursor the plan. In it, one job may have come to take another route."""
    board, shop, earliest = listing.board, listing.board.shop, NEVER
    if route != listing.route[job]:
        _change_route(listing, job, route)
    for position in range(listing.cursor, listing.size):
        operation = listing.operation[position]
        if board.now.mode[operation] != NONE:
            listing.mode[operation], listing.begin[operation] = board.now.mode[operation], board.now.begin[operation]
            listing.start[operation] = start_of(board, operation)
            if is_last(shop, operation):
                listing.arrival[shop.job[operation]] = board.now.ready[operation] + shop.delivery[shop.route[operation]]
        earliest = min(earliest, listing.start[operation])
    undo(board)
    seek(listing, earliest)
    _sort(listing)


@kernel
def _change_route(listing: Listing, job: int, route: int) -> None:
    shop, size = listing.board.shop, listing.cursor
    for position in range(listing.cursor, listing.size):
        operation = listing.operation[position]
        if shop.job[operation] == job:
            listing.mode[operation] = NONE
        else:
            listing.operation[size], size = operation, size + 1
    for operation in range(shop.first_operation[route], shop.first_operation[route + 1]):
        listing.operation[size], size = operation, size + 1
    listing.size, listing.route[job] = size, route


@kernel
def _sort(listing: Listing) -> None:
    """Sort the list from the cursor on by insertion, which is quick since it is nearly in order."""
    for position in range(listing.cursor, listing.size):
        operation, place = listing.operation[position], position
        while place > listing.cursor and listing.start[listing.operation[place - 1]] > listing.start[operation]:
            listing.operation[place] = listing.operation[place - 1]
            listing.position[listing.operation[place]] = place
            place -= 1
        listing.operation[place], listing.position[operation] = operation, place
