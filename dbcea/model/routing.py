"""All the work of a problem, as flat arrays.

A job takes one of its *routes*, of which it has at most one in each factory. A route is a sequence of *operations*.
An operation takes one of its *modes*, each of which is a machine and a time on it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dbcea.model.calendar import Ticks

Step = int | str  # what the planner calls an operation within its route, such as 10, 20 or "20A"
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

NONE = -1  # in place of an index


class ModeRows(NamedTuple):
    """A routing as a table with a row for each mode, in any order. It is the form in which a routing is edited."""

    job: Indices
    route: Indices  # any number that rises with the route's factory, such as that factory's index
    position: Indices  # any number that rises along the route
    step: NDArray[Any]
    machine: Indices
    nth_stage: Indices
    ticks: Ticks

    @staticmethod
    def of(rows: Sequence[tuple[int, int, int, Step, int, int, int]]) -> ModeRows:
        columns = np.array(rows, object).reshape(-1, len(ModeRows._fields)).T
        return ModeRows(
            *(c if n == "step" else c.astype(np.int64) for n, c in zip(ModeRows._fields, columns, strict=True))
        )

    @staticmethod
    def joined(tables: Sequence[ModeRows]) -> ModeRows:
        return ModeRows(*map(np.concatenate, zip(*tables, strict=True)))

    def only(self, rows: Mask | Indices) -> ModeRows:
        return ModeRows(*(column[rows] for column in self))

    def sorted(self) -> ModeRows:
        """Return the rows in the order of the routing's modes."""
        return self.only(np.lexsort((self.machine, self.position, self.route, self.job)))


