"""What each machine has been given so far, on its work clock, and the gaps that it and its crews have left."""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from copy import copy
from operator import attrgetter
from typing import NamedTuple

from dbcea.legacy.occupancy import FOREVER, Occupancy
from dbcea.model.problem import Problem


class Booking(NamedTuple):
    begin: int
    end: int
    job: int


class Bookings:
    def __init__(self, shop: Problem) -> None:
        self.shop = shop
        self._on: list[list[Booking]] = [[] for _ in shop.machines]
        self.occupancy = Occupancy(shop) if shop.rules else None

    def copy(self) -> Bookings:
        other = copy(self)
        other._on, other.occupancy = [booked.copy() for booked in self._on], self.occupancy and self.occupancy.copy()
        return other

    def worked(self, machine: int, wall: int) -> int:
        return self.shop.machines[machine].calendar.work_at(wall)

    def add(self, job: int, machine: int, begin: int, end: int) -> tuple[int, int]:
        """Returns its start and end by the wall clock."""
        insort(self._on[machine], Booking(begin, end, job))
        if self.occupancy:
            self.occupancy.take(job, machine, begin, end - begin)
        return self.shop.machines[machine].calendar.span(begin, end)

    def remove(self, job: int, machine: int, begin: int) -> None:
        booking = self._on[machine].pop(bisect_left(self._on[machine], (begin,)))
        if self.occupancy:
            self.occupancy.take(job, machine, begin, booking.end - begin, times=-1)

    def room(self, machine: int, begin: int) -> tuple[int, int]:
        """The first and the last begin that a booking could have between its neighbours."""
        booked, changeover = self._on[machine], self.shop.changeover
        index = bisect_left(booked, (begin,))
        (_, end, job), first, last = booked[index], 0, FOREVER
        if index:
            first = booked[index - 1].end + changeover(machine, booked[index - 1].job, job)
        if index + 1 < len(booked):
            last = booked[index + 1].begin - changeover(machine, job, booked[index + 1].job) - (end - begin)
        return first, last

    def can_leave(self, machine: int, begin: int) -> bool:
        """Whether a booking's neighbours would have the time to change over from one to the other."""
        booked = self._on[machine]
        index = bisect_left(booked, (begin,))
        if not 0 < index < len(booked) - 1:
            return True
        before, after = booked[index - 1], booked[index + 1]
        return before.end + self.shop.changeover(machine, before.job, after.job) <= after.begin

    def first_fit(self, job: int, machine: int, earliest: int, ticks: int, limit: int = FOREVER) -> int:
        """The first begin at which the machine and all else that the work needs are free, or any beyond the limit."""
        begin = self.first_free(job, machine, earliest, ticks, limit)
        while self.occupancy and (later := self.occupancy.earliest(job, machine, begin, ticks, limit)) > begin:
            begin = self.first_free(job, machine, later, ticks, limit)
        return begin

    def first_free(self, job: int, machine: int, earliest: int, ticks: int, limit: int = FOREVER) -> int:
        """The same for the machine alone: with room for the work, and for the changeovers before and after it."""
        booked, changeover = self._on[machine], self.shop.changeover
        index = bisect_left(booked, (earliest + 1,))
        while True:
            before, after = booked[index - 1] if index else None, booked[index] if index < len(booked) else None
            begin = max(earliest, before.end + changeover(machine, before.job, job)) if before else earliest
            if after is None or begin + ticks + changeover(machine, job, after.job) <= after.begin:
                return begin
            if after.begin > limit:
                return after.end
            index += 1

    def last_fit(self, job: int, machine: int, latest: int, ticks: int, limit: int = 0) -> int:
        """The last begin at which all is free, or any before the limit."""
        begin = self._last_free(job, machine, latest, ticks, limit)
        while self.occupancy and (earlier := self.occupancy.latest(job, machine, begin, limit)) < begin:
            begin = self._last_free(job, machine, earlier, ticks, limit)
        return begin

    def _last_free(self, job: int, machine: int, latest: int, ticks: int, limit: int) -> int:
        booked, changeover = self._on[machine], self.shop.changeover
        index = bisect_left(booked, (latest,))
        while True:
            before, after = booked[index - 1] if index else None, booked[index] if index < len(booked) else None
            begin = min(latest, after.begin - changeover(machine, job, after.job) - ticks) if after else latest
            if before is None or before.end + changeover(machine, before.job, job) <= begin:
                return begin
            if before.begin < limit:
                return before.begin - ticks
            index -= 1

    def first_gap(self, machine: int, earliest: int) -> tuple[int, int]:
        """From when until when the machine is next free, however briefly."""
        booked = self._on[machine]
        for index in range(bisect_right(booked, earliest, key=attrgetter("end")), len(booked)):
            if booked[index].begin > earliest:
                return earliest, booked[index].begin
            earliest = booked[index].end
        return earliest, FOREVER
