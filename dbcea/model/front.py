"""Arithmetic on fronts: lists of (TEC, TWD) by rising TEC and falling TWD."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

Point = tuple[float, float]

DELAY_TOLERANCE = 0.01  # the share above the least delay within which plans count as equally prompt


def non_dominated(points: Sequence[Point]) -> list[int]:
    """The indices of the points that no other matches or beats, by rising TEC."""
    kept: list[int] = []
    for index in sorted(range(len(points)), key=points.__getitem__):
        if not kept or points[index][1] < points[kept[-1]][1]:
            kept.append(index)
    return kept


def hypervolume(points: Sequence[Point], reference: Point) -> float:
    """The area that the points dominate, up to the reference point."""
    area, ceiling = 0.0, reference[1]
    for tec, twd in sorted(points):
        if tec < reference[0] and twd < ceiling:
            area += (reference[0] - tec) * (ceiling - twd)
            ceiling = twd
    return area


def balanced(front: Sequence[Point]) -> int:
    """The point nearest to the best of both, with each objective scaled to the front's range.

    Delay is judged by ratio. On a plain scale, the huge delays that the last kWh cost would make a
    plan with most jobs late look nearly as good as one with none.
    """
    points = np.array(front, float)
    points[:, 1] = np.log(points[:, 1] + max(np.ptp(points[:, 1]) / 100, 1e-9))
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-12)
    distance = np.hypot(scaled[:, 0], scaled[:, 1]).round(9)
    return len(front) - 1 - int(distance[::-1].argmin())  # on a tie, the one with less delay


def convergence(
    fronts: Sequence[Sequence[Point]], most_twd: float = math.inf, yardstick_tec: float = 0.0
) -> list[float]:
    """The best hypervolume up to each of a search's fronts, as a percentage of the best of all.

    All are measured against one reference point, a little beyond the last front's extremes and the
    yardstick's energy. Points with more than `most_twd` add nothing: the lean end's huge delays would
    leave every gain that matters too small to see.
    """
    last = np.array(fronts[-1])
    worst = np.minimum(last.max(axis=0), (math.inf, most_twd))
    margin = np.maximum((worst - last.min(axis=0)) / 10, worst / 1000) if len(last) > 1 else worst / 50
    tec, twd = worst + np.where(margin > 0, margin, 1)
    best = np.maximum.accumulate([hypervolume(front, (max(tec, yardstick_tec), twd)) for front in fronts])
    return [100 * float(area / best[-1]) for area in best]


def thinned(front: Sequence[Point], size: int) -> list[int]:
    """The indices of at most `size` points, evenly spaced along the front, with both extremes."""
    if len(front) <= size:
        return list(range(len(front)))
    points = np.array(front)
    steps = np.diff(points, axis=0) / np.ptp(points, axis=0)
    along = np.concatenate(([0], np.cumsum(np.hypot(steps[:, 0], steps[:, 1]))))
    marks = np.linspace(0, along[-1], size)
    return sorted({int(np.abs(along - mark).argmin()) for mark in marks})