@dataclass(frozen=True, eq=False)
class Routing:
    """Each `first_…` array has one more entry at its end, so that entry i + 1 is where the items of i end."""

    first_route: Indices  # by job; its routes are in the order of their factories
    first_operation: Indices  # by route
    first_mode: Indices  # by operation; its modes are in the order of their machines
    step: NDArray[Any]  # by operation: its Step, which no other operation of its route has
    machine: Indices  # by mode, as are the rest
    nth_stage: Indices  # the stage that the machine works as: an index into its `stages`
    ticks: Ticks

    def __post_init__(self) -> None:
        for field in fields(self):
            column = np.ascontiguousarray(getattr(self, field.name), object if field.name == "step" else np.int64)
            column.flags.writeable = False
            object.__setattr__(self, field.name, column)

    def __eq__(self, other: object) -> bool:
        columns = (field.name for field in fields(self))
        return isinstance(other, Routing) and all(np.array_equal(getattr(self, c), getattr(other, c)) for c in columns)

    @staticmethod
    def of(jobs: Sequence[Sequence[Sequence[Mapping[int, int]]]]) -> Routing:
        """Build one from each job's routes, whose operations give the ticks by machine. Steps count from 1."""
        rows = [
            (job, route, position, position + 1, machine, 0, ticks)
            for job, routes in enumerate(jobs)
            for route, operations in enumerate(routes)
            for position, modes in enumerate(operations)
            for machine, ticks in modes.items()
        ]
        return Routing.of_rows(len(jobs), ModeRows.of(rows))

    @staticmethod
    def of_rows(num_jobs: int, rows: ModeRows) -> Routing:
        rows = rows.sorted()
        opens_route = _changes(rows.job) | _changes(rows.route)
        first_mode = np.flatnonzero(opens_route | _changes(rows.position))
        return Routing(
            first_route=np.searchsorted(rows.job[opens_route], np.arange(num_jobs + 1)),
            first_operation=np.append(np.flatnonzero(opens_route[first_mode]), len(first_mode)),
            first_mode=np.append(first_mode, len(rows.job)),
            step=rows.step[first_mode],
            machine=rows.machine,
            nth_stage=rows.nth_stage,
            ticks=rows.ticks,
        )

    @staticmethod
    def joined(routings: Sequence[Routing]) -> Routing:
        """Return the jobs of all these routings, one after another."""

        def column(name: str) -> NDArray[Any]:
            parts = [getattr(routing, name) for routing in routings]
            is_first = name.startswith("first_")
            return firsts(np.concatenate(list(map(np.diff, parts)))) if is_first else np.concatenate(parts)

        return Routing(*(column(field.name) for field in fields(Routing)))

    @property
    def rows(self) -> ModeRows:
        """The modes in their order. A route's number is its index, and so is an operation's position."""
        operation = self.operation_of
        route = self.route_of[operation]
        columns = self.step[operation], self.machine, self.nth_stage, self.ticks
        return ModeRows(self.job_of_route[route], route, operation, *columns)

    @property
    def num_jobs(self) -> int:
        return len(self.first_route) - 1

    @property
    def num_operations(self) -> int:
        """The count over all routes. A plan holds only those of the routes that it takes."""
        return len(self.step)

    @cached_property
    def job_of_route(self) -> Indices:
        return owners(self.first_route)

    @cached_property
    def route_of(self) -> Indices:
        """Each operation's route."""
        return owners(self.first_operation)

    @cached_property
    def job_of(self) -> Indices:
        """Each operation's job."""
        return self.job_of_route[self.route_of]

    @cached_property
    def position_of(self) -> Indices:
        """Each operation's place in its route, from 0."""
        return np.arange(self.num_operations) - self.first_operation[self.route_of]

    @cached_property
    def operation_of(self) -> Indices:
        """Each mode's operation."""
        return owners(self.first_mode)

    def routes(self, job: int) -> range:
        return range(self.first_route.item(job), self.first_route.item(job + 1))

    def operations(self, route: int) -> range:
        return range(self.first_operation.item(route), self.first_operation.item(route + 1))

    def modes(self, operation: int) -> range:
        return range(self.first_mode.item(operation), self.first_mode.item(operation + 1))

    def modes_of_jobs(self, jobs: ArrayLike) -> Indices:
        return items_of(self.first_mode, items_of(self.first_operation, items_of(self.first_route, jobs)))

    def mode_on(self, operation: ArrayLike, machine: ArrayLike) -> Indices:
        """Return the mode of each operation on the matching machine, or NONE. An operation may be NONE too."""
        operation = np.asarray(operation, np.int64)
        low, high = self.first_mode[np.maximum(0, operation)], self.first_mode[operation + 1] - 1
        while (low < high).any():
            middle = (low + high) // 2
            is_later = (self.machine[middle] < machine) & (low < high)
            low, high = np.where(is_later, middle + 1, low), np.where(is_later, high, middle)
        return np.where((operation >= 0) & (self.machine[low] == machine), low, NONE)

    def by_operation(self, ufunc: np.ufunc, by_mode: NDArray[Any]) -> NDArray[Any]:
        """Reduce a figure of the modes to one for each operation, such as with `np.minimum`."""
        return ufunc.reduceat(by_mode, self.first_mode[:-1])

    def by_route(self, ufunc: np.ufunc, by_operation: NDArray[Any]) -> NDArray[Any]:
        return ufunc.reduceat(by_operation, self.first_operation[:-1])

    def of_jobs(self, jobs: ArrayLike) -> Routing:
        """Return the routing of these jobs alone, in this order."""
        jobs = np.asarray(jobs, np.int64)
        routes = items_of(self.first_route, jobs)
        operations = items_of(self.first_operation, routes)
        modes = items_of(self.first_mode, operations)
        levels = (self.first_route, jobs), (self.first_operation, routes), (self.first_mode, operations)
        first_route, first_operation, first_mode = (firsts(first[own + 1] - first[own]) for first, own in levels)
        by_mode = self.machine[modes], self.nth_stage[modes], self.ticks[modes]
        return Routing(first_route, first_operation, first_mode, self.step[operations], *by_mode)

    def only(self, modes: Mask) -> Routing:
        """Return it with only these modes. An operation that loses all its modes leaves its route."""
        return Routing.of_rows(self.num_jobs, self.rows.only(modes))

    def with_ticks(self, ticks: Ticks) -> Routing:
        return replace(self, ticks=ticks)


def firsts(counts: ArrayLike) -> Indices:
    """Return where each owner's items begin, and where the last one's end, from how many each has."""
    return np.append(0, np.cumsum(counts, dtype=np.int64))


def owners(first: Indices) -> Indices:
    """Return each item's owner, from where each owner's items begin."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def items_of(first: Indices, chosen: ArrayLike) -> Indices:
    """Return the items of some owners, one owner after another."""
    chosen = np.asarray(chosen, np.int64)
    counts = first[chosen + 1] - first[chosen]
    return np.asarray(np.repeat(first[chosen] - firsts(counts)[:-1], counts) + np.arange(counts.sum()))


def _changes(column: Indices) -> Mask:
    return np.asarray(np.diff(column, prepend=column[:1] - 1) != 0)
