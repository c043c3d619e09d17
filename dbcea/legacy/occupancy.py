"""What is left of each resource as operations are placed, and when one more fits. Machines are the caller's care."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from copy import copy

from dbcea.model.calendar import WEEK, Span
from dbcea.model.limits import MAX_TICKS
from dbcea.model.problem import Problem
from dbcea.model.resources import Demand, Resource
from dbcea.model.tariff import Curve

FOREVER = 1 << 60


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

    def copy(self) -> _Profile:
        other = copy(self)
        other.times, other.free = self.times.copy(), self.free.copy()
        return other

    def shortages(self, begin: int, end: int, amount: int) -> list[Span]:
        self._reach(end)
        times, free = self.times, self.free
        steps = range(bisect_right(times, begin) - 1, bisect_left(times, end))
        return [(times[step], times[step + 1]) for step in steps if free[step] < amount]

    def take(self, begin: int, end: int, amount: int) -> None:
        self._reach(end)
        free, first, beyond = self.free, self._split(begin), self._split(end)
        for step in range(first, beyond):
            free[step] -= amount
        for step in (beyond, first):
            if step and free[step] == free[step - 1]:
                del self.times[step], free[step]

    def _split(self, time: int) -> int:
        step = bisect_left(self.times, time)
        if self.times[step] != time:
            self.times.insert(step, time)
            self.free.insert(step, self.free[step - 1])
        return step


class Occupancy:
    """Every `begin` is on the machine's work clock. Without `ticks`, an operation takes its time in the shop."""

    def __init__(self, shop: Problem) -> None:
        self.shop = shop
        self._profiles = [_Profile(resource.capacity) for resource in shop.sharing.resources]

    def copy(self) -> Occupancy:
        other = copy(self)
        other._profiles = [profile.copy() for profile in self._profiles]
        return other

    def take(self, job: int, machine: int, begin: int, ticks: int = 0, times: int = 1) -> None:
        """Whether it fits or not. With `times` -1, it is given back."""
        if demands := self.shop.sharing.of(job, machine):
            for start, end in self._spans(machine, begin, ticks or self.shop.ticks.item(job, machine)):
                for resource, amount in demands:
                    self._profiles[resource].take(start, end, times * amount)

    def fits(self, job: int, machine: int, begin: int) -> bool:
        return self.earliest(job, machine, begin, limit=begin) == begin

    def earliest(self, job: int, machine: int, begin: int, ticks: int = 0, limit: int = FOREVER) -> int:
        """The first begin from this one on at which it fits, or else any beyond the limit.

        Without a limit, the operation must be one that is `usable`.
        """
        demands, ticks = self.shop.sharing.of(job, machine), ticks or self.shop.ticks.item(job, machine)
        while begin <= limit and (obstacles := self._obstacles(demands, machine, begin, ticks)):
            clear = max([end for _, end in obstacles])
            if clear > 100 * MAX_TICKS and limit == FOREVER:
                raise ValueError(f"Job {self.shop.jobs[job].name} never fits on {self.shop.machines[machine]}.")
            begin = self.shop.machines[machine].calendar.work_at(clear)
        return begin

    def latest(self, job: int, machine: int, begin: int, limit: int = 0) -> int:
        """The last begin up to this one at which it fits, or else any before the limit."""
        demands, ticks = self.shop.sharing.of(job, machine), self.shop.ticks.item(job, machine)
        while begin >= limit and (obstacles := self._obstacles(demands, machine, begin, ticks)):
            begin = self.shop.machines[machine].calendar.work_at(min(obstacles)[0]) - ticks
        return begin

    def short_of(self, job: int, machine: int, begin: int) -> Resource | None:
        """The first that has no room for it. None if that is not what keeps it from this begin."""
        ticks, sharing = self.shop.ticks.item(job, machine), self.shop.sharing
        demands = () if self._obstacles((), machine, begin, ticks) else sharing.of(job, machine)
        short = (demand.resource for demand in demands if self._obstacles([demand], machine, begin, ticks))
        return next((sharing.resources[resource] for resource in short), None)

    def _obstacles(self, demands: Sequence[Demand], machine: int, begin: int, ticks: int) -> list[Span]:
        """By the wall clock: the breaks that it may not span, and the times at which something is short."""
        can_pause = self.shop.machines[machine].can_pause
        if can_pause and not demands:
            return []
        spans = self._spans(machine, begin, ticks)
        if not can_pause and len(spans) > 1:
            return [(spans[0][1], spans[-1][0])]
        found = []
        for resource, amount in demands:
            for start, end in spans:
                found += self._profiles[resource].shortages(start, end, amount)
        return found

    def _spans(self, machine: int, begin: int, ticks: int) -> list[Span]:
        return self.shop.machines[machine].calendar.stretches(begin, begin + ticks)
