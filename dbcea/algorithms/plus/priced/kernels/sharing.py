"""Whether a timeline's operations stay within the resources. What is held is read off the machines' rings."""

from __future__ import annotations

from dbcea.algorithms.plus.priced.kernels.timeline import Timeline, operation_before
from dbcea.engine.clock import begins, ends, span_around, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.rules import capacity_at, clock_for
from dbcea.engine.sentinels import NEVER, NONE


@inline
def _held_by(timeline: Timeline, resource: int, machine: int, moment: int) -> tuple[int, int]:
    """And until when it stays so, at least."""
    plant, rules, now = timeline.plant, timeline.rules, timeline.now
    clocks, clock = plant.clocks, clock_for(plant, rules, resource, machine)
    work = worked(clocks, clock, moment)
    operation = operation_before(timeline, machine, work)
    if now.end[operation] <= work:
        operation = now.after[operation]
    if operation >= timeline.num_operations:
        return 0, NEVER
    start = begins(clocks, clock, max(work, now.begin[operation]))
    if start > moment:
        return 0, start
    until = ends(clocks, clock, min(now.end[operation], span_around(clocks, clock, work)[1]))
    return rules.amount[rules.kind[timeline.job[operation]][machine]][resource], until


@kernel
def shortage_end(timeline: Timeline, job: int, machine: int, begin: int) -> int:
    """Where the first stretch ends in which other machines leave this work too little, on its clock; or NONE."""
    plant, rules, kind = timeline.plant, timeline.rules, timeline.rules.kind[job][machine]
    for index in range(rules.num_demands[kind]):
        resource, work = rules.demanded[kind][index], begin
        clock = clock_for(plant, rules, resource, machine)
        while work < begin + plant.ticks[job][machine]:
            moment = begins(plant.clocks, clock, work)
            free, until = capacity_at(rules, resource, moment)
            for user in range(rules.num_users[resource]):
                if rules.users[resource][user] != machine:
                    held, change = _held_by(timeline, resource, rules.users[resource][user], moment)
                    free, until = free - held, min(until, change)
            work = worked(plant.clocks, clock, until)
            if free < rules.amount[kind][resource]:
                return work
    return NONE


@kernel
def overloads(timeline: Timeline) -> bool:
    """Whether an operation that the move at hand has shifted is short of anything."""
    now, accepted = timeline.now, timeline.accepted
    for index in range(timeline.num_touched):
        operation = timeline.touched[index]
        machine, begin = now.machine[operation], now.begin[operation]
        has_moved = machine != NONE and (machine != accepted.machine[operation] or begin != accepted.begin[operation])
        if has_moved and shortage_end(timeline, timeline.job[operation], machine, begin) != NONE:
            return True
    return False
