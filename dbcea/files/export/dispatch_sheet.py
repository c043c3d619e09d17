"""Dispatch lists: laid out for printing, to be filled in on the floor and read back as progress."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime
from itertools import compress, pairwise
from typing import Any

import numpy as np

from dbcea.analysis.choice import Choice
from dbcea.files.export import views
from dbcea.files.export.book import GREY, LATE_LOOK, Book, column_width
from dbcea.files.export.grid import Entry, Grid, timed
from dbcea.files.export.paper import paper_for
from dbcea.model.calendar import DAY, WEEK, Ticks, into_week
from dbcea.model.checker import check
from dbcea.model.routing import Indices, Mask
from dbcea.model.schedule import Schedule

_DONE, _ACTUAL_TIMES = "Done", ("Actual start", "Actual end")
_DONE_WIDTH, _TIME_WIDTH, _DAY_WIDTH = 9, 17, 12
_AFTERWARDS_WIDTH = 25  # for two lines of it
_FOR_THE_OFFICE = ("Working hours", "Locked", "Priority", "Family")
_MAX_PAGE_BREAKS = 1023  # Excel's limit
_HOW_TO_FILL_IN = "Done: a tick if finished, or else how far, as 40% or in pieces"
_TIME_FORMAT, _DAY_FORMAT = "ddd d mmm hh:mm", "ddd d mmm"


def write_dispatch(book: Book, schedule: Schedule) -> None:
    """Write a sheet of all operations for each factory, as the plan's record. Those that ended by Now are hidden."""
    now = schedule.problem.now_tick
    for factory, grid in enumerate(views.dispatch_lists(schedule)):
        rows = _rows_of(schedule, factory)
        past, weeks = schedule.end[rows] <= now, np.maximum(0, schedule.start[rows] - now) // WEEK
        groups = _groups(schedule.machine[rows][~past], weeks[~past])
        _write(book, _with_blanks(grid, schedule), schedule.machine[rows], past.tolist(), groups, shared=True)


def dispatch_bytes(choice: Choice, now_tick: int, ends: Ticks | None = None) -> bytes:
    """Return a workbook for the floor: a page for each machine, with a week's work from now.

    `ends` are those to expect, row for row, where work is known to be behind: what is not done stays on the list.
    """
    schedule, book = check(choice.schedule), Book(choice.mark)
    still_open, grids = (schedule.end if ends is None else ends) > now_tick, views.dispatch_lists(schedule)
    listed = still_open & (schedule.start < _week_end(schedule, now_tick, still_open))
    for factory in np.unique(schedule.problem.factory_of[schedule.machine[listed]]).tolist() or [0]:
        rows, grid = _rows_of(schedule, factory), grids[factory]
        grid = _for_the_floor(grid._replace(rows=list(compress(grid.rows, listed[rows]))))
        machines = schedule.machine[rows[listed[rows]]]
        _write(book, _with_blanks(grid, schedule), machines, [False] * len(machines), _groups(machines), shared=False)
    return book.close()


def _week_end(schedule: Schedule, now_tick: int, still_open: Mask) -> int:
    """Return the end of the day on which a week has passed, counted from the next work if none is under way."""
    first = max(now_tick, int(schedule.start[still_open].min(initial=schedule.end.max())))
    start = schedule.problem.plan_start
    return first + WEEK + (-(first + into_week(start)) % DAY if start else 0)


def _rows_of(schedule: Schedule, factory: int) -> Indices:
    return np.flatnonzero(schedule.problem.factory_of[schedule.machine] == factory)


def _groups(*keys: Ticks) -> list[range]:
    """Return the runs of rows that are equal in every key."""
    firsts = np.flatnonzero((np.diff(keys, prepend=-1) != 0).any(axis=0)).tolist()
    return [range(*ends) for ends in pairwise([*firsts, len(keys[0])])]


