"""What is left of each resource as operations are placed, and when one more fits. Machines are the caller's care."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from dbcea.model.calendar import WEEK, Span
from dbcea.model.rules.shop import ShopWithRules
from dbcea.model.shop import MAX_TICKS
from dbcea.model.tariff import Curve


class _Profile:
    """A step function of the wall clock. It is laid out only as far as it has been asked about."""

    def __init__(self, capacity: Curve) -> None:
        self.capacity, self.times, self.free = capacity, [0], [0]
        if len(capacity.values) == 1:
            self.times, self.free = [0, 1 << 62], [int(capacity.values[0]), 0]

    def _reach(self, time: int) -> None:
        if time >= self.times[-1]:
            edges = self.capacity.edges_between(self.times[-1], time + WEEK)
            self.times[-1:], self.free[-1:] = edges.tolist(), self.capacity.at(edges).astype(int).tolist()

    def shortages(self, begin: int, end: int, amount: int) -> Iterator[Span]:
        self._reach(end)
        for step in range(bisect_right(self.times, begin) - 1, bisect_left(self.times, end)):
            if self.free[step] < amount:
                yield self.times[step], self.times[step + 1]

    def take(self, begin: int, end: int, amount: int) -> None:
        self._reach(end)
        for step in range(self._split(begin), self._split(end)):
            self.free[step] -= amount

    def _split(self, time: int) -> int:
        step = bisect_left(self.times, time)
        if self.times[step] != time:
            self.times.insert(step, time)
            self.free.insert(step, self.free[step - 1])
        return step


class Occupancy:
    """Every `begin` is on the machine's work clock."""

    def __init__(self, shop: ShopWithRules) -> None:
        self.shop = shop
        self._profiles = [_Profile(resource.capacity) for resource in shop.sharing.resources]

    def take(self, job: int, machine: int, begin: int) -> None:
        """Whether it fits or not."""
        if demands := self.shop.sharing.of(job, machine):
            for span in self._spans(job, machine, begin):
                for resource, amount in demands:
                    self._profiles[resource].take(*span, amount)

    def fits(self, job: int, machine: int, begin: int) -> bool:
        return not self._obstacles(job, machine, begin)

    def earliest(self, job: int, machine: int, begin: int) -> int:
        """The first begin from this one on at which it fits. The operation must be one that is `usable`."""
        while obstacles := self._obstacles(job, machine, begin):
            clear = max(end for _, end in obstacles)
            if clear > 100 * MAX_TICKS:
                raise ValueError(f"Job {self.shop.jobs[job].name} never fits on {self.shop.machines[machine]}.")
            begin = int(self.shop.machines[machine].calendar.worked(clear))
        return begin

    def latest(self, job: int, machine: int, begin: int) -> int:
        """The last begin up to this one at which it fits; negative if there is none."""
        calendar, ticks = self.shop.machines[machine].calendar, int(self.shop.ticks[job, machine])
        while begin >= 0 and (obstacles := self._obstacles(job, machine, begin)):
            begin = int(calendar.worked(min(obstacles)[0])) - ticks
        return begin

    def _obstacles(self, job: int, machine: int, begin: int) -> list[Span]:
        """By the wall clock: the breaks that it may not span, and the times at which something is short."""
        demands, can_pause = self.shop.sharing.of(job, machine), self.shop.machines[machine].can_pause
        if can_pause and not demands:
            return []
        spans = self._spans(job, machine, begin)
        if not can_pause and len(spans) > 1:
            return [(spans[0][1], spans[-1][0])]
        return [
            shortage
            for resource, amount in demands
            for span in spans
            for shortage in self._profiles[resource].shortages(*span, amount)
        ]

    def _spans(self, job: int, machine: int, begin: int) -> list[Span]:
        calendar, end = self.shop.machines[machine].calendar, begin + int(self.shop.ticks[job, machine])
        if calendar.always:
            return [(begin, end)]
        start, last = calendar.begins((begin, end - 1)).tolist()
        return [(start, last + 1)] if last + 1 - start == end - begin else calendar.working(start, last + 1)
