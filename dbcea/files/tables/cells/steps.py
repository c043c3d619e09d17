"""The name of a step in a route, as a cell gives it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from dbcea.files.sheet import Cell, as_text
from dbcea.model.routing import Step

Rank = tuple[float, str]  # by which steps are put in order: the number, and any letter after it

_NUMBERED = re.compile(r"[^\W\d]{0,4}[ .-]?(\d{1,9}(?:[.,]\d+)?)\.?(?: ?([A-Za-z]))?")


def step_in(cell: Cell) -> Step:
    """Return a whole number as such, so that 10 and "0010" are one step, and anything else as its text."""
    text = as_text(cell)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 16 else text


@lru_cache(maxsize=4096, typed=True)
def step_rank(cell: Cell | None) -> Rank | None:
    """Return the rank of a step such as 10, 0010, OP10 or 10A, or None if it has no number."""
    if type(cell) is float:
        return cell, ""
    match = _NUMBERED.fullmatch(as_text(cell))
    return (float(match[1].replace(",", ".")), (match[2] or "").lower()) if match else None


def matching_step(step: Step, steps: Iterable[Step]) -> Step | None:
    """Return the one of a route's steps that is meant, so that 10 finds OP10."""
    rank = step_rank(step)
    alike = [other for other in steps if other == step or (rank and step_rank(other) == rank)]
    return step if step in alike else alike[0] if alike else None


def comes_before(step: Step, other: Step) -> bool:
    """Return whether both steps have numbers, and the first one's is lower."""
    rank, other_rank = step_rank(step), step_rank(other)
    return bool(rank and other_rank and rank < other_rank)
