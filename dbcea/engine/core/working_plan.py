"""The core as Python code uses it. All times here are on the wall clock."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dbcea.engine.core import causes, entries
from dbcea.engine.core.board import new_board
from dbcea.engine.core.placing import ALL_GAPS
from dbcea.engine.core.shop import Shop, shop_of
from dbcea.engine.sentinels import LAST_TICK, NEVER, NONE
from dbcea.engine.struct import ints
from dbcea.model.calendar import WEEK, Ticks
from dbcea.model.problem import Problem
from dbcea.model.routing import Indices
from dbcea.model.schedule import Schedule


class Cause(IntEnum):
    FITS = causes.FITS
    MACHINE = causes.MACHINE  # the culprit is the operation that has the machine then
    CHANGEOVER = causes.CHANGEOVER  # the culprit is the neighbour that leaves no time for one
    BREAK = causes.BREAK  # the work would pause where it cannot
    RESOURCE = causes.RESOURCE  # the culprit is an index into the problem's resources


class Fit(NamedTuple):
    start: int | None  # of the nearest fit, or None if there is none within the limit
    cause: Cause  # why the work does not fit at the very time that was asked for
    culprit: int


class WorkingPlan:
    """A plan that is being changed, and may lack operations. It begins with the problem's locks.

    Where a method takes several operations it goes through them in turn, and a single number stands for all.
    """

    def __init__(self, problem: Problem, shop: Shop | None = None, patience: int = NEVER) -> None:
        """For speed, an earliest fit that has met `patience` shortages of a resource skips to the latest work."""
        entries.load_core()
        self.problem, self.shop = problem, shop or shop_of(problem)
        self.board = new_board(problem, self.shop, rough_horizon(problem))
        self.insert(problem.locked.mode, problem.locked.start)
        self.board.profiles.num_fixed, self.board.profiles.patience = self.board.profiles.num_taken, patience
        self.commit()

    @staticmethod
    def of(schedule: Schedule) -> WorkingPlan:
        plan, order = WorkingPlan(schedule.problem), np.argsort(schedule.start, kind="stable")
        plan.insert(schedule.mode[order], schedule.start[order])
        plan.commit()
        return plan

    # What is where

    @property
    def mode(self) -> Indices:
        """Each operation's mode, or NONE if it is not placed. The array follows all changes."""
        return self.board.now.mode[: self.shop.num_operations]

    @property
    def ready(self) -> Ticks:
        """When each operation and the wait after it are over, or 0 if it is not placed. It follows all changes."""
        return self.board.now.ready[: self.shop.num_operations]

    @property
    def placed(self) -> Indices:
        return np.flatnonzero(self.mode != NONE)

    @property
    def finish(self) -> Ticks:
        """When each job is finished, or 0 if its last operation is not placed."""
        route = self.board.route
        return np.where(route == NONE, 0, self.ready[self.shop.first_operation[route + 1] - 1])

    @property
    def arrival(self) -> Ticks:
        finish = self.finish
        return np.where(finish > 0, finish + self.shop.delivery[self.board.route], 0)

    def starts(self, operations: Indices) -> Ticks:
        """Return the starts of operations that are placed."""
        return self.problem.begins(self.board.now.machine[operations], self.board.now.begin[operations])

    @property
    def schedule(self) -> Schedule:
        """The operations that are placed, each with its planned time. It is not checked."""
        if self.board.profiles.has_overflowed:
            raise RuntimeError("The core has lost count of a crew or a power limit.")
        placed = self.placed
        return Schedule.of_modes(self.problem, self.mode[placed], self.starts(placed))

    def windows(self, operations: ArrayLike) -> tuple[Ticks, Ticks]:
        """Return when each operation's job is ready for it, and when placed work needs it over, wait included.

        The second is NEVER where no placed work follows it.
        """
        batch = _batch(operations)
        entries.windows_of(self.board, batch)
        return batch.time, batch.limit

    @property
    def missed_locks(self) -> Indices:
        """The indices of the problem's locks for which their jobs come too late."""
        operation, _, start, has_begun = self.problem.locked
        return np.flatnonzero(~has_begun & (self.windows(operation)[0] > start))

    def critical_path(self, job: int) -> list[int]:
        """Return operations from a job's last one backwards, each the last to let go of what the one before needs."""
        path = [int(self.shop.first_operation[self.board.route[job] + 1]) - 1]
        while (operation := entries.predecessor_of(self.board, path[-1])) != NONE and len(path) <= len(self.mode):
            path.append(operation)
        return path

    # Where an operation could go. It must not be placed, and its job is the caller's care: see `windows`.

    def earliest_fit(self, mode: int, start: int, last_start: int = LAST_TICK, ticks: int = 0) -> Fit:
        """Return the first start from this one at which a mode fits its machine and has all that it needs."""
        calendar, ticks = self.problem.machines[self.shop.machine[mode]].calendar, ticks or self._ticks(mode)
        limit = calendar.work_at(min(last_start, LAST_TICK))
        begin, cause, culprit = entries.fit(
            self.board, int(mode), int(ticks), int(calendar.work_at(start)), int(limit), True
        )
        return Fit(calendar.span(begin, begin + 1)[0] if begin <= limit else None, Cause(cause), culprit)

    def latest_fit(self, mode: int, end: int, first_start: int = 0, ticks: int = 0) -> Fit:
        """Return the last start at which a mode fits and is done by `end`."""
        calendar, ticks = self.problem.machines[self.shop.machine[mode]].calendar, ticks or self._ticks(mode)
        wanted, limit = calendar.work_at(min(max(0, end), LAST_TICK)) - ticks, calendar.work_at(first_start)
        begin, cause, culprit = entries.fit(self.board, int(mode), int(ticks), int(wanted), int(limit), False)
        return Fit(calendar.span(begin, begin + 1)[0] if begin >= limit else None, Cause(cause), culprit)

    def _ticks(self, mode: int) -> int:
        return int(self.problem.routing.ticks[mode])

    # Changes

    def insert(self, modes: ArrayLike, starts: ArrayLike, ticks: ArrayLike | None = None) -> None:
        """Put operations at these starts, whether they fit or not. One that is placed already is moved."""
        routing, modes = self.problem.routing, np.atleast_1d(np.asarray(modes, np.int64))
        batch = _batch(routing.operation_of[modes], modes, starts, routing.ticks[modes] if ticks is None else ticks)
        batch.time[:] = self.problem.worked(routing.machine[modes], batch.time)
        batch.limit[:] += batch.time
        entries.put_all(self.board, batch)

    def remove(self, operations: ArrayLike) -> None:
        entries.put_all(self.board, _batch(operations))

    def place(
        self, operations: ArrayLike, modes: ArrayLike = NONE, not_before: ArrayLike = 0, in_order: bool = False
    ) -> None:
        """Give each operation that is not placed its earliest fit once its job is ready. List a route in its order.

        With NONE for a mode it takes the one that lets its job go on soonest. A mode that never fits is not placed.
        If `in_order`, those with a mode follow each other on their machines as they are listed, placed ones included.
        """
        batch = _batch(operations, modes, not_before, limit=ints(self.shop.num_machines))
        entries.place_all(self.board, batch, in_order, ALL_GAPS)

    def dispatch(self, jobs: ArrayLike, look_back: int = ALL_GAPS) -> None:
        """Place whole jobs, each on the route from which it arrives first. List parts before their assemblies."""
        entries.dispatch_all(self.board, _batch(jobs), look_back)

    def pull(self, operations: ArrayLike, starts: ArrayLike = 0, overtakes: bool = False) -> None:
        """Slide operations earlier, towards these starts. Locked ones stay, and every rule that held still holds."""
        entries.slide_all(self.board, _batch(operations, time=starts), False, int(overtakes))

    def push(
        self, operations: ArrayLike, ends: ArrayLike, ready_by: ArrayLike = NEVER, overtakes: bool = False
    ) -> None:
        """Slide operations later, towards these ends, as long as each and its wait are over by `ready_by`."""
        entries.slide_all(self.board, _batch(operations, NONE, ends, ready_by), True, int(overtakes))

    def commit(self) -> None:
        entries.settle(self.board, True)

    def undo(self) -> None:
        """Go back to the last commit."""
        entries.settle(self.board, False)


def rough_horizon(problem: Problem) -> int:
    """Return a time by which a plan is probably over."""
    work = np.minimum.reduceat(problem.route_ticks, problem.routing.first_route[:-1]).sum() // len(problem.machines)
    stretch = max(WEEK // calendar.week_work + 1 for calendar in problem.calendars)
    return max(problem.now_tick, int(problem.release.max())) + 2 * stretch * int(work + problem.route_ticks.max())


def _batch(items: ArrayLike, mode: ArrayLike = NONE, time: ArrayLike = 0, limit: ArrayLike = 0) -> entries.Batch:
    """The kernels may write to its arrays, so they are copies."""
    item = np.array(items, np.int64, ndmin=1)
    mode, time, limit = (
        np.array(c, np.int64) if np.ndim(c) else np.full(len(item), c, np.int64) for c in (mode, time, limit)
    )
    if not len(mode) == len(time) == len(item):
        raise ValueError("A batch needs a value for each of its operations.")
    return entries.Batch(size=len(item), item=item, mode=mode, time=time, limit=limit)
