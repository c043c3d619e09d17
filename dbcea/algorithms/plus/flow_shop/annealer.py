"""Set up the annealing kernel for a plant, and give it a solution to start from."""

from __future__ import annotations

import math

import numpy as np

from dbcea.algorithms.plus.flow_shop.ingredients import Ingredients
from dbcea.algorithms.plus.flow_shop.kernels import moves
from dbcea.algorithms.plus.flow_shop.kernels.anneal import Annealer, start_from_candidate
from dbcea.algorithms.plus.flow_shop.kernels.change import new_change
from dbcea.algorithms.plus.flow_shop.kernels.full_decoding import AS_STORED, decode_genes
from dbcea.algorithms.plus.flow_shop.kernels.partial_decoding import EarlyStop
from dbcea.algorithms.plus.flow_shop.kernels.selection import MoveSelector
from dbcea.algorithms.plus.flow_shop.kernels.stability import new_stability
from dbcea.algorithms.plus.flow_shop.kernels.state import new_state
from dbcea.engine.archive import Archive, empty_like
from dbcea.engine.bandit import new_bandit
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.rng import new_rng
from dbcea.engine.struct import Ints

# How many moves of a kind are made in a row. With these, even turns give the best mix, and UCB only tilts it.
_BATCH_SIZES = {
    moves.INSERT: 24,
    moves.SWAP: 24,
    moves.INSERT_PARTLY: 4,
    moves.SWAP_PARTLY: 4,
    moves.TRANSFER: 24,
    moves.EXCHANGE: 32,
    moves.OPENING: 12,
    moves.ENERGY_BIAS: 3,
    moves.FORCE_MACHINE: 16,
}
_EXPLORATION, _DISCOUNT = 10.0, 0.999
_EVEN_TURNS = 1e9  # so much exploration that rewards do not count
_RESORT_SHARE = 0.8


def new_annealer(plant: Plant, shared: Archive, generator: np.random.Generator, ingredients: Ingredients) -> Annealer:
    return Annealer(
        state=new_state(plant),
        change=new_change(plant),
        rng=new_rng(generator),
        selector=_new_selector(plant, ingredients),
        early_stop=EarlyStop(margin=1.0 if ingredients.early_stop else math.inf),
        stability=new_stability(plant),
        shared=shared,
        found=empty_like(shared),
        resort_share=_RESORT_SHARE if ingredients.resorting else 0.0,
    )


def _new_selector(plant: Plant, ingredients: Ingredients) -> MoveSelector:
    left_out = set(ingredients.left_out)
    if plant.identical.all():
        left_out.add(moves.FORCE_MACHINE)
    if plant.num_eligible.max() == 1:
        left_out |= {moves.TRANSFER, moves.EXCHANGE}
    kinds, exploration = range(len(moves.NAMES)), _EXPLORATION if ingredients.ucb else _EVEN_TURNS
    return MoveSelector(
        bandit=new_bandit([kind not in left_out for kind in kinds], exploration, _DISCOUNT),
        batch_size=np.array([_BATCH_SIZES[kind] for kind in kinds], np.int64),
    )


def restart(annealer: Annealer, genes: Ints, mode: int = AS_STORED) -> None:
    """Make the genes the current solution, and offer that to the archive."""
    annealer.state.genes[:] = genes
    decode_genes(annealer.state, mode)
    start_from_candidate(annealer)
