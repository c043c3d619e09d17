"""Simulated annealing on a permutation.

The cost from a position on is nearly convex in when the machines are free there. So the sensitivities give
a lower bound on what a move does to the jobs that are not yet timed, and most moves are dropped at once.
"""

from __future__ import annotations

import math

from dbcea.algorithms.plus.flow_shop.kernels.permutation import Permutation, append, end_cost, retime, rewind
from dbcea.algorithms.plus.flow_shop.kernels.permutation_moves import Patches, propose, restore_machines
from dbcea.algorithms.plus.flow_shop.kernels.placing import machines_of
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.struct import Floats, Ints, Struct

_NEGLIGIBLE = 1e-9  # temperatures: a smaller gain is no improvement


class PermutationAnnealer(Struct):
    permutation: Permutation
    patches: Patches
    rng: Rng
    kinds: Ints  # of move, each as often as it is to be drawn
    num_kinds: int
    temperature: float = 1.0  # weighted hours
    tried: Ints  # by kind
    improved: Ints
    jobs_timed: int = 0

    # By patch, for the move at hand.
    timed_to: Ints  # a position of the old order
    cost: Floats  # up to there
    delta: Floats  # a bound on the factory's change in cost, and exact once it is timed to its end


@entry
def anneal_permutation(annealer: PermutationAnnealer, num_moves: int) -> None:
    permutation, patches, rng, num_jobs = annealer.permutation, annealer.patches, annealer.rng, 0
    for factory in range(permutation.placer.plant.num_factories):
        num_jobs += permutation.count[factory]
    for _ in range(num_moves):
        kind = annealer.kinds[random_below(rng, annealer.num_kinds)]
        propose(permutation, patches, rng, kind, num_jobs)
        annealer.tried[kind] += 1
        if patches.count == 0:
            continue
        threshold = -annealer.temperature * math.log(random_uniform(rng))
        delta = _evaluate(annealer, threshold)
        if delta > threshold:
            restore_machines(permutation, patches)
            continue
        if delta < -_NEGLIGIBLE * annealer.temperature:
            annealer.improved[kind] += 1
        for index in range(patches.count):
            _apply(permutation, patches, index)
            annealer.jobs_timed += 2 * permutation.count[patches.factory[index]]


@inline
def _evaluate(annealer: PermutationAnnealer, threshold: float) -> float:
    """The change in cost, or a bound on it that is above the threshold."""
    permutation, patches = annealer.permutation, annealer.patches
    for index in range(patches.count):
        factory, cost = patches.factory[index], permutation.cost_before[patches.factory[index]][patches.begin[index]]
        rewind(permutation, factory, patches.begin[index])
        for position in range(patches.length[index]):
            cost += append(permutation, factory, patches.jobs[index][position])
        annealer.timed_to[index], annealer.cost[index] = patches.end[index], cost
        annealer.jobs_timed += patches.length[index] + 2
    stretch, delta, unfinished = 1, -math.inf, True
    while unfinished and delta <= threshold:
        delta, unfinished = 0.0, False
        for index in range(patches.count):
            _time_further(annealer, index, stretch)
            delta += annealer.delta[index]
            if annealer.timed_to[index] <= permutation.count[patches.factory[index]]:
                unfinished = True
        stretch = 2 * stretch + 1
    return delta


@kernel
def _time_further(annealer: PermutationAnnealer, index: int, stretch: int) -> None:
    """Once the change is known exactly, `timed_to` is past the end."""
    permutation, factory = annealer.permutation, annealer.patches.factory[index]
    begin, count, cost = annealer.timed_to[index], permutation.count[factory], annealer.cost[index]
    if begin > count:
        return
    end = min(count, begin + stretch)
    for position in range(begin, end):
        cost += append(permutation, factory, permutation.order[factory][position])
    annealer.jobs_timed += end - begin
    annealer.cost[index], delta = cost, cost - permutation.cost_before[factory][end]
    if end == count:
        rest, exact = end_cost(permutation, factory) - permutation.end_cost[factory], True
    else:
        rest, exact = _bound_on_rest(permutation, factory, end)
    annealer.delta[index], annealer.timed_to[index] = delta + rest, count + 1 if exact else end


@inline
def _bound_on_rest(permutation: Permutation, factory: int, position: int) -> tuple[float, bool]:
    """And whether it is exact, as it is where the machines stand just as they did."""
    table, (first, last) = permutation.placer.table, machines_of(permutation.placer.plant, factory)
    free, last_job = permutation.free[position], permutation.last_job[position]
    sensitivity = permutation.sensitivity[position]
    first_begin, bound, differs, starts_differ = permutation.first_begin[position], 0.0, 0, 0
    for machine in range(first, last):  # hot path: the bits that differ, to keep the loop free of branches
        lag = table.free[machine] - free[machine]
        bound += sensitivity[machine] * lag
        differs |= lag | (table.last_job[machine] ^ last_job[machine])
        starts_differ |= table.first_begin[machine] ^ first_begin[machine]
    if starts_differ:
        bound -= _most_saved_by_later_starts(permutation, factory, position)
    return bound, not (differs or starts_differ)


@kernel
def _most_saved_by_later_starts(permutation: Permutation, factory: int, position: int) -> float:
    plant, table = permutation.placer.plant, permutation.placer.table
    (first, last), kwh = machines_of(plant, factory), 0.0
    for machine in range(first, last):
        later = table.first_begin[machine] - permutation.first_begin[position][machine]
        kwh += plant.idle_rate[machine] * max(0, later)
    saved: float = permutation.tec_weight * kwh
    return saved


@kernel
def _apply(permutation: Permutation, patches: Patches, index: int) -> None:
    factory, begin, end, length = (
        patches.factory[index],
        patches.begin[index],
        patches.end[index],
        patches.length[index],
    )
    order, count, growth = permutation.order[factory], permutation.count[factory], length - (end - begin)
    if growth > 0:
        for position in range(count - 1, end - 1, -1):
            order[position + growth] = order[position]
    elif growth < 0:
        for position in range(end, count):
            order[position + growth] = order[position]
    for position in range(length):
        order[begin + position] = patches.jobs[index][position]
    permutation.count[factory] += growth
    retime(permutation, factory, begin)
