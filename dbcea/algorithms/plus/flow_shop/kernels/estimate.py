"""Estimate a partly decoded move's change in TWD.

The change is exact for the jobs finished so far. For the rest, the *tail*, it is each stage's lag
(how much later its machines are free) times the weight of the late jobs that its machines hold up.
An operation's *sensitivity* is the weight of the late jobs that would finish later if it did.
"""

from __future__ import annotations

from dbcea.algorithms.plus.flow_shop.kernels.change import Change
from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState
from dbcea.engine.clock import ends, worked
from dbcea.engine.compiler import inline
from dbcea.engine.flow_shop.plant import num_steps, weighted_delay
from dbcea.engine.sentinels import NONE


@inline
def _lag(state: SearchState, factory: int, step: int, position: int) -> float:
    """How much later than in the current solution a stage's machines can take the job at a position, on average."""
    plant, current = state.plant, state.current
    stage = plant.first_stage[factory] + step
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    arrival = current.ready[step][current.order[factory][step][position]] if position < current.count[factory] else 0
    lag = 0
    for machine in range(first, last):
        job = state.last_job_at[stage][position * (last - first) + machine - first]
        was_free = state.opens[machine] if job == NONE else current.ready[step + 1][job]
        is_free = ends(plant.clocks, plant.clock[machine], max(1, state.candidate.free[machine]))
        lag += max(arrival, is_free) - max(arrival, was_free)
    average: float = lag / (last - first)
    return average


@inline
def estimate_twd(state: SearchState, change: Change, factory: int) -> float:
    """The change in a factory's TWD. It is exact once the horizon is at the end."""
    plant, steps = state.plant, num_steps(state.plant, factory)
    stage = plant.first_stage[factory] + steps - 1
    begin, tail = change.decode_from[stage], max(change.decode_from[stage], change.decode_to[stage])
    order, finish = state.candidate.order[factory][steps - 1], state.candidate.ready[steps]
    delta: float = state.tail_twd[factory][tail] - state.tail_twd[factory][begin]
    for position in range(begin, change.decoded_to[stage]):
        delta += weighted_delay(plant, order[position], finish[order[position]])
    to_departure = state.tail_late_weight[factory][tail]  # the tail's sensitivity to when it leaves the stage
    for step in range(steps - 1, -1, -1):
        stage = plant.first_stage[factory] + step
        tail = change.decode_to[stage]
        to_arrival = state.tail_sensitivity[stage][tail]
        to_machines = to_departure - to_arrival
        if to_machines > 0 and tail >= change.decode_from[stage]:
            delta += to_machines * _lag(state, factory, step, tail)
        to_departure = to_arrival
    return delta


@inline
def _sum_delays(state: SearchState, factory: int) -> None:
    plant, count, steps = state.plant, state.current.count[factory], num_steps(state.plant, factory)
    order, finish = state.current.order[factory][steps - 1], state.current.ready[steps]
    state.tail_twd[factory][count] = state.tail_late_weight[factory][count] = twd = late_weight = 0.0
    for position in range(count - 1, -1, -1):
        job = order[position]
        weight = plant.weight[job]
        state.job_sensitivity[job] = sensitivity = weight if finish[job] > plant.due[job] else 0.0
        state.tail_twd[factory][position] = twd = twd + weighted_delay(plant, job, finish[job])
        state.tail_late_weight[factory][position] = late_weight = late_weight + sensitivity


@inline
def _trace_sensitivity(state: SearchState, factory: int, step: int) -> None:
    """Pass the weight of late jobs back to whatever each operation waited for: its job or its machine."""
    plant, current, count = state.plant, state.current, state.current.count[factory]
    stage = plant.first_stage[factory] + step
    for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
        state.machine_sensitivity[machine] = 0.0
    state.tail_sensitivity[stage][count] = total = 0.0
    for position in range(count - 1, -1, -1):
        job = current.order[factory][step][position]
        machine = current.machine[step][job]
        if machine != NONE:
            clock = plant.clock[machine]
            begin = worked(plant.clocks, clock, current.ready[step + 1][job]) - plant.ticks[job][machine]
            waited_for_job = begin == worked(plant.clocks, clock, current.ready[step][job])
            sensitivity = state.job_sensitivity[job] + state.machine_sensitivity[machine]
            state.job_sensitivity[job] = sensitivity if waited_for_job else 0.0
            state.machine_sensitivity[machine] = sensitivity - state.job_sensitivity[job]
        state.tail_sensitivity[stage][position] = total = total + state.job_sensitivity[job]


@inline
def sum_tails(state: SearchState, factory: int) -> None:
    """Prepare the sums that estimates need, for a factory whose current solution has changed."""
    _sum_delays(state, factory)
    for step in range(num_steps(state.plant, factory) - 1, -1, -1):
        _trace_sensitivity(state, factory, step)
