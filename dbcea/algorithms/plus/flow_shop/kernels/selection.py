"""Which kind of move comes next. UCB chooses one for a batch, and is rewarded if any move of it lowers the cost."""

from __future__ import annotations

from dbcea.engine.bandit import Bandit, choose, learn
from dbcea.engine.compiler import inline
from dbcea.engine.struct import Ints, Struct


class MoveSelector(Struct):
    bandit: Bandit
    batch_size: Ints  # by kind of move

    # The batch at hand.
    kind: int = 0
    moves_left: int = 0
    reward: float = 0.0


@inline
def next_kind(selector: MoveSelector) -> int:
    if selector.moves_left == 0:
        selector.kind = choose(selector.bandit)
        selector.moves_left, selector.reward = selector.batch_size[selector.kind], 0.0
    selector.moves_left -= 1
    return selector.kind


@inline
def note_outcome(selector: MoveSelector, improved: bool) -> None:
    selector.bandit.tried[selector.kind] += 1
    if improved:
        selector.bandit.improved[selector.kind] += 1
        selector.reward = 1.0
    if selector.moves_left == 0:
        learn(selector.bandit, selector.kind, selector.reward)
