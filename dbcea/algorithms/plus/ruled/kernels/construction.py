"""List scheduling: each job in turn goes to the factory from which it would arrive first."""

from __future__ import annotations

from dbcea.algorithms.plus.ruled.kernels.board import Board, take_back
from dbcea.algorithms.plus.ruled.kernels.placing import place
from dbcea.engine.compiler import entry, kernel
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Ints, Struct


class Assignment(Struct):
    sequence: Ints  # of the jobs, each after its parts
    factory: Ints  # by job: the answer


@kernel
def _arrival(board: Board, job: int, factory: int) -> int:
    steps = board.plant.max_steps
    for operation in range(job * steps, (job + 1) * steps):
        place(board, operation, factory, NONE)
    arrival: int = board.now.ready[(job + 1) * steps - 1] + board.rules.delivery[job][factory]
    return arrival


@entry
def assign_factories(board: Board, assignment: Assignment) -> None:
    """It leaves the plan in `board.now`, and nothing booked."""
    plant = board.plant
    for position in range(plant.num_jobs):
        job, soonest = assignment.sequence[position], NEVER
        for index in range(plant.num_eligible[job]):
            factory = plant.eligible[job][index]
            depth = board.depth[factory]
            arrival = _arrival(board, job, factory)
            if arrival < soonest:
                soonest, assignment.factory[job] = arrival, factory
            while board.depth[factory] > depth:
                take_back(board, factory)
        _arrival(board, job, assignment.factory[job])
    for factory in range(plant.num_factories):
        while board.depth[factory]:
            take_back(board, factory)
