"""Operations booked on machines and resources, one at a time, and taken back in reverse.

An *operation* is numbered job × steps + step, whether the job has work at that step or not. A locked one is
on its machine from the start, and for good.
"""

from __future__ import annotations

import numpy as np

from dbcea.algorithms.plus.ruled.kernels.profiles import Profiles, hold, new_profiles
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.rules import Rules
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Floats, Ints, Ints2, Struct, floats, ints
from dbcea.model.problem import Problem

_LOOK_BACK = 8  # operations on a machine, besides its locks. Earlier gaps are given up


class Placements(Struct):
    """By operation."""

    machine: Ints  # NONE where the job has no work
    begin: Ints  # on the machine's work clock
    ready: Ints  # wall clock: when the job can go on
    kwh: Floats  # what booking it added
    twd: Floats  # its job's, at the last step
    overrun: Ints  # by how much its job misses its lock


class Board(Struct):
    plant: Plant
    rules: Rules
    profiles: Profiles
    num_operations: int
    now: Placements

    job: Ints  # by operation
    end: Ints  # while it is booked
    not_before: Ints  # wall clock
    is_locked: Ints
    lock_start: Ints  # wall clock; NEVER if it has begun, and so awaits nothing

    num_booked: Ints  # by machine
    booked: Ints2  # [machine]: its operations, by their begins
    look_back: Ints
    stage: Ints

    depth: Ints  # by factory
    stack: Ints2  # [factory]: its unlocked operations, in the order of booking


def new_placements(size: int) -> Placements:
    whole = {name: ints(size) for name in ("begin", "ready", "overrun")}
    return Placements(machine=ints(size, fill=NONE), kwh=floats(size), twd=floats(size), **whole)


def new_board(problem: Problem, plant: Plant, rules: Rules) -> Board:
    size, locks = plant.num_jobs * plant.max_steps, plant.locks
    board = Board(
        plant=plant,
        rules=rules,
        profiles=new_profiles(problem, plant, rules),
        num_operations=size,
        now=new_placements(size),
        job=np.arange(size, dtype=np.int64) // plant.max_steps,
        end=ints(size),
        not_before=ints(size),
        is_locked=ints(size),
        lock_start=ints(size),
        num_booked=ints(plant.num_machines),
        booked=ints(plant.num_machines, plant.num_jobs + 1),
        look_back=_LOOK_BACK + np.diff(locks.first),
        stage=problem.stage_of,
        depth=ints(plant.num_factories),
        stack=ints(plant.num_factories, size),
    )
    machine = np.repeat(np.arange(plant.num_machines), np.diff(locks.first))
    operation = locks.job * plant.max_steps + problem.stage_of[machine] - plant.first_stage[problem.factory_of[machine]]
    board.is_locked[operation], board.now.machine[operation], board.now.begin[operation] = True, machine, locks.begin
    board.lock_start[operation] = np.where(problem.is_history(locks.job, machine, locks.start), NEVER, locks.start)
    book_locks(board)
    board.profiles.look_back[:] += board.profiles.size
    return board


@kernel
def _enter(board: Board, operation: int) -> None:
    now, job, machine = board.now, board.job[operation], board.now.machine[operation]
    booked, index, begin = board.booked[machine], board.num_booked[machine], now.begin[operation]
    while index and now.begin[booked[index - 1]] > begin:
        booked[index] = booked[index - 1]
        index -= 1
    booked[index], board.end[operation] = operation, begin + board.plant.ticks[job][machine]
    board.num_booked[machine] += 1
    hold(board.profiles, job, machine, begin, board.end[operation], 1)


@entry
def book_locks(board: Board) -> None:
    for operation in range(board.num_operations):
        if board.is_locked[operation]:
            _enter(board, operation)


@inline
def book(board: Board, factory: int, operation: int) -> None:
    """Where `now` has it."""
    if board.now.machine[operation] != NONE and not board.is_locked[operation]:
        _enter(board, operation)
        board.stack[factory][board.depth[factory]] = operation
        board.depth[factory] += 1


@inline
def last_booked(board: Board, factory: int) -> int:
    operation: int = board.stack[factory][board.depth[factory] - 1] if board.depth[factory] else NONE
    return operation


@kernel
def take_back(board: Board, factory: int) -> None:
    """The operation that was booked last."""
    operation = last_booked(board, factory)
    machine = board.now.machine[operation]
    board.depth[factory] -= 1
    board.num_booked[machine] -= 1
    booked, index = board.booked[machine], board.num_booked[machine]
    carried = booked[index]
    while carried != operation:
        index -= 1
        carried, booked[index] = booked[index], carried
    hold(board.profiles, board.job[operation], machine, board.now.begin[operation], board.end[operation], -1)
