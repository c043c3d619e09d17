"""Friedman's test over all methods, and Wilcoxon's between each pair."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from dbcea.study.indicators import Floats

ALPHA = 0.05
ENOUGH_INSTANCES = 10
_MOST_EXACT = 200  # differences
_DECIMALS = 10  # of a difference, so that rounding errors break no tie


class Pair(NamedTuple):
    one: int
    other: int
    wins: int  # blocks in which the first is better
    losses: int
    p_value: float
    adjusted: float  # by Holm's correction over all pairs
    better: int | None  # if the difference is significant


def blocks(values: Floats) -> Floats:
    """[block, method] from [instance, method, seed]: each instance's means or, of few instances, each seed."""
    table = values.mean(axis=2) if len(values) >= ENOUGH_INSTANCES else np.concatenate(values.transpose(0, 2, 1))
    return np.asarray(table.round(12))


def friedman(costs: Floats) -> tuple[Floats, float | None]:
    """Each method's mean rank, where the lowest cost has rank 1, and the p-value. That needs three methods."""
    ranks = np.asarray(stats.rankdata(costs, axis=1).mean(axis=0))
    if costs.shape[1] < 3 or len(costs) < 2:
        return ranks, None
    return ranks, float(stats.friedmanchisquare(*costs.T).pvalue) if np.ptp(costs, axis=1).any() else 1.0


def pairwise(costs: Floats) -> list[Pair]:
    """Two-sided signed-rank tests."""
    pairs = list(combinations(range(costs.shape[1]), 2))
    gains = [(costs[:, other] - costs[:, one]).round(_DECIMALS) for one, other in pairs]
    p_values = [_signed_rank(gain[gain != 0]) for gain in gains]
    results = []
    for (one, other), gain, p_value, adjusted in zip(pairs, gains, p_values, holm(p_values), strict=True):
        ahead = one if np.sign(gain[gain != 0]) @ stats.rankdata(abs(gain[gain != 0])) > 0 else other
        wins, losses = int((gain > 0).sum()), int((gain < 0).sum())
        results.append(Pair(one, other, wins, losses, p_value, adjusted, ahead if adjusted < ALPHA else None))
    return results


def _signed_rank(gains: Floats) -> float:
    """The share of all choices of signs whose rank sum is as far from the middle as that of these gains.

    SciPy's exact method assumes that no two ranks tie, and its permutation method tries all 2ⁿ choices one by one.
    """
    if len(gains) > _MOST_EXACT:
        return float(stats.wilcoxon(gains, method="asymptotic").pvalue)
    ranks = (2 * stats.rankdata(abs(gains))).astype(int)  # doubled, since tied ranks may end in a half
    chances = np.ones(1)  # of each sum of the positive ranks
    for rank in ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    smaller_sum = min(ranks[gains > 0].sum(), ranks[gains < 0].sum())
    return min(1.0, 2 * float(chances[: smaller_sum + 1].sum()))


def holm(p_values: list[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    stepped = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(1.0, float(value)) for value in stepped[order.argsort()]]
