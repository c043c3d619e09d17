"""One order of stages that suits many routes."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from statistics import fmean

from dbcea.files.tables.plant.factories import Layout


def common_order(stages: Sequence[str], routes: Iterable[Sequence[str]]) -> tuple[str, ...] | None:
    """Return the stages in an order that every route keeps to, or None. Where there is a choice, they keep theirs."""
    number = {stage: index for index, stage in enumerate(stages)}
    later = defaultdict[int, list[int]](list)
    for before, after in {pair for route in routes for pair in pairwise(number[s] for s in route if s in number)}:
        later[before].append(after)
    waiting = Counter(after for own in later.values() for after in own)
    ready, ordered = [index for index in range(len(stages)) if not waiting[index]], []
    while ready:
        ordered.append(heapq.heappop(ready))
        for after in later[ordered[-1]]:
            waiting[after] -= 1
            if not waiting[after]:
                heapq.heappush(ready, after)
    return tuple(stages[index] for index in ordered) if len(ordered) == len(stages) else None


def usual_order(stages: Sequence[str], routes: Iterable[Sequence[str]]) -> tuple[str, ...]:
    """Return the stages by how far along the routes they come on average. Those on no route come last."""
    shares = defaultdict[str, list[float]](list)
    for route in routes:
        for index, stage in enumerate(route):
            shares[stage].append((index + 0.5) / len(route))
    return tuple(sorted(stages, key=lambda stage: fmean(shares.get(stage, [1]))))


def stage_places(layout: Layout) -> dict[str, dict[str, int]]:
    """Return each stage's place in its factory, from 0."""
    return {factory: {stage: n for n, stage in enumerate(stages)} for factory, stages in layout.index.items()}


def keeps_to(stages: Sequence[str], place: Mapping[str, int]) -> bool:
    """Return whether a route passes a factory's stages once each, in their order."""
    return all(a < b for a, b in pairwise(place[stage] for stage in stages if stage in place))
