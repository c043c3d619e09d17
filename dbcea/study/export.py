"""A study's tables as a workbook and as CSV files."""

from __future__ import annotations

import math

from dbcea.files.export.book import Book
from dbcea.files.export.flat import csv_bytes
from dbcea.files.export.grid import Entry, Grid
from dbcea.files.sheet import as_text
from dbcea.study.design import TITLES
from dbcea.study.indicators import Scores
from dbcea.study.tables import StudyTable, method, tables, verdict

_BEST = {"bold": True, "bg_color": "#DDEEF7"}


def _decimals(header: str) -> int:
    return 2 if header.endswith((" rank", "(s)", "(kWh)", " h)", "(Pc)", "(Pm)")) else 4


def _is_tiny(header: str, value: float) -> bool:
    return "p-value" in header and value < 0.001


def shown(header: str, cell: Entry) -> str:
    """As the workbook shows it."""
    if isinstance(cell, float):
        cell = math.nextafter(cell, math.inf)  # Excel rounds a half up
        return f"{cell:.1E}" if _is_tiny(header, cell) else f"{cell:,.{_decimals(header)}f}"
    return f"{cell:,}" if isinstance(cell, int) else as_text(cell)


def workbook_bytes(scores: Scores) -> bytes:
    book, found = Book(), tables(scores)
    about = [(TITLES[scores.design.kind], method(scores)), ("Finding", verdict(scores))]
    about += [(table.grid.name, table.caption) for table in found]
    sheet, wrapped = book.sheet("About"), book.style(text_wrap=True, valign="top")
    sheet.set_column(0, 0, 32)
    sheet.set_column(1, 1, 100)
    sheet.fit_to_pages(1, 0)
    for row, (name, text) in enumerate(about):
        sheet.write_string(row, 0, name, book.style(bold=True, valign="top"))
        sheet.write_string(row, 1, text, wrapped)
        sheet.set_row(row, 15 * (1 + len(text) // 90))
    for table in found:
        _write(book, table)
    return book.close()


def _write(book: Book, table: StudyTable) -> None:
    sheet = book.table(table.grid)
    for row, cells in enumerate(table.grid.rows):
        for column, (header, cell) in enumerate(zip(table.grid.headers, cells, strict=True)):
            if isinstance(cell, float):
                code = "0.0E+00" if _is_tiny(header, cell) else "#,##0." + "0" * _decimals(header)
                look = _BEST if (row, column) in table.best else {}
                sheet.write_number(row + 1, column, cell, book.style(**look, num_format=code))


def csv_files(scores: Scores) -> dict[str, bytes]:
    """By file name, with every digit. `fronts.csv` holds each run's points."""
    design = scores.design
    points = [
        (instance, label, seed, *point)
        for instance, by_method in zip(design.instances, scores.outcomes, strict=True)
        for label, runs in zip(design.labels, by_method, strict=True)
        for seed, run in zip(scores.seeds, runs, strict=True)
        for point in run.front
    ]
    fronts = Grid("Fronts", ("Instance", "Algorithm", "Seed", "TEC (kWh)", "TWD (weighted h)"), points)
    grids = [*(table.grid for table in tables(scores)), fronts]
    return {f"{grid.name.lower().replace(' ', '_')}.csv": csv_bytes(grid, decimals=None) for grid in grids}
