"""A plan in the making: each machine's sequence, each resource's profile, and what it takes to undo a change.

Each machine's operations form a ring with its *head*, a dummy that ends at 0 and begins never. Machine m's head has
the number after all operations, plus m. A `begin` and an `end` are on the machine's work clock.
"""

from __future__ import annotations

import numpy as np

from dbcea.engine.clock import begins, ends
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.profiles import BUCKETS, Profiles, hold, new_profiles
from dbcea.engine.core.shop import Shop
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Ints, Ints2, Struct, ints
from dbcea.model.problem import Problem


class Placements(Struct):
    """Where each operation is."""

    mode: Ints  # NONE while it is not on the board
    machine: Ints  # likewise
    begin: Ints
    end: Ints
    ready: Ints  # wall clock: when its job can go on; 0 while it is not on the board
    before: Ints  # in its machine's ring
    after: Ints


class Board(Struct):
    shop: Shop
    now: Placements
    saved: Placements  # as at the last commit
    touched: Ints  # the operations in which the two may differ
    num_touched: int = 0
    is_touched: Ints
    route: Ints  # by job: the one that it was last placed on, or NONE
    profiles: Profiles
    held_mode: Ints  # by operation: what the profiles count for it
    held_begin: Ints
    held_end: Ints
    last_seen: Ints  # by machine: the operation that was found last
    seen_near: Ints2  # [machine][time >> bucket_bits]
    bucket_bits: int


