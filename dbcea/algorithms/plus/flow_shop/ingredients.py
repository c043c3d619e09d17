"""Switches for measuring what each part of dbcea-plus adds."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Ingredients:
    left_out: tuple[int, ...] = ()  # kinds of move
    resorting: bool = True
    early_stop: bool = True
    ucb: bool = True
    long_anneals: bool = True
    permutations: bool = True
    seasons: bool = True
