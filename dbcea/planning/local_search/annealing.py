"""Simulated annealing on a listing, with moves drawn from the critical path of one late job."""

from __future__ import annotations

import math

from dbcea.engine.clock import worked
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.core.board import insert, undo
from dbcea.engine.core.causes import critical_predecessor
from dbcea.engine.core.fitting import earliest_fit, first_begin, ready_time
from dbcea.engine.core.placing import ALL_GAPS, place
from dbcea.engine.core.shop import Shop, is_last
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.sentinels import INFEASIBLE, LAST_TICK, NEVER, NONE
from dbcea.engine.struct import Ints, Struct
from dbcea.planning.local_search.costs import Costs, count_moved, delay_cost
from dbcea.planning.local_search.listing import Listing, adopt, last_operation, seek, zone_of
from dbcea.planning.local_search.moves import JobMove, draw_move, draw_return

_WITH_RESOURCES = 3  # the effort of placing an operation that needs a crew or power


class Annealing(Struct):
    listing: Listing
    costs: Costs
    move: JobMove
    rng: Rng
    temperature: float = 0.0
    least_gain: float = 0.0  # what a move must save, as a share of the cost of delay
    evaluations: int = 0
    effort: int = 0  # operations placed: a measure of the time spent that repeats from run to run
    delay: float = 0.0  # the plan's cost of delay
    kwh: float = 0.0  # the energy that processing takes beyond the first plan's
    num_moved: int = 0
    moved_in: Ints  # by zone
    is_moved: Ints  # by job; scratch
    num_late: int = 0
    late: Ints  # the jobs whose delay has a cost
    path: Ints
    free_from: Ints  # by machine, as in the listing, while a move is tried


@entry
def anneal(state: Annealing, job: int, reach: int, num_moves: int) -> None:
    """Try moves of a job and of the last `reach` operations on its critical path, until no job is late.

    With NONE for a job, try to take moved jobs back.
    """
    listing, shop, rng = state.listing, state.listing.board.shop, state.rng
    seek(listing, NEVER)
    state.effort += listing.size + num_moves
    _note_late_jobs(state)
    length = _note_moved_jobs(state) if job == NONE else _note_critical_path(state, job, reach)
    for number in range(min(num_moves, length) if job == NONE else num_moves):
        state.evaluations += 1
        if job == NONE:
            draw_return(state.move, listing, state.costs, state.path[number])
        else:
            operation, first = state.path[random_below(rng, length)], shop.first_operation[listing.route[job]]
            if random_below(rng, 4) == 0:
                operation = first + random_below(rng, last_operation(listing, job) + 1 - first)
            if listing.mode[operation] == NONE or shop.lock_start[operation] != NONE:
                continue
            draw_move(state.move, listing, rng, operation, int(shop.job[operation] == job))
        _try_move(state, -state.temperature * math.log(random_uniform(rng)) - state.least_gain * state.delay)
        if job != NONE and not state.num_late:
            break


@kernel
def _note_late_jobs(state: Annealing) -> None:
    state.delay, state.num_late = 0.0, 0
    for job in range(state.listing.board.shop.num_jobs):
        cost = delay_cost(state.costs, job, state.listing.arrival[job])
        if cost > 0:
            state.late[state.num_late] = job
            state.delay, state.num_late = state.delay + cost, state.num_late + 1


@kernel
def _note_moved_jobs(state: Annealing) -> int:
    """Count them, write them into `path` and return their number."""
    shop, state.num_moved = state.listing.board.shop, 0
    for zone in range(shop.num_factories if state.costs.per_move else 0):
        state.moved_in[zone] = count_moved(state.listing, state.costs, zone, state.is_moved)
        for job in range(shop.num_jobs):
            if state.is_moved[job]:
                state.path[state.num_moved] = job
                state.num_moved += 1
    return state.num_moved


@kernel
def _note_critical_path(state: Annealing, job: int, reach: int) -> int:
    """Write it into `path`, from the job's end backwards, and return its length."""
    operation, length = last_operation(state.listing, job), 0
    while operation != NONE and length < reach:
        state.path[length], length = operation, length + 1
        operation = critical_predecessor(state.listing.board, operation)
    return length


@kernel
def _try_move(state: Annealing, threshold: float) -> None:
    """Adopt the move unless it adds more than the threshold to the cost."""
    listing, costs, move = state.listing, state.costs, state.move
    source, target = zone_of(listing, listing.route[move.job]), zone_of(listing, move.route)
    seek(listing, move.time)
    for index in range(state.num_late):  # what could be gained
        job = state.late[index]
        zone = zone_of(listing, listing.route[job])
        if zone in (source, target) and listing.start[last_operation(listing, job)] >= move.time:
            threshold += delay_cost(costs, job, listing.arrival[job])
    were_moved = state.moved_in[source] + state.moved_in[target] * (target != source)
    threshold += costs.per_move * were_moved
    cost, in_source, in_target = _place_rest(state, source, target, threshold), 0, 0
    if cost <= threshold and costs.per_move:
        in_source = count_moved(listing, costs, source, state.is_moved)
        in_target = count_moved(listing, costs, target, state.is_moved) if target != source else 0
    num_moved, kwh = state.num_moved - were_moved + in_source + in_target, _added_kwh(state)
    cost += costs.per_move * (in_source + in_target) + costs.per_kwh * kwh
    if cost > threshold or num_moved > costs.most_moved:
        undo(listing.board)
        return
    state.moved_in[target] = in_target
    state.moved_in[source], state.num_moved, state.kwh = in_source, num_moved, state.kwh + kwh
    adopt(listing, move.job, move.route)
    _note_late_jobs(state)


