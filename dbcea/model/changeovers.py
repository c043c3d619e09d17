"""The time that a machine needs between two families of jobs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.machines import Machine

_UNSAID = -1


@dataclass(frozen=True)
class Changeover:
    """Working ticks between two families on a stage's machines, or on one of them. `*` is any other family."""

    factory: str
    stage: str
    from_family: str
    to_family: str
    ticks: int
    machine: str = ""  # "" for all of the stage


class ChangeoverTables(NamedTuple):
    tables: list[Ticks]  # each is [family before, family after]
    of_machine: Ticks  # an index into them, or -1 for a machine that has no changeovers


def changeover_tables(
    rules: Sequence[Changeover], machines: Sequence[Machine], families: Sequence[str]
) -> ChangeoverTables:
    """A machine's rows overrule its stage's. A machine in several stages takes the longest of their times."""
    by_place = defaultdict[tuple[str, str, str], list[Changeover]](list)
    for rule in rules:
        by_place[rule.factory, rule.stage, rule.machine].append(rule)
    numbers: dict[tuple[tuple[str, str, str], ...], int] = {}
    of_machine = np.full(len(machines), -1)
    for index, machine in enumerate(machines if rules else ()):
        places = ((machine.factory, stage, name) for name in ("", machine.name) for stage in machine.stages)
        if given := tuple(place for place in places if place in by_place):
            of_machine[index] = numbers.setdefault(given, len(numbers))

    def table(places: Sequence[tuple[str, str, str]]) -> Ticks:
        ticks = np.zeros((len(families), len(families)), np.int64)
        for is_own in (False, True):
            if layers := [_table(by_place[place], families) for place in places if bool(place[2]) == is_own]:
                said = np.max(layers, axis=0)
                ticks = np.where(said == _UNSAID, ticks, said)
        return ticks

    return ChangeoverTables([table(places) for places in numbers], of_machine)


def _table(rules: Sequence[Changeover], families: Sequence[str]) -> Ticks:
    """The most exact rule wins: a named pair, then `from → *`, then `* → to`, then `* → *`."""
    table = np.full((len(families), len(families)), _UNSAID)
    index: dict[str, int | slice] = {**{name: n for n, name in enumerate(families)}, "*": slice(None)}
    known = [rule for rule in rules if rule.from_family in index and rule.to_family in index]
    for rule in sorted(known, key=lambda rule: (rule.from_family != "*", rule.to_family != "*")):
        table[index[rule.from_family], index[rule.to_family]] = rule.ticks
    np.fill_diagonal(table, _UNSAID)
    for rule in known:
        if rule.from_family == rule.to_family != "*":
            table[index[rule.from_family], index[rule.to_family]] = rule.ticks
    return table
