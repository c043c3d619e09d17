"""What a problem that an earlier release stored or exported must be given, so that it keeps its meaning."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from dbcea.model.calendar import Ticks
from dbcea.model.jobs import Job, Timing
from dbcea.model.problem import Lock, Machine


def with_started_work_marked(
    jobs: Sequence[Job],
    machines: Sequence[Machine],
    ticks: Ticks | Mapping[tuple[int, int], int],
    locks: Sequence[Lock],
    now_tick: int,
) -> tuple[Job, ...]:
    """Return the jobs with a timing for each lock at the first working moment from now.

    Up to store format 2 and workbook format 3, such a lock stood for work that had started. Now only a timing says so.
    """
    marked = list(jobs)
    for job, index, start in locks:
        machine, timings = machines[index], marked[job].timings
        resumes = start >= now_tick and machine.calendar.work_at(start) <= machine.calendar.work_at(now_tick)
        if resumes and (now_tick or timings) and all(timing.stage != machine.stage for timing in timings):
            marked[job] = replace(marked[job], timings=(*timings, Timing(machine.stage, int(ticks[job, index]))))
    return tuple(marked)
