"""The time from a job's finish to its customer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.shop import Shop


class Delivery(NamedTuple):
    factory: str
    destination: str  # "" for any that has no row of its own
    ticks: int  # by the wall clock


def delivery_ticks(shop: Shop, deliveries: Sequence[Delivery]) -> Ticks:
    """[job, factory]. With no row for it, a job arrives as it is finished."""
    ticks = np.zeros((len(shop.jobs), len(shop.factories)), np.int64)
    known = {(row.factory, row.destination): row.ticks for row in deliveries}
    for number, factory in enumerate(shop.factories if deliveries else ()):
        usual = known.get((factory, ""), 0)
        ticks[:, number] = [known.get((factory, job.destination), usual) for job in shop.jobs]
    return ticks
