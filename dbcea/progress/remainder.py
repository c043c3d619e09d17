"""What is left of a problem once finished jobs and operations have dropped out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.problem import Job, Lock, Problem
from dbcea.model.routing import Indices, Routing


class Remainder:
    """Some of a problem's jobs, by their rising indices, with some of its modes. Operations keep their steps."""

    def __init__(self, whole: Problem, jobs: Mapping[int, Job], modes: Indices, ticks: Ticks) -> None:
        """`ticks` has a value for each mode of the whole. The remainder's `problem` has no locks."""
        routing, kept = whole.routing, list(jobs)
        self._modes = modes[np.isin(routing.job_of[routing.operation_of[modes]], kept)]
        rows = routing.with_ticks(ticks).rows.only(self._modes)
        routing = Routing.of_rows(len(kept), rows._replace(job=np.searchsorted(kept, rows.job)))
        self.problem = replace(whole, jobs=tuple(jobs.values()), routing=routing, locks=())

    def locks(self, starts: Sequence[tuple[int, int]]) -> tuple[Lock, ...]:
        """Return a lock for each pair of a mode, as the whole numbers it, and a start."""
        modes = np.searchsorted(self._modes, [mode for mode, _ in starts]).tolist()
        return tuple(self.problem.lock(mode, start) for mode, (_, start) in zip(modes, starts, strict=True))
