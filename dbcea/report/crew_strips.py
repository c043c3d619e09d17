"""Under a factory's lanes: each crew's load against its size, and the power against its limit."""

from __future__ import annotations

import numpy as np

from dbcea.analysis.resource_use import SharedUse, Use
from dbcea.model.resources import WATTS
from dbcea.model.schedule import Schedule
from dbcea.report.gantt.strips import Strip

_MOST_CREWS = 4  # strips for one factory. With more crews, the last strip sums up the less busy ones


def crew_strips(schedule: Schedule) -> list[Strip]:
    """Return a strip for each crew that the plan uses, and for each power limit."""
    problem, use, found = schedule.problem, SharedUse(schedule), []
    resources = problem.resources
    loads = [_load(schedule, index) if resource.name else 0 for index, resource in enumerate(resources)]
    for factory in range(len(problem.factories)):
        own = [index for index, resource in enumerate(resources) if resource.factory == factory]
        crews = sorted((index for index in own if loads[index]), key=lambda index: -loads[index])
        named = crews if len(crews) <= _MOST_CREWS else crews[: _MOST_CREWS - 1]
        for index in sorted(named):
            ticks, held, size = use.of(index)
            found.append(Strip(factory, resources[index].name, "busy", ticks, held, limits=size))
        if others := crews[len(named) :]:
            found.append(_summed_up(factory, [use.of(index) for index in others]))
        found += [_power(schedule, factory, use.of(index)) for index in own if not resources[index].name]
    return found


def _load(schedule: Schedule, resource: int) -> float:
    """Return a crew's working ticks for each of its people. This is the same for every timing of a plan."""
    work = schedule.problem.demands.amounts(resource, schedule.mode) @ schedule.work
    return float(work / max(1, schedule.problem.resources[resource].capacity.values.max()))


def _summed_up(factory: int, uses: list[Use]) -> Strip:
    ticks = np.unique(np.concatenate([use.ticks for use in uses]))
    full = np.zeros(len(ticks) - 1)
    for own, held, size in uses:
        full += ((held >= size) & (held > 0))[np.searchsorted(own, ticks[:-1], "right") - 1]
    return Strip(factory, f"{len(uses)} more crews", "fully busy", ticks, full, limits=np.full(len(full), len(uses)))


def _power(schedule: Schedule, factory: int, use: Use) -> Strip:
    """Return a factory's power as its limit counts it: a machine that is not processing draws its idle power."""
    idle = schedule.problem.idle_kw[schedule.problem.factory_of == factory].sum()
    return Strip(factory, "Power limit", "kW", use.ticks, idle + use.held / WATTS, limits=idle + use.capacity / WATTS)
