"""What each operation of a timeline adds to the objective and to TWD."""

from __future__ import annotations

from dbcea.algorithms.plus.priced.kernels.meters import area_until
from dbcea.algorithms.plus.priced.kernels.timeline import Timeline, next_of_job, setup_between, touch
from dbcea.engine.clock import ends
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import weighted_delay
from dbcea.engine.sentinels import NONE


@inline
def _amount(timeline: Timeline, operation: int, machine: int) -> float:
    """Its work, its changeover, and the gap before that, spent idling or off."""
    now, meters, meter = timeline.now, timeline.meters, timeline.meter[machine]
    begin, before = now.begin[operation], now.before[operation]
    at_begin = area_until(meters, meter, begin)
    at_end = area_until(meters, meter, now.end[operation])
    amount: float = timeline.processing_kw[machine] * (at_end - at_begin)
    if before >= timeline.num_operations or now.end[before] == begin:
        return amount
    at_last_end = area_until(meters, meter, now.end[before])
    amount += timeline.idle_kw[machine] * (at_begin - at_last_end)
    gap_end = begin - setup_between(timeline, machine, before, operation)
    if gap_end - now.end[before] >= timeline.restart_ticks[machine]:
        at_gap_end = area_until(meters, meter, gap_end)
        at_restart = area_until(meters, meter, gap_end - timeline.restart_ticks[machine])
        restart = timeline.restart_kw[machine] * (at_gap_end - at_restart)
        amount += min(0.0, restart - timeline.idle_kw[machine] * (at_gap_end - at_last_end))
    return float(amount)


@inline
def _twd(timeline: Timeline, operation: int, machine: int) -> float:
    plant, rules, job = timeline.plant, timeline.rules, timeline.job[operation]
    if next_of_job(timeline, operation) != NONE:
        return 0.0
    finish = ends(plant.clocks, plant.clock[machine], timeline.now.end[operation])
    if rules.in_use:
        finish += rules.wait[job][machine] + rules.delivery[job][timeline.factory[machine]]
    return weighted_delay(plant, job, finish)


@kernel
def price_touched(timeline: Timeline) -> tuple[float, float, int]:
    """Return the move's change in the objective, in TWD, and in the sum of all begins."""
    now, accepted, amount, twd, ticks = timeline.now, timeline.accepted, 0.0, 0.0, 0
    for index in range(timeline.num_touched):
        operation = timeline.touched[index]
        if now.machine[operation] != NONE and now.end[operation] != accepted.end[operation]:
            touch(timeline, now.after[operation])
    for index in range(timeline.num_touched):
        operation = timeline.touched[index]
        if operation >= timeline.num_operations:
            continue
        machine = now.machine[operation]
        if machine == NONE:
            now.amount[operation], now.twd[operation], now.begin[operation] = 0.0, 0.0, 0
        else:
            now.amount[operation] = _amount(timeline, operation, machine)
            now.twd[operation] = _twd(timeline, operation, machine)
        amount += now.amount[operation] - accepted.amount[operation]
        twd += now.twd[operation] - accepted.twd[operation]
        ticks += now.begin[operation] - accepted.begin[operation]
    return amount, twd, ticks
