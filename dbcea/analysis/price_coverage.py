"""Whether the Prices table reaches as far as a plan does."""

from __future__ import annotations

from dbcea.model.calendar import HOUR
from dbcea.model.schedule import Schedule


def missing_rate(schedule: Schedule) -> str:
    """Return a message if the plan draws power in an hour with no price, or with no CO2 figure if CO2 is minimised."""
    problem = schedule.problem
    needs = [("price", "Energy price", problem.price_curves)]
    if problem.minimise == "CO2":
        needs.append(("CO2 figure", "CO2 per kWh", problem.co2_curves))
    for name, setting, curves in needs:
        if problem.prices and curves and (found := schedule.load.first_unknown(curves)):
            tick, factory = found
            date = problem.date(tick)
            when = f"{date:%a %d %b %Y %H:%M}" if date else f"hour {tick / HOUR:g}"
            return (
                f"The table Prices has no {name} for {when}, when {problem.factories[factory]} would be working. "
                f"Add the missing hours, or give the setting '{setting}' for them."
            )
    return ""
