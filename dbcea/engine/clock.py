"""Conversions between the wall clock and a machine's work clock, which runs only in working time.

On its work clock an operation never pauses, so kernels time each machine there and convert only
when a job passes from one stage to the next.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dbcea.engine.compiler import inline, kernel
from dbcea.engine.sentinels import NEVER
from dbcea.engine.struct import Ints, Ragged2, Struct, ints
from dbcea.model.calendar import WEEK, Calendar, Ticks
from dbcea.model.problem import Problem

ALWAYS = -1  # the clock of a machine that never stops
_BUCKETS_PER_SPAN = 64


class Clocks(Struct):
    """One entry a calendar. Its spans reach through the first regular week, which then repeats."""

    opens: Ragged2  # wall-clock start of each working span, and the end of the table
    work_before: Ragged2  # work done before each span, and in all
    week_work: Ints
    wall_end: Ints
    work_end: Ints
    bucket_bits: Ints  # a time's bucket is time >> bucket_bits
    span_by_wall: Ragged2  # for each bucket, the span where a search starts
    span_by_work: Ragged2


def new_clocks(calendars: Sequence[Calendar]) -> Clocks:
    opens = [np.append(c.table[0], c.regular_from + WEEK) for c in calendars]
    work_before = [c.table[1] for c in calendars]
    bucket_bits = [int(edges[-1] // (_BUCKETS_PER_SPAN * len(edges))).bit_length() for edges in opens]
    return Clocks(
        opens=opens,
        work_before=work_before,
        week_work=np.array([c.week_work for c in calendars], np.int64),
        wall_end=np.array([edges[-1] for edges in opens], np.int64),
        work_end=np.array([edges[-1] for edges in work_before], np.int64),
        bucket_bits=np.array(bucket_bits, np.int64),
        span_by_wall=list(map(_span_by_bucket, opens, bucket_bits)),
        span_by_work=list(map(_span_by_bucket, work_before, bucket_bits)),
    )


def clocks_of(problem: Problem) -> tuple[Clocks, Ints]:
    """Return a problem's clocks, and each machine's entry in them or ALWAYS."""
    calendars = [calendar for calendar in problem.calendars if not calendar.always]
    clock = ints(len(problem.machines), fill=ALWAYS)
    for number, calendar in enumerate(calendars):
        clock[problem.calendars[calendar]] = number
    return new_clocks(calendars), clock


def _span_by_bucket(edges: Ticks, bucket_bits: int) -> Ticks:
    starts = np.arange(0, edges[-1], 1 << bucket_bits)
    return np.maximum(0, np.searchsorted(edges, starts, "right") - 1).astype(np.int64)


@kernel
def _worked(clocks: Clocks, clock: int, wall: int) -> int:
    weeks = 0
    if wall >= clocks.wall_end[clock]:
        weeks = (wall - clocks.wall_end[clock]) // WEEK + 1
        wall -= weeks * WEEK
    opens, work_before = clocks.opens[clock], clocks.work_before[clock]
    span = clocks.span_by_wall[clock][wall >> clocks.bucket_bits[clock]]
    while opens[span + 1] <= wall:
        span += 1
    work: int = (
        min(work_before[span] + max(0, wall - opens[span]), work_before[span + 1]) + weeks * clocks.week_work[clock]
    )
    return work


@kernel
def _begins(clocks: Clocks, clock: int, work: int) -> int:
    weeks = 0
    if work >= clocks.work_end[clock]:
        weeks = (work - clocks.work_end[clock]) // clocks.week_work[clock] + 1
        work -= weeks * clocks.week_work[clock]
    work_before = clocks.work_before[clock]
    span = clocks.span_by_work[clock][work >> clocks.bucket_bits[clock]]
    while work_before[span + 1] <= work:
        span += 1
    wall: int = clocks.opens[clock][span] + work - work_before[span] + weeks * WEEK
    return wall


@inline
def worked(clocks: Clocks, clock: int, wall: int) -> int:
    """The work clock's reading at a wall-clock time of 0 or more."""
    return wall if clock == ALWAYS else _worked(clocks, clock, wall)


@inline
def begins(clocks: Clocks, clock: int, work: int) -> int:
    """The wall-clock start of an operation that starts at this reading."""
    return work if clock == ALWAYS else _begins(clocks, clock, work)


@inline
def ends(clocks: Clocks, clock: int, work: int) -> int:
    """The wall-clock end of an operation that ends at this reading."""
    return work if clock == ALWAYS else _begins(clocks, clock, work - 1) + 1


@kernel
def span_around(clocks: Clocks, clock: int, work: int) -> tuple[int, int]:
    """Return the readings between which a machine works without a break. The turn of a week may count as one."""
    if clock == ALWAYS:
        return 0, NEVER
    beyond = 0
    if work >= clocks.work_end[clock]:
        beyond = ((work - clocks.work_end[clock]) // clocks.week_work[clock] + 1) * clocks.week_work[clock]
    work_before, span = (
        clocks.work_before[clock],
        clocks.span_by_work[clock][(work - beyond) >> clocks.bucket_bits[clock]],
    )
    while work_before[span + 1] <= work - beyond:
        span += 1
    return work_before[span] + beyond, work_before[span + 1] + beyond


@kernel
def unbroken(clocks: Clocks, clock: int, begin: int, ticks: int, limit: int) -> int:
    """Return the nearest begin, going towards a limit, from which work meets no break.

    If there is none on the way, the result is past the limit, or at it when going back.
    """
    later = limit >= begin
    while begin <= limit if later else begin > max(limit, -1):
        if ends(clocks, clock, begin + ticks) - begins(clocks, clock, begin) == ticks:
            break
        first, beyond = span_around(clocks, clock, begin if later else begin + ticks - 1)
        begin = beyond if later else first - ticks
    return begin
