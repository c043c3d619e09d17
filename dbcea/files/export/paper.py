"""How a list goes onto A4 paper, so that rows that belong together share a page."""

from __future__ import annotations

import textwrap
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from dbcea.files.export.grid import Entry

SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN = 0.4, 0.7, 0.6  # inches
HEADER_HEIGHT = 32  # points, as are all heights
MAX_PAGE_BREAKS = 1023  # Excel's limit for a sheet
_LONG_SIDE, _SHORT_SIDE = 11.69, 8.27
_PRINTED_WIDER = 1.12  # than on the screen: a printer does not round a digit's width down to 7 pixels
_USABLE = 0.96  # of a page's height: programs round each row's in their own way
_LOWEST_ROW, _HIGHEST_ROW = 13, 30
_ROW_TO_WRITE_IN = 12  # as printed
_SMALLEST_SCALE = 50  # per cent, unless the width asks for less


class Paper(NamedTuple):
    landscape: bool
    scale: int  # per cent

    @property
    def room(self) -> float:
        """The height that the rows of one page may have together."""
        return _height(self.landscape) * 100 / self.scale - HEADER_HEIGHT

    @property
    def most_rows(self) -> int:
        return int(self.room // _LOWEST_ROW)

    def row_heights(self, lines: Sequence[int]) -> list[int]:
        """Return the heights of a page's rows, of so many lines each, with as much room to write in as there is."""
        height = min(_HIGHEST_ROW, int(self.room // sum(lines)))
        return [max(height, own * _LOWEST_ROW) for own in lines]

    def pages(self, groups: Sequence[range], lines: Sequence[int]) -> list[range]:
        """Return each page's rows. Only a group longer than a page is split, and short ones share a page."""
        most, pages, above = self.most_rows, list[range](), [0, *accumulate(lines)]
        roomy = min(most, self.room * self.scale / 100 // _ROW_TO_WRITE_IN)
        for group in groups:
            if pages and above[group.stop] - above[pages[-1].start] <= roomy:
                pages[-1] = range(pages[-1].start, group.stop)
                continue
            first = group.start
            while first < group.stop:
                pages.append(range(first, min(group.stop, bisect_right(above, above[first] + most) - 1)))
                first = pages[-1].stop
        return pages


def paper_for(widths: Sequence[int], rows: int) -> Paper:
    """Return the paper for columns of these widths in characters, with so many rows a page if they stay legible."""
    across, upright = (_scaled(landscape, widths, rows) for landscape in (True, False))
    if across.most_rows >= rows:
        return across
    return upright if upright.scale >= _SMALLEST_SCALE else _scaled(True, widths, 1)


def lines_in(cell: Entry, width: int) -> int:
    """Return how many lines a cell takes in a column of this width. Capitals and Chinese signs are wider."""
    if not isinstance(cell, str) or 2 * len(cell) <= width:
        return 1
    wider = 1 + sum(1 if sign > "\u2e7f" else 0.3 * sign.isupper() for sign in cell) / len(cell)
    return len(textwrap.wrap(cell, max(1, round(width / wider)))) or 1


def _height(landscape: bool) -> float:
    return _USABLE * 72 * ((_SHORT_SIDE if landscape else _LONG_SIDE) - TOP_MARGIN - BOTTOM_MARGIN)


def _scaled(landscape: bool, widths: Sequence[int], rows: int) -> Paper:
    page_pixels = 96 * ((_LONG_SIDE if landscape else _SHORT_SIDE) - 2 * SIDE_MARGIN)
    by_width = 100 * page_pixels / (_PRINTED_WIDER * sum(7 * width + 5 for width in widths))
    by_height = 100 * _height(landscape) / (HEADER_HEIGHT + rows * _LOWEST_ROW)
    return Paper(landscape, max(10, int(min(100, by_width, max(_SMALLEST_SCALE, by_height)))))
