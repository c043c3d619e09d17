"""Writing tables into a workbook. Text is always written as text, never as a formula."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Any

from dbcea.files.export.grid import Entry, Grid
from dbcea.files.export.views import LATE
from dbcea.files.sheet import Broken, Shown, as_text

BLUE, VERMILION, GREY = "#0072B2", "#D55E00", "#D9D9D9"
_HEADER = {"bold": True, "font_color": "white", "bg_color": BLUE, "text_wrap": True, "valign": "top"}
_LATE = {"bold": True, "font_color": "#8F3A00", "bg_color": "#FCE4D1"}
_FIRST_EXCEL_DAY = datetime(1900, 3, 1)


class Book:
    def __init__(self) -> None:
        import xlsxwriter  # here, so that a worker starts without it

        self._stream = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._stream, {"in_memory": True})
        self._styles: dict[tuple[tuple[str, object], ...], Any] = {}
        self._names = {"history"}  # Excel keeps that name for itself

    def close(self) -> bytes:
        self.workbook.close()
        return self._stream.getvalue()

    def style(self, **properties: object) -> Any:
        key = tuple(properties.items())
        if key not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]

    def sheet(self, name: str, title: str = "") -> Any:
        """A landscape sheet, under the nearest name that Excel allows and no other sheet has."""
        base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "-", name).strip("' ") or "Sheet"
        number, allowed = 1, _shortened(base, 31)
        while allowed.casefold() in self._names:
            number += 1
            allowed = f"{_shortened(base, 26)} ({number})"
        self._names.add(allowed.casefold())
        sheet = self.workbook.add_worksheet(allowed)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.set_margins(0.4, 0.4, 0.7, 0.6)
        sheet.set_header("&L&B " + (title or name)[:100].replace("&", "&&"))
        sheet.set_footer("&RPage &P of &N")
        return sheet

    def table(self, grid: Grid, name: str = "", rounded: bool = True, ruled_at: Iterable[int] = ()) -> Any:
        """`rounded` shows two decimals and marks late rows. A line is drawn above each of the rows `ruled_at`."""
        sheet, ruled = self.sheet(name or grid.name), set(ruled_at)
        for column, header in enumerate(grid.headers):
            cells = [row[column] for row in grid.rows[:2000]]
            right = any(not isinstance(cell, str | None) for cell in cells[:20])
            sheet.write_string(0, column, header, self.style(**_HEADER, align="center" if right else "left"))
            longest_word = max(map(len, header.split()), default=0) + 2
            sheet.set_column(
                column, column, 2 + min(50, max([longest_word, len(header) // 2 + 3, *map(_width, cells)]))
            )
        flags = [column for column, header in enumerate(grid.headers) if rounded and header in ("Late", "Status")][:1]
        for index, row in enumerate(grid.rows):
            look = (_LATE if any(row[c] == LATE for c in flags) else {}) | ({"top": 1} if index in ruled else {})
            for column, cell in enumerate(row):
                self.write(sheet, index + 1, column, cell, look, rounded)
        sheet.set_row(0, 32)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, max(1, len(grid.rows)), len(grid.headers) - 1)
        sheet.repeat_rows(0)
        sheet.fit_to_pages(1, 0)
        return sheet

    def write(self, sheet: Any, row: int, column: int, cell: Entry, look: dict[str, Any], rounded: bool = True) -> None:
        too_early = isinstance(cell, date) and cell.year <= _FIRST_EXCEL_DAY.year
        if cell is None or cell == "":
            sheet.write_blank(row, column, None, self.style(**look) if look else None)
        elif isinstance(cell, str | Shown | Broken) or too_early:
            sheet.write_string(
                row, column, as_text(cell)[:32767], self.style(**look, indent=1 if rounded and column else 0)
            )
        elif isinstance(cell, bool):
            sheet.write_boolean(row, column, cell, self.style(**look))
        elif isinstance(cell, timedelta):
            sheet.write_number(row, column, cell / timedelta(days=1), self.style(**look, num_format="[h]:mm"))
        elif isinstance(cell, date):
            code = "ddd yyyy-mm-dd hh:mm" if isinstance(cell, datetime) else "ddd yyyy-mm-dd"
            sheet.write_datetime(row, column, cell, self.style(**look, num_format=code))
        else:
            code = "#,##0.00" if rounded and isinstance(cell, float) else "0" if isinstance(cell, int) else "General"
            sheet.write_number(row, column, cell, self.style(**look, num_format=code))


def _shortened(name: str, units: int) -> str:
    """Excel counts UTF-16 units."""
    return name.encode("utf-16-le")[: 2 * units].decode("utf-16-le", "ignore").rstrip("' ")


def _width(cell: Entry) -> int:
    if isinstance(cell, date):
        return 20 if isinstance(cell, datetime) else 14
    text = f"{cell:,.2f}" if isinstance(cell, float) else as_text(cell)
    return len(text) + sum(sign > "\u2e7f" for sign in text) + 1


def tables_bytes(grids: Iterable[Grid]) -> bytes:
    """A workbook of input tables."""
    book = Book()
    for grid in grids:
        book.table(grid, rounded=False)
    return book.close()
