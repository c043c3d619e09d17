"""Work that can never be done: an operation for which no ordinary week has a long enough stretch."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dbcea.model.calendar import HOUR, WEEK, Calendar
from dbcea.model.rules.resources import WATTS, Demand, Resource, Sharing
from dbcea.model.shop import MAX_TICKS, Machine, Shop


class ImpossibleWork(ValueError):
    """No factory can ever make `job`. On `machine`, it fails for `resource`, or else because it cannot pause."""

    def __init__(self, message: str, job: int, machine: int, resource: Resource | None) -> None:
        super().__init__(message)
        self.job, self.machine, self.resource = job, machine, resource


def fitting(shop: Shop, sharing: Sharing) -> NDArray[np.bool_]:
    """[job, machine]: whether the operation, alone in the plant, can be done in any week."""
    fits = shop.ticks > 0
    for column, machine in enumerate(shop.machines):
        for kind in np.unique(sharing.kind[:, column]).tolist():
            longest = _longest_stretch(machine, sharing.demands[kind], sharing.resources)
            fits[(sharing.kind[:, column] == kind) & (shop.ticks[:, column] > longest), column] = False
    return fits


def impossible_work(shop: Shop, sharing: Sharing, job: int, column: int) -> ImpossibleWork:
    cause, resource = misfit(shop, sharing, job, column)
    message = f"Job {shop.jobs[job].name} can never be made: on {shop.machines[column]} it {cause}."
    return ImpossibleWork(message, job, column, resource)


def misfit(shop: Shop, sharing: Sharing, job: int, column: int) -> tuple[str, Resource | None]:
    """Why an operation does not fit, in words that follow "it"."""
    machine, ticks = shop.machines[column], int(shop.ticks[job, column])
    if ticks > (longest := _longest_stretch(machine, (), ())):
        cause = f"takes {_hours(ticks)} and cannot pause, but the longest stretch of working time is {_hours(longest)}"
        return cause, None
    demands = sharing.of(job, column)
    demand = min(demands, key=lambda demand: _longest_stretch(machine, [demand], sharing.resources))
    resource, longest = sharing.resources[demand.resource], _longest_stretch(machine, demands, sharing.resources)
    if not resource.name:
        kw = shop.idle_kw[shop.factory_of == resource.factory].sum() + demand.amount / WATTS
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
    """In working ticks, once downtime and dated crew sizes are past."""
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
