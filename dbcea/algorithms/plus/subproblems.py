"""Choose subproblems from the front found so far.

A subproblem minimises TWD + tec_weight × TEC. Its best point lies where the front falls by `tec_weight` for each kWh.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dbcea.engine.archive import Archive
from dbcea.engine.struct import Floats

_ANYWHERE = 0.15  # the share of random subproblems whose weight owes nothing to a point of the front
_WINDOW = 0.1  # how far to each side a local slope is measured, where the whole front is 2 long


class Subproblem(NamedTuple):
    tec_weight: float  # weighted hours per kWh
    start: int  # the point of the archive to anneal from


def at_weight(archive: Archive, tec_weight: float) -> Subproblem:
    """Start from the best point at this weight."""
    tec, twd = _front(archive)
    return Subproblem(tec_weight, int((twd + tec_weight * tec).argmin()))


def overall_slope(archive: Archive, default: float) -> float:
    """From end to end, without the steep tail in which the last kWh cost any delay. One point has the `default`."""
    tec, twd = _front(archive)
    if len(tec) == 1:
        return default
    first = min(len(tec) - 2, int(np.searchsorted(tec, tec[0] + (tec[-1] - tec[0]) / 20)))
    return float((twd[first] - twd[-1]) / (tec[-1] - tec[first]))


def at_random(archive: Archive, generator: np.random.Generator, default_slope: float) -> Subproblem:
    """Mostly a random point of the front with about the slope there, and otherwise a weight from a wide range."""
    (tec, twd), draw = _front(archive), generator.uniform
    if len(tec) < 3 or draw() < _ANYWHERE:
        return at_weight(archive, overall_slope(archive, default_slope) * 50 ** draw(-1, 1))
    along, spot = (tec - tec[0]) / (tec[-1] - tec[0]) + (twd[0] - twd) / (twd[0] - twd[-1]), draw(0, 2)
    start = int(np.abs(along - spot).argmin())
    left = max(0, min(start - 1, int(np.searchsorted(along, spot - _WINDOW)) - 1))
    right = min(len(tec) - 1, max(start + 1, int(np.searchsorted(along, spot + _WINDOW))))
    slope = (twd[left] - twd[right]) / (tec[right] - tec[left])
    return Subproblem(slope * 2 ** draw(-1, 1), start)


def _front(archive: Archive) -> tuple[Floats, Floats]:
    return archive.tec[: archive.size], archive.twd[: archive.size]
