"""Moves on a permutation. Each is one or two patches, which leave the orders alone until they are accepted."""

from __future__ import annotations

import math

import numpy as np

from dbcea.algorithms.plus.flow_shop.kernels.permutation import Permutation, position_at
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import Plant, changeover, num_steps
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Ints, Ints2, Struct, ints

INSERT, INSERT_BLOCK, SWAP, JOIN, TRANSFER, EXCHANGE, EXCHANGE_BLOCKS, REASSIGN = range(8)
NAMES = (  # as users see them
    "Move a job, at all stages alike",
    "Move a block of jobs, at all stages alike",
    "Swap two jobs, at all stages alike",
    "Move a block of jobs to where it needs less changeover",
    "Move a job to another factory, at about its time",
    "Swap two jobs of about one time between factories",
    "Swap blocks of jobs between factories",
    "Give a stretch of a machine's work to another",
)
_LONGEST_BLOCK = 12
_TOURNAMENT = 12  # positions


class Patches(Struct):
    """In `factory`, the jobs from position `begin` up to `end` give way to `length` others."""

    changeover_table: Ints  # by factory: that of the stage whose changeovers are longest

    count: int = 0
    factory: Ints  # by patch, as are the next four
    begin: Ints
    end: Ints
    length: Ints
    jobs: Ints2

    # The forced machines that the move may overwrite.
    num_saved: int = 0
    saved_gene: Ints
    saved_machine: Ints


def new_patches(plant: Plant, capacity: int) -> Patches:
    saved = capacity * plant.max_steps
    mean_ticks = np.array([*(table.mean() for table in plant.changeovers), -1])  # the last is for NONE
    by_factory = np.split(plant.changeover_table, plant.first_stage[1:-1])
    longest = np.array([tables[mean_ticks[tables].argmax()] for tables in by_factory], np.int64)
    return Patches(
        changeover_table=longest,
        factory=ints(2),
        begin=ints(2),
        end=ints(2),
        length=ints(2),
        jobs=ints(2, capacity + 1),
        saved_gene=ints(saved),
        saved_machine=ints(saved),
    )


@inline
def _open(patches: Patches, factory: int, begin: int, end: int) -> None:
    index = patches.count
    patches.factory[index], patches.begin[index], patches.end[index], patches.length[index] = factory, begin, end, 0
    patches.count += 1


@kernel
def _add(patches: Patches, order: Ints, begin: int, end: int) -> None:
    """Append a stretch of an order to the newest patch."""
    index = patches.count - 1
    jobs, length = patches.jobs[index], patches.length[index]
    for position in range(begin, end):
        jobs[length + position - begin] = order[position]
    patches.length[index] += end - begin


@kernel
def _save_machine(permutation: Permutation, patches: Patches, step: int, job: int) -> None:
    state = permutation.placer.state
    gene = state.forced_machine_offset + step * state.plant.num_jobs + job
    if gene < state.opens_offset:
        patches.saved_gene[patches.num_saved], patches.saved_machine[patches.num_saved] = gene, state.genes[gene]
        patches.num_saved += 1


@inline
def restore_machines(permutation: Permutation, patches: Patches) -> None:
    for index in range(patches.num_saved):
        permutation.placer.state.genes[patches.saved_gene[index]] = patches.saved_machine[index]


@kernel
def _distance(rng: Rng, most: int) -> int:
    """From 1 to `most`, short ones far more often."""
    return 1 + int(most * random_uniform(rng) ** 3)


@kernel
def _reorder(permutation: Permutation, patches: Patches, rng: Rng, kind: int, factory: int, position: int) -> None:
    """Exchange two neighbouring stretches, or the two jobs at the ends of one."""
    order, count = permutation.order[factory], permutation.count[factory]
    block = 2 + random_below(rng, _LONGEST_BLOCK - 1) if kind == INSERT_BLOCK else 1
    passed = _distance(rng, count)
    if random_below(rng, 2):
        begin, middle, end = position, position + block, position + block + passed
    else:
        begin, middle, end = position + 1 - block - passed, position + 1 - block, position + 1
    if begin < 0 or end > count:
        return
    if kind == SWAP:
        _open(patches, factory, begin, end)
        _add(patches, order, end - 1, end)
        _add(patches, order, begin + 1, end - 1)
        _add(patches, order, begin, begin + 1)
    else:
        _exchange_stretches(patches, factory, order, begin, middle, end)


@kernel
def _exchange_stretches(patches: Patches, factory: int, order: Ints, begin: int, middle: int, end: int) -> None:
    _open(patches, factory, begin, end)
    _add(patches, order, middle, end)
    _add(patches, order, begin, middle)


@inline
def _link(permutation: Permutation, table: int, factory: int, before: int, after: int) -> int:
    """The changeover if the job in front of one position were followed by the job at another."""
    order = permutation.order[factory]
    if before == 0 or after == permutation.count[factory]:
        return 0
    return changeover(permutation.placer.plant, table, order[before - 1], order[after])


@inline
def _near(rng: Rng, position: int, count: int) -> int:
    """A position from 0 to `count`."""
    distance = 1 + int(count * random_uniform(rng) ** 2)
    other = position + distance if random_below(rng, 2) else position - distance
    return other if 0 <= other <= count else random_below(rng, count + 1)


