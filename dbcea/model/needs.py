"""What an operation needs besides its machine: people or tools while it runs, and a wait after it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.routing import Indices, Step

if TYPE_CHECKING:
    from dbcea.model.problem import Problem


class Hold(NamedTuple):
    """Some of a crew, held while an operation is worked on."""

    crew: str
    people: int = 1


class Need(NamedTuple):
    """Where a job or a product differs from its machines. None leaves the machine's own value."""

    factory: str  # "" for all
    stage: str
    machine: str = ""  # "" for all of the stage
    wait_ticks: int | None = None
    holds: tuple[Hold, ...] | None = None
    step: Step | None = None  # None for every visit to the stage


def waits_of(problem: Problem) -> Ticks:
    """Return each mode's wait, in wall-clock ticks."""
    waits = _by_mode(problem, [machine.wait_ticks for machine in problem.machines])
    for need, modes in _exceptions(problem):
        if need.wait_ticks is not None:
            waits[modes] = need.wait_ticks
    return waits


def holds_of(problem: Problem) -> tuple[list[tuple[Hold, ...]], Indices]:
    """Return the distinct sets of holds, and each mode's index into them."""
    numbers: dict[tuple[Hold, ...], int] = {(): 0}
    index = _by_mode(problem, [numbers.setdefault(machine.holds, len(numbers)) for machine in problem.machines])
    for need, modes in _exceptions(problem):
        if need.holds is not None:
            index[modes] = numbers.setdefault(need.holds, len(numbers))
    return list(numbers), index


def _by_mode(problem: Problem, by_machine: list[int]) -> Ticks:
    """Zeros that are never written take no memory."""
    machine = problem.routing.machine
    return np.array(by_machine, np.int64)[machine] if any(by_machine) else np.zeros(len(machine), np.int64)


def _exceptions(problem: Problem) -> Iterator[tuple[Need, Indices]]:
    """Yield each need with the modes that it is for. The more exact ones come later."""
    routing, jobs = problem.routing, defaultdict[Need, list[int]](list)
    for index, job in enumerate(problem.jobs):
        for need in job.needs:
            jobs[need].append(index)
    stage_names = np.array([stage.name for stage in problem.stages], object)
    factories, names = np.array([(machine.factory, machine.name) for machine in problem.machines], object).T
    for need in sorted(jobs, key=lambda need: (need.step is not None, bool(need.machine), bool(need.factory))):
        modes = routing.modes_of_jobs(jobs[need])
        modes = modes[(stage_names == need.stage)[problem.stage_of_modes(modes)]]
        if need.factory:
            modes = modes[factories[routing.machine[modes]] == need.factory]
        if need.machine:
            modes = modes[names[routing.machine[modes]] == need.machine]
        yield need, modes if need.step is None else modes[routing.step[routing.operation_of[modes]] == need.step]
