"""Writing tables into a workbook. Text is always written as text, never as a formula."""

from __future__ import annotations

import io
import re
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from dbcea.files.export.grid import Entry, Grid
from dbcea.files.export.paper import BOTTOM_MARGIN, HEADER_HEIGHT, SIDE_MARGIN, TOP_MARGIN
from dbcea.files.export.views import LATE
from dbcea.files.sheet import Broken, Shown, as_text

BLUE, VERMILION, GREY = "#0072B2", "#D55E00", "#D9D9D9"
# Column widths depend on the font. Every system has this one or its equal in width, which is not so of Calibri.
_FONT = {"font_name": "Arial", "font_size": 10}
_HEADER = {"bold": True, "font_color": "white", "bg_color": BLUE, "text_wrap": True, "valign": "top"}
LATE_LOOK = {"bold": True, "font_color": "#8F3A00", "bg_color": "#FCE4D1"}
_FIRST_EXCEL_DAY = datetime(1900, 3, 1)
_A4 = 9  # Excel's number for the paper
_MAX_HEADER_UNITS = 255  # Excel's limit


class Book:
    """A workbook that is being written. `mark` is printed at the top right of every page."""

    def __init__(self, mark: str = "") -> None:
        import xlsxwriter  # here, so that a worker starts without it

        self._mark = mark
        self._stream = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._stream, {"in_memory": True, "default_format_properties": _FONT})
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

    def sheet(self, name: str) -> Any:
        """Add a landscape sheet, under the nearest name that Excel allows and no other sheet has."""
        base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "-", name).strip("' ") or "Sheet"
        number, allowed = 1, _shortened(base, 31)
        while allowed.casefold() in self._names:
            number += 1
            allowed = f"{_shortened(base, 26)} ({number})"
        self._names.add(allowed.casefold())
        sheet = self.workbook.add_worksheet(allowed)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.set_margins(SIDE_MARGIN, SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN)
        sheet.header = _print_header(name, self._mark)  # set_header takes the "&&G" of "P&&G" for a picture
        sheet.set_footer("&RPage &P of &N", {"scale_with_doc": False})
        return sheet

    def table(self, grid: Grid, name: str = "", rounded: bool = True, fine: Collection[str] = ()) -> Any:
        """Add a grid's sheet. `rounded` shows two decimals, or four under `fine` headers, and marks late rows."""
        sheet = self.sheet(name or grid.name)
        aligned = self.write_headers(sheet, grid, [column_width(grid, column) for column in range(len(grid.headers))])
        flags = [column for column, header in enumerate(grid.headers) if rounded and header in ("Late", "Status")][:1]
        formats = [{"num_format": "#,##0.0000"} if header in fine else {} for header in grid.headers]
        for index, row in enumerate(grid.rows):
            look = LATE_LOOK if any(row[c] == LATE for c in flags) else {}
            for column, cell in enumerate(row):
                if look or cell not in (None, ""):
                    self.write(sheet, index + 1, column, cell, look | aligned[column] | formats[column], rounded)
        sheet.fit_to_pages(1, 0)
        return sheet

    def write_headers(
        self, sheet: Any, grid: Grid, widths: Sequence[int], centred: Collection[int] = ()
    ) -> list[dict[str, object]]:
        """Write headers that stay in view, filter their columns, and are printed on every page.

        Return each column's alignment, which its cells must share to stand under their header.
        """
        aligned = alignments(grid, centred)
        for column, header in enumerate(grid.headers):
            sheet.write_string(0, column, header, self.style(**_HEADER, **aligned[column]))
            sheet.set_column(column, column, widths[column], self.style(**aligned[column]))
        sheet.set_row(0, HEADER_HEIGHT)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, max(1, len(grid.rows)), len(grid.headers) - 1)
        sheet.repeat_rows(0)
        return aligned

    def write(self, sheet: Any, row: int, column: int, cell: Entry, look: dict[str, Any], rounded: bool = True) -> None:
        too_early = isinstance(cell, date) and cell.year <= _FIRST_EXCEL_DAY.year
        if cell is None or cell == "":
            sheet.write_blank(row, column, None, self.style(**look) if look else None)
        elif isinstance(cell, str | Shown | Broken) or too_early:
            sheet.write_string(row, column, as_text(cell)[:32767], self.style(**look))
        elif isinstance(cell, bool):
            sheet.write_boolean(row, column, cell, self.style(**look))
        elif isinstance(cell, timedelta):
            sheet.write_number(row, column, cell / timedelta(days=1), self.style(**look, num_format="[h]:mm"))
        elif isinstance(cell, date):
            code = "ddd yyyy-mm-dd hh:mm" if isinstance(cell, datetime) else "ddd yyyy-mm-dd"
            sheet.write_datetime(row, column, cell, self.style(**{"num_format": code} | look))
        else:
            code = "#,##0.00" if rounded and isinstance(cell, float) else "0" if isinstance(cell, int) else "General"
            sheet.write_number(row, column, cell, self.style(**{"num_format": code} | look))


def _print_header(title: str, mark: str) -> str:
    """Return the code for a page's header. The title is bold, on the left, and gives way to the mark."""
    right = f"&R {_escaped(mark)}" if mark else ""
    left = _shortened(f"&L&B {_escaped(title)}", _MAX_HEADER_UNITS - len(right))
    cut_in_half = (len(left) - len(left.rstrip("&"))) % 2
    return (left[:-1] if cut_in_half else left) + right


def _escaped(text: str) -> str:
    """Return text for a page's header, where "&" begins a code and "&&" is the sign itself."""
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text).replace("&", "&&")


def _shortened(name: str, units: int) -> str:
    """Return a name cut to so many UTF-16 units, which is how Excel counts."""
    return name.encode("utf-16-le")[: 2 * units].decode("utf-16-le", "ignore").rstrip("' ")


def alignments(grid: Grid, centred: Collection[int] = ()) -> list[dict[str, object]]:
    """Return how each column's header and cells are aligned: right if it holds only numbers, and else left."""
    sides = ("right" if holds_numbers(grid, column) else "left" for column in range(len(grid.headers)))
    return [{"align": "center"} if c in centred else {"align": side, "indent": 1} for c, side in enumerate(sides)]


def holds_numbers(grid: Grid, column: int) -> bool:
    filled = [row[column] for row in grid.rows if row[column] not in (None, "")]
    return bool(filled) and all(isinstance(cell, int | float | timedelta) for cell in filled)


def column_width(grid: Grid, column: int) -> int:
    """Return a column's width in characters. The header may take two lines."""
    header = grid.headers[column]
    longest_word = max(map(len, header.split()), default=0) + 2
    cells = (text_width(row[column]) for row in grid.rows[:2000])
    return 2 + min(50, max([longest_word, len(header) // 2 + 3, *cells]))


def text_width(cell: Entry) -> int:
    """Return the characters that a cell needs on one line."""
    if isinstance(cell, date):
        return 20 if isinstance(cell, datetime) else 14
    text = f"{cell:,.2f}" if isinstance(cell, float) else as_text(cell)
    return len(text) + sum(sign > "\u2e7f" for sign in text) + 1


def tables_bytes(grids: Iterable[Grid]) -> bytes:
    """Return a workbook of input tables."""
    book = Book()
    for grid in grids:
        book.table(grid, rounded=False)
    return book.close()
