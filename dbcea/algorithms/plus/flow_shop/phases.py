"""How the budget is spent. All workers go through each phase together. Lengths are shares of the budget."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from itertools import count

import numpy as np

from dbcea.algorithms.plus import subproblems
from dbcea.algorithms.plus.flow_shop.ingredients import Ingredients
from dbcea.algorithms.plus.flow_shop.permutations import SharedPermutation, team_size, window_size
from dbcea.algorithms.plus.flow_shop.worker import FlowShopWorker
from dbcea.algorithms.plus.rounds import Work
from dbcea.algorithms.plus.scales import Range
from dbcea.engine.struct import Ints

Phase = Callable[[FlowShopWorker], Work]

_SEASONS_LENGTH, _SWEEP_LENGTH, _TRIAL_LENGTH, _POLISH_LENGTH = 0.15, 0.06, 0.015, 0.06
_SWEEP_ANNEALS = 8
_SWEEP_WEIGHTS = (300, 0.03)  # from and to, as multiples of the natural weight

# Anneals of permutations. A stretch is a part of the range from hot (0) to cold (1).
_HOT_UNTIL, _WARM_LENGTH = 0.72, 0.15
_HOT_STRETCH, _TRIAL_STRETCH, _WARM_STRETCH = (0.0, 1.0), (0.5, 1.0), (0.4, 1.3)
_HOT_MOVES, _HOT_MOVES_IF_SMOOTH = 3000, 300  # × jobs × window: beyond this, several anneals beat one longer one
_MOST_HOT_ANNEALS = 50

# Anneals with an order for each stage.
_AIMED, _HOT, _WARM, _COOL = 3.0, 1.5, 0.2, 0.1  # starting temperatures
_AIMED_LENGTH, _SPREAD_LENGTH, _SHORT_LENGTH = 0.3, 0.15, 0.004  # at most
_AIMED_UNTIL, _SPREAD_UNTIL = 0.85, 0.7
_LONG_MOVES = 2000  # × jobs², as _HOT_MOVES
_AIMED_MOVES = 30  # × jobs²: with so many, it beats a permutation where jobs are on time
_SPREAD_WEIGHTS = (0.1, 1.5, 0.5, 6, 0.02, 1, 0.25, 3, 20)  # multiples of the front's slope


def phases(workers: Sequence[FlowShopWorker], ingredients: Ingredients) -> Iterator[Phase]:
    """Each is asked for once the one before it has ended."""
    lead = workers[0]
    is_free = lead.task.stay_near is None and not lead.plant.locks.awaits.any()  # a permutation knows of neither
    yield FlowShopWorker.first_solutions
    if is_free and ingredients.seasons and lead.scales.is_mostly_on_time and lead.plant.num_factories > 1:
        yield lambda worker: worker.search_seasons(_SEASONS_LENGTH)
    yield _sweep_weights
    if is_free and ingredients.permutations and (yield from _permutations_pay(workers)):
        yield from _anneal_permutations(workers)
    elif ingredients.long_anneals:
        is_narrow = lead.scales.is_mostly_on_time and not lead.scales.has_choice_throughout
        yield _aimed_anneals if is_narrow else _spread_anneals
    yield _polish
    yield lambda worker: _short_anneals(worker, until=math.inf)


def _sweep_weights(worker: FlowShopWorker) -> Work:
    """Learn how far the front reaches."""
    for multiple in worker.own_share(np.geomspace(*_SWEEP_WEIGHTS, _SWEEP_ANNEALS * worker.task.workers)):
        weight, genes = subproblems.at_weight(worker.shared, multiple * worker.scales.natural_weight)
        yield from worker.anneal_orders(genes, (weight, weight), _HOT / 2, _SWEEP_LENGTH / _SWEEP_ANNEALS)


def _best_genes(worker: FlowShopWorker, tec_weight: float) -> Ints:
    return subproblems.at_weight(worker.shared, tec_weight).genes


def _on_permutations(workers: Sequence[FlowShopWorker], genes: Ints, stretch: Range, length: float) -> Phase:
    """A plan with several windows is shared by a team. Otherwise each worker has a copy."""
    lead, team = workers[0], team_size(workers[0].plant, len(workers))
    plans = [SharedPermutation(lead.annealer.state, genes, team, lead.generator) for _ in range(0, len(workers), team)]
    return lambda worker: worker.anneal_permutation(plans[worker.number // team], stretch, length)


def _permutations_pay(workers: Sequence[FlowShopWorker]) -> Generator[Phase, None, bool]:
    """Permutations are far quicker, but no job can overtake another, and they know nothing of the right shift.

    Where the plant and the budget leave a doubt, a brief anneal of each kind decides.
    """
    plant, scales = workers[0].plant, workers[0].scales
    has_parallel_machines, has_windows = plant.num_machines > plant.num_stages, window_size(plant) < plant.num_jobs
    has_time = workers[0].orders_pace.moves_in(_AIMED_LENGTH) > _AIMED_MOVES * plant.num_jobs**2
    if has_parallel_machines and scales.is_mostly_on_time and has_time and not has_windows:
        return False
    genes = _best_genes(workers[0], scales.aim[0])
    yield _on_permutations(workers, genes, _TRIAL_STRETCH, _TRIAL_LENGTH)
    if not has_parallel_machines or (scales.is_mostly_on_time and has_windows):
        return True
    by_permutation = min(worker.cost(scales.aim[1]) for worker in workers)
    yield lambda worker: worker.anneal_orders(genes, scales.aim, _WARM, _TRIAL_LENGTH)
    return by_permutation <= min(worker.cost(scales.aim[1]) for worker in workers)


def _anneal_permutations(workers: Sequence[FlowShopWorker]) -> Iterator[Phase]:
    """Hot anneals, and then a warm one from the best of them."""
    lead = workers[0]
    plant, aim, length = lead.plant, lead.scales.aim, max(_TRIAL_LENGTH, _HOT_UNTIL - lead.fraction)
    enough = plant.num_jobs * window_size(plant) * (_HOT_MOVES_IF_SMOOTH if lead.scales.is_smooth else _HOT_MOVES)
    turns = int(np.clip(lead.permutation_pace.moves_in(length) / enough, 1, _MOST_HOT_ANNEALS))
    for _ in range(turns):
        yield _on_permutations(workers, _best_genes(lead, aim[0]), _HOT_STRETCH, length / turns)
    yield _on_permutations(workers, _best_genes(lead, aim[1]), _WARM_STRETCH, _WARM_LENGTH)


def _long_length(worker: FlowShopWorker, most: float) -> float:
    return min(most, _LONG_MOVES * worker.plant.num_jobs**2 / max(1.0, worker.orders_pace.moves_in(1)))


def _aimed_anneals(worker: FlowShopWorker) -> Work:
    """Where jobs are mostly on time, few plans are worth a look but those near the recommended one."""
    aim = worker.scales.aim
    while worker.fraction + (length := _long_length(worker, _AIMED_LENGTH)) / 2 < _AIMED_UNTIL:
        length = min(length, _AIMED_UNTIL - worker.fraction)
        yield from worker.anneal_orders(_best_genes(worker, aim[0]), aim, _AIMED, length)


def _spread_anneals(worker: FlowShopWorker) -> Work:
    """Where the acceptable part is wide, as when most are late. Anneal long at a few weights, and spread each gain."""
    for turn in count(worker.number, worker.task.workers):
        length = _long_length(worker, _SPREAD_LENGTH)
        if worker.fraction + length / 2 > _SPREAD_UNTIL:
            break
        weight = _SPREAD_WEIGHTS[turn % len(_SPREAD_WEIGHTS)] * subproblems.acceptable_slope(
            worker.shared, worker.scales
        )
        if worker.scales.priced_weight and turn % 2 == 0:
            weight = worker.scales.priced_weight
        yield from worker.anneal_orders(_best_genes(worker, weight), (weight, weight), _HOT, length)
        yield from _short_anneals(worker, until=worker.fraction + length / 5)


def _polish(worker: FlowShopWorker) -> Work:
    """The recommended plan, with every kind of move."""
    weight = worker.scales.aim[1]
    weights = weight, worker.scales.priced_weight or weight / 10
    yield from worker.anneal_orders(_best_genes(worker, weights[1]), weights, _COOL, _POLISH_LENGTH)


def _short_anneals(worker: FlowShopWorker, until: float) -> Work:
    length = min(_SHORT_LENGTH, _long_length(worker, _SPREAD_LENGTH) / 30)
    while worker.fraction < until:
        warm = _WARM * 2 ** worker.generator.uniform(-1, 1)
        weight, genes = subproblems.at_random(worker.shared, worker.generator, worker.scales)
        yield from worker.anneal_orders(genes, (weight, weight), warm, length)
