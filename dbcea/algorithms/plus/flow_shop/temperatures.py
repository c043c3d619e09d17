"""How hot an anneal is, in weighted hours. One with few moves starts cooler, since it could not recover."""

from __future__ import annotations

import math

from dbcea.algorithms.plus.scales import Range, Scales, between

_COLD = 0.04
_ENERGY_SHARE = 0.15  # energy's part in the unit
_ORDERS_MOVES = 20  # × jobs², to start at full heat

_BY_DELAY, _BY_DELAY_IF_SMOOTH, _BY_ENERGY = (2.0, 0.1), (1.0, 0.02), (3.0, 0.1)
_LATENESS_POWER = 0.8
_WINDOW_MOVES = 300  # × jobs × window, to start at full heat
_ENERGY_MOVES = 8000  # × jobs, for each unit of heat


def coldest(scales: Scales, tec_weight: float) -> float:
    return _COLD * (scales.mean_delay + _ENERGY_SHARE * tec_weight * scales.mean_kwh)


def for_orders(scales: Scales, tec_weights: Range, hot: float, moves_a_job: float) -> Range:
    """`hot` is a multiple of one operation's delay and idle energy. As energy counts less, the end is colder."""
    cold = coldest(scales, tec_weights[0])
    hot *= min(1.0, math.sqrt(moves_a_job / len(scales.problem.jobs) / _ORDERS_MOVES))
    return cold * max(1.0, hot / _COLD), cold * tec_weights[1] / tec_weights[0]


def for_permutation(scales: Scales, done: float, moves_a_job: float, window: int) -> float:
    """The later the jobs, the more delay a move's lost time causes. With none late, energy sets the scale."""
    hot, cold = _BY_DELAY_IF_SMOOTH if scales.is_smooth else _BY_DELAY
    hot = max(cold, hot * min(1.0, math.sqrt(moves_a_job / window / _WINDOW_MOVES)))
    lateness = min(1.0, scales.lateness) if scales.is_smooth else scales.lateness
    by_delay = between((hot, cold), done) * scales.mean_delay * lateness**_LATENESS_POWER
    hot, cold = _BY_ENERGY
    hot = min(hot, max(cold, moves_a_job / _ENERGY_MOVES))
    return float(max(by_delay, between((hot, cold), done) * between(scales.aim, done) * scales.mean_kwh))
