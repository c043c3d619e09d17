"""Moves within a factory: insert a job elsewhere in the orders, or swap two."""

from __future__ import annotations

from dbcea.algorithms.plus.flow_shop.kernels.change import Change, mark, touch
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState, last_step
from dbcea.engine.arrays import move_entry
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import num_steps
from dbcea.engine.rng import Rng, random_below, random_bits

_UP_TO_STEP, _FROM_STEP, _ONLY_STEP = range(3)  # the steps at which a partial move is made


@kernel
def _nearby_position(rng: Rng, position: int, count: int) -> int:
    """Within 2, 4 or 8 positions, or one time in 16 anywhere. One draw's bits decide the reach and the direction."""
    bits = random_bits(rng)
    anywhere, forward = bits & 15 == 0, bits & 1024 != 0
    reach = count if anywhere else min(count, 2 << ((bits >> 4) % 3))
    distance = 1 + random_below(rng, reach)
    other = position + distance if forward else position - distance
    return other if 0 <= other < count else random_below(rng, count)


@kernel
def _reorder(
    state: SearchState, change: Change, job: int, other: int, swaps: bool, first_step: int, end_step: int
) -> None:
    """Swap two jobs of one factory, or take the first past the second, at some steps."""
    factory = state.factory[job]
    touch(state, change, factory)
    for step in range(first_step, end_step):
        order = state.candidate.order[factory][step]
        source, target = state.position[step][job], state.position[step][other]
        if swaps:
            order[source], order[target] = other, job
        else:
            move_entry(order, source, target)
        mark(change, factory, state.plant.first_stage[factory] + step, min(source, target), max(source, target) + 1)
    final_position = state.position[last_step(state, factory)]
    change.horizon[factory] = max(change.horizon[factory], final_position[job] + 1, final_position[other] + 1)


@inline
def reorder_nearby(state: SearchState, change: Change, rng: Rng, job: int, swaps: bool, partly: bool) -> None:
    """Swap or insert with a job that stands nearby at a random step: at every step, or `partly`."""
    factory = state.factory[job]
    steps = num_steps(state.plant, factory)
    step = random_below(rng, steps)
    position = _nearby_position(rng, state.position[step][job], state.current.count[factory])
    other = state.current.order[factory][step][position]
    first_step, end_step = 0, steps
    if partly:
        extent = random_below(rng, 3)
        first_step = 0 if extent == _UP_TO_STEP else step
        end_step = steps if extent == _FROM_STEP else step + 1
    if other != job:
        _reorder(state, change, job, other, swaps, first_step, end_step)
