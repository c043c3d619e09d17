"""Moves between factories: transfer a job, or exchange two.

Most such moves are hopeless, so the job is the winner of a tournament on a rough cost.
"""

from __future__ import annotations

import math

from dbcea.algorithms.plus.flow_shop.kernels.change import Change, mark, touch
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState, last_step
from dbcea.engine.arrays import move_entry
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import num_steps
from dbcea.engine.rng import Rng, random_below
from dbcea.engine.sentinels import NONE

_JOB_TOURNAMENTS, _PARTNER_TOURNAMENTS = 7, 5  # a tournament has 1, 2, 4… jobs: this many sizes
_PARTNER_REACH = 20  # positions


@inline
def _extra_kwh(state: SearchState, job: int, factory: int) -> float:
    kwh: float = state.plant.route_kwh[job][factory] - state.plant.route_kwh[job][state.factory[job]]
    return kwh


@inline
def _rough_cost(state: SearchState, job: int, factory: int, tec_weight: float) -> float:
    """What a job would cost more in another factory: its energy, and how long it holds up late jobs behind it."""
    source = state.factory[job]
    late_weight = state.tail_late_weight[source][state.position[last_step(state, source)][job]]
    extra_ticks = state.workload[factory][job] - state.workload[source][job]
    cost: float = tec_weight * _extra_kwh(state, job, factory) + late_weight * extra_ticks
    return cost


@kernel
def _fitting_position(state: SearchState, factory: int, job: int, by_wspt: bool) -> int:
    """Roughly where another factory's job belongs in this one's last order.

    That is by its finish or, as suits a factory where all are late, by weighted shortest processing time (WSPT).
    """
    plant, steps, ready = state.plant, num_steps(state.plant, factory), state.current.ready
    workload, own_finish = state.workload[factory], ready[num_steps(plant, state.factory[job])][job]
    low, high = 0, state.current.count[factory]
    while low < high:
        middle = (low + high) >> 1
        other = state.current.order[factory][steps - 1][middle]
        if by_wspt:
            other_goes_first = workload[other] * plant.weight[job] < workload[job] * plant.weight[other]
        else:
            other_goes_first = ready[steps][other] < own_finish
        if other_goes_first:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _job_near(state: SearchState, rng: Rng, factory: int, position: int, reach: int) -> int:
    """A job within reach of that position in the factory's last order; NONE past its end."""
    position = max(0, position + random_below(rng, 2 * reach + 1) - reach)
    if position >= state.current.count[factory]:
        return NONE
    job: int = state.current.order[factory][last_step(state, factory)][position]
    return job


@kernel
def _replace(state: SearchState, change: Change, factory: int, leaving: int, joining: int, successor: int) -> None:
    """One job leaves a factory and another joins it ahead of `successor`, or last. One of the two may be NONE."""
    touch(state, change, factory)
    count = state.current.count[factory]
    for step in range(num_steps(state.plant, factory)):
        order = state.candidate.order[factory][step]
        source = count if leaving == NONE else state.position[step][leaving]
        target = count if successor == NONE else state.position[step][successor]
        order[source] = joining
        move_entry(order, source, target - 1 if target > source else target)
        low, high = min(source, target), max(source + 1, target)
        if leaving == NONE:
            high = low
        elif joining == NONE:
            high = low + 1
        mark(change, factory, state.plant.first_stage[factory] + step, low, high)
    if leaving == NONE:
        state.candidate.count[factory] += 1
    elif joining == NONE:
        state.candidate.count[factory] -= 1
    state.changed = True


@inline
def _pick_job_and_factory(state: SearchState, rng: Rng, tec_weight: float) -> tuple[int, int]:
    """NONE and NONE if every job drawn is in the factory drawn for it."""
    plant, best_job, best_factory, least = state.plant, NONE, NONE, math.inf
    for _ in range(1 << random_below(rng, _JOB_TOURNAMENTS)):
        job = state.in_play[random_below(rng, plant.num_jobs)]
        factory = plant.eligible[job][random_below(rng, plant.num_eligible[job])]
        cost = math.inf if factory == state.factory[job] else _rough_cost(state, job, factory, tec_weight)
        if cost < least:
            best_job, best_factory, least = job, factory, cost
    return best_job, best_factory


@inline
def _pick_partner(state: SearchState, rng: Rng, tec_weight: float, source: int, target: int, position: int) -> int:
    """A job near that position of the target factory, to go to the source. NONE if none drawn can."""
    best, least = NONE, math.inf
    for _ in range(1 << random_below(rng, _PARTNER_TOURNAMENTS)):
        job = _job_near(state, rng, target, position, _PARTNER_REACH)
        cost = math.inf if job == NONE else _rough_cost(state, job, source, tec_weight)
        if cost < least:
            best, least = job, cost
    return best


@inline
def change_factory(state: SearchState, change: Change, rng: Rng, tec_weight: float, exchanges: bool) -> None:
    """Send a job to another factory and, if it `exchanges`, a partner from there back."""
    job, target = _pick_job_and_factory(state, rng, tec_weight)
    if job == NONE:
        return
    source, change.kwh = state.factory[job], _extra_kwh(state, job, target)
    is_late = state.current.ready[num_steps(state.plant, source)][job] > state.plant.due[job]
    by_wspt = is_late and random_below(rng, 2) == 0
    position = _fitting_position(state, target, job, by_wspt)
    successor = _job_near(state, rng, target, position, 1 << random_below(rng, 4))
    partner, partners_successor = NONE, NONE
    if exchanges:
        partner, partners_successor = _pick_partner(state, rng, tec_weight, source, target, position), job
        if partner == NONE:
            return
        change.kwh += _extra_kwh(state, partner, source)
        if random_below(rng, 2):
            successor = partner  # the job takes the partner's own position
        if by_wspt:
            partners_successor = _job_near(state, rng, source, _fitting_position(state, source, partner, True), 1)
    _replace(state, change, source, job, partner, partners_successor)
    _replace(state, change, target, partner, job, successor)
