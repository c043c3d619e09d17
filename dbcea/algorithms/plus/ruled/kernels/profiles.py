"""How much of each resource is held over time: a step function, which grows and shrinks at its end."""

from __future__ import annotations

import numpy as np

from dbcea.engine.clock import begins, ends, span_around, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import Plant
from dbcea.engine.rules import Rules, capacity_at, clock_for
from dbcea.engine.sentinels import NEVER
from dbcea.engine.struct import Ints, Ragged2, Struct, ints
from dbcea.model.problem import Problem

_LOOK_BACK = 48  # steps, besides those of work under way and of locks. Earlier gaps are given up


class Profiles(Struct):
    plant: Plant
    rules: Rules
    size: Ints  # by resource, as are the rest
    look_back: Ints
    time: Ragged2  # where each step begins; then NEVER
    held: Ragged2


def new_profiles(problem: Problem, plant: Plant, rules: Rules) -> Profiles:
    sizes = [_most_steps(problem, plant, rules, resource) for resource in range(len(rules.users))]
    times = [ints(size) for size in sizes]
    for time in times:
        time[1] = NEVER
    return Profiles(
        plant=plant,
        rules=rules,
        size=ints(len(sizes), fill=1),
        look_back=_LOOK_BACK + 4 * rules.num_users,
        time=times,
        held=[ints(size) for size in sizes],
    )


def _most_steps(problem: Problem, plant: Plant, rules: Rules, resource: int) -> int:
    """Two for each stretch between breaks of each operation."""
    stretches = np.zeros((plant.num_stages, plant.num_jobs), np.int64)
    for machine in rules.users[resource]:
        calendar, most = problem.machines[machine].calendar, np.ones(plant.num_jobs, np.int64)
        if not rules.one_clock[resource]:
            weeks = np.maximum(0, problem.ticks[:, machine]) // calendar.week_work + 2
            most += weeks * len(calendar.weekly) + len(calendar.downtime)
        most *= rules.amount[rules.kind[:, machine], resource] > 0
        np.maximum(stretches[problem.stage_of[machine]], most, out=stretches[problem.stage_of[machine]])
    return 2 * int(stretches.sum()) + 4


@kernel
def first_room(profiles: Profiles, resource: int, amount: int, machine: int, begin: int, ticks: int) -> int:
    """The first begin, from this one on, at which so much is free for as long as the machine works."""
    plant, rules, time, held = profiles.plant, profiles.rules, profiles.time[resource], profiles.held[resource]
    clocks, clock = plant.clocks, clock_for(plant, rules, resource, machine)
    step, start = profiles.size[resource] - 1, begins(clocks, clock, begin)
    oldest = max(0, step - profiles.look_back[resource])
    while step > oldest and time[step] > start:
        step -= 1
    if time[step] > start:
        begin = worked(clocks, clock, time[step])
    work = begin
    while work < begin + ticks:
        moment = begins(clocks, clock, work)
        while time[step + 1] <= moment:
            step += 1
        capacity, until = capacity_at(rules, resource, moment)
        work = worked(clocks, clock, min(until, time[step + 1]))
        if held[step] + amount > capacity:
            begin = work
    return begin


@kernel
def _add_from(profiles: Profiles, resource: int, moment: int, amount: int) -> None:
    """From a moment on, for ever. No two neighbouring steps are left equal, so that adding can be undone exactly."""
    time, held, size = profiles.time[resource], profiles.held[resource], profiles.size[resource]
    step = size - 1
    while time[step] > moment:
        held[step] += amount
        step -= 1
    if time[step] < moment:
        for later in range(size, step, -1):
            time[later + 1], held[later + 1] = time[later], held[later]
        time[step + 1], held[step + 1] = moment, held[step] + amount
        profiles.size[resource] += 1
        return
    held[step] += amount
    if step and held[step] == held[step - 1]:
        for later in range(step, size):
            time[later], held[later] = time[later + 1], held[later + 1]
        profiles.size[resource] -= 1


@inline
def hold(profiles: Profiles, job: int, machine: int, begin: int, end: int, sign: int) -> None:
    """Take what an operation demands, or with a sign of -1 give it back."""
    plant, rules, kind = profiles.plant, profiles.rules, profiles.rules.kind[job][machine]
    for index in range(rules.num_demands[kind]):
        resource, work = rules.demanded[kind][index], begin
        clock, amount = clock_for(plant, rules, resource, machine), sign * rules.amount[kind][resource]
        while work < end:
            until = min(end, span_around(plant.clocks, clock, work)[1])
            _add_from(profiles, resource, ends(plant.clocks, clock, until), -amount)
            _add_from(profiles, resource, begins(plant.clocks, clock, work), amount)
            work = until
