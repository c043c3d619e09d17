"""The kinds of move on a timeline. Each returns whether it has left a feasible one."""

from __future__ import annotations

from dbcea.algorithms.plus.timelines.kernels.job_moves import move_job, swap_jobs
from dbcea.algorithms.plus.timelines.kernels.meters import edge_near
from dbcea.algorithms.plus.timelines.kernels.timeline import Timeline, is_movable
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.board import Board, last_of, operation_before, unlink
from dbcea.engine.core.rippling import MOST_SHOVES, arrival, departure, gap_between, mend_changeovers, shift, squeeze_in
from dbcea.engine.core.shop import is_first, is_last, mode_on, random_mode, random_route, route_in
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.sentinels import NEVER, NONE

SHIFT, RELOCATE, EXCHANGE, MOVE_JOB, SWAP_JOBS = range(5)
NAMES = (  # as users see them
    "Shift work to other hours",
    "Put an operation into another gap",
    "Exchange two stretches of work",
    "Make a job at another time or place",
    "Let two jobs take each other's hours",
)
_LONGEST_BLOCK, _LONGEST_RUN, _JOBS_SCANNED = 12, 4, 16


@inline
def _gap_before(board: Board, operation: int) -> int:
    return gap_between(board, board.now.before[operation], operation)


@kernel
def _to_an_edge(timeline: Timeline, rng: Rng, machine: int, begin: int, ticks: int) -> int:
    """Return a begin nearby, at which work of this length starts or ends just where the rate changes."""
    offset, later = ticks * random_below(rng, 2), random_below(rng, 2) == 0
    time = max(0, begin + offset - (not later))
    return edge_near(timeline.meters, timeline.meter[machine], time, later) - offset


@inline
def _shift_for(timeline: Timeline, rng: Rng, operation: int) -> int:
    """Return a shift to a change of rate, a neighbour, a restart from one or a job's limit, where a bill is least."""
    board, now, draw = timeline.board, timeline.board.now, random_below(rng, 10)
    mode, machine, begin, end = now.mode[operation], now.machine[operation], now.begin[operation], now.end[operation]
    if draw < 4:
        away = (draw > 1) * int((2 * random_uniform(rng) - 1) ** 3 * 12 * timeline.mean_ticks)
        return int(_to_an_edge(timeline, rng, machine, begin + away, end - begin) - begin)
    restart_ticks, after = timeline.restart_ticks[machine], now.after[operation]
    gap_left: int = restart_ticks if restart_ticks < NEVER and random_below(rng, 4) == 0 else 0
    if draw < 6:
        return gap_left - _gap_before(board, operation)
    if draw < 8:
        return _gap_before(board, after) - gap_left if after < board.shop.num_operations else 0
    return int(arrival(board, mode) - begin if draw == 8 else departure(timeline.ripple, mode) - end)


@inline
def _shift_block(timeline: Timeline, rng: Rng, operation: int) -> bool:
    """Shift an operation, with some that follow it without a gap. Those ahead of it give way by themselves."""
    board, now, ticks = timeline.board, timeline.board.now, _shift_for(timeline, rng, operation)
    for _ in range(random_below(rng, 2) * random_below(rng, _LONGEST_BLOCK)):
        behind = now.before[operation] if ticks > 0 else now.after[operation]
        if not is_movable(board, behind) or _gap_before(board, operation if ticks > 0 else behind):
            break
        operation = behind
    return shift(timeline.ripple, operation, ticks)


@kernel
def _in_route(board: Board, operation: int, route: int) -> int:
    """Return another route's only operation if this one is its own route's only one, and else this one."""
    shop = board.shop
    if route == NONE or not (is_first(shop, operation) and is_last(shop, operation)):
        return operation
    other: int = shop.first_operation[route]
    return other if is_last(shop, other) else operation


@kernel
def _other_mode(board: Board, rng: Rng, operation: int) -> int:
    """Return any of an operation's modes. A job of one operation may go to another factory too."""
    return random_mode(
        board.shop, rng, _in_route(board, operation, random_route(board.shop, rng, board.shop.job[operation]))
    )


@kernel
def _other_time(timeline: Timeline, rng: Rng, mode: int) -> int:
    """Return a random begin, mostly within what the job allows as it stands."""
    earliest, latest = arrival(timeline.board, mode), departure(timeline.ripple, mode)
    beyond = (random_below(rng, 3) == 0) * 3 * timeline.mean_ticks
    return max(0, int(earliest - beyond + random_uniform(rng) * (latest - earliest + 2 * beyond)))


