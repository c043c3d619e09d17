"""Choice among operators by upper confidence bound (the paper's equation 15)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from dbcea.engine.compiler import kernel
from dbcea.engine.struct import Floats, Ints, Struct, floats, ints
from dbcea.model.search_facts import OperatorUse

_EPSILON = 1e-9


class Bandit(Struct):
    num_arms: int
    exploration: float  # the paper's c
    discount: float  # the share of past rewards and pulls that each pull keeps; 1 forgets nothing
    enabled: Ints  # by arm, as are the rest; an arm is an operator
    reward: Floats
    pulls: Floats
    tried: Ints  # for the report; never forgotten
    improved: Ints


def new_bandit(enabled: Sequence[bool], exploration: float, discount: float = 1.0) -> Bandit:
    count = len(enabled)
    flags = ints(count)
    flags[:] = enabled
    return Bandit(
        num_arms=count,
        exploration=exploration,
        discount=discount,
        enabled=flags,
        reward=floats(count),
        pulls=floats(count),
        tried=ints(count),
        improved=ints(count),
    )


def operator_uses(names: Iterable[str], bandits: Sequence[Bandit]) -> tuple[OperatorUse, ...]:
    return tuple(
        OperatorUse(name, sum(int(b.tried[arm]) for b in bandits), sum(int(b.improved[arm]) for b in bandits))
        for arm, name in enumerate(names)
        if bandits[0].enabled[arm]
    )


@kernel
def choose(bandit: Bandit) -> int:
    """The enabled arm with the highest bound."""
    total = 0.0
    for arm in range(bandit.num_arms):
        total += bandit.pulls[arm]
    log_total = math.log(total + 1)
    best, highest = 0, -1.0
    for arm in range(bandit.num_arms):
        pulls = bandit.pulls[arm] + _EPSILON
        bound = bandit.reward[arm] / pulls + bandit.exploration * math.sqrt(log_total / pulls)
        if bandit.enabled[arm] and bound > highest:
            best, highest = arm, bound
    return best


@kernel
def learn(bandit: Bandit, chosen: int, reward: float) -> None:
    for arm in range(bandit.num_arms):
        bandit.reward[arm] *= bandit.discount
        bandit.pulls[arm] *= bandit.discount
    bandit.reward[chosen] += reward
    bandit.pulls[chosen] += 1
