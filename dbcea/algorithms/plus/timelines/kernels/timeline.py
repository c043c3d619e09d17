"""A plan on the core together with what each operation adds to the objective and to TWD."""

from __future__ import annotations

import numpy as np

from dbcea.algorithms.plus.timelines.kernels.meters import Meters, new_meters
from dbcea.engine.compiler import inline
from dbcea.engine.core.board import Board, new_board
from dbcea.engine.core.rippling import Ripple, new_ripple
from dbcea.engine.core.shop import shop_of
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Floats, Ints, Struct, floats
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Problem


class Timeline(Struct):
    board: Board
    ripple: Ripple
    meters: Meters
    mean_ticks: float  # of an operation
    grain: int  # ticks; every time in the problem is a multiple
    amount: Floats  # by operation, as committed: of the objective, for its work, its changeover and the gap before it
    twd: Floats  # its job's, if it is the last
    new_amount: Floats  # the same for the touched operations, after the move at hand
    new_twd: Floats
    meter: Ints  # by machine, as are the rest
    factory: Ints
    processing_kw: Floats
    idle_kw: Floats
    restart_kw: Floats
    restart_ticks: Ints  # NEVER if it cannot be switched off


def new_timeline(problem: Problem, mean_ticks: float, horizon: int) -> Timeline:
    board, restart_ticks = new_board(problem, shop_of(problem), horizon), np.maximum(1, problem.restart_ticks)
    return Timeline(
        board=board,
        ripple=new_ripple(problem, board, horizon),
        meters=new_meters(problem),
        mean_ticks=mean_ticks,
        grain=int(np.gcd.reduce(np.concatenate((problem.routing.ticks, problem.target, problem.release)))),
        **{name: floats(len(board.touched)) for name in ("amount", "twd", "new_amount", "new_twd")},
        meter=problem.meter_of.astype(np.int64),
        factory=problem.factory_of,
        processing_kw=problem.processing_kw,
        idle_kw=problem.idle_kw,
        restart_kw=problem.restart_kwh * HOUR / restart_ticks,
        restart_ticks=np.where(problem.can_restart, restart_ticks, NEVER),
    )


@inline
def is_movable(board: Board, operation: int) -> bool:
    """Return whether it is neither a machine's head nor locked."""
    movable: bool = operation < board.shop.num_operations and board.shop.lock_start[operation] == NONE
    return movable
