"""An archive of mutually non-dominated solutions, sorted by rising TEC."""

from __future__ import annotations

from dbcea.engine.arrays import copy_range, move_entry
from dbcea.engine.compiler import entry, inline, kernel
from dbcea.engine.sentinels import INFEASIBLE, NONE
from dbcea.engine.struct import Floats, Ints, Ints2, Struct, floats, ints
from dbcea.model.front import DELAY_TOLERANCE, Point

_SAME = 1e-12  # relative: sums in another order differ by less


class Archive(Struct):
    """Past its capacity it drops the point that adds least hypervolume, never an extreme.

    With a `twd_margin` it keeps what a planner would choose from: plans count less and less once their delay
    is that far above the yardstick's, and those that could be recommended always stay.
    """

    capacity: int
    width: int  # genes a solution
    size: int = 0
    twd_margin: float = 0.0
    yardstick_twd: float = 0.0
    tec_weight: float = 0.0  # what a kWh costs in weighted hours, if both have a price
    tec: Floats
    twd: Floats
    slot: Ints  # each point's row of `genes`, then the free rows
    genes: Ints2


def new_archive(capacity: int, width: int) -> Archive:
    rows = capacity + 1
    slot = ints(rows)
    slot[:] = range(rows)
    return Archive(
        capacity=capacity, width=width, tec=floats(rows), twd=floats(rows), slot=slot, genes=ints(rows, width)
    )


def empty_like(archive: Archive) -> Archive:
    empty = new_archive(archive.capacity, archive.width)
    empty.twd_margin, empty.yardstick_twd, empty.tec_weight = (
        archive.twd_margin,
        archive.yardstick_twd,
        archive.tec_weight,
    )
    return empty


def points(archive: Archive) -> list[Point]:
    """Empty while the best solution still misses a lock."""
    size = archive.size if archive.twd[0] < INFEASIBLE else 0
    return list(zip(archive.tec[:size].tolist(), archive.twd[:size].tolist(), strict=True))


@inline
def _count_up_to(archive: Archive, tec: float) -> int:
    """How many members have at most this TEC."""
    low, high = 0, archive.size
    while low < high:
        middle = (low + high) >> 1
        if archive.tec[middle] <= tec:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def covers(archive: Archive, tec: float, twd: float) -> bool:
    """Whether a member matches or beats the point."""
    count = _count_up_to(archive, tec + abs(tec) * _SAME)
    return count > 0 and archive.twd[count - 1] <= twd * (1 + _SAME)


@kernel
def _remove(archive: Archive, index: int) -> None:
    archive.size -= 1
    move_entry(archive.slot, index, archive.size)
    for later in range(index, archive.size):
        archive.tec[later] = archive.tec[later + 1]
        archive.twd[later] = archive.twd[later + 1]


@inline
def _height(archive: Archive, index: int) -> float:
    """A member's TWD, on a scale that levels off beyond the acceptable."""
    twd: float = archive.twd[index]
    if archive.twd_margin == 0:
        return twd
    least = archive.twd[archive.size - 1]
    excess: float = (twd - least) / (max(0.0, archive.yardstick_twd - least) + archive.twd_margin)
    return -1 / ((1 + excess) * (1 + excess))


@inline
def _is_named(archive: Archive, index: int, cheapest: int) -> bool:
    """Whether it is the cheapest, the leanest within the yardstick's delay, or the leanest near the least delay."""
    twd, leaner = archive.twd[index], archive.twd[index - 1]
    near_least = archive.twd[archive.size - 1] * (1 + DELAY_TOLERANCE)
    is_leanest: bool = twd <= archive.yardstick_twd < leaner or twd <= near_least < leaner
    return archive.twd_margin > 0 and (is_leanest or index == cheapest)


@kernel
def _least_contributor(archive: Archive) -> int:
    """The member between the extremes that adds least hypervolume."""
    tec, twd, cheapest = archive.tec, archive.twd, 0
    for index in range(archive.size):
        if twd[index] - twd[cheapest] < archive.tec_weight * (tec[cheapest] - tec[index]):
            cheapest = index
    least, smallest = NONE, 0.0
    for index in range(1, archive.size - 1):
        area = (tec[index + 1] - tec[index]) * (_height(archive, index - 1) - _height(archive, index))
        if (least == NONE or area < smallest) and not _is_named(archive, index, cheapest):
            least, smallest = index, area
    return least


@kernel
def admit(archive: Archive, tec: float, twd: float) -> int:
    """Add a point that the archive does not cover. Return the row of `genes` for the caller to fill."""
    index = _count_up_to(archive, tec - abs(tec) * _SAME - _SAME)
    while index < archive.size and archive.twd[index] >= twd * (1 - _SAME):
        _remove(archive, index)
    for later in range(archive.size, index, -1):
        archive.tec[later] = archive.tec[later - 1]
        archive.twd[later] = archive.twd[later - 1]
    move_entry(archive.slot, archive.size, index)
    archive.tec[index], archive.twd[index] = tec, twd
    archive.size += 1
    row: int = archive.slot[index]
    if archive.size > archive.capacity:
        _remove(archive, _least_contributor(archive))
    return row


@kernel
def offer(archive: Archive, tec: float, twd: float, genes: Ints) -> bool:
    """Add a solution unless a member matches or beats it. Return whether it was added."""
    if covers(archive, tec, twd):
        return False
    copy_range(genes, archive.genes[admit(archive, tec, twd)], 0, archive.width)
    return True


@entry
def merge(found: Archive, shared: Archive) -> None:
    """Empty a worker's finds into the shared archive."""
    for index in range(found.size):
        offer(shared, found.tec[index], found.twd[index], found.genes[found.slot[index]])
    found.size = 0
