"""Move one operation earlier or later while all others stay. A slide keeps every rule that held before it."""

from __future__ import annotations

from dbcea.engine.clock import worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.board import Board, insert, remove
from dbcea.engine.core.fitting import earliest_fit, first_begin, last_end, latest_fit, needed_by, ready_time
from dbcea.engine.sentinels import LAST_TICK, NONE


@inline
def _can_leave(board: Board, operation: int) -> bool:
    """Return whether an operation's neighbours would have the time to change over from one to the other."""
    now = board.now
    before, after = now.before[operation], now.after[operation]
    return bool(first_begin(board, now.machine[operation], before, after) <= now.begin[after])


@kernel
def pull(board: Board, operation: int, target_start: int, overtakes: int) -> None:
    """Slide an operation earlier, towards a wall-clock start. Unless it overtakes, its machine keeps its order."""
    shop, now, mode, machine = board.shop, board.now, board.now.mode[operation], board.now.machine[operation]
    begin, ticks = now.begin[operation], now.end[operation] - now.begin[operation]
    first = worked(shop.clocks, shop.clock[machine], max(target_start, ready_time(board, operation)))
    if not (overtakes and _can_leave(board, operation)):
        first = max(first, first_begin(board, machine, now.before[operation], operation))
    if first < begin and shop.lock_start[operation] == NONE:
        remove(board, operation)
        begin = min(begin, earliest_fit(board, mode, ticks, first, begin))
        insert(board, mode, begin, begin + ticks)


@kernel
def push(board: Board, operation: int, target_end: int, ready_by: int, overtakes: int) -> None:
    """Slide an operation later, towards a wall-clock end, as long as its job can still go on by `ready_by`."""
    shop, now, mode, machine = board.shop, board.now, board.now.mode[operation], board.now.machine[operation]
    begin, ticks = now.begin[operation], now.end[operation] - now.begin[operation]
    end = min(target_end, min(ready_by, needed_by(board, operation)) - shop.wait[mode])
    end = worked(shop.clocks, shop.clock[machine], min(max(0, end), LAST_TICK))
    if not (overtakes and _can_leave(board, operation)):
        end = min(end, last_end(board, machine, operation, now.after[operation]))
    if end - ticks > begin and shop.lock_start[operation] == NONE:
        remove(board, operation)
        begin = max(begin, latest_fit(board, mode, ticks, end - ticks, begin))
        insert(board, mode, begin, begin + ticks)
