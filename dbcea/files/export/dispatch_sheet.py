"""A factory's dispatch list, laid out for printing."""

from __future__ import annotations

from dbcea.files.export.book import Book
from dbcea.files.export.grid import Grid


def write_dispatch(book: Book, grid: Grid) -> None:
    """A line between machines, and a new page for each stage."""
    rows = grid.rows
    new_machine = [index for index in range(1, len(rows)) if rows[index][1:3] != rows[index - 1][1:3]]
    new_stage = [index for index in new_machine if rows[index][1] != rows[index - 1][1]]
    book.table(grid, f"Dispatch {grid.name}", ruled_at=new_machine, new_page_at=new_stage)
