"""Simulated annealing on one subproblem, whose cost is TWD + tec_weight × TEC."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.flow_shop.kernels.accept import accept
from dbcea.algorithms.plus.flow_shop.kernels.archiving import offer_candidate
from dbcea.algorithms.plus.flow_shop.kernels.change import Change, undo
from dbcea.algorithms.plus.flow_shop.kernels.moves import ENERGY_BIAS, OPENING, propose
from dbcea.algorithms.plus.flow_shop.kernels.partial_decoding import EarlyStop, calibrate, decode_change, set_tolerance
from dbcea.algorithms.plus.flow_shop.kernels.selection import MoveSelector, next_kind, note_outcome
from dbcea.algorithms.plus.flow_shop.kernels.stability import Stability, count_moved
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.engine.archive import Archive
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.flow_shop.shift import LAST_MOVES, right_shift
from dbcea.engine.rng import Rng, random_uniform
from dbcea.engine.sentinels import INFEASIBLE
from dbcea.engine.struct import Struct

_ROUNDING = 1e-9  # temperatures: a smaller gain is no improvement


class Annealer(Struct):
    state: SearchState
    change: Change
    rng: Rng
    selector: MoveSelector
    early_stop: EarlyStop
    stability: Stability
    shared: Archive  # read only: other workers read it too
    found: Archive  # what this worker will add to it
    resort_share: float  # of the moves, after which later stages take the jobs around the change in order of arrival

    tec_weight: float = 1.0  # weighted hours per kWh
    temperature: float = 1.0  # weighted hours
    threshold: float = 0.0  # the rise in cost up to which the move at hand is accepted

    evaluations: int = 0
    passes: int = 0  # over a whole factory, to shift or to accept it


@entry
def anneal(annealer: Annealer, num_moves: int) -> None:
    """Make some moves at one temperature. Each counts as an evaluation, however early it is dropped."""
    state, change = annealer.state, annealer.change
    for _ in range(num_moves):
        kind, delta = next_kind(annealer.selector), math.inf
        propose(state, change, annealer.rng, kind, annealer.tec_weight)
        if change.num_touched:
            _prepare(annealer, kind)
            if decode_change(state, change, annealer.early_stop, annealer.tec_weight, annealer.threshold):
                delta = _evaluate(annealer)
                offer_candidate(state, annealer.shared, annealer.found)
        if delta <= annealer.threshold:
            _accept_move(annealer)
        else:
            undo(state, change)
        note_outcome(annealer.selector, delta < -_ROUNDING * annealer.temperature)
    annealer.evaluations += num_moves


@entry
def start_from_candidate(annealer: Annealer) -> None:
    """Make a candidate that is decoded in full the current solution."""
    state, begin = annealer.state, annealer.change.decode_from
    for stage in range(state.plant.num_stages):
        begin[stage] = 0
    for factory in range(state.plant.num_factories):
        count_moved(annealer.stability, state, factory)
        accept(state, annealer.stability, factory, begin)
    offer_candidate(state, annealer.shared, annealer.found)


@inline
def _prepare(annealer: Annealer, kind: int) -> None:
    """Draw the Metropolis threshold before the move is decoded, so that a hopeless one can be dropped early."""
    state, change, rng = annealer.state, annealer.change, annealer.rng
    change.resorts = random_uniform(rng) < annealer.resort_share
    annealer.threshold = -annealer.temperature * math.log(random_uniform(rng))
    # An estimate knows nothing of idle energy, which these two moves are about, nor of missed locks.
    estimable = kind != OPENING and kind != ENERGY_BIAS and state.current.twd[change.touched[0]] < INFEASIBLE
    set_tolerance(annealer.early_stop, rng, annealer.temperature, estimable)


@kernel
def _evaluate(annealer: Annealer) -> float:
    """Shift the decoded factories, and return the exact change in cost."""
    state, stability, delta = annealer.state, annealer.stability, 0.0
    for index in range(annealer.change.num_touched):
        factory = annealer.change.touched[index]
        right_shift(state.plant, state.candidate, factory, LAST_MOVES)
        count_moved(stability, state, factory)
        twd = state.candidate.twd[factory] - state.current.twd[factory]
        tec = state.candidate.tec[factory] - state.current.tec[factory]
        moved = stability.candidate_moved[factory] - stability.current_moved[factory]
        delta += twd + annealer.tec_weight * tec + stability.cost_per_job * moved
    annealer.passes += annealer.change.num_touched
    return delta


@kernel
def _accept_move(annealer: Annealer) -> None:
    change = annealer.change
    for index in range(change.num_touched):
        accept(annealer.state, annealer.stability, change.touched[index], change.decode_from)
    annealer.passes += change.num_touched
    calibrate(annealer.early_stop, annealer.temperature)
