"""What all dispatch lists share: the boxes in which the floor reports progress, and the look of their dates."""

from __future__ import annotations

from datetime import date, datetime

from dbcea.files.export.grid import Entry, Grid, timed
from dbcea.model.problem import Problem

BOX: dict[str, object] = {"valign": "vcenter", "align": "center", "border": 1, "shrink": True}
FOOTER = "&LDone: a tick if finished, or else how far, as 40% or in pieces&RPage &P of &N"
_ACTUAL_TIMES = ("Actual start", "Actual end")


def with_boxes(grid: Grid, problem: Problem) -> Grid:
    """Return a grid with the empty columns Done, Actual start and Actual end after its own."""
    headers = ["Done", *(timed(problem, header) for header in _ACTUAL_TIMES)]
    return grid.beside(Grid("", headers, [[None] * len(headers)] * len(grid.rows)))


def date_format(header: str, cell: Entry = None) -> dict[str, str]:
    """Return the format of a cell that holds a date, or of a box that is for one. Other cells need none."""
    if isinstance(cell, datetime) or header in _ACTUAL_TIMES:
        return {"num_format": "ddd d mmm hh:mm"}
    return {"num_format": "ddd d mmm"} if isinstance(cell, date) else {}
