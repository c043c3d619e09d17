"""A window of time: a stretch of each factory's order as a permutation of its own.

So a move's cost does not grow with the plan. The work before the window is summed up in how the machines
stand, and the work after it in a tail.
"""

from __future__ import annotations

from dbcea.algorithms.plus.flow_shop.kernels.permutation import Permutation, changeover_before, retime
from dbcea.algorithms.plus.flow_shop.kernels.placing import machines_of
from dbcea.engine.clock import begins, worked
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.sentinels import NEVER
from dbcea.engine.struct import Ints, Struct


class Window(Struct):
    whole: Permutation
    part: Permutation
    begin: Ints  # by factory: the part's positions in the whole
    end: Ints


@entry
def open_window(window: Window, first_rank: int, end_rank: int) -> None:
    """Time the whole, and cut out the jobs between two ranks in the order of their finishes, over all factories."""
    whole, part = window.whole, window.part
    for factory in range(whole.placer.plant.num_factories):
        retime(whole, factory, 0)
    _cut(whole, first_rank, window.begin)
    _cut(whole, end_rank, window.end)
    for factory in range(whole.placer.plant.num_factories):
        begin, end = window.begin[factory], window.end[factory]
        part.count[factory] = end - begin
        for position in range(begin, end):
            part.order[factory][position - begin] = whole.order[factory][position]
        _copy_machines(window, factory)
        for position in range(whole.count[factory] - 1, end - 1, -1):
            _add_to_tail(window, factory, position)
        _finish_tail(window, factory)
        retime(part, factory, 0)


@kernel
def _cut(whole: Permutation, rank: int, positions: Ints) -> None:
    """Merge the factories' orders by finish, as far as `rank` jobs."""
    num_factories = whole.placer.plant.num_factories
    for factory in range(num_factories):
        positions[factory] = 0
    for _ in range(rank):
        first, least = 0, NEVER
        for factory in range(num_factories):
            if positions[factory] < whole.count[factory] and whole.finish[factory][positions[factory]] < least:
                first, least = factory, whole.finish[factory][positions[factory]]
        positions[first] += 1


@inline
def _copy_machines(window: Window, factory: int) -> None:
    whole, part, begin = window.whole, window.part, window.begin[factory]
    first, last = machines_of(whole.placer.plant, factory)
    for machine in range(first, last):
        part.free[0][machine], part.last_job[0][machine] = whole.free[begin][machine], whole.last_job[begin][machine]
        part.first_begin[0][machine] = whole.first_begin[begin][machine]
        part.tail.last_end[machine] = whole.tail.last_end[machine]
        part.tail.next_begin[machine] = part.tail.latest[machine] = NEVER


@inline
def _add_to_tail(window: Window, factory: int, position: int) -> None:
    """One step of a backward pass, with the job as late as it can be without more delay."""
    whole, tail, plant = window.whole, window.part.tail, window.whole.placer.plant
    job, (first, last) = whole.order[factory][position], machines_of(plant, factory)
    deadline = max(whole.finish[factory][position], plant.due[job])
    for machine in range(last - 1, first - 1, -1):
        end = whole.free[position + 1][machine]
        if end != whole.free[position][machine]:
            clock, ticks = plant.clock[machine], plant.ticks[job][machine]
            setup = changeover_before(whole, position, machine, job)
            latest = max(0, min(tail.latest[machine], worked(plant.clocks, clock, deadline)) - ticks)
            deadline = begins(plant.clocks, clock, latest)
            tail.latest[machine], tail.next_begin[machine] = latest - setup, end - ticks - setup
            tail.last_end[machine] = max(tail.last_end[machine], end)


@inline
def _finish_tail(window: Window, factory: int) -> None:
    whole, part, tail = window.whole, window.part, window.part.tail
    first, last = machines_of(whole.placer.plant, factory)
    for machine in range(first, last):
        tail.sensitivity[machine] = 0.0
        if tail.next_begin[machine] < NEVER:
            tail.sensitivity[machine] = whole.sensitivity[window.end[factory]][machine]
            tail.latest[machine] = min(tail.latest[machine], tail.next_begin[machine] + tail.reach)
            part.first_begin[0][machine] = min(part.first_begin[0][machine], tail.next_begin[machine])
