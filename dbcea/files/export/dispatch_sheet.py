"""The export's dispatch sheets: the plan's record, which can be printed, filled in and read back as progress."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime
from itertools import pairwise
from typing import Any

import numpy as np

from dbcea.files.export import views
from dbcea.files.export.book import GREY, LATE_LOOK, Book, column_width
from dbcea.files.export.boxes import BOX, FOOTER, date_format, with_boxes
from dbcea.files.export.grid import Grid
from dbcea.files.export.hand_overs import hand_overs
from dbcea.files.export.paper import MAX_PAGE_BREAKS, lines_in, paper_for
from dbcea.model.calendar import WEEK, Ticks
from dbcea.model.routing import Indices
from dbcea.model.schedule import Schedule

_TIME_WIDTH, _DAY_WIDTH, _BOX_WIDTHS = 18, 13, (8, 12, 12)
_WRAPPED = {"Operation": 28, views.AFTERWARDS: 25}  # the widths from which these take more lines
_MOST_LINES = 3


def write_dispatch(book: Book, schedule: Schedule, now_tick: int) -> None:
    """Write a sheet of all operations for each factory. Those that ended by now are hidden.

    Where a job comes from and goes next stands right of the boxes, and is not printed: the page has no room for it.
    """
    problem, onward = schedule.problem, hand_overs(schedule)
    for factory, grid in enumerate(views.dispatch_lists(schedule)):
        rows = np.flatnonzero(problem.factory_of[schedule.machine] == factory)
        past, weeks = schedule.end[rows] <= now_tick, np.maximum(0, schedule.start[rows] - now_tick) // WEEK
        more = onward._replace(rows=[onward.rows[row] for row in rows.tolist()])
        groups = _groups(schedule.machine[rows][~past], weeks[~past])
        _write(book, with_boxes(grid, problem).beside(more), schedule.machine[rows], past.tolist(), groups)


def _groups(*keys: Ticks) -> list[range]:
    """Return the runs of rows that are equal in every key."""
    firsts = np.flatnonzero((np.diff(keys, prepend=-1) != 0).any(axis=0)).tolist()
    return [range(*ends) for ends in pairwise([*firsts, len(keys[0])])]


def _write(book: Book, grid: Grid, machines: Indices, hidden: Sequence[bool], groups: Sequence[range]) -> None:
    """Write one factory's sheet. `groups` count only the rows that are shown."""
    sheet, widths = book.sheet(f"Dispatch {grid.name}"), [_width(grid, c) for c in range(len(grid.headers))]
    boxes = range(grid.headers.index("Done"), grid.headers.index("Done") + len(_BOX_WIDTHS))
    widths[boxes.start : boxes.stop] = _BOX_WIDTHS
    aligned = book.write_headers(sheet, grid, widths, centred=boxes)
    for index, opens_machine in enumerate((np.diff(machines, prepend=-1) != 0).tolist()):
        _write_row(book, sheet, grid, index, opens_machine, aligned, boxes)
        if hidden[index]:
            sheet.set_row(index + 1, options={"hidden": True})
    shown = [index + 1 for index, is_hidden in enumerate(hidden) if not is_hidden]
    wrapped = [column for column, header in enumerate(grid.headers) if header in _WRAPPED]
    lines = [max((lines_in(grid.rows[row - 1][c], widths[c] - 1) for c in wrapped), default=1) for row in shown]
    _lay_out(sheet, widths[: boxes.stop], shown, [min(_MOST_LINES, count) for count in lines], groups)
    sheet.print_area(0, 0, len(grid.rows), boxes[-1])


def _lay_out(sheet: Any, widths: list[int], shown: list[int], lines: list[int], groups: Sequence[range]) -> None:
    """Set the paper, the heights of the rows that are shown, and the breaks between pages."""
    paper = paper_for(widths, max((sum(lines[group.start : group.stop]) for group in groups), default=1))
    pages = paper.pages(groups, lines)
    for page in pages:
        for position, height in zip(page, paper.row_heights(lines[page.start : page.stop]), strict=True):
            sheet.set_row(shown[position], height)
    if not paper.landscape:
        sheet.set_portrait()
    sheet.set_print_scale(paper.scale)  # Excel ignores page breaks on a sheet that is fitted to its pages
    sheet.set_h_pagebreaks([shown[page.start] for page in pages[1 : MAX_PAGE_BREAKS + 1]])
    sheet.set_footer(FOOTER, {"scale_with_doc": False})


def _width(grid: Grid, column: int) -> int:
    kinds, width = {type(row[column]) for row in grid.rows}, column_width(grid, column)
    if kinds & {datetime, date}:
        return _TIME_WIDTH if datetime in kinds else _DAY_WIDTH
    return min(width - 1, _WRAPPED.get(grid.headers[column], width))


def _write_row(
    book: Book, sheet: Any, grid: Grid, index: int, first: bool, aligned: list[dict[str, object]], boxes: range
) -> None:
    """Write a row with boxes to fill in, and a line above it if it is its machine's first."""
    row = grid.rows[index]
    late = row[grid.headers.index("Late")] == views.LATE
    look = {"valign": "vcenter", "top": 1, "top_color": "black" if first else GREY} | (LATE_LOOK if late else {})
    for column, (header, cell) in enumerate(zip(grid.headers, row, strict=True)):
        own = BOX if column in boxes else look | aligned[column] | {"text_wrap": header in _WRAPPED}
        book.write(sheet, index + 1, column, cell, own | date_format(header, cell))
