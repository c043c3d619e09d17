"""The core's kernels as Python calls them, most for many operations at once."""

from __future__ import annotations

from collections.abc import Callable

from dbcea.engine.compiler import compile_entries, entry
from dbcea.engine.core.board import Board, commit, insert, remove, start_of, undo
from dbcea.engine.core.causes import critical_predecessor, obstacle
from dbcea.engine.core.fitting import earliest_fit, latest_fit, needed_by, ready_time
from dbcea.engine.core.placing import dispatch, place
from dbcea.engine.core.replaying import replay_all
from dbcea.engine.core.sliding import pull, push
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints, Struct


class Batch(Struct):
    """Rows that are worked through in turn. What `time` and `limit` mean is said by each kernel that takes it."""

    size: int
    item: Ints  # an operation, or else a job
    mode: Ints
    time: Ints
    limit: Ints


@entry
def put_all(board: Board, batch: Batch) -> None:
    """Take each operation off the board, and unless its mode is NONE insert it from `time` to `limit`."""
    for row in range(batch.size):
        if board.now.mode[batch.item[row]] != NONE:
            remove(board, batch.item[row])
        if batch.mode[row] != NONE:
            insert(board, batch.mode[row], batch.time[row], batch.limit[row])


@entry
def place_all(board: Board, batch: Batch, in_order: bool, look_back: int) -> None:
    """Place each operation that is not on the board, from the wall-clock `time` on.

    If `in_order`, each goes after the one before it in the batch on its machine. `limit` holds their starts by machine.
    """
    for row in range(batch.size):
        operation, mode, time = batch.item[row], batch.mode[row], batch.time[row]
        if board.now.mode[operation] == NONE:
            if in_order and mode != NONE:
                time = max(time, batch.limit[board.shop.machine[mode]])
            place(board, operation, mode, time, look_back)
        if in_order and mode != NONE and board.now.mode[operation] != NONE:
            batch.limit[board.now.machine[operation]] = start_of(board, operation) + 1


@entry
def dispatch_all(board: Board, batch: Batch, look_back: int) -> None:
    for row in range(batch.size):
        dispatch(board, batch.item[row], look_back)


@entry
def slide_all(board: Board, batch: Batch, later: bool, overtakes: int) -> None:
    """Pull each operation towards the start `time`, or push it towards the end `time` within the `limit`."""
    for row in range(batch.size):
        if later:
            push(board, batch.item[row], batch.time[row], batch.limit[row], overtakes)
        else:
            pull(board, batch.item[row], batch.time[row], overtakes)


@entry
def windows_of(board: Board, batch: Batch) -> None:
    """Write when each operation's job is ready for it into `time`, and when other work needs it into `limit`."""
    for row in range(batch.size):
        batch.time[row], batch.limit[row] = ready_time(board, batch.item[row]), needed_by(board, batch.item[row])


@entry
def fit(board: Board, mode: int, ticks: int, begin: int, limit: int, later: bool) -> tuple[int, int, int]:
    """Return the nearest fit in one direction, and what keeps the work from `begin` itself."""
    cause, culprit = obstacle(board, mode, ticks, max(0, begin))
    if later:
        return earliest_fit(board, mode, ticks, begin, limit), cause, culprit
    return latest_fit(board, mode, ticks, begin, limit), cause, culprit


@entry
def predecessor_of(board: Board, operation: int) -> int:
    return critical_predecessor(board, operation)


@entry
def settle(board: Board, keeps: bool) -> None:
    if keeps:
        commit(board)
    else:
        undo(board)


ENTRIES = (put_all, dispatch_all, windows_of, slide_all, settle, place_all, fit, predecessor_of, replay_all)


def load_core(on_compile: Callable[[], object] = lambda: None) -> None:
    """Load the core from the cache, or call `on_compile` and compile it."""
    compile_entries(ENTRIES, on_compile)
