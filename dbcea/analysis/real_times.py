"""How long reported operations took, against their planned times."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from dbcea.model.problem import Problem


class RealTime(NamedTuple):
    """Sums of working ticks, over the operations whose start and end were both reported."""

    product: str  # "" for jobs that name none
    stage: str
    operations: int
    planned: int
    real: int

    @property
    def excess(self) -> float:
        """The time beyond the planned one, as a share of that."""
        return self.real / self.planned - 1


def real_times(problem: Problem) -> list[RealTime]:
    """Return the sums by product and stage, with the largest difference in hours first."""
    pairs: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
    for job in problem.jobs:
        for stage, planned, real, _ in job.timings:
            if real is not None:
                pairs[job.product, stage].append((planned, real))
    rows = [RealTime(*key, len(times), *map(sum, zip(*times, strict=True))) for key, times in pairs.items()]
    return sorted(rows, key=lambda row: -abs(row.real - row.planned))
