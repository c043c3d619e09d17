"""Work that can never be done: an operation for which no ordinary week has a long enough stretch."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dbcea.model.calendar import HOUR, WEEK, Calendar
from dbcea.model.limits import MAX_TICKS
from dbcea.model.machines import Machine
from dbcea.model.resources import WATTS, Demand, Resource
from dbcea.model.routing import Mask

if TYPE_CHECKING:
    from dbcea.model.problem import Problem


class ImpossibleWork(ValueError):
    """No factory can ever make `job`. On `machine`, it fails for `resource`, or else because it cannot pause."""

    def __init__(self, message: str, job: int, machine: int, resource: Resource | None) -> None:
        super().__init__(message)
        self.job, self.machine, self.resource = job, machine, resource


def usable_modes(problem: Problem) -> Mask:
    """Return whether each mode, alone in the plant, can be done in any week, or else has started or is locked."""
    routing, demands = problem.routing, problem.demands
    if len(demands.sets) == 1 and all(machine.can_pause for machine in problem.machines):
        return np.ones(len(routing.ticks), bool)
    pairs, index = np.unique(routing.machine * len(demands.sets) + demands.kind, return_inverse=True)
    kinds = (divmod(pair, len(demands.sets)) for pair in pairs.tolist())
    longest = [_longest_stretch(problem.machines[m], demands.sets[kind], problem.resources) for m, kind in kinds]
    usable = routing.ticks <= np.array(longest)[index]
    for mode in np.flatnonzero(~usable).tolist() if any(job.timings for job in problem.jobs) else ():
        usable[mode] = problem.timing_of(mode) is not None
    usable[problem.locked.mode] = True
    return np.asarray(usable)


def impossible_work(problem: Problem, job: int) -> ImpossibleWork:
    """Return the error for a job that no factory can make. It names the shortest of the modes that stop it."""
    routing, modes = problem.routing, problem.routing.modes_of_jobs([job])
    is_stuck = ~routing.by_operation(np.logical_or, problem.is_usable)[routing.operation_of[modes]]
    stuck = modes[is_stuck & problem.allowed[job, problem.factory_of[routing.machine[modes]]]]
    mode = int(stuck[routing.ticks[stuck].argmin()])
    (cause, resource), machine = misfit(problem, mode), routing.machine.item(mode)
    message = f"Job {problem.jobs[job].name} can never be made: on {problem.machines[machine]} it {cause}."
    return ImpossibleWork(message, job, machine, resource)


def misfit(problem: Problem, mode: int) -> tuple[str, Resource | None]:
    """Return why a mode never fits, in words that follow "it", and the resource that is short, if any."""
    machine, ticks = problem.machines[problem.routing.machine[mode]], problem.routing.ticks.item(mode)
    if ticks > (longest := _longest_stretch(machine, (), ())):
        cause = f"takes {_hours(ticks)} and cannot pause, but the longest stretch of working time is {_hours(longest)}"
        return cause, None
    demands = problem.demands.of(mode)
    demand = min(demands, key=lambda demand: _longest_stretch(machine, [demand], problem.resources))
    resource, longest = problem.resources[demand.resource], _longest_stretch(machine, demands, problem.resources)
    if not resource.name:
        kw = problem.idle_kw[problem.factory_of == resource.factory].sum() + demand.amount / WATTS
        cause = f"takes the factory to {kw:g} kW with all other machines idle, which is over the power limit"
    elif longest:
        cause = (
            f"needs {demand.amount} of {resource} for {_hours(ticks)}, who are there for {_hours(longest)} on end. "
            "Work pauses only when its machine does, so give the machine the crew's shifts, or the crew more"
        )
    else:
        cause = f"needs {demand.amount} of {resource}, which in an ordinary week never has so many while it works"
    return cause, resource


def _hours(ticks: int) -> str:
    return f"{round(ticks / HOUR, 3):g} h"


def _longest_stretch(machine: Machine, demands: Sequence[Demand], resources: Sequence[Resource]) -> int:
    """Return the most working ticks that work can go on without a stop, once downtime and dated crew sizes are past."""
    calendar = Calendar(machine.calendar.weekly)
    walls = [] if machine.can_pause else calendar.resting(0, 2 * WEEK)
    stops = [tuple(calendar.worked(span).tolist()) for span in walls]
    for resource, amount in demands:
        capacity = resources[resource].capacity
        regular = int(capacity.edges[-1])
        edges = capacity.edges_between(regular, regular + 2 * WEEK)
        short, work = capacity.at(edges[:-1]) < amount, calendar.worked(edges - regular)
        stops += [(a, b) for a, b in zip(work[:-1][short].tolist(), work[1:][short].tolist(), strict=True) if a < b]
    if not stops:
        return MAX_TICKS
    begins, ends = np.array(sorted(stops)).T
    return int(max(0, (begins[1:] - np.maximum.accumulate(ends)[:-1]).max(initial=0)))
