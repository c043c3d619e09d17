"""The tables and their columns."""

from __future__ import annotations

from typing import NamedTuple


class Kind(NamedTuple):
    required: tuple[str, ...]  # "A|B" is either
    optional: tuple[str, ...]

    @property
    def fields(self) -> list[str]:
        return [*(field for either in self.required for field in either.split("|")), *self.optional]

    @property
    def usual(self) -> list[str]:
        return self.fields


# A sheet is the first kind whose required columns it has.
KINDS = {
    "Settings": Kind(("Setting", "Value"), ()),
    "Changeovers": Kind(("From family", "To family", "Stage", "Time"), ("Factory", "Unit")),
    "Shifts": Kind(("Factory", "Days", "From", "To"), ("Stage", "Machine")),
    "Times": Kind(("Job|Product", "Stage", "Time"), ("Factory", "Machine", "Unit")),
    "Locked": Kind(("Job", "Factory", "Stage", "Machine", "Start"), ()),
    "Jobs": Kind(("Job", "Due"), ("Priority", "Weight", "Release", "Product", "Quantity", "Family", "Factory")),
    "Downtime": Kind(("Factory", "From", "To"), ("Stage", "Machine")),
    "Factories": Kind(("Factory", "Stage", "Machines|Machine"), ("Processing kW", "Idle kW")),
}

NAME_FIELDS = ("Job", "Product", "Factory", "Stage", "Machine", "Family", "From family", "To family")
FIELDS = tuple(dict.fromkeys(field for kind in KINDS.values() for field in kind.fields))
USUAL_SETTINGS = (
    "Plan start",
    "Time unit",
    *(f"Priority {n} weight" for n in (1, 2, 3)),
    "Energy price",
    "Currency",
    "CO2 per kWh",
    "Delay cost",
)