def _for_the_floor(grid: Grid) -> Grid:
    kept = [column for column, header in enumerate(grid.headers) if header not in _FOR_THE_OFFICE]
    grid = Grid(grid.name, [grid.headers[c] for c in kept], [[row[c] for c in kept] for row in grid.rows])
    return grid.without_empty("Changeover before (h)", "Late")


def _with_blanks(grid: Grid, schedule: Schedule) -> Grid:
    blanks = [_DONE, *(timed(schedule.problem, header) for header in _ACTUAL_TIMES)]
    return Grid(grid.name, [*grid.headers, *blanks], [[*row, *[None] * len(blanks)] for row in grid.rows])


def _write(
    book: Book, grid: Grid, machines: Indices, hidden: Sequence[bool], groups: Sequence[range], shared: bool
) -> None:
    """Write one factory's sheet. `groups` count only the rows that are shown, and share pages if `shared`."""
    sheet, widths = book.sheet(f"Dispatch {grid.name}"), _widths(grid)
    book.write_headers(sheet, grid, widths)
    for index, opens_machine in enumerate((np.diff(machines, prepend=-1) != 0).tolist()):
        _write_row(book, sheet, grid, index, opens_machine)
        if hidden[index]:
            sheet.set_row(index + 1, options={"hidden": True})
    shown = [index + 1 for index, is_hidden in enumerate(hidden) if not is_hidden]
    lines = [_lines(grid, row - 1) for row in shown]
    paper = paper_for(widths, max((sum(lines[group.start : group.stop]) for group in groups), default=1))
    pages = paper.pages(groups, lines, shared)
    for page in pages:
        for position, height in zip(page, paper.row_heights(lines[page.start : page.stop]), strict=True):
            sheet.set_row(shown[position], height)
    if not paper.landscape:
        sheet.set_portrait()
    sheet.set_print_scale(paper.scale)  # Excel ignores page breaks on a sheet that is fitted to its pages
    sheet.set_h_pagebreaks([shown[page.start] for page in pages[1 : _MAX_PAGE_BREAKS + 1]])
    sheet.set_footer(f"&L{_HOW_TO_FILL_IN}&RPage &P of &N", {"scale_with_doc": False})


def _lines(grid: Grid, index: int) -> int:
    return 2 if views.AFTERWARDS in grid.headers and grid.rows[index][grid.headers.index(views.AFTERWARDS)] else 1


def _widths(grid: Grid) -> list[int]:
    def width(column: int) -> int:
        if grid.headers[column] == views.AFTERWARDS:
            return _AFTERWARDS_WIDTH
        kinds = {type(row[column]) for row in grid.rows}
        return _TIME_WIDTH if datetime in kinds else _DAY_WIDTH if date in kinds else column_width(grid, column)

    return [*map(width, range(grid.headers.index(_DONE))), _DONE_WIDTH, _TIME_WIDTH, _TIME_WIDTH]


def _write_row(book: Book, sheet: Any, grid: Grid, index: int, first: bool) -> None:
    """Write a row with boxes to fill in, and a line above it if it is its machine's first."""
    row, done = grid.rows[index], grid.headers.index(_DONE)
    late = "Late" in grid.headers and row[grid.headers.index("Late")] == views.LATE
    look = {"valign": "vcenter", "top": 1, "top_color": "black" if first else GREY} | (LATE_LOOK if late else {})
    for column, cell in enumerate(row[:done]):
        wrapped = {"text_wrap": True} if grid.headers[column] == views.AFTERWARDS else {}
        book.write(sheet, index + 1, column, cell, look | wrapped | _date_format(cell))
    for column in range(done, len(row)):
        dated = {"num_format": _TIME_FORMAT} if grid.headers[column] in _ACTUAL_TIMES else {}
        book.write(sheet, index + 1, column, None, {"valign": "vcenter", "align": "center", "border": 1} | dated)


def _date_format(cell: Entry) -> dict[str, str]:
    return {"num_format": _TIME_FORMAT if isinstance(cell, datetime) else _DAY_FORMAT} if isinstance(cell, date) else {}
