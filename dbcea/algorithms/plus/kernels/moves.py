"""The moves. Each edits the trial and marks what it changed, or leaves both alone."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.kernels.draft import MAX_THRIFT, Draft
from dbcea.algorithms.plus.kernels.edit import Edit, mark, touch, turn
from dbcea.engine.arrays import move_entry
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.plant import NONE, num_steps
from dbcea.engine.rng import Rng, random_below, random_bits, random_uniform

NAMES = (
    "Move a job a few places",
    "Swap two nearby jobs",
    "Move a job at some stages",
    "Swap two jobs at some stages",
    "Move a job to another factory",
    "Swap jobs between factories",
    "Start a machine earlier or later",
    "Weigh energy more or less at a stage",
    "Put an operation on another machine",
)
INSERT, SWAP, INSERT_PARTLY, SWAP_PARTLY, TRANSFER, EXCHANGE, OPEN, THRIFT, MACHINE = range(len(NAMES))
_TRAVELLERS, _PARTNERS = 7, 5  # a move between factories chooses among 1, 2, 4… jobs: this many sizes of sample
_PARTNER_REACH = 20  # places


@kernel
def _nearby(rng: Rng, place: int, count: int) -> int:
    """Mostly a few places away, now and then anywhere."""
    word = random_bits(rng)
    span = count if word & 15 == 0 else min(count, 2 << ((word >> 4) % 3))
    distance = 1 + random_below(rng, span)
    other = place + distance if word & 1024 else place - distance
    return other if 0 <= other < count else random_below(rng, count)


@kernel
def _reorder(draft: Draft, edit: Edit, job: int, other: int, swaps: bool, first_step: int, end_step: int) -> None:
    """Swap two jobs of one factory, or take the first past the second, at some steps."""
    factory = draft.factory[job]
    touch(draft, edit, factory)
    for step in range(first_step, end_step):
        order, source, target = draft.trial.order[factory][step], draft.place[step][job], draft.place[step][other]
        if swaps:
            order[source], order[target] = other, job
        else:
            move_entry(order, source, target)
        mark(edit, factory, draft.plant.first_stage[factory] + step, min(source, target), max(source, target) + 1)
    last = draft.place[num_steps(draft.plant, factory) - 1]
    edit.horizon[factory] = max(edit.horizon[factory], last[job] + 1, last[other] + 1)


@inline
def _reorder_nearby(draft: Draft, edit: Edit, rng: Rng, job: int, kind: int) -> None:
    factory = draft.factory[job]
    steps = num_steps(draft.plant, factory)
    step = random_below(rng, steps)
    other = draft.kept.order[factory][step][_nearby(rng, draft.place[step][job], draft.kept.count[factory])]
    first_step, end_step = 0, steps
    if kind >= INSERT_PARTLY:
        shape = random_below(rng, 3)
        first_step, end_step = 0 if shape == 0 else step, steps if shape == 1 else step + 1
    if other != job:
        _reorder(draft, edit, job, other, kind & 1 == SWAP, first_step, end_step)


@inline
def _regret(draft: Draft, job: int, factory: int) -> float:
    kwh: float = draft.plant.route_kwh[job][factory] - draft.plant.route_kwh[job][draft.factory[job]]
    return kwh


@inline
def _prospect(draft: Draft, job: int, factory: int, price: float) -> float:
    """Roughly what a job would cost more in another factory: its energy, and its hold on the late jobs behind it."""
    source = draft.factory[job]
    behind = draft.later_weight[source][draft.place[num_steps(draft.plant, source) - 1][job]]
    cost: float = price * _regret(draft, job, factory) + behind * (draft.load[factory][job] - draft.load[source][job])
    return cost


@kernel
def _fitting_place(draft: Draft, factory: int, job: int, by_ratio: bool) -> int:
    """Roughly where another factory's job belongs in this one's last order.

    That is by its finish or, as suits a factory where all are late, by its load for its weight.
    """
    plant, steps, finish = draft.plant, num_steps(draft.plant, factory), draft.kept.ready
    load, own_finish = draft.load[factory], finish[num_steps(plant, draft.factory[job])][job]
    low, high = 0, draft.kept.count[factory]
    while low < high:
        middle = (low + high) >> 1
        other = draft.kept.order[factory][steps - 1][middle]
        shorter = load[other] * plant.weight[job] < load[job] * plant.weight[other]
        if shorter if by_ratio else finish[steps][other] < own_finish:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _replace(draft: Draft, edit: Edit, factory: int, leaving: int, joining: int, before: int) -> None:
    """One job leaves a factory and another joins it ahead of `before`, or last. Each may be NONE."""
    touch(draft, edit, factory)
    count = draft.kept.count[factory]
    for step in range(num_steps(draft.plant, factory)):
        order = draft.trial.order[factory][step]
        source = count if leaving == NONE else draft.place[step][leaving]
        target = count if before == NONE else draft.place[step][before]
        low, high = min(source, target), max(source + 1, target)
        if leaving == NONE or joining == NONE:
            high = low + (joining == NONE)
        order[source] = joining
        move_entry(order, source, target - (target > source))
        mark(edit, factory, draft.plant.first_stage[factory] + step, low, high)
    draft.trial.count[factory] += int(joining != NONE) - int(leaving != NONE)
    draft.changed = 1


@kernel
def _job_near(draft: Draft, rng: Rng, factory: int, place: int, spread: int) -> int:
    """A job about that place in the factory's last order; NONE past its end."""
    place = max(0, place + random_below(rng, 2 * spread + 1) - spread)
    job: int = draft.kept.order[factory][num_steps(draft.plant, factory) - 1][min(place, draft.kept.count[factory])]
    return job if place < draft.kept.count[factory] else NONE


