"""Cutting a factory's work into periods that can be read on one chart."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dbcea.model.calendar import DAY, Span, into_week
from dbcea.model.schedule import Schedule

LEGIBLE, DRAWABLE = 130, 900  # operations in one chart: with room for their names, and at all
_LANE_DAYS = 1200  # lanes × days in one period, where shifts are drawn
_MOST_PERIODS = 2000


def periods(schedules: Sequence[Schedule], factory: int, operations: int) -> list[Span]:
    """They hold all the factory's work, in schedules that match row for row. Long ones end at midnight."""
    problem = schedules[0].problem
    rows = problem.factory_of[schedules[0].machine] == factory
    if not rows.any():
        return []
    starts, ends = np.concatenate([(plan.start[rows], plan.end[rows]) for plan in schedules], axis=1)
    in_order, last, most = np.sort(starts), int(ends.max()), operations * len(schedules)
    machines = [machine for machine in problem.machines if machine.factory == problem.factories[factory]]
    longest = last if all(m.calendar.always for m in machines) else max(7, _LANE_DAYS // len(machines)) * DAY
    found: list[Span] = []
    begin = int(in_order[0])
    while begin < last and len(found) < _MOST_PERIODS:
        crowded = np.searchsorted(in_order, begin, "right") + most
        end = min(int(in_order[crowded]) if crowded + most // 4 < len(in_order) else last, begin + longest)
        if problem.plan_start and begin + 2 * DAY < end < last:
            end -= (end + into_week(problem.plan_start)) % DAY
        found.append((begin, end))
        busy = ((starts <= end) & (end < ends)).any()
        begin = end if busy or end > in_order[-1] else int(in_order[np.searchsorted(in_order, end)])
    return found
