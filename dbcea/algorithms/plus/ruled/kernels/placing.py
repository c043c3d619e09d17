"""Give an operation the first time at which its job, a machine and every resource are free.

From the list of any plan's operations by their starts, with their machines, this gives a plan in which none is later.
So some list gives the least delay there is.
"""

from __future__ import annotations

from dbcea.algorithms.plus.ruled.kernels.board import Board, book
from dbcea.algorithms.plus.ruled.kernels.profiles import first_room
from dbcea.engine.clock import ends, worked
from dbcea.engine.compiler import inline, kernel
from dbcea.engine.flow_shop.plant import changeover, num_steps, weighted_delay
from dbcea.engine.rules import unbroken
from dbcea.engine.sentinels import NEVER, NONE


@inline
def _within_rules(board: Board, job: int, machine: int, begin: int) -> int:
    """Go round its resources, and its need not to pause, until all agree on a begin."""
    rules, ticks, kind = board.rules, board.plant.ticks[job][machine], board.rules.kind[job][machine]
    count, agreed, turn = rules.num_demands[kind] + (not rules.can_pause[machine]), 0, 0
    while agreed < count:
        if turn < rules.num_demands[kind]:
            resource = rules.demanded[kind][turn]
            first = first_room(board.profiles, resource, rules.amount[kind][resource], machine, begin, ticks)
        else:
            first = unbroken(board.plant, machine, begin, ticks, True)
        begin, agreed, turn = first, agreed + 1 if first == begin else 1, turn + 1 if turn + 1 < count else 0
    return begin


@inline
def _first_begin(board: Board, job: int, machine: int, earliest: int, too_late: int) -> int:
    """In the first gap with room for the work and for the changeovers around it. It gives up once it is too late."""
    plant, booked, count = board.plant, board.booked[machine], board.num_booked[machine]
    setups, ticks = plant.changeover_table[board.stage[machine]], plant.ticks[job][machine]
    index, oldest = count, max(0, count - board.look_back[machine])
    while index > oldest and board.end[booked[index - 1]] > earliest:
        index -= 1
    while True:
        begin, latest = earliest, NEVER
        if index:
            before = booked[index - 1]
            begin = max(begin, board.end[before] + changeover(plant, setups, board.job[before], job))
        if index < count:
            after = booked[index]
            latest = board.now.begin[after] - changeover(plant, setups, job, board.job[after]) - ticks
        if begin >= too_late:
            return NEVER
        if begin <= latest:
            earliest = _within_rules(board, job, machine, begin)
            if earliest <= latest:
                return earliest
        index += 1


@inline
def _added_kwh(board: Board, job: int, machine: int, begin: int) -> float:
    """A machine idles from its first operation to its last, whenever it does not process."""
    plant, booked, count = board.plant, board.booked[machine], board.num_booked[machine]
    longer = ticks = plant.ticks[job][machine]
    if count:
        longer = max(0, board.now.begin[booked[0]] - begin) + max(0, begin + ticks - board.end[booked[count - 1]])
    kwh: float = plant.processing_rate[machine] * ticks + plant.idle_rate[machine] * (longer - ticks)
    return kwh


@inline
def _choose_machine(board: Board, operation: int, first: int, beyond: int, arrives: int) -> None:
    """The one that lets the job go on soonest, and of those the leanest."""
    plant, now, job = board.plant, board.now, board.job[operation]
    now.ready[operation] = NEVER
    for machine in range(first, beyond):
        ticks, clock, wait = plant.ticks[job][machine], plant.clock[machine], board.rules.wait[job][machine]
        if ticks <= 0:
            continue
        too_late = NEVER
        if now.ready[operation] < NEVER:
            too_late = worked(plant.clocks, clock, max(0, now.ready[operation] - wait)) - ticks + 1
        begin = _first_begin(board, job, machine, worked(plant.clocks, clock, arrives), too_late)
        if begin < too_late:
            ready, kwh = ends(plant.clocks, clock, begin + ticks) + wait, _added_kwh(board, job, machine, begin)
            if ready < now.ready[operation] or kwh < now.kwh[operation]:
                now.machine[operation], now.begin[operation] = machine, begin
                now.ready[operation], now.kwh[operation] = ready, kwh


@inline
def _parts_ready(board: Board, job: int) -> int:
    ready = 0
    for index in range(board.rules.num_parts[job]):
        ready = max(ready, board.now.ready[(board.rules.parts[job][index] + 1) * board.plant.max_steps - 1])
    return ready


@kernel
def place(board: Board, operation: int, factory: int, forced_machine: int) -> None:
    """Book it and fill in its placement. Its job's earlier steps, and its parts, must have theirs."""
    plant, now, job = board.plant, board.now, board.job[operation]
    step = operation - job * plant.max_steps
    stage, ready = plant.first_stage[factory] + step, now.ready[operation - 1] if step else 0
    arrives = max(ready, plant.release[job], _parts_ready(board, job))
    now.kwh[operation] = now.twd[operation] = 0.0
    if board.is_locked[operation]:
        machine = now.machine[operation]
        now.overrun[operation] = max(0, arrives - board.lock_start[operation])
        end = ends(plant.clocks, plant.clock[machine], board.end[operation])
        now.ready[operation] = end + board.rules.wait[job][machine]
    elif step >= num_steps(plant, factory) or not plant.stage_ticks[stage][job]:
        now.machine[operation], now.begin[operation], now.ready[operation] = NONE, 0, ready
    else:
        first = plant.first_machine[stage] if forced_machine == NONE else forced_machine
        beyond = plant.first_machine[stage + 1] if forced_machine == NONE else forced_machine + 1
        _choose_machine(board, operation, first, beyond, max(arrives, board.not_before[operation]))
        book(board, factory, operation)
    if step == plant.max_steps - 1:
        now.twd[operation] = weighted_delay(plant, job, now.ready[operation] + board.rules.delivery[job][factory])
