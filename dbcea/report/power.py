"""What is drawn under a Gantt chart's lanes: crews, the factory's power, and the price or the CO2 of a kWh."""

from __future__ import annotations

import numpy as np

from dbcea.analysis import measure as measures
from dbcea.model.calendar import DAY
from dbcea.model.power_draw import QUARTER
from dbcea.model.schedule import Schedule
from dbcea.report.charts import look
from dbcea.report.crew_strips import crew_strips
from dbcea.report.gantt.strips import Strip

_MOST_TICKS = 3660 * DAY


def strips(schedule: Schedule) -> list[Strip]:
    return [*crew_strips(schedule), *_with_rates(schedule)]


def _with_rates(schedule: Schedule) -> list[Strip]:
    """Return strips of power and rates, if rates depend on the hour. Power is the mean of each quarter of an hour."""
    problem, load = schedule.problem, schedule.load
    if not (timed := measures.by_time(problem)):
        return []
    measure = measures.minimised(problem) if measures.follows_rates(problem) else timed[0]
    quarters, found = load.quarters(), []
    ticks = np.append(quarters, quarters[-1] + QUARTER)
    for factory, (kw, curve) in enumerate(zip(load.mean_kw(quarters), measures.rated(problem)[measure], strict=True)):
        edges = curve.edges_between(0, min(int(ticks[-1]) + 7 * DAY, _MOST_TICKS))
        found.append(Strip(factory, "Power", "kW", ticks, kw, look.BLUE))
        found.append(Strip(factory, measure.rate, measure.rate_unit, edges, curve.at(edges[:-1]), look.VERMILION))
    return found
