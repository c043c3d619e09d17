"""The work that a job cannot avoid in a factory, by pool: a set of machines, a crew, a tool or a power limit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dbcea.analysis.resource_use import hours_until, users_of
from dbcea.model.calendar import HOUR, Ticks
from dbcea.model.problem import Problem
from dbcea.model.resources import WATTS
from dbcea.model.routing import Indices, Mask
from dbcea.model.tariff import Rates


class Pool(NamedTuple):
    name: str
    unit: str
    work: Rates  # by route
    available: Rates  # from Now to each date


class WorkLeft:
    """The hours that are left of each operation, and the machines that can do it."""

    def __init__(self, problem: Problem) -> None:
        routing, locked = problem.routing, problem.locked
        self.problem, self.hours = problem, routing.ticks / HOUR
        self.is_open = problem.is_usable & ~np.isin(routing.operation_of, locked.operation)
        self.is_open[locked.mode] = True
        machine = routing.machine[locked.mode]
        done = problem.worked(machine, locked.start.clip(problem.now_tick)) - problem.worked(machine, locked.start)
        self.hours[locked.mode] = (routing.ticks[locked.mode] - done).clip(0) / HOUR
        can_do = np.zeros((routing.num_operations, len(problem.machines)), bool)
        can_do[routing.operation_of[self.is_open], routing.machine[self.is_open]] = True
        packed = np.packbits(can_do, axis=1)
        _, first, self.choice_of = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
        self.choices: Mask = can_do[first]  # the distinct sets of machines among which operations choose

    def _least(self, by_mode: Rates) -> Rates:
        return self.problem.routing.by_operation(np.minimum, np.where(self.is_open, by_mode, np.inf))

    def machine_pools(self, factory: int, routes: Indices, dates: Ticks) -> Iterator[Pool]:
        """Yield each stage and each other set of machines, with the operations that can go nowhere else."""
        problem, quickest = self.problem, self._least(self.hours)
        for machines, name in self._machine_sets(factory).items():
            is_confined = self.choices[:, machines].sum(axis=1) == self.choices.sum(axis=1)
            work = problem.routing.by_route(np.add, np.where(is_confined[self.choice_of], quickest, 0))
            ticks = np.append(0, dates).clip(problem.now_tick)
            worked = np.sum([problem.machines[machine].calendar.worked(ticks) for machine in machines], axis=0)
            yield Pool(name, "h", work[routes], (worked[1:] - worked[0]) / HOUR)

    def _machine_sets(self, factory: int) -> dict[tuple[int, ...], str]:
        problem, names = self.problem, dict[tuple[int, ...], list[str]]()
        for stage in (problem.stages[index] for index in problem.stages_of(factory)):
            names.setdefault(stage.machines, []).append(stage.name)
        sets = {machines: ", ".join(stages) for machines, stages in names.items()}
        for choice in self.choices[self.choices[:, problem.factory_of == factory].any(axis=1)]:
            machines = tuple(np.flatnonzero(choice).tolist())
            sets.setdefault(machines, _name_of(problem, machines))
        for machines in _joined(sets):
            sets.setdefault(machines, _name_of(problem, machines))
        return sets

    def resource_pools(self, factory: int, routes: Indices, dates: Ticks) -> Iterator[Pool]:
        """Yield each crew, tool and power limit. Power counts above what the machines draw when they idle."""
        problem, modes = self.problem, np.arange(len(self.hours))
        for index, resource in enumerate(problem.resources):
            if resource.factory == factory:
                work = problem.routing.by_route(np.add, self._least(self.hours * problem.demands.amounts(index, modes)))
                hours = hours_until(resource, users_of(problem, index), np.append(0, dates).clip(problem.now_tick))
                name, unit, scale = (resource.name, "h", 1) if resource.name else ("Power limit", "kWh", WATTS)
                yield Pool(name, unit, work[routes] / scale, (hours[1:] - hours[0]) / scale)


def _joined(sets: Iterable[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """Return the groups that form when sets that share a machine are joined."""
    groups: list[set[int]] = []
    for machines in map(set, sets):
        joined = machines.union(*(group for group in groups if group & machines))
        groups = [*(group for group in groups if not group & machines), joined]
    return [tuple(sorted(group)) for group in groups]


def _name_of(problem: Problem, machines: Sequence[int]) -> str:
    """Return words such as "Milling (M1, M3), Turning", which name machines only where a stage has others too."""
    parts = []
    for stage in (problem.stages[index] for index in dict.fromkeys(problem.stage_of[list(machines)].tolist())):
        names = [problem.machines[machine].name for machine in stage.machines if machine in machines]
        parts.append(stage.name if len(names) == len(stage.machines) else f"{stage.name} ({', '.join(names)})")
    return ", ".join(parts)
