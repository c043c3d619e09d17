"""What each operation of a timeline adds to the objective and to TWD."""

from __future__ import annotations

from dbcea.algorithms.plus.timelines.kernels.meters import area_until
from dbcea.algorithms.plus.timelines.kernels.timeline import Timeline
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.core.board import commit, touch
from dbcea.engine.core.shop import changeover, is_last, weighted_delay
from dbcea.engine.sentinels import NONE


@inline
def _amount(timeline: Timeline, operation: int, machine: int) -> float:
    """Return the amount for its work, its changeover, and the gap before that, spent idling or off."""
    shop, now, meters, meter = timeline.board.shop, timeline.board.now, timeline.meters, timeline.meter[machine]
    begin, before = now.begin[operation], now.before[operation]
    at_begin = area_until(meters, meter, begin)
    at_end = area_until(meters, meter, now.end[operation])
    amount: float = timeline.processing_kw[machine] * (at_end - at_begin)
    if before >= shop.num_operations or now.end[before] == begin:
        return amount
    at_last_end = area_until(meters, meter, now.end[before])
    amount += timeline.idle_kw[machine] * (at_begin - at_last_end)
    gap_end = begin - changeover(shop, machine, before, operation)
    if gap_end - now.end[before] >= timeline.restart_ticks[machine]:
        at_gap_end = area_until(meters, meter, gap_end)
        at_restart = area_until(meters, meter, gap_end - timeline.restart_ticks[machine])
        restart = timeline.restart_kw[machine] * (at_gap_end - at_restart)
        amount += min(0.0, restart - timeline.idle_kw[machine] * (at_gap_end - at_last_end))
    return float(amount)


@kernel
def price_touched(timeline: Timeline) -> tuple[float, float, int]:
    """Return the move's change in the objective, in TWD, and in the sum of all begins."""
    board, now, saved, amount, twd, ticks = timeline.board, timeline.board.now, timeline.board.saved, 0.0, 0.0, 0
    for index in range(board.num_touched):
        operation = board.touched[index]
        if now.mode[operation] != NONE and now.end[operation] != saved.end[operation]:
            touch(board, now.after[operation])
    for index in range(board.num_touched):
        operation, own_amount, own_twd = board.touched[index], 0.0, 0.0
        if now.mode[operation] != NONE:
            own_amount, ticks = _amount(timeline, operation, now.machine[operation]), ticks + now.begin[operation]
            if is_last(board.shop, operation):
                own_twd = weighted_delay(board.shop, operation, now.ready[operation])
        if saved.mode[operation] != NONE:
            ticks -= saved.begin[operation]
        timeline.new_amount[operation], timeline.new_twd[operation] = own_amount, own_twd
        amount, twd = amount + own_amount - timeline.amount[operation], twd + own_twd - timeline.twd[operation]
    return amount, twd, ticks


@kernel
def accept(timeline: Timeline) -> None:
    """Commit the move that was priced last."""
    for index in range(timeline.board.num_touched):
        operation = timeline.board.touched[index]
        timeline.amount[operation], timeline.twd[operation] = (
            timeline.new_amount[operation],
            timeline.new_twd[operation],
        )
    commit(timeline.board)
