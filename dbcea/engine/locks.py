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
    rows = sorted(problem.locks, key=lambda lock: (lock.machine, lock.start_tick))
    job, machine, start = np.array(rows, np.int64).reshape(-1, 3).T.copy()
    begin, stage = problem.worked(machine, start), problem.stage_of[machine]
    leaves, awaits = ints(*problem.stage_ticks.shape), ints(len(rows))
    leaves[stage, job] = [problem.end_of(*lock) for lock in rows]
    locked = leaves > 0
    for index, lock in enumerate(rows):
        route = [
            s for s in problem.stages_of(int(problem.factory_of[lock.machine])) if problem.stage_ticks[s, lock.job]
        ]
        at = route.index(stage[index])
        awaits[index] = at > 0 and not locked[route[at - 1], lock.job]
        if at + 1 < len(route) and not locked[route[at + 1], lock.job]:
            leaves[stage[index], lock.job] = max(leaves[stage[index], lock.job], problem.now_tick)
    return Locks(
        count=len(rows),
        first=np.searchsorted(machine, np.arange(len(problem.machines) + 1)).astype(np.int64),
        job=job,
        begin=begin,
        end=begin + problem.ticks[job, machine],
        start=start,
        awaits=awaits,
        leaves=leaves,
    )