@kernel
def _join(permutation: Permutation, patches: Patches, rng: Rng, factory: int, cut: int) -> None:
    """Exchange two neighbouring stretches, with cuts that are chosen for short changeovers.

    The job in front of the first cut gets the one behind the second. The third cut closes the ring.
    """
    table, count = patches.changeover_table[factory], permutation.count[factory]
    second, third, least = NONE, NONE, NEVER
    for _ in range(_TOURNAMENT):
        other = _near(rng, cut, count)
        ticks = _link(permutation, table, factory, cut, other)
        if other != cut and other < count and ticks < least:
            second, least = other, ticks
    if second == NONE or second == cut - 1:
        return
    least = NEVER
    for _ in range(_TOURNAMENT):
        if second < cut:
            other = second + 1 + random_below(rng, cut - second - 1)
        elif random_below(rng, 2) and cut > 0:
            other = cut - _distance(rng, cut)
        else:
            other = second + _distance(rng, count - second)
        ticks = _link(permutation, table, factory, second, other) + _link(permutation, table, factory, other, cut)
        ticks -= _link(permutation, table, factory, other, other)
        if ticks < least:
            third, least = other, ticks
    begin, end = min(cut, second, third), max(cut, second, third)
    _exchange_stretches(patches, factory, permutation.order[factory], begin, cut + second + third - begin - end, end)


@kernel
def _send(permutation: Permutation, patches: Patches, source: int, begin: int, end: int, target: int) -> bool:
    """Append a stretch of one factory's order to the other's patch. Return whether that can make them all."""
    plant, order = permutation.placer.plant, permutation.order[source]
    for position in range(begin, end):
        if not plant.route_kwh[order[position]][target] < math.inf:
            return False
        for step in range(plant.max_steps):
            _save_machine(permutation, patches, step, order[position])
    _add(patches, order, begin, end)
    return True


@kernel
def _change_factory(permutation: Permutation, patches: Patches, rng: Rng, kind: int, source: int, here: int) -> None:
    """Jobs go to about their time in another factory, and some may come back. Blocks are short, or reach to the end."""
    plant, job = permutation.placer.plant, permutation.order[source][here]
    target = plant.eligible[job][random_below(rng, plant.num_eligible[job])]
    count, own_count = permutation.count[target], permutation.count[source]
    there, offset = position_at(permutation, target, permutation.finish[source][here]), _distance(rng, count + 1) - 1
    there += offset if random_below(rng, 2) else -1 - offset
    going, returning = 1, 0 if kind == TRANSFER else 1
    if kind == EXCHANGE_BLOCKS and random_below(rng, 4):
        going, returning = 2 + random_below(rng, 2), 1 + random_below(rng, 3)
    elif kind == EXCHANGE_BLOCKS:
        going, returning = own_count - here, max(0, count - there)
    if target == source or not 0 <= there <= count - returning or here + going > own_count:
        return
    _open(patches, source, here, here + going)
    is_possible = _send(permutation, patches, target, there, there + returning, source)
    _open(patches, target, there, there + returning)
    if not (is_possible and _send(permutation, patches, source, here, here + going, target)):
        patches.count = 0


@kernel
def _reassign(permutation: Permutation, patches: Patches, rng: Rng, factory: int, position: int) -> None:
    """A job's machine at one stage gives its work in a stretch around that job to another."""
    plant, forced, order = permutation.placer.plant, permutation.placer.state.forced_machine, permutation.order[factory]
    step, count = random_below(rng, num_steps(plant, factory)), permutation.count[factory]
    stage = plant.first_stage[factory] + step
    first, width = plant.first_machine[stage], plant.first_machine[stage + 1] - plant.first_machine[stage]
    if width == 1 or plant.identical[stage] or not plant.stage_ticks[stage][order[position]]:
        return
    old = forced[step][order[position]]
    new = first + (old - first + 1 + random_below(rng, width - 1)) % width
    reach = 0 if random_below(rng, 4) else _distance(rng, count)
    begin, end, both_ways = max(0, position - reach), min(count, position + reach + 1), random_below(rng, 2)
    for index in range(begin, end):
        job, machine = order[index], NONE
        if forced[step][job] == old:
            machine = new
        elif forced[step][job] == new and both_ways:
            machine = old
        if machine != NONE and plant.ticks[job][machine] > 0:
            _save_machine(permutation, patches, step, job)
            forced[step][job] = machine
    if patches.num_saved:
        _open(patches, factory, begin, end)
        _add(patches, order, begin, end)


@inline
def propose(permutation: Permutation, patches: Patches, rng: Rng, kind: int, num_jobs: int) -> None:
    """Around one of the permutation's jobs, drawn at random. If no move is found, there is no patch."""
    patches.count = patches.num_saved = 0
    factory, position = 0, random_below(rng, num_jobs)
    while position >= permutation.count[factory]:
        position -= permutation.count[factory]
        factory += 1
    if kind == REASSIGN:
        _reassign(permutation, patches, rng, factory, position)
    elif kind == JOIN:
        _join(permutation, patches, rng, factory, position)
    elif kind in (TRANSFER, EXCHANGE, EXCHANGE_BLOCKS):
        _change_factory(permutation, patches, rng, kind, factory, position)
    else:
        _reorder(permutation, patches, rng, kind, factory, position)
