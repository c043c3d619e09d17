"""The lists that are pinned up on the floor: a page for each machine, to be filled in and read back as progress."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from dbcea.analysis.choice import Choice
from dbcea.files.export import views
from dbcea.files.export.book import GREY, LATE_LOOK, Book, holds_numbers, text_width
from dbcea.files.export.boxes import BOX, FOOTER, date_format, with_boxes
from dbcea.files.export.grid import Entry, Grid, timed, until, when
from dbcea.files.export.hand_overs import hand_overs, machine_names
from dbcea.files.export.paper import HEADER_HEIGHT, MAX_PAGE_BREAKS, lines_in, paper_for
from dbcea.files.sheet import as_text
from dbcea.files.tables.schema import COMES_FROM, GOES_TO
from dbcea.model.calendar import DAY, HOUR, WEEK, Span, into_week, without
from dbcea.model.checker import check
from dbcea.model.problem import Machine, Problem
from dbcea.model.schedule import Schedule

_PLACE = ("Factory", "Stage", "Machine")  # by which a row reads back. On paper the title says them
_CHANGEOVER = "Changeover (min)"
_WIDEST = {"Job": 22, "Operation": 19, GOES_TO: 16, views.AFTERWARDS: 18}  # characters; longer texts take more lines
_WIDEST_OTHER, _BOX_WIDTHS, _PLACE_WIDTH = 13, (6, 10, 10), 18
_TIME_WIDTH, _DAY_WIDTH = 17, 12
_TITLE_HEIGHT, _NOTE_HEIGHT = 36, 18  # points, as are all heights
_LINE_HEIGHT, _LOWEST_ROW, _ROOMY_ROW, _HIGHEST_ROW = 13, 26, 32, 400
_HEADER = {"bold": True, "bg_color": GREY, "text_wrap": True, "valign": "vcenter", "top": 1, "bottom": 1}


class _Page(NamedTuple):
    title: str
    place: str
    notes: Sequence[str]
    rows: Sequence[Sequence[Entry]]
    heights: Sequence[float]


def dispatch_bytes(choice: Choice, now_tick: int) -> bytes:
    """Return a workbook of a week's work from now, with a sheet for each factory and a page for each machine."""
    schedule, book = check(choice.schedule), Book(choice.mark)
    problem, week = schedule.problem, (now_tick, _week_end(schedule, now_tick))
    listed, grid = np.flatnonzero((schedule.end > week[0]) & (schedule.start < week[1])), _columns(schedule)
    factory_of = problem.factory_of[schedule.machine[listed]]
    for factory in np.unique(factory_of).tolist() or [0]:
        rows = listed[factory_of == factory].tolist()
        own = Grid(problem.factories[factory], grid.headers, [grid.rows[row] for row in rows])
        _FactoryList(problem, own, schedule.machine[rows].tolist(), week).write(book)
    return book.close()


def _week_end(schedule: Schedule, now_tick: int) -> int:
    """Return the end of the day on which a week has passed, counted from the next work if none is under way."""
    first = max(now_tick, int(schedule.start[schedule.end > now_tick].min(initial=schedule.end.max())))
    start = schedule.problem.plan_start
    return first + WEEK + (-(first + into_week(start)) % DAY if start else 0)


