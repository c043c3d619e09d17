"""The name of a step in a route, as a cell gives it."""

from __future__ import annotations

from dbcea.files.sheet import Cell, as_text
from dbcea.model.routing import Step


def step_in(cell: Cell) -> Step:
    """Return a whole number as such, so that 10 and "0010" are one step, and anything else as its text."""
    text = as_text(cell)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 16 else text
