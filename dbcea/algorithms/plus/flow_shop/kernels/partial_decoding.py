"""Decode no more of a move than is needed to judge it.

Decoding starts at the first changed position of each stage and runs to a horizon a little past the
last. There the change in cost is estimated. A hopeless move is dropped; otherwise the horizon is
pushed further, until the factory is decoded to its end.
"""

from __future__ import annotations

import math

from dbcea.algorithms.plus.flow_shop.kernels.change import Change
from dbcea.algorithms.plus.flow_shop.kernels.decoder import dispatch, rewind, sort_by_arrival
from dbcea.algorithms.plus.flow_shop.kernels.estimate import estimate_twd
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.engine.compiler import inline
from dbcea.engine.flow_shop.plant import num_steps
from dbcea.engine.rng import Rng, random_below
from dbcea.engine.struct import Struct

_LOOKAHEAD = 3  # positions decoded past a change before its first estimate
_WRONG_DROPS = 0.08  # the share of acceptable moves that stopping early may drop
_AUDIT_EVERY = 32  # moves; these are decoded to the end whatever their estimate, to calibrate the margin
_MARGIN_STEP, _LEAST_MARGIN = 0.3, 0.01


class EarlyStop(Struct):
    margin: float  # in temperatures: by how much an estimate must exceed the threshold for its move to be dropped

    # The move at hand. Costs are in weighted hours.
    audited: int = 0
    tolerance: float = 0.0  # the margin for this move; infinite if it is not to be dropped
    overshoot: float = 0.0  # the most by which an estimate exceeded the threshold


@inline
def set_tolerance(stop: EarlyStop, rng: Rng, temperature: float, estimable: bool) -> None:
    stop.audited = estimable and random_below(rng, _AUDIT_EVERY) == 0
    stop.tolerance = stop.margin * temperature if estimable and not stop.audited else math.inf


@inline
def calibrate(stop: EarlyStop, temperature: float) -> None:
    """After an accepted move: if it was audited, steer the margin to where it drops the share _WRONG_DROPS."""
    if stop.audited:
        would_have_dropped = stop.overshoot > stop.margin * temperature
        error = 1 - _WRONG_DROPS if would_have_dropped else -_WRONG_DROPS
        stop.margin = max(_LEAST_MARGIN, stop.margin * (1 + _MARGIN_STEP * error))


@inline
def _rewind_to_change(state: SearchState, change: Change, factory: int) -> None:
    """Rewind each stage to the first position that the change can affect."""
    position = state.current.count[factory]
    for step in range(num_steps(state.plant, factory)):
        stage = state.plant.first_stage[factory] + step
        change.decode_from[stage] = change.decoded_to[stage] = position = min(position, change.low[stage])
        rewind(state, stage, step, position)
        position = state.first_affected[stage][position]


@inline
def _decode_to_horizon(state: SearchState, change: Change, factory: int) -> None:
    """Decode the last step up to the horizon, and earlier steps as far as that needs."""
    first_stage, steps, candidate = state.plant.first_stage[factory], num_steps(state.plant, factory), state.candidate
    position = min(change.horizon[factory], state.current.count[factory])
    for stage in range(first_stage + steps - 1, first_stage - 1, -1):
        change.decode_to[stage] = position = max(position, change.high[stage])
        position = state.num_needed[stage][position]
    jobs_gained, downstream = candidate.count[factory] - state.current.count[factory], False
    for step in range(steps):
        begin, end = change.decoded_to[first_stage + step], change.decode_to[first_stage + step] + jobs_gained
        if end > begin:
            if change.resorts and downstream:
                sort_by_arrival(candidate.order[factory][step], candidate.ready[step], begin, end)
            dispatch(state, factory, step, begin, end)
            change.decoded_to[first_stage + step], downstream = end, True


@inline
def decode_change(state: SearchState, change: Change, stop: EarlyStop, tec_weight: float, threshold: float) -> bool:
    """Decode in growing stretches. Return False as soon as the move looks hopeless or proves to change nothing."""
    for index in range(change.num_touched):
        _rewind_to_change(state, change, change.touched[index])
    stretch, unfinished, stop.overshoot = _LOOKAHEAD, True, -math.inf
    while unfinished:
        unfinished, estimate = False, tec_weight * change.kwh
        for index in range(change.num_touched):
            factory = change.touched[index]
            change.horizon[factory] += stretch
            _decode_to_horizon(state, change, factory)
            estimate += estimate_twd(state, change, factory)
            if change.horizon[factory] < state.current.count[factory]:
                unfinished = True
        stop.overshoot = max(stop.overshoot, estimate - threshold)
        if stop.overshoot > stop.tolerance or not state.changed:
            return False
        stretch, change.resorts = 3 * stretch + 4, False
    return True
