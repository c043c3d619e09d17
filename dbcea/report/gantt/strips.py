"""Step series that are drawn under a factory's lanes, on the same time axis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dbcea.model.schedule import Schedule


class Strip(NamedTuple):
    """A step series, in which `values[i]` holds from `ticks[i]` to `ticks[i + 1]`. NaN leaves a gap."""

    factory: int
    name: str
    unit: str
    ticks: ArrayLike
    values: ArrayLike
    colour: str = "#0072B2"
    limits: ArrayLike | None = None  # one for each value. Such a strip is a slim one


Strips = Callable[[Schedule], Sequence[Strip]]  # the same names in the same order for every timing of a plan


def strip_data(strip: Strip) -> dict[str, Any]:
    """Return a strip as the script reads it, with steps of equal value joined."""
    ticks, values = np.asarray(strip.ticks, np.int64), np.round(np.asarray(strip.values, float), 5)
    limits = np.zeros(len(values)) if strip.limits is None else np.round(np.asarray(strip.limits, float), 5)
    kept = np.flatnonzero((np.diff([values, limits], prepend=np.nan) != 0).any(axis=0))
    return strip._asdict() | {
        "ticks": [*ticks[kept].tolist(), *ticks[-1:].tolist()],
        "values": np.where(np.isfinite(values), values, np.array(None))[kept].tolist(),
        "limits": None if strip.limits is None else limits[kept].tolist(),
    }
