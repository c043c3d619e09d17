"""What an operation needs besides its machine."""

from __future__ import annotations

from typing import NamedTuple


class Hold(NamedTuple):
    """Some of a crew, held while an operation is worked on."""

    crew: str
    people: int = 1


class Need(NamedTuple):
    """Where a job or a product differs from its machines. None leaves the machine's own value."""

    factory: str  # "" for all
    stage: str
    machine: str = ""  # "" for all of the stage
    wait_ticks: int | None = None
    holds: tuple[Hold, ...] | None = None
