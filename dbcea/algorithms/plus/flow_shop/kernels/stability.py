"""Re-planning: count the jobs that a solution moves from the old plan."""

from __future__ import annotations

from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import Plant, num_steps
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints, Ints2, Struct, ints

_TIE_BREAK = 1e-9  # weighted hours for each moved job, so that the archive prefers the steadier of two equal plans


class Stability(Struct):
    has_old_plan: int = 0
    old_machine: Ints2  # [step][job]; NONE where the old plan has no operation that could move
    old_end: Ints2
    candidate_moved: Ints  # by factory: how many jobs differ from the old plan
    current_moved: Ints
    cost_per_job: float = 0.0  # weighted hours


def new_stability(plant: Plant) -> Stability:
    return Stability(
        old_machine=ints(plant.max_steps, plant.num_jobs, fill=NONE),
        old_end=ints(plant.max_steps, plant.num_jobs),
        candidate_moved=ints(plant.num_factories),
        current_moved=ints(plant.num_factories),
    )


@inline
def _is_moved(stability: Stability, state: SearchState, factory: int, job: int) -> bool:
    candidate = state.candidate
    for step in range(num_steps(state.plant, factory)):
        machine, end = stability.old_machine[step][job], stability.old_end[step][job]
        if machine != NONE and (machine != candidate.machine[step][job] or end != candidate.ready[step + 1][job]):
            return True
    return False


@kernel
def count_moved(stability: Stability, state: SearchState, factory: int) -> None:
    """Call this after the right shift, since it adds to the candidate's TWD."""
    if not stability.has_old_plan:
        return
    candidate, moved = state.candidate, 0
    for position in range(candidate.count[factory]):
        if _is_moved(stability, state, factory, candidate.order[factory][0][position]):
            moved += 1
    stability.candidate_moved[factory] = moved
    candidate.twd[factory] += _TIE_BREAK * moved
