"""When a machine works: a weekly pattern and extra hours, with downtime cut out of them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

HOUR = 3600
DAY = 24 * HOUR
WEEK = 7 * DAY
DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

Ticks = NDArray[np.int64]
Span = tuple[int, int]


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """Sort spans, dropping empty ones and joining those that touch."""
    result: list[Span] = []
    for begin, end in sorted(span for span in spans if span[0] < span[1]):
        if result and begin <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        else:
            result.append((begin, end))
    return tuple(result)


def into_week(moment: datetime) -> int:
    """Seconds since Monday 00:00."""
    return moment.weekday() * DAY + moment.hour * HOUR + moment.minute * 60 + moment.second


def shift_spans(plan_start: datetime, weekday: int, begin: int, end: int) -> tuple[Span, ...]:
    """A shift within the plan's first seven days. If it does not end after it begins, it runs past midnight."""
    opens = (weekday * DAY + begin - into_week(plan_start)) % WEEK
    closes = opens + ((end - begin) % DAY or DAY)
    return merged(((opens, min(closes, WEEK)), (0, closes - WEEK)))


def without(spans: Iterable[Span], holes: tuple[Span, ...]) -> list[Span]:
    """Cut sorted holes out of sorted spans."""
    result, first_hole = [], 0
    for begin, end in spans:
        while first_hole < len(holes) and holes[first_hole][1] <= begin:
            first_hole += 1
        hole = first_hole
        while hole < len(holes) and holes[hole][0] < end:
            result.append((begin, holes[hole][0]))
            begin = holes[hole][1]
            hole += 1
        result.append((begin, end))
    return [span for span in result if span[0] < span[1]]


def within(spans: Iterable[Span], others: Iterable[Span]) -> list[Span]:
    """Return the parts of some spans that others cover."""
    own = merged(spans)
    return without(own, tuple(without(own, merged(others))))


