"""A plant without the rules that can make work impossible. Work may have started in spite of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dbcea.model.problem import Crew, Machine

MAX_PEOPLE = 1_000_000


def lifted(machines: Sequence[Machine], crews: Sequence[Crew]) -> dict[str, Any]:
    """Fields of a Problem. Crews keep their names."""
    return {
        "machines": tuple(replace(machine, can_pause=True) for machine in machines),
        "crews": tuple(dict.fromkeys(Crew(row.factory, row.name, MAX_PEOPLE) for row in crews)),
        "power_limits": (),
    }
