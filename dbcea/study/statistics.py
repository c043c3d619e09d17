"""Friedman's test over all methods, and Wilcoxon's between each pair."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from dbcea.study.indicators import Floats

ALPHA = 0.05
ENOUGH_INSTANCES = 10
_MOST_EXACT = 50  # differences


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
    gains = [costs[:, other] - costs[:, one] for one, other in pairs]
    p_values = [_signed_rank(gain[gain != 0]) for gain in gains]
    results = []
    for (one, other), gain, p_value, adjusted in zip(pairs, gains, p_values, holm(p_values), strict=True):
        ahead = one if np.sign(gain[gain != 0]) @ stats.rankdata(abs(gain[gain != 0])) > 0 else other
        wins, losses = int((gain > 0).sum()), int((gain < 0).sum())
        results.append(Pair(one, other, wins, losses, p_value, adjusted, ahead if adjusted < ALPHA else None))
    return results


def _signed_rank(gains: Floats) -> float:
    """Left to choose, SciPy approximates as soon as there is a tie, which overstates a few differences."""
    method = "exact" if len(gains) <= _MOST_EXACT else "asymptotic"
    return float(stats.wilcoxon(gains, method=method).pvalue) if len(gains) else 1.0


def holm(p_values: list[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    stepped = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(1.0, float(value)) for value in stepped[order.argsort()]]
