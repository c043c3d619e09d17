"""What a move has changed in the trial, and decoding no more of it than is needed to judge it.

Decoding starts at the first changed place of each stage and runs to a horizon a little past the
last. There the change in TWD is estimated: exact for the jobs finished so far, and for the rest
from how much later each stage's machines are free. The caller drops the move or pushes the horizon.
"""

from __future__ import annotations

from dbcea.algorithms.plus.kernels.dispatch import dispatch, rewind, sort_by_arrival
from dbcea.algorithms.plus.kernels.draft import Draft
from dbcea.engine.arrays import copy_range
from dbcea.engine.clock import ends
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.plant import NONE, Plant, num_steps, weighted_delay
from dbcea.engine.struct import Ints, Struct, ints


class Edit(Struct):
    """Places are those of the kept solution, except in `done`."""

    num_touched: int = 0
    touched: Ints  # factories
    low: Ints  # by stage: the order differs from this place…
    high: Ints  # …up to this one. After it, it is the same but for a job more or less in front
    horizon: Ints  # by factory: a place at its last step
    begin: Ints  # by stage: where decoding starts
    goal: Ints
    done: Ints
    resorts: int = 0  # whether later stages take the jobs around the change in order of arrival
    dial: int = NONE  # the one that was turned
    dial_was: int = 0
    kwh: float = 0.0  # the change in energy that is known without decoding


def new_edit(plant: Plant) -> Edit:
    stages, factories = plant.num_stages, plant.num_factories
    return Edit(
        touched=ints(factories),
        low=ints(stages),
        high=ints(stages),
        horizon=ints(factories),
        begin=ints(stages),
        goal=ints(stages),
        done=ints(stages),
    )


@kernel
def touch(draft: Draft, edit: Edit, factory: int) -> None:
    edit.touched[edit.num_touched] = factory
    edit.num_touched += 1
    edit.horizon[factory] = 0
    for stage in range(draft.plant.first_stage[factory], draft.plant.first_stage[factory + 1]):
        edit.low[stage], edit.high[stage] = draft.kept.count[factory], 0


@inline
def mark(edit: Edit, factory: int, stage: int, low: int, high: int) -> None:
    edit.low[stage], edit.high[stage] = low, high
    edit.horizon[factory] = max(edit.horizon[factory], high)


@inline
def turn(draft: Draft, edit: Edit, dial: int, value: int) -> None:
    edit.dial, edit.dial_was = dial, draft.dials[dial]
    draft.dials[dial] = value


@inline
def start(draft: Draft, edit: Edit, factory: int) -> None:
    """Rewind each stage to the first place that the edit can affect."""
    place = draft.kept.count[factory]
    for step in range(num_steps(draft.plant, factory)):
        stage = draft.plant.first_stage[factory] + step
        edit.begin[stage] = edit.done[stage] = place = min(place, edit.low[stage])
        rewind(draft, stage, step, place)
        place = draft.reach[stage][place]


@inline
def advance(draft: Draft, edit: Edit, factory: int) -> None:
    """Decode up to the horizon, and at earlier stages as far as that needs."""
    first_stage, steps, trial = draft.plant.first_stage[factory], num_steps(draft.plant, factory), draft.trial
    place = min(edit.horizon[factory], draft.kept.count[factory])
    for stage in range(first_stage + steps - 1, first_stage - 1, -1):
        edit.goal[stage] = place = max(place, edit.high[stage])
        place = draft.need[stage][place]
    growth, downstream = trial.count[factory] - draft.kept.count[factory], False
    for step in range(steps):
        begin, end = edit.done[first_stage + step], edit.goal[first_stage + step] + growth
        if end > begin:
            if edit.resorts and downstream:
                sort_by_arrival(trial.order[factory][step], trial.ready[step], begin, end)
            dispatch(draft, factory, step, begin, end)
            edit.done[first_stage + step], downstream = end, True


@inline
def _lag(draft: Draft, factory: int, step: int, place: int) -> float:
    """How much later than in the kept solution a stage's machines are free at a place, on average."""
    plant, kept = draft.plant, draft.kept
    stage = plant.first_stage[factory] + step
    first, last = plant.first_machine[stage], plant.first_machine[stage + 1]
    wanted = kept.ready[step][kept.order[factory][step][place]] if place < kept.count[factory] else 0
    lag = 0
    for machine in range(first, last):
        job = draft.last_at[stage][place * (last - first) + machine - first]
        free = draft.opens[machine] if job == NONE else kept.ready[step + 1][job]
        lag += max(wanted, ends(plant.clocks, plant.clock[machine], max(1, draft.trial.free[machine]))) - max(
            wanted, free
        )
    average: float = lag / (last - first)
    return average


@inline
def estimate_twd(draft: Draft, edit: Edit, factory: int) -> float:
    """The change in a factory's TWD. It is exact once the horizon is at the end."""
    plant, steps = draft.plant, num_steps(draft.plant, factory)
    stage = plant.first_stage[factory] + steps - 1
    begin, goal = edit.begin[stage], max(edit.begin[stage], edit.goal[stage])
    order, finish = draft.trial.order[factory][steps - 1], draft.trial.ready[steps]
    change: float = draft.later_twd[factory][goal] - draft.later_twd[factory][begin]
    for place in range(begin, edit.done[stage]):
        change += weighted_delay(plant, order[place], finish[order[place]])
    pull = draft.later_weight[factory][goal]
    for step in range(steps - 1, -1, -1):
        stage = plant.first_stage[factory] + step
        goal = edit.goal[stage]
        held, pull = pull - draft.later_pull[stage][goal], draft.later_pull[stage][goal]
        if held > 0 and goal >= edit.begin[stage]:
            change += held * _lag(draft, factory, step, goal)
    return change


@inline
def undo(draft: Draft, edit: Edit, factory: int) -> None:
    trial, kept = draft.trial, draft.kept
    for step in range(num_steps(draft.plant, factory)):
        stage, order = draft.plant.first_stage[factory] + step, trial.order[factory][step]
        begin, end = edit.begin[stage], edit.done[stage]
        for place in range(begin, end):
            job = order[place]
            trial.machine[step][job], trial.ready[step + 1][job] = kept.machine[step][job], kept.ready[step + 1][job]
        copy_range(
            kept.order[factory][step],
            order,
            begin,
            end if trial.count[factory] == kept.count[factory] else kept.count[factory],
        )
    trial.count[factory], trial.tec[factory], trial.twd[factory] = (
        kept.count[factory],
        kept.tec[factory],
        kept.twd[factory],
    )
    draft.moved[factory] = draft.kept_moved[factory]
