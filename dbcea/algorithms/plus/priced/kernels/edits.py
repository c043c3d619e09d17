"""Edits that keep a timeline feasible: whatever is in the way gives way. After one that fails, the move is undone."""

from __future__ import annotations

from dbcea.algorithms.plus.priced.kernels.timeline import (
    Timeline,
    arrival,
    begin_on,
    departure,
    first_ahead,
    gap_between,
    last_of,
    next_of_job,
    operation_before,
    previous_of_job,
    ready_on,
    release_on,
    setup_between,
    touch,
    wait_after,
)
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.rules import unbroken
from dbcea.engine.sentinels import NONE


@kernel
def _shove(timeline: Timeline, operation: int, ticks: int) -> bool:
    """Move one operation alone, if it may go there."""
    now, machine = timeline.now, timeline.now.machine[operation]
    timeline.shoves_left -= 1
    if timeline.is_locked[operation] or timeline.shoves_left < 0:
        return False
    touch(timeline, operation)
    begin, work = now.begin[operation] + ticks, now.end[operation] - now.begin[operation]
    if not timeline.rules.can_pause[machine]:
        begin = unbroken(timeline.plant, machine, begin, work, ticks > 0)
    now.begin[operation], now.end[operation] = begin, begin + work
    fits: bool = (
        now.end[operation] <= timeline.last_end[machine]
        if ticks > 0
        else now.begin[operation] >= release_on(timeline, operation, machine)
    )
    return fits


@inline
def _give_way(timeline: Timeline, operation: int, ticks: int) -> bool:
    """Shove an operation, and note that its own neighbours have yet to give way."""
    timeline.pending[timeline.num_pending] = operation
    timeline.num_pending += 1
    return _shove(timeline, operation, ticks)


@inline
def _push_behind(timeline: Timeline, operation: int, later: int) -> bool:
    overlap = (
        0 if later == NONE else ready_on(timeline, operation, timeline.now.machine[later]) - timeline.now.begin[later]
    )
    return overlap <= 0 or _give_way(timeline, later, overlap)


@inline
def _pull_ahead(timeline: Timeline, operation: int, earlier: int) -> bool:
    if earlier == NONE:
        return True
    machine = timeline.now.machine[earlier]
    wait = wait_after(timeline, timeline.job[earlier], machine)
    overlap = timeline.now.end[earlier] - begin_on(timeline, operation, machine, wait)
    return overlap <= 0 or _give_way(timeline, earlier, -overlap)


@kernel
def _push_later(timeline: Timeline, operation: int) -> bool:
    """Let what follows an operation give way to it: on its machine, in its job, and in its job's assemblies."""
    rules, timeline.pending[0], timeline.num_pending = timeline.rules, operation, 1
    while timeline.num_pending:
        timeline.num_pending -= 1
        operation = timeline.pending[timeline.num_pending]
        after, later, job = timeline.now.after[operation], next_of_job(timeline, operation), timeline.job[operation]
        overlap = -gap_between(timeline, operation, after)
        if (overlap > 0 and not _give_way(timeline, after, overlap)) or not _push_behind(timeline, operation, later):
            return False
        for index in range(rules.num_assemblies[job] if later == NONE else 0):
            if not _push_behind(timeline, operation, first_ahead(timeline, rules.assemblies[job][index])):
                return False
    return True


@kernel
def _pull_earlier(timeline: Timeline, operation: int) -> bool:
    """Likewise for what goes before it."""
    rules, timeline.pending[0], timeline.num_pending = timeline.rules, operation, 1
    while timeline.num_pending:
        timeline.num_pending -= 1
        operation = timeline.pending[timeline.num_pending]
        before, earlier, job = (
            timeline.now.before[operation],
            previous_of_job(timeline, operation),
            timeline.job[operation],
        )
        overlap = -gap_between(timeline, before, operation)
        if (overlap > 0 and not _give_way(timeline, before, -overlap)) or not _pull_ahead(timeline, operation, earlier):
            return False
        for index in range(rules.num_parts[job]):
            if not _pull_ahead(timeline, operation, last_of(timeline, rules.parts[job][index])):
                return False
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
    if not timeline.rules.can_pause[machine]:
        begin = unbroken(timeline.plant, machine, begin, ticks, True)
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
