"""What a search says of its own run."""

from typing import NamedTuple


class OperatorUse(NamedTuple):
    """How often a local search was tried, and how often it improved a schedule."""

    name: str
    tried: int
    improved: int


class Proof(NamedTuple):
    """What an exact method has proven.

    A solution's gap is the largest share by which its TEC or TWD might still fall without the other
    rising, so 0 means optimal. A complete front lacks no trade-off.
    """

    gaps: tuple[float, ...]
    complete: bool
