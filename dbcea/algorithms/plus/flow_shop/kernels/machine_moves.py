"""Moves that set one decoder gene: when a machine opens, a stage's energy bias, or an operation's machine."""

from __future__ import annotations

from dbcea.algorithms.plus.flow_shop.kernels.change import Change, mark, set_gene, touch
from dbcea.algorithms.plus.flow_shop.kernels.genes import MAX_BIAS
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.engine.compiler import inline
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.sentinels import NONE


@inline
def _random_machine(plant: Plant, rng: Rng, stage: int) -> int:
    first: int = plant.first_machine[stage]
    return first + random_below(rng, plant.first_machine[stage + 1] - first)


@inline
def _set_for_stage(state: SearchState, change: Change, factory: int, stage: int, gene: int, value: int) -> None:
    """Set a gene that bears on every position of a stage."""
    if value != state.genes[gene]:
        touch(state, change, factory)
        set_gene(state, change, gene, value)
        mark(change, factory, stage, 0, state.current.count[factory])


@inline
def _new_opening(state: SearchState, rng: Rng, machine: int) -> int:
    """Four times in eight later, if the machine has work; once far earlier; otherwise a little earlier."""
    plant, current, opens = state.plant, state.current, state.opens[machine]
    draw = random_below(rng, 8)
    nudge = plant.grain * (1 + int(random_uniform(rng) ** 3 * 2 * plant.mean_ticks / plant.grain))
    if draw < 4 and current.occupied[machine]:
        idle = current.last_end[machine] - current.first_begin[machine] - current.occupied[machine]
        if draw == 0:  # just late enough to work without a gap
            opens = current.first_begin[machine] + idle
        elif draw == 1:  # after all its work, which so goes to other machines
            opens = current.last_end[machine]
        else:
            opens = current.first_begin[machine] + min(idle, nudge)
    elif draw == 4:
        opens = 0 if random_below(rng, 2) else int(opens * random_uniform(rng) / plant.grain) * plant.grain
    else:
        opens = max(0, opens - nudge)
    return int(opens)


@inline
def change_opening(state: SearchState, change: Change, rng: Rng, factory: int, stage: int) -> None:
    machine = _random_machine(state.plant, rng, stage)
    _set_for_stage(state, change, factory, stage, state.opens_offset + machine, _new_opening(state, rng, machine))


@inline
def change_energy_bias(state: SearchState, change: Change, rng: Rng, factory: int, stage: int) -> None:
    _set_for_stage(state, change, factory, stage, state.energy_bias_offset + stage, random_below(rng, MAX_BIAS + 1))


@inline
def force_machine(state: SearchState, change: Change, rng: Rng, job: int, step: int) -> None:
    """Force an operation onto another machine, or leave a forced one to the decoder again."""
    plant, factory = state.plant, state.factory[job]
    stage = plant.first_stage[factory] + step
    old, new = state.current.machine[step][job], _random_machine(plant, rng, stage)
    if plant.identical[stage] or old == NONE or plant.ticks[job][new] <= 0:
        return
    if new == old and state.forced_machine[step][job] != old:
        return
    touch(state, change, factory)
    set_gene(state, change, state.forced_machine_offset + step * plant.num_jobs + job, NONE if new == old else new)
    mark(change, factory, stage, state.position[step][job], state.position[step][job] + 1)
    change.kwh = plant.ticks[job][new] * plant.processing_rate[new] - plant.ticks[job][old] * plant.processing_rate[old]
