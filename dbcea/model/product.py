"""A product's routes and times, kept for jobs that are added later."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dbcea.model.flow_shop import routing_of_matrix
from dbcea.model.machines import Machine
from dbcea.model.needs import Need
from dbcea.model.routing import Routing

_TOO_LONG = 2.0**53  # still an integer, and refused by any Problem


@dataclass(frozen=True)
class Product:
    name: str
    routing: Routing  # of one job. Its ticks mean nothing: `for_quantity` gives the real ones
    seconds: tuple[float, ...]  # by mode, for one unit
    setup: tuple[float, ...]  # by mode: seconds for each job, whatever its quantity
    needs: tuple[Need, ...] = ()

    @staticmethod
    def in_flow_shop(
        name: str,
        machines: Sequence[Machine],
        seconds: Sequence[float],
        setup: Sequence[float] = (),
        needs: tuple[Need, ...] = (),
    ) -> Product:
        """Build one from each machine's time. No seconds and no setup skip the stage; with -1 it cannot run."""
        run, once = np.array(seconds, float), np.array(setup or [0.0] * len(seconds))
        routing = routing_of_matrix(np.where(run < 0, -1, run + once > 0)[None], machines)
        return Product(
            name, routing, tuple(run[routing.machine].tolist()), tuple(once[routing.machine].tolist()), needs
        )

    def for_quantity(self, quantity: float) -> Routing:
        """Return the routing of one job that makes so many."""
        total = np.array(self.seconds) * quantity + np.array(self.setup)
        return self.routing.with_ticks(np.clip(np.round(total), 1, _TOO_LONG).astype(np.int64))
