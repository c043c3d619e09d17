"""A product's times, kept for jobs that are added later."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.rules.needs import Need

_TOO_LONG = 2.0**53  # still an integer, and refused by any Problem


@dataclass(frozen=True)
class Product:
    """Each machine's time. With no seconds and no setup it skips the stage; with -1 it cannot run there."""

    name: str
    seconds: tuple[float, ...]  # for one unit
    setup: tuple[float, ...] = ()  # seconds for each job, whatever its quantity; empty if there are none
    needs: tuple[Need, ...] = ()

    def ticks(self, quantity: float) -> Ticks:
        seconds = np.array(self.seconds)
        total = seconds * quantity + np.array(self.setup or 0.0)
        works = (seconds >= 0) & (total > 0)
        return np.where(works, np.clip(np.round(total), 1, _TOO_LONG), seconds).astype(np.int64)

    def on_machines(self, sources: Sequence[int]) -> Product:
        """For another list of machines, each with the times of the one that `sources` names."""
        setup = tuple(self.setup[source] for source in sources) if self.setup else ()
        return Product(self.name, tuple(self.seconds[source] for source in sources), setup, self.needs)