def new_board(problem: Problem, shop: Shop, horizon: int) -> Board:
    """Return an empty board. Looking up a time is quickest up to about `horizon`."""
    size, bucket_bits = shop.num_operations + shop.num_machines, (horizon // BUCKETS).bit_length()
    return Board(
        shop=shop,
        now=_empty_placements(shop),
        saved=_empty_placements(shop),
        touched=ints(size),
        is_touched=ints(size),
        route=ints(shop.num_jobs, fill=NONE),
        profiles=new_profiles(problem, shop, bucket_bits),
        held_mode=ints(size, fill=NONE),
        held_begin=ints(size),
        held_end=ints(size),
        last_seen=np.arange(shop.num_operations, size),
        seen_near=ints(shop.num_machines, BUCKETS),
        bucket_bits=bucket_bits,
    )


def _empty_placements(shop: Shop) -> Placements:
    size = shop.num_operations + shop.num_machines
    machine, begin = ints(size, fill=NONE), ints(size)
    machine[shop.num_operations :], begin[shop.num_operations :] = np.arange(shop.num_machines), NEVER
    return Placements(
        mode=ints(size, fill=NONE),
        machine=machine,
        begin=begin,
        end=ints(size),
        ready=ints(size),
        before=np.arange(size),
        after=np.arange(size),
    )


@inline
def touch(board: Board, operation: int) -> None:
    """Note that an operation is changed, so that the change can be undone."""
    if not board.is_touched[operation]:
        board.is_touched[operation] = True
        board.touched[board.num_touched] = operation
        board.num_touched += 1


@kernel
def set_times(board: Board, operation: int, begin: int, end: int) -> None:
    """Give an operation on the board other times. The profiles do not follow until `update_profiles`."""
    shop, now = board.shop, board.now
    touch(board, operation)
    now.begin[operation], now.end[operation] = begin, end
    now.ready[operation] = ends(shop.clocks, shop.clock[now.machine[operation]], end) + shop.wait[now.mode[operation]]


@kernel
def link(board: Board, mode: int, before: int, begin: int, end: int) -> None:
    """Put a mode's operation into its machine's ring after another. The profiles do not follow by themselves."""
    shop, now = board.shop, board.now
    operation, after = shop.operation[mode], now.after[before]
    touch(board, before)
    touch(board, after)
    now.before[operation], now.after[operation] = before, after
    now.after[before] = now.before[after] = operation
    now.mode[operation], now.machine[operation] = mode, shop.machine[mode]
    board.route[shop.job[operation]] = shop.route[operation]
    set_times(board, operation, begin, end)


@kernel
def unlink(board: Board, operation: int) -> None:
    """Take an operation out of its machine's ring. The profiles do not follow by themselves."""
    now, before, after = board.now, board.now.before[operation], board.now.after[operation]
    touch(board, operation)
    touch(board, before)
    touch(board, after)
    board.last_seen[now.machine[operation]] = before
    now.after[before], now.before[after] = after, before
    now.mode[operation], now.machine[operation], now.ready[operation] = NONE, NONE, 0


@kernel
def update_profiles(board: Board, operation: int) -> None:
    """Make the profiles count an operation where it now is."""
    mode, begin, end = board.now.mode[operation], board.now.begin[operation], board.now.end[operation]
    held = board.held_mode[operation]
    if held != mode or board.held_begin[operation] != begin or board.held_end[operation] != end:
        if held != NONE:
            hold(board.profiles, held, board.held_begin[operation], board.held_end[operation], -1)
        if mode != NONE:
            hold(board.profiles, mode, begin, end, 1)
        board.held_mode[operation], board.held_begin[operation], board.held_end[operation] = mode, begin, end


@kernel
def operation_before(board: Board, machine: int, time: int) -> int:
    """Return the machine's last operation that is half done by a working time of 0 or more, or else its head."""
    now, head, bucket = board.now, board.shop.num_operations + machine, min(BUCKETS - 1, time >> board.bucket_bits)
    found: int = board.last_seen[machine] if now.machine[board.last_seen[machine]] == machine else head
    near = board.seen_near[machine][bucket]
    if now.machine[near] == machine and abs(now.end[near] - time) < abs(now.end[found] - time):
        found = near
    while found != head and now.begin[found] + now.end[found] > 2 * time:
        found = now.before[found]
    while now.begin[now.after[found]] + now.end[now.after[found]] <= 2 * time:
        found = now.after[found]
    board.last_seen[machine] = board.seen_near[machine][bucket] = found
    return found


@kernel
def insert(board: Board, mode: int, begin: int, end: int) -> None:
    """Put a mode's operation on the board, whether it fits there or not."""
    link(board, mode, operation_before(board, board.shop.machine[mode], begin), begin, end)
    if board.shop.capacities.num_resources:
        update_profiles(board, board.shop.operation[mode])


@kernel
def remove(board: Board, operation: int) -> None:
    unlink(board, operation)
    if board.shop.capacities.num_resources:
        update_profiles(board, operation)


@inline
def start_of(board: Board, operation: int) -> int:
    """Return the wall-clock start of an operation on the board."""
    return begins(board.shop.clocks, board.shop.clock[board.now.machine[operation]], board.now.begin[operation])


@inline
def last_of(board: Board, job: int) -> int:
    """Return the last operation of the route that a job was placed on, or NONE if it never was."""
    last: int = NONE if board.route[job] == NONE else board.shop.first_operation[board.route[job] + 1] - 1
    return last


@kernel
def _copy_touched(board: Board, source: Placements, target: Placements) -> None:
    for index in range(board.num_touched):
        operation = board.touched[index]
        target.mode[operation], target.machine[operation] = source.mode[operation], source.machine[operation]
        target.begin[operation], target.end[operation] = source.begin[operation], source.end[operation]
        target.before[operation], target.after[operation] = source.before[operation], source.after[operation]
        target.ready[operation], board.is_touched[operation] = source.ready[operation], False
        if source.mode[operation] != NONE:
            board.route[board.shop.job[operation]] = board.shop.route[operation]
        if board.shop.capacities.num_resources:
            update_profiles(board, operation)
    board.num_touched = 0


@kernel
def commit(board: Board) -> None:
    """Keep all changes since the last commit."""
    _copy_touched(board, board.now, board.saved)


@kernel
def undo(board: Board) -> None:
    """Take back all changes since the last commit."""
    _copy_touched(board, board.saved, board.now)
