"""Locked operations as kernels see them.

No decoder places a locked operation. Its job passes the stage as if skipping it and leaves
at the lock's end, and its machine has a block that other work must fit around.
"""

from __future__ import annotations

import numpy as np

from dbcea.engine.struct import Ints, Ints2, Struct, ints
from dbcea.model.problem import Problem


class Locks(Struct):
    """Sorted by machine and start."""

    count: int
    first: Ints  # by machine: its first lock; and the total
    job: Ints
    begin: Ints  # on the machine's work clock
    end: Ints
    start: Ints  # wall clock
    awaits: Ints  # whether the job's operation before it is unlocked, and so may come too late
    leaves: Ints2  # [stage][job]: when the job can go on; 0 with no lock


def new_locks(problem: Problem) -> Locks:
    order = np.lexsort((problem.locked.start, problem.routing.machine[problem.locked.mode]))
    (operation, mode, start), routing = (column[order] for column in problem.locked[:3]), problem.routing
    job, machine = routing.job_of[operation], routing.machine[mode]
    begin, end, leaves = (
        problem.worked(machine, start),
        problem.end_of_modes(mode, start),
        ints(len(problem.stages), len(problem.jobs)),
    )
    has_free_next = ~np.isin(operation + 1, np.append(operation, routing.first_operation))
    leaves[problem.stage_of[machine], job] = np.maximum(end, has_free_next * problem.now_tick)
    awaits = (routing.position_of[operation] > 0) & ~np.isin(operation - 1, operation)
    return Locks(
        count=len(mode),
        first=np.searchsorted(machine, np.arange(len(problem.machines) + 1)).astype(np.int64),
        job=job,
        begin=begin,
        end=begin + routing.ticks[mode],
        start=start,
        awaits=awaits.astype(np.int64),
        leaves=leaves,
    )
