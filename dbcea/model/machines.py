"""Machines, and the stages that name groups of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from dbcea.model.calendar import Calendar
from dbcea.model.limits import MAX_TICKS, require
from dbcea.model.needs import Hold


@dataclass(frozen=True)
class Machine:
    """One machine, which does one operation at a time. Its factory, stage and name identify it."""

    factory: str
    stage: str
    name: str
    processing_kw: float = 4.0
    idle_kw: float = 1.0
    calendar: Calendar = field(default_factory=Calendar)
    restart_kwh: float | None = None  # with either of these, it can be switched off in a gap
    restart_ticks: int | None = None
    wait_ticks: int = 0  # by the wall clock, from an operation's end until its job can go on
    can_pause: bool = True  # whether an operation may span non-working time
    holds: tuple[Hold, ...] = ()
    other_stages: tuple[str, ...] = ()  # of its factory, in which the same machine works too

    @property
    def stages(self) -> tuple[str, ...]:
        return self.stage, *self.other_stages

    def __str__(self) -> str:
        return f"{self.factory} / {self.stage} / {self.name}"


@dataclass(frozen=True)
class Stage:
    """A name for a group of one factory's machines."""

    factory: int  # index into Problem.factories
    name: str
    machines: tuple[int, ...]  # indices into Problem.machines


def stages_of(machines: Sequence[Machine]) -> tuple[Stage, ...]:
    """Return every factory's stages in turn. Those that have only other stages' machines come last in their factory."""
    stages = []
    for factory, (_, group) in enumerate(groupby(range(len(machines)), lambda index: machines[index].factory)):
        indices = list(group)
        members: dict[str, list[int]] = {machines[index].stage: [] for index in indices}
        for index in indices:
            for name in machines[index].stages:
                members.setdefault(name, []).append(index)
        stages += [Stage(factory, name, tuple(own)) for name, own in members.items()]
    return tuple(stages)


def validate_machines(machines: Sequence[Machine]) -> None:
    require(bool(machines), "There are no machines.")
    names = [(m.factory, stage, m.name) for m in machines for stage in m.stages]
    require(len(set(names)) == len(names), "A machine is listed twice.")
    for keys in ([m.factory for m in machines], [(m.factory, m.stage) for m in machines]):
        require(len(list(groupby(keys))) == len(set(keys)), "Machines must be grouped by factory, then by stage.")
    for m in machines:
        valid = all(0 <= kw < math.inf for kw in (m.processing_kw, m.idle_kw))
        require(valid, f"Machine {m.name} of {m.factory} / {m.stage} needs a power of 0 kW or more.")
        valid = 0 <= (m.restart_kwh or 0) < math.inf and 0 <= (m.restart_ticks or 0) <= MAX_TICKS
        require(valid, f"Machine {m.name} of {m.factory} / {m.stage} needs restart figures of 0 or more.")
