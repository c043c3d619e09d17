"""Real against planned times, as a table."""

from __future__ import annotations

from dbcea.analysis.real_times import real_times
from dbcea.files.export.grid import Entry, Grid
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Problem

TITLE = "Real against planned times"


def real_times_grid(problem: Problem) -> Grid:
    """Return a row for each product and stage at which some operation's start and end were both reported."""
    rows: list[list[Entry]] = [
        [*row[:3], row.planned / row.operations / HOUR, row.real / row.operations / HOUR, round(100 * row.excess)]
        for row in real_times(problem)
    ]
    headers = ("Product", "Stage", "Operations", "Planned, mean (h)", "Real, mean (h)", "Longer by (%)")
    return Grid(TITLE, headers, rows).without_empty("Product")
