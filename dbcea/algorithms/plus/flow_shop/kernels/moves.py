"""The kinds of move. Each edits the candidate and notes that in a `Change`, or leaves both alone."""

from __future__ import annotations

from dbcea.algorithms.plus.flow_shop.kernels.change import Change
from dbcea.algorithms.plus.flow_shop.kernels.factory_moves import change_factory
from dbcea.algorithms.plus.flow_shop.kernels.machine_moves import change_energy_bias, change_opening, force_machine
from dbcea.algorithms.plus.flow_shop.kernels.order_moves import reorder_nearby
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.engine.compiler import kernel
from dbcea.engine.flow_shop.plant import num_steps
from dbcea.engine.rng import Rng, random_below
from dbcea.engine.sentinels import NONE

INSERT, SWAP, INSERT_PARTLY, SWAP_PARTLY, TRANSFER, EXCHANGE, OPENING, ENERGY_BIAS, FORCE_MACHINE = range(9)
NAMES = (  # as users see them
    "Move a job a few places",
    "Swap two nearby jobs",
    "Move a job at some stages only",
    "Swap two jobs at some stages only",
    "Move a job to another factory",
    "Swap jobs between factories",
    "Start a machine earlier or later",
    "Choose machines more for energy or more for speed",
    "Put an operation on another machine",
)


@kernel
def propose(state: SearchState, change: Change, rng: Rng, kind: int, tec_weight: float) -> None:
    """Make a move of the given kind. If none is found, the change touches no factory."""
    change.num_touched, change.gene, change.kwh, state.changed = 0, NONE, 0.0, False
    job = state.in_play[random_below(rng, state.plant.num_jobs)]
    factory = state.factory[job]
    step = random_below(rng, num_steps(state.plant, factory))
    stage = state.plant.first_stage[factory] + step
    if kind == OPENING:
        change_opening(state, change, rng, factory, stage)
    elif kind == ENERGY_BIAS:
        change_energy_bias(state, change, rng, factory, stage)
    elif kind == FORCE_MACHINE:
        force_machine(state, change, rng, job, step)
    elif kind in (TRANSFER, EXCHANGE):
        change_factory(state, change, rng, tec_weight, kind == EXCHANGE)
    else:
        swaps, partly = kind in (SWAP, SWAP_PARTLY), kind in (INSERT_PARTLY, SWAP_PARTLY)
        reorder_nearby(state, change, rng, job, swaps, partly)
