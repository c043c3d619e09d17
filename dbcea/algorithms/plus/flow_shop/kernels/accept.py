"""Make the candidate the current solution, and bring its look-up tables up to date."""

from __future__ import annotations

from dbcea.algorithms.plus.flow_shop.kernels.estimate import sum_tails
from dbcea.algorithms.plus.flow_shop.kernels.stability import Stability
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import num_steps
from dbcea.engine.struct import Ints


@inline
def _accept_stage(state: SearchState, factory: int, step: int, begin: int) -> None:
    plant, candidate, current = state.plant, state.candidate, state.current
    stage = plant.first_stage[factory] + step
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    width, last_job_at = last - first, state.last_job_at[stage]
    for position in range(begin, candidate.count[factory]):
        current.order[factory][step][position] = job = candidate.order[factory][step][position]
        current.machine[step][job] = machine = candidate.machine[step][job]
        current.ready[step + 1][job] = candidate.ready[step + 1][job]
        state.position[step][job], state.factory[job] = position, factory
        for number in range(width):
            before = position * width + number
            last_job_at[before + width] = job if first + number == machine else last_job_at[before]
    for machine in range(first, last):
        current.first_begin[machine] = candidate.first_begin[machine]
        current.last_end[machine] = candidate.last_end[machine]
        current.occupied[machine] = candidate.occupied[machine]


@inline
def _link_steps(state: SearchState, factory: int, step: int) -> None:
    """Set `first_affected` from the step before to this one, and `num_needed` back."""
    stage = state.plant.first_stage[factory] + step
    count, order = state.current.count[factory], state.current.order[factory]
    first_affected, num_needed = state.first_affected[stage - 1], state.num_needed[stage]
    first_affected[count], first, most = count, count, 0
    for position in range(count):
        num_needed[position + 1] = most = max(most, state.position[step - 1][order[step][position]] + 1)
        from_back = count - 1 - position
        first_affected[from_back] = first = min(first, state.position[step][order[step - 1][from_back]])


@kernel
def accept(state: SearchState, stability: Stability, factory: int, begin: Ints) -> None:
    """Accept a factory that is decoded and shifted, and differs from position `begin[stage]` on."""
    candidate, current = state.candidate, state.current
    current.count[factory] = candidate.count[factory]
    current.tec[factory], current.twd[factory] = candidate.tec[factory], candidate.twd[factory]
    stability.current_moved[factory] = stability.candidate_moved[factory]
    for step in range(num_steps(state.plant, factory)):
        _accept_stage(state, factory, step, begin[state.plant.first_stage[factory] + step])
        if step > 0:
            _link_steps(state, factory, step)
    sum_tails(state, factory)
