"""The time from a job's finish to its customer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.jobs import Job


class Delivery(NamedTuple):
    factory: str
    destination: str  # "" for any that has no row of its own
    ticks: int  # by the wall clock


def delivery_ticks(jobs: Sequence[Job], factories: Sequence[str], deliveries: Sequence[Delivery]) -> Ticks:
    """Return the ticks by job and factory. With no row for it, a job arrives as it is finished."""
    ticks = np.zeros((len(jobs), len(factories)), np.int64)
    known = {(row.factory, row.destination): row.ticks for row in deliveries}
    for number, factory in enumerate(factories if deliveries else ()):
        usual = known.get((factory, ""), 0)
        ticks[:, number] = [known.get((factory, job.destination), usual) for job in jobs]
    return ticks
