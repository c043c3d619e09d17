"""Rows of prices that overlap, made into rows that do not."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise

import numpy as np

from dbcea.model.calendar import DAY, WEEK, Span
from dbcea.model.tariff import Price

FIELDS = ("price", "co2")
_Valued = tuple[int, int, float]


def spans_of(row: Price) -> list[Span]:
    """In ticks, or for a weekly row in seconds since Monday 00:00."""
    if not row.days:
        return [(row.start, row.end)]
    length = (row.end - row.start) % DAY or DAY
    spans = [(day * DAY + row.start, day * DAY + row.start + length) for day in row.days]
    return [part for a, b in spans for part in ((a, min(b, WEEK)), (0, b - WEEK)) if part[0] < part[1]]


def length_of(row: Price) -> int:
    return sum(end - start for start, end in spans_of(row)) if row.days else row.end - row.start


def levels(rows: Sequence[Price]) -> dict[tuple[str, bool, str], list[int]]:
    """The rows that compete with each other, by their factory, whether they are weekly, and what they give."""
    found: dict[tuple[str, bool, str], list[int]] = {}
    for field in FIELDS:
        for index, row in enumerate(rows):
            if getattr(row, field) is not None:
                found.setdefault((row.factory, bool(row.days), field), []).append(index)
    return found


def clashes(rows: Sequence[Price]) -> list[tuple[int, int]]:
    """Pairs of rows, by index, that say different things of the same time. Not every such pair, but one at least."""
    found = []
    for (_, _, field), indices in levels(rows).items():
        reach, holder = -np.inf, 0
        for start, end, index in sorted((*span, own) for own in indices for span in spans_of(rows[own])):
            if start < reach and getattr(rows[index], field) != getattr(rows[holder], field):
                found.append((min(holder, index), max(holder, index)))
            if end > reach:
                reach, holder = end, index
    return found


def disjoint(rows: Sequence[Price]) -> tuple[Price, ...]:
    """Later rows overrule earlier ones. Weekly rows come first, and each factory's are in the order of time."""
    joined: dict[tuple[str, tuple[int, ...], int, int], dict[str, float]] = {}
    for (factory, is_weekly, field), indices in levels(rows).items():
        own = [(rows[index][1:4], getattr(rows[index], field)) for index in indices]
        spans = [(*span, getattr(rows[index], field)) for index in indices for span in spans_of(rows[index])]
        if any(later[0] < earlier[1] for earlier, later in pairwise(sorted(spans))):
            painted = _painted(spans)
            own = list(_by_day(painted)) if is_weekly else [(((), start, end), value) for start, end, value in painted]
        for period, value in own:
            joined.setdefault((factory, *period), {})[field] = value
    ordered = sorted(joined, key=lambda row: (not row[1], row))
    return tuple(Price(*row, joined[row].get("price"), joined[row].get("co2")) for row in ordered)


def _painted(spans: list[_Valued]) -> list[_Valued]:
    edges = np.unique([span[:2] for span in spans])
    owner = np.full(len(edges) - 1, -1)
    for index, (first, last) in enumerate(np.searchsorted(edges, [span[:2] for span in spans]).tolist()):
        owner[first:last] = index
    runs = ((index, list(own)) for index, own in groupby(range(len(owner)), owner.__getitem__))
    return [(int(edges[own[0]]), int(edges[own[-1] + 1]), spans[index][2]) for index, own in runs if index >= 0]


def _by_day(spans: list[_Valued]) -> Iterable[tuple[tuple[tuple[int, ...], int, int], float]]:
    days: dict[_Valued, list[int]] = {}
    for start, end, value in spans:
        for day in range(start // DAY, -(-end // DAY)):
            days.setdefault((max(start, day * DAY) % DAY, min(end, (day + 1) * DAY) % DAY, value), []).append(day)
    return (((tuple(own), start, end), value) for (start, end, value), own in days.items())
