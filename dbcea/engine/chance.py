"""Random numbers with explicit state (xoshiro128++), alike with and without compilation."""

from __future__ import annotations

import numpy as np

from dbcea.engine.compiler import inline, kernel
from dbcea.engine.record import Record

_MASK = 0xFFFFFFFF


class Chance(Record):
    a: int
    b: int
    c: int
    d: int


def new_chance(generator: np.random.Generator) -> Chance:
    a, b, c, d = generator.integers(1, _MASK, 4).tolist()
    return Chance(a=a, b=b, c=c, d=d)


@kernel
def bits(chance: Chance) -> int:
    """32 random bits."""
    a, b = chance.a, chance.b
    c, d = chance.c ^ a, chance.d ^ b
    total = (a + chance.d) & _MASK
    chance.a = a ^ d
    chance.b = b ^ c
    chance.c = c ^ ((b << 9) & _MASK)
    chance.d = ((d << 11) | (d >> 21)) & _MASK
    return (((total << 7) | (total >> 25)) + a) & _MASK


@inline
def below(chance: Chance, limit: int) -> int:
    """A whole number from 0 to limit - 1, for a limit under 2³¹."""
    return (bits(chance) * limit) >> 32


@inline
def uniform(chance: Chance) -> float:
    """A number strictly between 0 and 1."""
    return (bits(chance) + 0.5) / 4294967296.0
