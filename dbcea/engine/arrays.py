"""Edits of arrays in place, for kernels, which have no slices."""

from __future__ import annotations

from dbcea.engine.compiler import kernel
from dbcea.engine.struct import Ints


@kernel
def copy_range(source: Ints, target: Ints, begin: int, end: int) -> None:
    for index in range(begin, end):
        target[index] = source[index]


@kernel
def move_entry(row: Ints, source: int, target: int) -> None:
    """Take the entry at `source` out and put it back so that it stands at `target`."""
    entry = row[source]
    for index in range(source, target):
        row[index] = row[index + 1]
    for index in range(source, target, -1):
        row[index] = row[index - 1]
    row[target] = entry