@inline
def _relocate(timeline: Timeline, rng: Rng, operation: int) -> bool:
    board, mode = timeline.board, _other_mode(timeline.board, rng, operation)
    machine, wish = board.shop.machine[mode], _other_time(timeline, rng, mode)
    unlink(board, operation)
    if random_below(rng, 3):
        wish = _to_an_edge(timeline, rng, machine, wish, board.shop.ticks[mode])
    else:
        wish = board.now.end[operation_before(board, machine, wish)]
    return squeeze_in(timeline.ripple, mode, wish, random_below(rng, 2) == 0)


@kernel
def _take_out_run(board: Board, first: int, until: int) -> int:
    """From one operation on, take out those that are half done by a time. Return how many."""
    now, count = board.now, 0
    while count < _LONGEST_RUN and is_movable(board, first) and now.begin[first] + now.end[first] <= 2 * until:
        unlink(board, first)
        first, count = now.after[first], count + 1
    return count


@kernel
def _put_in_run(timeline: Timeline, first: int, count: int, machine: int, ticks_later: int, pushes: bool) -> bool:
    """Put in operations that were neighbours. They keep their distances, as far as they can."""
    board, saved, operation = timeline.board, timeline.board.saved, first
    for _ in range(count):
        own = _in_route(board, operation, route_in(board.shop, board.shop.job[operation], timeline.factory[machine]))
        if not squeeze_in(
            timeline.ripple, mode_on(board.shop, own, machine), saved.begin[operation] + ticks_later, pushes
        ):
            return False
        operation = saved.after[operation]
    return True


@inline
def _exchange(timeline: Timeline, rng: Rng, first: int) -> bool:
    """Let two stretches of the same length swap all that they hold. The first begins or ends with an operation."""
    board, now, mode = timeline.board, timeline.board.now, _other_mode(timeline.board, rng, first)
    own, machine, last = now.machine[first], board.shop.machine[mode], first
    while random_below(rng, 3) == 0 and is_movable(board, now.after[last]):
        last = now.after[last]
    begin, length = now.begin[first], now.end[last] - now.begin[first]
    before = operation_before(board, machine, _other_time(timeline, rng, mode))
    second = now.after[before]
    if second >= board.shop.num_operations:
        return False
    draw = random_below(rng, 3)
    other = now.begin[second] if draw == 0 else now.end[before] if draw == 1 else now.end[second] - length
    second = now.after[operation_before(board, machine, max(0, other))]
    if machine == own and abs(other - begin) < length:
        return False
    count, other_count = _take_out_run(board, first, begin + length), _take_out_run(board, second, other + length)
    if not _put_in_run(timeline, first, count, machine, other - begin, random_below(rng, 2) == 0):
        return False
    return _put_in_run(timeline, second, other_count, own, begin - other, random_below(rng, 2) == 0)


@inline
def _draw_operation(timeline: Timeline, rng: Rng, kind: int) -> int:
    """Return a random operation that is on the board. Moves of whole jobs look a little further for a late one."""
    board, shop, drawn = timeline.board, timeline.board.shop, random_below(rng, timeline.board.shop.num_operations)
    job = shop.job[drawn]
    for later in range(job, min(shop.num_jobs, job + _JOBS_SCANNED) if kind >= MOVE_JOB else 0):
        if timeline.twd[last_of(board, later)] > 0 and random_below(rng, 2):
            return last_of(board, later)
    place = drawn - shop.first_operation[shop.route[drawn]]
    return min(int(shop.first_operation[board.route[job]] + place), last_of(board, job))


@kernel
def propose(timeline: Timeline, rng: Rng, kind: int) -> bool:
    operation, timeline.ripple.shoves_left = _draw_operation(timeline, rng, kind), MOST_SHOVES
    if not is_movable(timeline.board, operation):
        return False
    if kind == SHIFT:
        return _shift_block(timeline, rng, operation)
    if kind == RELOCATE:
        feasible = _relocate(timeline, rng, operation)
    elif kind == EXCHANGE:
        feasible = _exchange(timeline, rng, operation)
    elif kind == MOVE_JOB:
        feasible = move_job(timeline, rng, operation)
    else:
        feasible = swap_jobs(timeline, rng, operation)
    return feasible and mend_changeovers(timeline.ripple)
