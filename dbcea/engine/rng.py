"""Random numbers with explicit state (xoshiro128++), alike with and without compilation."""

from __future__ import annotations

import numpy as np

from dbcea.engine.compiler import inline, kernel
from dbcea.engine.struct import Struct

_MASK = 0xFFFFFFFF


class Rng(Struct):
    a: int
    b: int
    c: int
    d: int


def new_rng(generator: np.random.Generator) -> Rng:
    a, b, c, d = generator.integers(1, _MASK, 4).tolist()
    return Rng(a=a, b=b, c=c, d=d)


@kernel
def random_bits(rng: Rng) -> int:
    """32 random bits."""
    a, b = rng.a, rng.b
    c, d = rng.c ^ a, rng.d ^ b
    total = (a + rng.d) & _MASK
    rng.a = a ^ d
    rng.b = b ^ c
    rng.c = c ^ ((b << 9) & _MASK)
    rng.d = ((d << 11) | (d >> 21)) & _MASK
    return (((total << 7) | (total >> 25)) + a) & _MASK


@inline
def random_below(rng: Rng, limit: int) -> int:
    """A whole number from 0 to limit - 1, for a limit under 2³¹."""
    return (random_bits(rng) * limit) >> 32


@inline
def random_uniform(rng: Rng) -> float:
    """A number strictly between 0 and 1."""
    return (random_bits(rng) + 0.5) / 4294967296.0
