"""Decode a whole row of genes into the candidate."""

from __future__ import annotations

from dbcea.algorithms.plus.flow_shop.kernels.decoder import dispatch, rewind, sort_by_arrival
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState, read_orders
from dbcea.engine.compiler import entry, inline
from dbcea.engine.flow_shop.plant import num_steps
from dbcea.engine.flow_shop.shift import LAST_MOVES, right_shift
from dbcea.engine.sentinels import NONE

# The modes: later stages keep their stored orders, or take jobs in order of arrival, or do so and never idle.
AS_STORED, BY_ARRIVAL, NO_IDLING = range(3)
_GAP_CLOSING_ROUNDS = 6


@inline
def _open_late(state: SearchState, factory: int, step: int) -> bool:
    """Open each machine so late that its work forms one block. Return whether any had a gap."""
    plant, candidate, stage = state.plant, state.candidate, state.plant.first_stage[factory] + step
    first, last, had_gaps = plant.first_machine[stage], plant.first_machine[stage + 1], False
    for machine in range(first, last):
        candidate.busy[machine] = 0
    for position in range(candidate.count[factory]):
        job = candidate.order[factory][step][position]
        machine = candidate.machine[step][job]
        if machine != NONE:
            candidate.busy[machine] += plant.ticks[job][machine]
    for machine in range(first, last):
        opens = candidate.free[machine] - candidate.busy[machine]
        if opens > state.opens[machine]:
            had_gaps = True
        state.opens[machine] = opens
    return had_gaps


@inline
def _open_after_last_arrival(state: SearchState, factory: int, step: int) -> None:
    candidate, stage = state.candidate, state.plant.first_stage[factory] + step
    for machine in range(state.plant.first_machine[stage], state.plant.first_machine[stage + 1]):
        for position in range(candidate.count[factory]):
            arrival = candidate.ready[step][candidate.order[factory][step][position]]
            state.opens[machine] = max(state.opens[machine], arrival)


@inline
def _decode_stage(state: SearchState, factory: int, step: int, mode: int) -> None:
    """Once machines open later the decoder may choose others, so NO_IDLING takes rounds. The last one is certain."""
    candidate = state.candidate
    if step > 0 and mode != AS_STORED:
        sort_by_arrival(candidate.order[factory][step], candidate.ready[step], 0, candidate.count[factory])
    for rounds_left in range(_GAP_CLOSING_ROUNDS, -1, -1):
        rewind(state, state.plant.first_stage[factory] + step, step, 0)
        dispatch(state, factory, step, 0, candidate.count[factory])
        if mode != NO_IDLING or rounds_left == 0 or not _open_late(state, factory, step):
            return
        if rounds_left == 1:
            _open_after_last_arrival(state, factory, step)


@entry
def decode_genes(state: SearchState, mode: int) -> None:
    """Decode `state.genes`, and shift the result."""
    read_orders(state)
    for factory in range(state.plant.num_factories):
        for step in range(num_steps(state.plant, factory)):
            _decode_stage(state, factory, step, mode)
        right_shift(state.plant, state.candidate, factory, LAST_MOVES)
