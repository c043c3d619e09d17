"""Make the trial the kept solution, and bring up to date what partial decoding knows about it."""

from __future__ import annotations

from dbcea.algorithms.plus.kernels.draft import Draft
from dbcea.engine.clock import worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.plant import NONE, num_steps, weighted_delay
from dbcea.engine.struct import Ints


@inline
def _keep_stage(draft: Draft, factory: int, step: int, begin: int) -> None:
    plant, trial, kept = draft.plant, draft.trial, draft.kept
    stage = plant.first_stage[factory] + step
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    width, last_at = last - first, draft.last_at[stage]
    for place in range(begin, trial.count[factory]):
        kept.order[factory][step][place] = job = trial.order[factory][step][place]
        kept.machine[step][job] = machine = trial.machine[step][job]
        kept.ready[step + 1][job] = trial.ready[step + 1][job]
        draft.place[step][job], draft.factory[job] = place, factory
        for lane in range(width):
            last_at[(place + 1) * width + lane] = job if first + lane == machine else last_at[place * width + lane]
    for machine in range(first, last):
        kept.first_begin[machine], kept.last_end[machine] = trial.first_begin[machine], trial.last_end[machine]
        kept.occupied[machine] = trial.occupied[machine]


@inline
def _link(draft: Draft, factory: int, step: int) -> None:
    """Set `reach` from the step before to this one, and `need` back."""
    stage, count, order = draft.plant.first_stage[factory] + step, draft.kept.count[factory], draft.kept.order[factory]
    reach, need = draft.reach[stage - 1], draft.need[stage]
    reach[count], first, most = count, count, 0
    for place in range(count):
        need[place + 1] = most = max(most, draft.place[step - 1][order[step][place]] + 1)
        back = count - 1 - place
        reach[back] = first = min(first, draft.place[step][order[step - 1][back]])


@inline
def _sum_delays(draft: Draft, factory: int) -> None:
    plant, count, steps = draft.plant, draft.kept.count[factory], num_steps(draft.plant, factory)
    order, finish = draft.kept.order[factory][steps - 1], draft.kept.ready[steps]
    draft.later_twd[factory][count] = draft.later_weight[factory][count] = twd = weight = 0.0
    for place in range(count - 1, -1, -1):
        job = order[place]
        draft.job_pull[job] = pull = plant.weight[job] * (finish[job] > plant.due[job])
        draft.later_twd[factory][place] = twd = twd + weighted_delay(plant, job, finish[job])
        draft.later_weight[factory][place] = weight = weight + pull


@inline
def _trace_pull(draft: Draft, factory: int, step: int) -> None:
    """Pass the weight of late jobs back along whatever held each operation up: its job or its machine."""
    plant, kept, count = draft.plant, draft.kept, draft.kept.count[factory]
    stage = plant.first_stage[factory] + step
    for machine in range(plant.first_machine[stage], plant.first_machine[stage + 1]):
        draft.machine_pull[machine] = 0.0
    draft.later_pull[stage][count] = later = 0.0
    for place in range(count - 1, -1, -1):
        job = kept.order[factory][step][place]
        machine = kept.machine[step][job]
        if machine != NONE:
            clock = plant.clock[machine]
            begin = worked(plant.clocks, clock, kept.ready[step + 1][job]) - plant.ticks[job][machine]
            pull = draft.job_pull[job] + draft.machine_pull[machine]
            draft.job_pull[job] = pull * (begin == worked(plant.clocks, clock, kept.ready[step][job]))
            draft.machine_pull[machine] = pull - draft.job_pull[job]
        draft.later_pull[stage][place] = later = later + draft.job_pull[job]


@kernel
def keep(draft: Draft, factory: int, begin: Ints) -> None:
    """Keep a factory that is decoded and shifted, and differs from `begin[stage]` on."""
    trial, kept, steps = draft.trial, draft.kept, num_steps(draft.plant, factory)
    kept.count[factory], kept.tec[factory], kept.twd[factory] = (
        trial.count[factory],
        trial.tec[factory],
        trial.twd[factory],
    )
    draft.kept_moved[factory] = draft.moved[factory]
    for step in range(steps):
        _keep_stage(draft, factory, step, begin[draft.plant.first_stage[factory] + step])
        if step:
            _link(draft, factory, step)
    _sum_delays(draft, factory)
    for step in range(steps - 1, -1, -1):
        _trace_pull(draft, factory, step)