@inline
def _cross(draft: Draft, edit: Edit, rng: Rng, price: float, exchanges: bool) -> None:
    """Of a few jobs, the one with the best prospect goes to another factory, perhaps for one from there."""
    plant, job, target, least = draft.plant, NONE, NONE, math.inf
    for _ in range(1 << random_below(rng, _TRAVELLERS)):
        rival = random_below(rng, plant.num_jobs)
        factory = plant.eligible[rival][random_below(rng, plant.num_eligible[rival])]
        cost = math.inf if factory == draft.factory[rival] else _prospect(draft, rival, factory, price)
        if cost < least:
            job, target, least = rival, factory, cost
    if job == NONE:
        return
    source, edit.kwh = draft.factory[job], _regret(draft, job, target)
    by_ratio = draft.kept.ready[num_steps(plant, source)][job] > plant.due[job] and random_below(rng, 2) == 0
    place = _fitting_place(draft, target, job, by_ratio)
    before = _job_near(draft, rng, target, place, 1 << random_below(rng, 4))
    partner, partner_before, least = NONE, NONE, math.inf
    if exchanges:
        for _ in range(1 << random_below(rng, _PARTNERS)):
            rival = _job_near(draft, rng, target, place, _PARTNER_REACH)
            cost = math.inf if rival == NONE else _prospect(draft, rival, source, price)
            if cost < least:
                partner, least = rival, cost
        if partner == NONE:
            return
        edit.kwh += _regret(draft, partner, source)
        before = partner if random_below(rng, 2) else before
        partner_before = (
            _job_near(draft, rng, source, _fitting_place(draft, source, partner, True), 1) if by_ratio else job
        )
    _replace(draft, edit, source, job, partner, partner_before)
    _replace(draft, edit, target, partner, job, before)


@inline
def _redo_stage(draft: Draft, edit: Edit, factory: int, stage: int, dial: int, value: int) -> None:
    if value != draft.dials[dial]:
        touch(draft, edit, factory)
        turn(draft, edit, dial, value)
        mark(edit, factory, stage, 0, draft.kept.count[factory])


@inline
def _open(draft: Draft, edit: Edit, rng: Rng, factory: int, stage: int) -> None:
    plant, kept = draft.plant, draft.kept
    machine = plant.first_machine[stage] + random_below(
        rng, plant.first_machine[stage + 1] - plant.first_machine[stage]
    )
    opens, first, way = draft.opens[machine], kept.first_begin[machine], random_below(rng, 8)
    nudge = plant.grain * (1 + int(random_uniform(rng) ** 3 * 2 * plant.mean_ticks / plant.grain))
    if way < 4 and kept.occupied[machine]:
        idle = kept.last_end[machine] - first - kept.occupied[machine]
        opens = first + (idle if way == 0 else idle + kept.occupied[machine] if way == 1 else min(idle, nudge))
    elif way == 4:
        opens = 0 if random_below(rng, 2) else int(opens * random_uniform(rng) / plant.grain) * plant.grain
    else:
        opens = max(0, opens - nudge)
    _redo_stage(draft, edit, factory, stage, draft.num_dials - plant.num_stages - plant.num_machines + machine, opens)


@inline
def _force(draft: Draft, edit: Edit, rng: Rng, job: int, step: int) -> None:
    """Force an operation onto another machine, or leave a forced one to the decoder again."""
    plant, factory, old = draft.plant, draft.factory[job], draft.kept.machine[step][job]
    stage = plant.first_stage[factory] + step
    new = plant.first_machine[stage] + random_below(rng, plant.first_machine[stage + 1] - plant.first_machine[stage])
    if (
        plant.identical[stage]
        or old == NONE
        or plant.ticks[job][new] <= 0
        or (new == old and draft.forced[step][job] != old)
    ):
        return
    touch(draft, edit, factory)
    turn(draft, edit, step * plant.num_jobs + job, NONE if new == old else new)
    mark(edit, factory, stage, draft.place[step][job], draft.place[step][job] + 1)
    edit.kwh = plant.ticks[job][new] * plant.processing_rate[new] - plant.ticks[job][old] * plant.processing_rate[old]


@kernel
def propose(draft: Draft, edit: Edit, rng: Rng, kind: int, price: float) -> None:
    """Make a move of the given kind. If none is found, the edit touches no factory."""
    edit.num_touched, edit.dial, edit.kwh, draft.changed = 0, NONE, 0.0, 0
    job = random_below(rng, draft.plant.num_jobs)
    factory = draft.factory[job]
    step = random_below(rng, num_steps(draft.plant, factory))
    stage = draft.plant.first_stage[factory] + step
    if kind <= SWAP_PARTLY:
        _reorder_nearby(draft, edit, rng, job, kind)
    elif kind <= EXCHANGE:
        _cross(draft, edit, rng, price, kind == EXCHANGE)
    elif kind == OPEN:
        _open(draft, edit, rng, factory, stage)
    elif kind == THRIFT:
        thrift = random_below(rng, MAX_THRIFT + 1)
        _redo_stage(draft, edit, factory, stage, draft.num_dials - draft.plant.num_stages + stage, thrift)
    else:
        _force(draft, edit, rng, job, step)
