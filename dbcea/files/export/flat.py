"""Tables as CSV."""

from __future__ import annotations

import csv
import io
from datetime import datetime

from dbcea.files.export.grid import Entry, Grid
from dbcea.files.sheet import as_text


def csv_bytes(grid: Grid, decimals: int | None = 6) -> bytes:
    """Return a grid as UTF-8 with a byte-order mark, commas, decimal points and ISO dates."""
    stream = io.StringIO()
    csv.writer(stream).writerows([_field(cell, decimals) for cell in row] for row in (grid.headers, *grid.rows))
    return stream.getvalue().encode("utf-8-sig")


def _field(cell: Entry, decimals: int | None) -> str:
    """Return a cell's text. An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, str):
        return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds")
    if isinstance(cell, float):
        return repr(cell) if decimals is None else as_text(round(cell, decimals))
    return as_text(cell)
