"""Time each job as if no other work were in the plant."""

from __future__ import annotations

from dbcea.engine.clock import ends, worked
from dbcea.engine.compiler import entry
from dbcea.engine.core.board import Board, new_board
from dbcea.engine.core.fitting import earliest_room
from dbcea.engine.core.shop import shop_of
from dbcea.engine.sentinels import LAST_TICK, NEVER, NONE
from dbcea.engine.struct import Ints, Struct, ints
from dbcea.model.calendar import Ticks
from dbcea.model.problem import Problem

_MODES_WORTH_COMPILING = 20_000  # fewer are done sooner without, so that a first look at the data waits for nothing


class Unhindered(Struct):
    jobs: Ints  # each after its parts
    after_lock: Ints  # by operation: when its job can go on, or NONE if it is not locked
    job_finish: Ints  # the answers
    route_finish: Ints


@entry
def finish_unhindered(board: Board, alone: Unhindered) -> None:
    """The board must be empty. Each operation takes the mode that lets its job go on soonest."""
    shop = board.shop
    for job_index in range(shop.num_jobs):
        job = alone.jobs[job_index]
        for route_index in range(shop.first_eligible[job], shop.first_eligible[job + 1]):
            route, ready = shop.eligible[route_index], 0
            for operation in range(shop.first_operation[route], shop.first_operation[route + 1]):
                if alone.after_lock[operation] != NONE:
                    ready = alone.after_lock[operation]
                    continue
                arrives, ready = max(ready, shop.release[operation]), NEVER
                for index in range(shop.first_awaited[operation], shop.first_awaited[operation + 1]):
                    arrives = max(arrives, alone.job_finish[shop.awaited[index]])
                for mode in range(shop.first_mode[operation], shop.first_mode[operation + 1]):
                    ticks, clock = shop.ticks[mode], shop.clock[shop.machine[mode]]
                    if ticks != NONE:
                        begin = earliest_room(board, mode, ticks, worked(shop.clocks, clock, arrives), LAST_TICK)
                        ready = min(ready, ends(shop.clocks, clock, begin + ticks) + shop.wait[mode])
            alone.route_finish[route], alone.job_finish[job] = ready, min(ready, alone.job_finish[job])


def unhindered_finishes(problem: Problem) -> Ticks:
    """Return the earliest finish by each route, or NEVER for a route that its job cannot take."""
    routing, locked = problem.routing, problem.locked
    alone = Unhindered(
        jobs=problem.parts_first.copy(),
        after_lock=ints(routing.num_operations, fill=NONE),
        job_finish=ints(routing.num_jobs, fill=NEVER),
        route_finish=ints(len(routing.job_of_route), fill=NEVER),
    )
    alone.after_lock[locked.operation] = problem.end_of_modes(locked.mode, locked.start) + problem.waits[locked.mode]
    is_large = len(routing.ticks) >= _MODES_WORTH_COMPILING
    finish_all = finish_unhindered if is_large else getattr(finish_unhindered, "py_func", finish_unhindered)
    finish_all(new_board(problem, shop_of(problem), 0), alone)
    return alone.route_finish