def _columns(schedule: Schedule) -> Grid:
    """Return a row for each of the schedule's, with every column that a list can have, in their order."""
    problem, grid = schedule.problem, views.operations(schedule).beside(hand_overs(schedule))
    minutes = [[-(-ticks // 60) or None] for ticks in schedule.changeover.tolist()]
    start, end, due = (timed(problem, header) for header in ("Start", "End", "Due"))
    work = (start, end, "Job", "Product", "Quantity", "Step", "Operation", COMES_FROM, GOES_TO, due, "Late")
    rules = (_CHANGEOVER, "Crew", "People", "Wait after (h)", views.AFTERWARDS)
    return grid.beside(Grid("", [_CHANGEOVER], minutes)).only(*work, *rules, *_PLACE)


class _FactoryList:
    """One factory's pages. Its printed columns are those that have anything in them, and then the boxes."""

    def __init__(self, problem: Problem, grid: Grid, machines: list[int], week: Span) -> None:
        self.problem, self.machines, self.week = problem, machines, week
        work = grid.without_empty(*grid.headers[3 : -len(_PLACE)]).headers[: -len(_PLACE)]
        has_shared = any(problem.machines[machine].other_stages for machine in set(machines))
        work = [*work[:3], *["Stage"] * has_shared, *work[3:]]
        place = [header for header in _PLACE if header not in work]
        self.grid = with_boxes(grid.only(*work), problem).beside(grid.only(*place))
        self.widths = [*(_width(self.grid, column) for column in range(len(work))), *_BOX_WIDTHS]
        self.has_short_ends = all(_ends_within_days(row) for row in grid.rows) and bool(grid.rows)
        if self.has_short_ends:
            self.widths[work.index("End")] = _DAY_WIDTH
        self.boxes = range(len(work), len(self.widths))
        is_centred = (c in self.boxes or holds_numbers(self.grid, c) for c in range(len(self.grid.headers)))
        self.aligned = [{"align": "center" if own else "left"} for own in is_centred]
        self.paper = paper_for(self.widths, 1)

    def write(self, book: Book) -> None:
        pages = list(self._pages()) or [_Page("No work is planned", self.grid.name, (), (), ())]
        for first in range(0, len(pages), MAX_PAGE_BREAKS + 1):
            sheet, tops = book.sheet(f"Dispatch {self.grid.name}"), [0]
            for page in pages[first : first + MAX_PAGE_BREAKS + 1]:
                tops.append(self._write_page(book, sheet, page, tops[-1]))
            for column, width in enumerate([*self.widths, *[_PLACE_WIDTH] * len(_PLACE)]):
                sheet.set_column(column, column, width)
            sheet.print_area(0, 0, tops[-1] - 1, self.boxes[-1])
            sheet.set_h_pagebreaks(tops[1:-1])
            sheet.set_print_scale(self.paper.scale)  # Excel ignores page breaks on a sheet that is fitted to its pages
            sheet.set_footer(FOOTER, {"scale_with_doc": False})
            sheet.hide_gridlines(2)

    def _pages(self) -> Iterator[_Page]:
        names = machine_names(self.problem)
        for index, pairs in groupby(zip(self.machines, self.grid.rows, strict=True), lambda pair: pair[0]):
            machine, rows = self.problem.machines[index], [row for _, row in pairs]
            notes = _in_lines(_exceptions(self.problem, machine, self.week), sum(self.widths))
            room = self.paper.room - _TITLE_HEIGHT - _NOTE_HEIGHT * (1 + len(notes))
            heights = [self._height(row) for row in rows]
            parts = _split(heights, room)
            for number, part in enumerate(parts, 1):
                sequel = f" · page {number} of {len(parts)}" if len(parts) > 1 else ""
                place = f"{views.stages_in_words(machine)} · {machine.factory}{sequel}"
                yield _Page(names[index], place, notes, rows[part], _stretched(heights[part], room))

    def _height(self, row: Sequence[Entry]) -> int:
        return min(_HIGHEST_ROW, max(_LOWEST_ROW, _LINE_HEIGHT * max(map(lines_in, row, self.widths))))

    def _write_page(self, book: Book, sheet: Any, page: _Page, top: int) -> int:
        """Write a page from a row on, and return the row after it."""
        above: list[tuple[str, int, dict[str, object]]] = [
            (page.title, _TITLE_HEIGHT, {"bold": True, "font_size": 26}),
            (page.place, _NOTE_HEIGHT, {"font_size": 12, "valign": "top"}),
            *((note, _NOTE_HEIGHT, {"bold": True, "valign": "top"}) for note in page.notes),
        ]
        for row, (text, height, look) in enumerate(above, top):
            book.write(sheet, row, 0, text, look)
            sheet.set_row(row, height)
        top += len(above)
        for column, header in enumerate(self.grid.headers):
            book.write(sheet, top, column, header, _HEADER | self.aligned[column])
        sheet.set_row(top, HEADER_HEIGHT)
        for row, (cells, row_height) in enumerate(zip(page.rows, page.heights, strict=True), top + 1):
            for column, cell in enumerate(cells):
                book.write(sheet, row, column, cell, self._look(column, cell))
            sheet.set_row(row, row_height)
        return top + 1 + len(page.rows)

    def _look(self, column: int, cell: Entry) -> dict[str, Any]:
        header = self.grid.headers[column]
        if column in self.boxes:
            return BOX | date_format(header)
        look = {"valign": "vcenter", "border": 1, "border_color": "#A6A6A6", "bold": header == "Job"}
        look |= {"text_wrap": isinstance(cell, str) and column < self.boxes.start} | self.aligned[column]
        late = LATE_LOOK if header == "Late" and cell else {}
        return look | late | self._number_format(header, cell)

    def _number_format(self, header: str, cell: Entry) -> dict[str, str]:
        if header == "End" and self.has_short_ends:
            return {"num_format": "ddd hh:mm"}
        return {"num_format": "0"} if isinstance(cell, float) and cell.is_integer() else date_format(header, cell)


def _ends_within_days(row: Sequence[Entry]) -> bool:
    """Return whether a row ends so soon after its start that the weekday tells the date."""
    start, end = row[:2]
    return isinstance(start, datetime) and isinstance(end, datetime) and (end - start).days < 6


def _width(grid: Grid, column: int) -> int:
    """Return a printed column's width in characters. The header may take two lines."""
    header, cells = grid.headers[column], {row[column] for row in grid.rows}
    kinds = set(map(type, cells))
    if kinds & {datetime, date}:
        return _TIME_WIDTH if datetime in kinds else _DAY_WIDTH
    longest = min(_WIDEST.get(header, _WIDEST_OTHER), max(map(text_width, cells), default=0))
    return max(longest + (header == "Job"), len(header) // 2 + 2, 1 + max(map(len, header.split())))


def _split(heights: Sequence[int], room: float) -> list[slice]:
    """Return the rows of each page. A page has at least one."""
    parts, first, used = [], 0, 0
    for row, height in enumerate(heights):
        if used and used + height > room:
            parts.append(slice(first, row))
            first, used = row, 0
        used += height
    return [*parts, slice(first, len(heights))]


def _stretched(heights: Sequence[int], room: float) -> list[float]:
    """Return the heights of a page's rows with as much room to write in as the page has to spare."""
    spare = max(0, room - sum(heights)) // len(heights)
    return [max(height, min(_ROOMY_ROW, height + spare)) for height in heights]


def _exceptions(problem: Problem, machine: Machine, week: Span) -> list[str]:
    """Return a phrase for each of a machine's downtimes and extra hours within the week, in the order of time."""
    calendar = machine.calendar
    spans = [(span, "Down") for span in calendar.downtime]
    spans += [(span, "Extra hours") for span in without(calendar.extra, calendar.downtime)]
    within = ((span, what) for span, what in sorted(spans) if span[0] < week[1] and span[1] > week[0])
    return [f"{what} {_period(problem, span)}" for span, what in within]


def _period(problem: Problem, span: Span) -> str:
    """Return a span as "Wed 24 Mar 09:00 to 17:00". Whole days have no times, and the last one is included."""
    begin, end = when(problem, span[0]), until(problem, span[1])
    if not isinstance(begin, datetime) or not isinstance(end, date):
        return "from hour {} to {}".format(*(as_text(round(tick / HOUR, 2)) for tick in span))
    first, last = (f"{day:%a} {day.day} {day:%b}" for day in (begin, end))
    if not isinstance(end, datetime) and begin.time() == datetime.min.time():
        return f"all of {first}" if end == begin.date() else f"{first} to {last}"
    clock, is_same_day = f"{end:%H:%M}" if isinstance(end, datetime) else "24:00", end.toordinal() == begin.toordinal()
    return f"{first} {begin:%H:%M} to {clock if is_same_day else f'{last} {clock}'}"


def _in_lines(phrases: Sequence[str], width: int) -> list[str]:
    """Return the phrases, as many to a line as fit."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and len(joined := f"{lines[-1]}   ·   {phrase}") <= width:
            lines[-1] = joined
        else:
            lines.append(phrase)
    return lines
