"""Moves of whole jobs on a timeline. A job with a lock stays."""

from __future__ import annotations

from dbcea.algorithms.plus.timelines.kernels.timeline import Timeline
from dbcea.engine.clock import ends
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.board import Board, operation_before, start_of, unlink
from dbcea.engine.core.fitting import earliest_room, first_begin, last_end
from dbcea.engine.core.rippling import arrival, count_resources, on_clock, squeeze_in
from dbcea.engine.core.shop import mode_on, random_mode, random_route, route_in
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.sentinels import NEVER, NONE

_GAPS_TRIED = 6
_STEPS_APART = 4  # how far along another job's route an operation looks for a place to take


@kernel
def _take_out_job(board: Board, job: int) -> bool:
    route = board.route[job]
    for operation in range(board.shop.first_operation[route], board.shop.first_operation[route + 1]):
        if board.shop.lock_start[operation] != NONE:
            return False
        unlink(board, operation)
    return True


@inline
def _first_gap(board: Board, mode: int, time: int) -> int:
    """Return where a mode fits its machine from a time on, or else the end of the few gaps that were tried."""
    operation, machine = board.shop.operation[mode], board.shop.machine[mode]
    before = operation_before(board, machine, time)
    for _ in range(_GAPS_TRIED):
        time, after = max(time, first_begin(board, machine, before, operation)), board.now.after[before]
        if time + board.shop.ticks[mode] <= last_end(board, machine, operation, after):
            break
        before = after
    return time


@inline
def _first_room(board: Board, mode: int, time: int) -> int:
    """Return such a gap in which the mode also finds its resources, as far as a few tries go."""
    for _ in range(_GAPS_TRIED):
        gap = _first_gap(board, mode, time)
        time = earliest_room(board, mode, board.shop.ticks[mode], gap, gap) if board.shop.kind[mode] else gap
        if time == gap:
            break
    return time


@kernel
def _put_in_soon(timeline: Timeline, rng: Rng, operation: int, not_before: int) -> bool:
    """Put an operation on whichever machine ends it first, give or take. `not_before` is on the wall clock."""
    board, shop, best, wish, least = timeline.board, timeline.board.shop, NONE, 0, float(NEVER)
    count_resources(board)
    for mode in range(shop.first_mode[operation], shop.first_mode[operation + 1]):
        ticks, machine = shop.ticks[mode], shop.machine[mode]
        if ticks != NONE:
            time = _first_room(board, mode, max(on_clock(board, machine, not_before), arrival(board, mode)))
            end = ends(shop.clocks, shop.clock[machine], time + ticks) + random_uniform(rng) * 2 * timeline.mean_ticks
            if end < least:
                best, wish, least = mode, time, end
    return squeeze_in(timeline.ripple, best, wish, True)


@kernel
def move_job(timeline: Timeline, rng: Rng, operation: int) -> bool:
    """Put an operation's job into the first gaps of one of its routes, from a time between its release and due date."""
    board, shop, job = timeline.board, timeline.board.shop, timeline.board.shop.job[operation]
    if not _take_out_job(board, job):
        return False
    route, slack = random_route(shop, rng, job), min(shop.due[job], timeline.ripple.horizon) - shop.release[operation]
    not_before = shop.release[operation] + int(random_uniform(rng) * max(0, slack))
    not_before -= not_before % timeline.grain
    for each in range(shop.first_operation[route], shop.first_operation[route + 1]):
        if not _put_in_soon(timeline, rng, each, not_before):
            return False
    return True


@kernel
def _take_place_of(timeline: Timeline, rng: Rng, route: int, other_route: int) -> bool:
    """Put a route's operations where those of another were, as far as they can run on the same machines."""
    shop, saved, pushes = timeline.board.shop, timeline.board.saved, random_below(rng, 2) == 0
    model, beyond = shop.first_operation[other_route], shop.first_operation[other_route + 1]
    for operation in range(shop.first_operation[route], shop.first_operation[route + 1]):
        mode, other = NONE, model
        while mode == NONE and other < min(beyond, model + _STEPS_APART):
            mode, other = mode_on(shop, operation, saved.machine[other]), other + 1
        if mode != NONE and shop.ticks[mode] != NONE:
            model, fits = other, squeeze_in(timeline.ripple, mode, saved.begin[other - 1], pushes)
        else:
            fits = _put_in_soon(timeline, rng, operation, 0)
        if not fits:
            return False
    return True


@kernel
def swap_jobs(timeline: Timeline, rng: Rng, operation: int) -> bool:
    """Swap an operation's job with one that has a machine of that step at about the same time, in any factory."""
    board, shop, job = timeline.board, timeline.board.shop, timeline.board.shop.job[operation]
    old_route, route = shop.route[operation], random_route(shop, rng, job)
    counterpart = shop.first_operation[route] + operation - shop.first_operation[old_route]
    if counterpart >= shop.first_operation[route + 1]:
        return False
    machine = shop.machine[random_mode(shop, rng, counterpart)]
    away = int((random_uniform(rng) - 0.5) * 8 * timeline.mean_ticks)
    other = shop.job[
        operation_before(board, machine, max(0, on_clock(board, machine, start_of(board, operation)) + away))
    ]
    if other in (NONE, job):
        return False
    other_old_route, other_route = board.route[other], route_in(shop, other, shop.factory[old_route])
    if other_route == NONE or not _take_out_job(board, job) or not _take_out_job(board, other):
        return False
    return _take_place_of(timeline, rng, route, other_old_route) and _take_place_of(
        timeline, rng, other_route, old_route
    )
