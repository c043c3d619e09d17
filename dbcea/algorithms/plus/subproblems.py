"""Choose subproblems from the front found so far.

A subproblem minimises TWD + tec_weight × TEC. Its best point lies where the front falls by `tec_weight` for each kWh.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dbcea.algorithms.plus.scales import Scales
from dbcea.engine.archive import Archive
from dbcea.engine.struct import Floats, Ints

_ANYWHERE = 0.15  # the share of random subproblems whose weight owes nothing to a point of the front
_BEYOND = 0.2  # the share of the rest that look at the whole front, and not only its acceptable part
_WINDOW = 0.1  # how far to each side a local slope is measured, where the whole front is 2 long


class Subproblem(NamedTuple):
    tec_weight: float  # weighted hours per kWh
    genes: Ints  # to anneal from


def at_weight(archive: Archive, tec_weight: float) -> Subproblem:
    """Start from the best point at this weight."""
    tec, twd = _front(archive)
    return _subproblem(archive, tec_weight, int((twd + tec_weight * tec).argmin()))


def acceptable_slope(archive: Archive, scales: Scales) -> float:
    """From end to end of the acceptable part, without the steep tail in which the last kWh cost any delay."""
    tec, twd = _front(archive)
    if len(tec) == 1:
        return scales.natural_weight
    past_tail = int(np.searchsorted(tec, tec[0] + (tec[-1] - tec[0]) / 20))
    first = min(len(tec) - 2, max(past_tail, _first_acceptable(twd, scales)))
    return float((twd[first] - twd[-1]) / (tec[-1] - tec[first]))


def at_random(archive: Archive, generator: np.random.Generator, scales: Scales) -> Subproblem:
    """Mostly a random point of the front with about the slope there, and otherwise a weight from a wide range."""
    (tec, twd), draw = _front(archive), generator.uniform
    if len(tec) < 3 or draw() < _ANYWHERE:
        return at_weight(archive, acceptable_slope(archive, scales) * 50 ** draw(-1, 1))
    first = 0 if draw() < _BEYOND else min(len(tec) - 3, _first_acceptable(twd, scales))
    tec, twd = tec[first:], twd[first:]
    along, spot = (tec - tec[0]) / (tec[-1] - tec[0]) + (twd[0] - twd) / (twd[0] - twd[-1]), draw(0, 2)
    start = int(np.abs(along - spot).argmin())
    left = max(0, min(start - 1, int(np.searchsorted(along, spot - _WINDOW)) - 1))
    right = min(len(tec) - 1, max(start + 1, int(np.searchsorted(along, spot + _WINDOW))))
    slope = (twd[left] - twd[right]) / (tec[right] - tec[left])
    return _subproblem(archive, slope * 2 ** draw(-1, 1), first + start)


def _subproblem(archive: Archive, tec_weight: float, point: int) -> Subproblem:
    return Subproblem(tec_weight, archive.genes[archive.slot[point]].copy())


def _first_acceptable(twd: Floats, scales: Scales) -> int:
    return int((twd > scales.acceptable_twd).sum())


def _front(archive: Archive) -> tuple[Floats, Floats]:
    return archive.tec[: archive.size], archive.twd[: archive.size]
