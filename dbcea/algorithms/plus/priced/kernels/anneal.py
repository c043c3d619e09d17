"""Simulated annealing on a timeline, whose cost is its objective + delay_price × TWD.

An archive stores a timeline as its operations' machines, and then their begins. Its `tec` holds the objective.
"""

from __future__ import annotations

import math

from dbcea.algorithms.plus.priced.kernels.edits import link
from dbcea.algorithms.plus.priced.kernels.moves import propose
from dbcea.algorithms.plus.priced.kernels.pricing import price_touched
from dbcea.algorithms.plus.priced.kernels.sharing import overloads
from dbcea.algorithms.plus.priced.kernels.timeline import Timeline, copy_touched, touch
from dbcea.engine.archive import Archive, admit, covers
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.rng import Rng, random_below, random_uniform
from dbcea.engine.sentinels import NEVER, NONE
from dbcea.engine.struct import Ints, Struct

_OPERATIONS_A_MOVE = 16  # offering reads every operation, so a large timeline is offered only so often


class TimelineAnnealer(Struct):
    timeline: Timeline
    rng: Rng
    shared: Archive  # read only: other workers read it too
    found: Archive
    kinds: Ints  # of move, each as often as it is to be drawn
    num_kinds: int
    in_order: Ints  # for `start_from_accepted`: the operations by their begins
    tie_break: float  # far below any real difference: what it costs that an operation begins a tick later
    drift_ticks: float  # work that could be done at any time strays about so far, at any temperature
    delay_price: float = 1.0
    temperature: float = 1.0
    tried: Ints  # by kind
    improved: Ints


@inline
def _is_too_dear(annealer: TimelineAnnealer, delta: float) -> bool:
    temperature = annealer.temperature
    return delta > 0 and (delta > 20 * temperature or delta > -temperature * math.log(random_uniform(annealer.rng)))


@entry
def anneal_timeline(annealer: TimelineAnnealer, num_moves: int) -> None:
    timeline, rng, unoffered = annealer.timeline, annealer.rng, 0
    tick_price = annealer.tie_break + annealer.temperature / annealer.drift_ticks
    for _ in range(num_moves):
        kind, delta = annealer.kinds[random_below(rng, annealer.num_kinds)], math.inf
        annealer.tried[kind] += 1
        if propose(timeline, rng, kind):
            amount, twd, ticks = price_touched(timeline)
            delta = amount + annealer.delay_price * twd + tick_price * ticks
        if _is_too_dear(annealer, delta) or (timeline.rules.in_use and overloads(timeline)):
            copy_touched(timeline, timeline.accepted, timeline.now)
            continue
        copy_touched(timeline, timeline.now, timeline.accepted)
        annealer.improved[kind] += delta < 0
        unoffered += _OPERATIONS_A_MOVE
        if unoffered >= timeline.num_operations:
            _offer(annealer)
            unoffered = 0
    _offer(annealer)


@entry
def start_from_accepted(annealer: TimelineAnnealer) -> None:
    """Build the rings anew from `accepted.machine` and `accepted.begin`, and offer the result."""
    timeline = annealer.timeline
    now, accepted = timeline.now, timeline.accepted
    for machine in range(timeline.plant.num_machines):
        head = timeline.num_operations + machine
        now.before[head] = now.after[head] = head
        now.machine[head], now.begin[head], now.end[head] = machine, NEVER, 0
        touch(timeline, head)
    for index in range(timeline.num_operations):
        operation = annealer.in_order[index]
        now.machine[operation] = machine = accepted.machine[operation]
        touch(timeline, operation)
        if machine != NONE:
            link(timeline, operation, machine, now.before[timeline.num_operations + machine], accepted.begin[operation])
    price_touched(timeline)
    copy_touched(timeline, now, accepted)
    _offer(annealer)


@kernel
def _offer(annealer: TimelineAnnealer) -> None:
    now, count, amount, twd = annealer.timeline.now, annealer.timeline.num_operations, 0.0, 0.0
    for operation in range(count):
        amount += now.amount[operation] + annealer.tie_break * now.begin[operation]
        twd += now.twd[operation]
    if not covers(annealer.shared, amount, twd) and not covers(annealer.found, amount, twd):
        row = annealer.found.genes[admit(annealer.found, amount, twd)]
        for operation in range(count):
            row[operation], row[count + operation] = now.machine[operation], now.begin[operation]
