"""A table to be shown or written: the same rows serve pages, Excel, CSV and the report."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from numpy.typing import NDArray

from dbcea.files.sheet import Cell, Row, Sheet
from dbcea.model.calendar import HOUR
from dbcea.model.problem import NEVER_DUE, Problem

Entry = Cell | None


class Grid(NamedTuple):
    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Entry]]

    def without_empty(self, *optional: str) -> Grid:
        """Drop those of the named columns in which nothing stands."""
        kept = [i for i, h in enumerate(self.headers) if h not in optional or any(row[i] for row in self.rows)]
        return self._with_columns(kept)

    def only(self, *headers: str) -> Grid:
        """Return those of the named columns that the grid has, in this order."""
        return self._with_columns([self.headers.index(header) for header in headers if header in self.headers])

    def _with_columns(self, kept: Sequence[int]) -> Grid:
        return Grid(self.name, [self.headers[i] for i in kept], [[row[i] for i in kept] for row in self.rows])

    def beside(self, other: Grid) -> Grid:
        """Return the grid with another's columns to the right of its own."""
        rows = [[*own, *more] for own, more in zip(self.rows, other.rows, strict=True)]
        return Grid(self.name, [*self.headers, *other.headers], rows)

    def as_sheet(self, file: str) -> Sheet:
        rows = [{c: cell for c, cell in enumerate(row) if cell not in (None, "")} for row in (self.headers, *self.rows)]
        return Sheet(file, self.name, [Row(number, cells) for number, cells in enumerate(rows, 1) if cells])


def when(problem: Problem, tick: int) -> date | float:
    """Return a tick as a date, or as hours after the plan's start if it has no date."""
    return problem.date(tick) or int(tick) / HOUR


def until(problem: Problem, tick: int) -> date | float | None:
    """Return a deadline as `when` does, except that midnight is written as the day that it ends."""
    if tick == NEVER_DUE:
        return None
    moment = problem.date(tick)
    if moment and (moment.hour, moment.minute, moment.second) == (0, 0, 0):
        return moment.date() - timedelta(days=1)
    return when(problem, tick)


def time_unit(seconds: NDArray[Any]) -> tuple[str, int]:
    """Return the name and seconds of the largest unit in which these times are short decimals."""
    seconds = seconds[seconds > 0]
    return next(
        ((name, size) for name, size in (("h", HOUR), ("min", 60)) if not (seconds * 20 % size).any()), ("s", 1)
    )


def timed(problem: Problem, header: str) -> str:
    return header if problem.plan_start else f"{header} (h)"


def unique(headers: Sequence[str]) -> list[str]:
    """Return the headers, with a number added to any that repeats an earlier one."""
    result: dict[str, None] = {}
    for header in headers:
        name, number = header, 1
        while name in result:
            number += 1
            name = f"{header} {number}"
        result[name] = None
    return list(result)
