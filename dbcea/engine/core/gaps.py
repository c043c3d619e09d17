"""A machine's free time, with no regard to changeovers or resources."""

from __future__ import annotations

from dbcea.engine.compiler import entry
from dbcea.engine.core.board import Board, operation_before


@entry
def first_gap(board: Board, machine: int, begin: int) -> tuple[int, int]:
    """Return from when until when a machine is next free, however briefly, on its work clock."""
    now, operation = board.now, operation_before(board, machine, begin)
    begin = max(begin, now.end[operation])
    while now.begin[now.after[operation]] <= begin:
        operation = now.after[operation]
        begin = max(begin, now.end[operation])
    return begin, now.begin[now.after[operation]]
