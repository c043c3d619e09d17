"""What each machine has been given so far, on its work clock, and the gaps in between."""

from __future__ import annotations

from bisect import bisect_right, insort
from operator import attrgetter
from typing import NamedTuple

from dbcea.model.shop import Shop

_FOREVER = 1 << 60


class Booking(NamedTuple):
    begin: int
    end: int
    job: int


class Bookings:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self._on: list[list[Booking]] = [[] for _ in shop.machines]

    def worked(self, machine: int, wall: int) -> int:
        return int(self.shop.machines[machine].calendar.worked(wall))

    def add(self, job: int, machine: int, begin: int, end: int) -> tuple[int, int]:
        """Returns its start and end by the wall clock."""
        insort(self._on[machine], Booking(begin, end, job))
        start, last = self.shop.machines[machine].calendar.begins((begin, end - 1)).tolist()
        return start, last + 1

    def first_fit(self, job: int, machine: int, earliest: int, ticks: int) -> int:
        """The first begin that leaves room for the work, and for the changeovers before and after it."""
        booked, changeover = self._on[machine], self.shop.changeover
        index = bisect_right(booked, earliest, key=attrgetter("begin"))
        while True:
            before, after = booked[index - 1] if index else None, booked[index] if index < len(booked) else None
            begin = max(earliest, before.end + changeover(machine, before.job, job)) if before else earliest
            if after is None or begin + ticks + changeover(machine, job, after.job) <= after.begin:
                return begin
            index += 1

    def first_gap(self, machine: int, earliest: int) -> tuple[int, int]:
        """From when until when the machine is next free, however briefly."""
        booked = self._on[machine]
        for index in range(bisect_right(booked, earliest, key=attrgetter("end")), len(booked)):
            if booked[index].begin > earliest:
                return earliest, booked[index].begin
            earliest = booked[index].end
        return earliest, _FOREVER
