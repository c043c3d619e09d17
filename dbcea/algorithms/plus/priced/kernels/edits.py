"""Edits that keep a timeline feasible: whatever is in the way gives way. After one that fails, the move is undone."""

from __future__ import annotations

from dbcea.algorithms.plus.priced.kernels.timeline import (
    Timeline,
    arrival,
    begin_on,
    departure,
    end_on,
    gap_between,
    next_of_job,
    operation_before,
    previous_of_job,
    release_on,
    setup_between,
    touch,
)
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.plant import NONE


@kernel
def _shove(timeline: Timeline, operation: int, ticks: int) -> bool:
    """Move one operation alone, if it may go there."""
    now, machine = timeline.now, timeline.now.machine[operation]
    timeline.shoves_left -= 1
    if timeline.is_locked[operation] or timeline.shoves_left < 0:
        return False
    touch(timeline, operation)
    now.begin[operation] += ticks
    now.end[operation] += ticks
    fits: bool = (
        now.end[operation] <= timeline.last_end[machine]
        if ticks > 0
        else now.begin[operation] >= release_on(timeline, operation, machine)
    )
    return fits


@kernel
def _push_later(timeline: Timeline, operation: int) -> bool:
    """Let what follows an operation, on its machine and in its job, give way to it."""
    now, pending, count = timeline.now, timeline.pending, 1
    pending[0] = operation
    while count:
        count -= 1
        operation = pending[count]
        after, later = now.after[operation], next_of_job(timeline, operation)
        overlap = -gap_between(timeline, operation, after)
        if overlap > 0:
            if not _shove(timeline, after, overlap):
                return False
            pending[count], count = after, count + 1
        overlap = 0 if later == NONE else end_on(timeline, operation, now.machine[later]) - now.begin[later]
        if overlap > 0:
            if not _shove(timeline, later, overlap):
                return False
            pending[count], count = later, count + 1
    return True


@kernel
def _pull_earlier(timeline: Timeline, operation: int) -> bool:
    """Likewise for what goes before it."""
    now, pending, count = timeline.now, timeline.pending, 1
    pending[0] = operation
    while count:
        count -= 1
        operation = pending[count]
        before, earlier = now.before[operation], previous_of_job(timeline, operation)
        overlap = -gap_between(timeline, before, operation)
        if overlap > 0:
            if not _shove(timeline, before, -overlap):
                return False
            pending[count], count = before, count + 1
        overlap = 0 if earlier == NONE else now.end[earlier] - begin_on(timeline, operation, now.machine[earlier])
        if overlap > 0:
            if not _shove(timeline, earlier, -overlap):
                return False
            pending[count], count = earlier, count + 1
    return True


@kernel
def shift(timeline: Timeline, operation: int, ticks: int) -> bool:
    if ticks == 0 or not _shove(timeline, operation, ticks):
        return False
    return _push_later(timeline, operation) if ticks > 0 else _pull_earlier(timeline, operation)


@kernel
def take_out(timeline: Timeline, operation: int) -> None:
    now, before, after = timeline.now, timeline.now.before[operation], timeline.now.after[operation]
    touch(timeline, operation)
    touch(timeline, before)
    touch(timeline, after)
    now.after[before], now.before[after], now.machine[operation] = after, before, NONE


@inline
def link(timeline: Timeline, operation: int, machine: int, before: int, begin: int) -> None:
    now, after = timeline.now, timeline.now.after[before]
    touch(timeline, operation)
    touch(timeline, before)
    touch(timeline, after)
    now.before[operation], now.after[operation] = before, after
    now.after[before] = now.before[after] = operation
    now.machine[operation], now.begin[operation] = machine, begin
    now.end[operation] = begin + timeline.plant.ticks[timeline.job[operation]][machine]


@kernel
def put_in(timeline: Timeline, operation: int, machine: int, wish: int, pushes: bool) -> bool:
    """As near to the wished begin as the gap there and its job allow.

    Where it does not fit, it pushes what follows, or else pulls what goes before.
    """
    now, ticks = timeline.now, timeline.plant.ticks[timeline.job[operation]][machine]
    if ticks <= 0:
        return False
    before = operation_before(timeline, machine, max(0, wish))
    after = now.after[before]
    ready = now.end[before] + setup_between(timeline, machine, before, operation)
    earliest = max(ready, arrival(timeline, operation, machine))
    latest = now.begin[after] - setup_between(timeline, machine, operation, after) - ticks
    latest = min(latest, max(wish, departure(timeline, operation, machine) - ticks))
    begin = max(earliest, min(wish, latest))
    if earliest > latest and not pushes:
        begin = max(latest, release_on(timeline, operation, machine))
    link(timeline, operation, machine, before, begin)
    if begin + ticks > timeline.last_end[machine]:
        return False
    return (begin >= earliest or _pull_earlier(timeline, operation)) and _push_later(timeline, operation)


@kernel
def mend_changeovers(timeline: Timeline) -> bool:
    """Two operations that have become neighbours may need a longer changeover than the gap between them."""
    now, index = timeline.now, 0
    while index < timeline.num_touched:
        operation, index = timeline.touched[index], index + 1
        is_placed = operation < timeline.num_operations and now.machine[operation] != NONE
        has_new_neighbour = now.after[operation] != timeline.accepted.after[operation]
        if is_placed and has_new_neighbour and not _push_later(timeline, operation):
            return False
    return True