@kernel
def _added_kwh(state: Annealing) -> float:
    """Return the energy that processing the moved job takes on the board, less what it takes in the listing."""
    listing, shop, route = state.listing, state.listing.board.shop, state.move.route
    return _route_kwh(shop, route, listing.board.now.mode) - _route_kwh(
        shop, listing.route[state.move.job], listing.mode
    )


@kernel
def _route_kwh(shop: Shop, route: int, modes: Ints) -> float:
    kwh = 0.0
    for operation in range(shop.first_operation[route], shop.first_operation[route + 1]):
        if modes[operation] != NONE:
            kwh += shop.ticks[modes[operation]] * shop.processing_rate[shop.machine[modes[operation]]]
    return kwh


@kernel
def _place_rest(state: Annealing, source: int, target: int, limit: float) -> float:
    """Place the list after the cursor in two zones, with the move made. Each machine keeps the order of the list.

    Return the cost of delay of the jobs that are finished by that, or INFEASIBLE if that passes the limit or the move
    changes nothing.
    """
    listing, move, shop, now, cost = state.listing, state.move, state.listing.board.shop, state.listing.board.now, 0.0
    for machine in range(shop.num_machines):
        state.free_from[machine] = listing.free_from[machine]
    moved, beyond, position = shop.first_operation[move.route], shop.first_operation[move.route + 1], listing.cursor
    while moved < beyond and listing.mode[moved] != NONE and listing.start[moved] < move.time:
        moved += 1
    differs = False
    while cost <= limit and (moved < beyond or (position < listing.size and differs)):
        if moved < beyond and (position == listing.size or _goes_ahead(state, moved, listing.operation[position])):
            operation, moved = moved, moved + 1
            is_placed = _place_moved(state, operation)
        else:
            operation, position = listing.operation[position], position + 1
            zone = listing.zone[shop.machine[listing.mode[operation]]]
            is_moving = shop.job[operation] == move.job and shop.lock_start[operation] == NONE
            if is_moving or (zone != source and zone != target):
                continue
            is_placed = _place_listed(state, operation)
        if not is_placed:
            return INFEASIBLE
        state.effort += _WITH_RESOURCES if shop.kind[now.mode[operation]] else 1
        differs = differs or now.begin[operation] != listing.begin[operation]
        differs = differs or now.mode[operation] != listing.mode[operation]
        if is_last(shop, operation):
            arrival = now.ready[operation] + shop.delivery[shop.route[operation]]
            cost += delay_cost(state.costs, shop.job[operation], arrival)
    return cost if differs and cost <= limit else INFEASIBLE


@inline
def _goes_ahead(state: Annealing, moved: int, listed: int) -> bool:
    """Return whether an operation of the moved job is placed before a listed one. Parts precede their assemblies."""
    listing, board, shop = state.listing, state.listing.board, state.listing.board.shop
    for index in range(shop.first_awaited[listed], shop.first_awaited[listed + 1]):
        if shop.awaited[index] == state.move.job:
            return True
    if state.move.turn[moved] > listing.start[listed]:
        return False
    for index in range(shop.first_awaited[moved], shop.first_awaited[moved + 1]):
        if board.now.mode[last_operation(listing, shop.awaited[index])] == NONE:
            return False
    return bool(not state.move.takes_turns or ready_time(board, moved) <= listing.start[listed])


@inline
def _place_moved(state: Annealing, operation: int) -> bool:
    """Put an operation of the moved job into the first gap. Return False if there is none, or its lock is missed."""
    board, lock = state.listing.board, state.listing.board.shop.lock_start[operation]
    if lock != NONE:
        return bool(board.shop.has_begun[operation] or ready_time(board, operation) <= lock)
    place(board, operation, state.move.mode[operation], 0, ALL_GAPS)
    return bool(0 < board.now.ready[operation] < LAST_TICK)


@inline
def _place_listed(state: Annealing, operation: int) -> bool:
    """Put an operation behind the listed ones on its machine. Return False if there is no room, or a lock is missed."""
    board, shop, mode = state.listing.board, state.listing.board.shop, state.listing.mode[operation]
    machine, ready, now = shop.machine[mode], ready_time(board, operation), board.now
    if shop.lock_start[operation] == NONE:
        begin = max(state.free_from[machine], worked(shop.clocks, shop.clock[machine], ready))
        begin = earliest_fit(board, mode, shop.ticks[mode], begin, LAST_TICK)
        if begin > LAST_TICK:
            return False
        insert(board, mode, begin, begin + shop.ticks[mode])
    elif ready > shop.lock_start[operation]:
        return False
    state.free_from[machine] = max(state.free_from[machine], now.end[operation])
    return bool(first_begin(board, machine, now.before[operation], operation) <= now.begin[operation])