@dataclass(frozen=True)
class Calendar:
    """Working time, in ticks after the plan's start. The default always works.

    `weekly` lies within the plan's first seven days and repeats for ever, so there is no horizon. `extra` hours are
    worked once, unless they are downtime. What lies before the plan's start counts only for `between`.
    """

    weekly: tuple[Span, ...] = ((0, WEEK),)
    downtime: tuple[Span, ...] = ()
    extra: tuple[Span, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "weekly", merged(self.weekly))
        object.__setattr__(self, "downtime", merged(self.downtime))
        if not self.weekly or self.weekly[0][0] < 0 or self.weekly[-1][1] > WEEK:
            raise ValueError("A calendar needs working time, within one week.")
        beyond = (part for span in merged(self.extra) for part in without([span], self._shifts(*span)))
        object.__setattr__(self, "extra", tuple(beyond))

    def opened(self, spans: Iterable[Span]) -> Calendar:
        """Return the calendar that also works throughout these spans."""
        own = merged(spans)
        return Calendar(self.weekly, tuple(without(self.downtime, own)), (*self.extra, *own))

    def closed(self, spans: Iterable[Span]) -> Calendar:
        """Return the calendar with these spans as further downtime."""
        return Calendar(self.weekly, (*self.downtime, *spans), self.extra)

    def _shifts(self, begin: int, end: int) -> tuple[Span, ...]:
        """Return the weekly pattern between two wall-clock times."""
        if self.weekly == ((0, WEEK),):
            return merged([(begin, end)])
        weeks = range(begin // WEEK * WEEK, end, WEEK)
        return merged((max(begin, w + a), min(end, w + b)) for w in weeks for a, b in self.weekly)

    @cached_property
    def always(self) -> bool:
        return self.weekly == ((0, WEEK),) and not self.regular_from

    @cached_property
    def week_work(self) -> int:
        return sum(end - begin for begin, end in self.weekly)

    @cached_property
    def regular_from(self) -> int:
        """The start of the plan's first week after the last downtime and extra hours."""
        last = max((end for _, end in (*self.downtime[-1:], *self.extra[-1:])), default=0)
        return max(0, -(-last // WEEK) * WEEK)

    @cached_property
    def table(self) -> tuple[Ticks, Ticks]:
        """When each working span opens, through the first regular week, and the work done before it.

        The second array has one more entry: the total.
        """
        weeks = range(0, self.regular_from + WEEK, WEEK)
        shifts = [(w + a, w + b) for w in weeks for a, b in self.weekly]
        shifts += [(max(0, begin), end) for begin, end in self.extra if end > 0]
        spans = np.array(without(sorted(shifts), self.downtime), np.int64)
        return spans[:, 0].copy(), np.concatenate(([0], np.cumsum(spans[:, 1] - spans[:, 0])))

    def worked(self, wall: ArrayLike) -> Ticks:
        """Working ticks between the plan's start and each wall-clock time."""
        wall = np.asarray(wall, np.int64)
        if self.always:
            return wall
        opens, before = self.table
        weeks = np.maximum(0, (wall - self.regular_from) // WEEK)
        wall = wall - weeks * WEEK
        span = np.maximum(0, np.searchsorted(opens, wall, "right") - 1)
        within = np.clip(wall - opens[span], 0, before[span + 1] - before[span])
        return np.asarray(weeks * self.week_work + before[span] + within)

    def between(self, begin: int, end: int) -> int:
        """Return the working ticks between two wall-clock times, which may be before the plan's start."""
        if min(begin, end) >= 0:
            return self.work_at(end) - self.work_at(begin)
        back = min(begin, end) // WEEK * WEEK
        dated = (tuple((a - back, b - back) for a, b in spans if a < 0) for spans in (self.downtime, self.extra))
        earlier = Calendar(self.weekly, *dated)
        return self.between(max(0, begin), max(0, end)) + earlier.between(min(0, begin) - back, min(0, end) - back)

    def begins(self, work: ArrayLike) -> Ticks:
        """The wall-clock time at which work goes on once `work` ticks are done."""
        work = np.asarray(work, np.int64)
        if self.always:
            return work
        opens, before = self.table
        weeks = np.maximum(0, (work - before[-1]) // self.week_work + 1)
        work = work - weeks * self.week_work
        span = np.searchsorted(before, work, "right") - 1
        return np.asarray(weeks * WEEK + opens[span] + work - before[span])

    def ends(self, work: ArrayLike) -> Ticks:
        """The wall-clock time at which `work` ticks, at least one, are done."""
        return self.begins(np.asarray(work, np.int64) - 1) + 1

    @cached_property
    def _lists(self) -> tuple[list[int], list[int]]:
        return self.table[0].tolist(), self.table[1].tolist()

    def work_at(self, wall: int) -> int:
        """`worked` for a single time, at a twentieth of the cost."""
        if self.always:
            return wall
        opens, before = self._lists
        weeks = (wall - self.regular_from) // WEEK if wall > self.regular_from else 0
        wall -= weeks * WEEK
        span = bisect_right(opens, wall)
        return weeks * self.week_work + (min(before[span - 1] + wall - opens[span - 1], before[span]) if span else 0)

    def stretches(self, begin: int, end: int) -> list[Span]:
        """By the wall clock, when the work between two readings of the work clock is done."""
        if self.always:
            return [(begin, end)]
        opens, before = self._lists
        found: list[Span] = []
        while begin < end:
            weeks = (begin - before[-1]) // self.week_work + 1 if begin >= before[-1] else 0
            work = begin - weeks * self.week_work
            span = bisect_right(before, work)
            start, ticks = (
                weeks * WEEK + opens[span - 1] + work - before[span - 1],
                min(end - begin, before[span] - work),
            )
            found.append((found.pop()[0] if found and found[-1][1] == start else start, start + ticks))
            begin += ticks
        return found

    def span(self, begin: int, end: int) -> Span:
        """From the first of those stretches to the last."""
        stretches = self.stretches(begin, end)
        return stretches[0][0], stretches[-1][1]

    def working(self, begin: int, end: int) -> list[Span]:
        """The working spans between two wall-clock times."""
        extra = ((max(begin, a), min(end, b)) for a, b in self.extra)
        return without(merged((*self._shifts(begin, end), *extra)), self.downtime)

    def resting(self, begin: int, end: int) -> list[Span]:
        """The non-working spans between two wall-clock times."""
        return without([(begin, end)], tuple(self.working(begin, end)))
