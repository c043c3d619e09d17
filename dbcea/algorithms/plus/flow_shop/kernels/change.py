"""What a move has changed in the candidate, how far that is decoded, and how to undo it."""

from __future__ import annotations

from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.engine.arrays import copy_range
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import Plant, num_steps
from dbcea.engine.sentinels import NONE
from dbcea.engine.struct import Ints, Struct, ints


class Change(Struct):
    """Positions are those of the current solution, except in `decoded_to`."""

    num_touched: int = 0
    touched: Ints  # factories
    low: Ints  # by stage: the order differs from this position…
    high: Ints  # …up to this one. After it, it is the same but for a job more or less in front
    gene: int = NONE  # the index of the decoder gene that was set
    old_value: int = 0
    kwh: float = 0.0  # the change in energy that is known without decoding

    resorts: int = 0  # whether later stages take the jobs around the change in order of arrival
    horizon: Ints  # by factory: up to which position its last step is to be decoded
    decode_from: Ints  # by stage
    decode_to: Ints
    decoded_to: Ints


def new_change(plant: Plant) -> Change:
    stages, factories = plant.num_stages, plant.num_factories
    return Change(
        touched=ints(factories),
        low=ints(stages),
        high=ints(stages),
        horizon=ints(factories),
        decode_from=ints(stages),
        decode_to=ints(stages),
        decoded_to=ints(stages),
    )


@kernel
def touch(state: SearchState, change: Change, factory: int) -> None:
    """Add a factory to the change, with nothing marked yet."""
    change.touched[change.num_touched] = factory
    change.num_touched += 1
    change.horizon[factory] = 0
    for stage in range(state.plant.first_stage[factory], state.plant.first_stage[factory + 1]):
        change.low[stage], change.high[stage] = state.current.count[factory], 0


@inline
def mark(change: Change, factory: int, stage: int, low: int, high: int) -> None:
    """Note the positions of a stage that must be decoded anew."""
    change.low[stage], change.high[stage] = low, high
    change.horizon[factory] = max(change.horizon[factory], high)


@inline
def set_gene(state: SearchState, change: Change, gene: int, value: int) -> None:
    change.gene, change.old_value = gene, state.genes[gene]
    state.genes[gene] = value


@inline
def _undo_factory(state: SearchState, change: Change, factory: int) -> None:
    candidate, current = state.candidate, state.current
    for step in range(num_steps(state.plant, factory)):
        stage, order = state.plant.first_stage[factory] + step, candidate.order[factory][step]
        begin, end = change.decode_from[stage], change.decoded_to[stage]
        for position in range(begin, end):
            job = order[position]
            candidate.machine[step][job] = current.machine[step][job]
            candidate.ready[step + 1][job] = current.ready[step + 1][job]
        if candidate.count[factory] != current.count[factory]:  # all later jobs stand one position off
            end = current.count[factory]
        copy_range(current.order[factory][step], order, begin, end)
    candidate.count[factory] = current.count[factory]
    candidate.tec[factory], candidate.twd[factory] = current.tec[factory], current.twd[factory]


@inline
def undo(state: SearchState, change: Change) -> None:
    for index in range(change.num_touched):
        _undo_factory(state, change, change.touched[index])
    if change.gene != NONE:
        state.genes[change.gene] = change.old_value
