"""One order of stages that suits many routes."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import fmean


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
