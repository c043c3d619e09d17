"""Each operation's wait and crews, from its machine's and its job's own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.rules.needs import Hold, Need
from dbcea.model.shop import Shop


def waits_of(shop: Shop) -> Ticks:
    """[job, machine]: wall-clock ticks."""
    waits = np.tile(np.array([machine.wait_ticks for machine in shop.machines], np.int64), (len(shop.jobs), 1))
    for need, cells in _exceptions(shop):
        if need.wait_ticks is not None:
            waits[cells] = need.wait_ticks
    return waits


def holds_of(shop: Shop) -> tuple[list[tuple[Hold, ...]], Ticks]:
    """The distinct sets of holds, and [job, machine] the index of each operation's."""
    numbers: dict[tuple[Hold, ...], int] = {}
    usual = [numbers.setdefault(machine.holds, len(numbers)) for machine in shop.machines]
    index = np.tile(np.array(usual, np.int64), (len(shop.jobs), 1))
    for need, cells in _exceptions(shop):
        if need.holds is not None:
            index[cells] = numbers.setdefault(need.holds, len(numbers))
    return list(numbers), index


def _exceptions(shop: Shop) -> Iterator[tuple[Need, tuple[Ticks, ...]]]:
    """Each need with the operations that it is for. The more exact ones come later."""
    jobs: dict[Need, list[int]] = defaultdict(list)
    for index, job in enumerate(shop.jobs):
        for need in job.needs:
            jobs[need].append(index)
    by_stage: dict[str, list[int]] = defaultdict(list)
    for index, machine in enumerate(shop.machines):
        by_stage[machine.stage].append(index)
    for need in sorted(jobs, key=lambda need: (bool(need.machine), bool(need.factory))):
        machines = [
            index
            for index in by_stage[need.stage]
            if need.factory in ("", shop.machines[index].factory) and need.machine in ("", shop.machines[index].name)
        ]
        yield need, np.ix_(np.array(jobs[need], np.int64), np.array(machines, np.int64))
