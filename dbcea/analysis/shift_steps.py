"""How a plan's times come about: everything early, then the right shift, then cheap hours and any holding back.

The machines and their sequences stay the same throughout, so the schedules match row for row.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dbcea.analysis.measure import follows_rates, minimised
from dbcea.engine.retiming import as_late_as, left_shifted, right_shifted
from dbcea.model.checker import check
from dbcea.model.schedule import Schedule

RIGHT_SHIFTING, HOLDING_BACK = "right-shifting", "holding back"


class Steps(NamedTuple):
    """One plan at each of the three points on the way to its times."""

    before: Schedule  # every operation as early as it can be
    shifted: Schedule  # with idle gaps closed, and no job any later past its due date
    plan: Schedule  # the same, unless the plan holds work back for cheap hours, or at a price in delay

    @property
    def holds_back(self) -> bool:
        return self.plan is not self.shifted

    @property
    def last_move(self) -> str:
        """The names of the moves that lead from `shifted` to the plan."""
        return " and ".join(list(moves(self))[1:])


def steps_to(plan: Schedule) -> Steps:
    """Return the steps that lead to a plan.

    Holding back is credited only with what neither the paper's shift nor the plan's own moves give for free.
    """
    before = check(plan.before_shift())
    if follows_rates(plan.problem):
        shifted = check(right_shifted(before))
        return Steps(before, plan if np.array_equal(shifted.start, plan.start) else shifted, plan)
    if np.array_equal(plan.past_target, before.past_target):
        return Steps(before, plan, plan)
    punctual = as_late_as(plan.end, before)
    closed_up = left_shifted(punctual, np.where(punctual.follows, 0, punctual.start))
    shifted = min(right_shifted(before), right_shifted(closed_up), key=lambda schedule: schedule.tec)
    return Steps(before, check(shifted), plan)


def moves(steps: Steps) -> dict[str, Schedule]:
    """Return each move by its name, with the schedule that it leads to. The last one leads to the plan."""
    before, shifted, plan = steps
    found = {RIGHT_SHIFTING: shifted}
    if not steps.holds_back:
        return found
    if follows_rates(plan.problem):
        retiming = f"moving into {minimised(plan.problem).good} hours"
        if np.array_equal(plan.past_target, before.past_target):
            return found | {retiming: plan}
        punctual = (shifted, before, check(as_late_as(plan.end, before)))
        found[retiming] = min(punctual, key=lambda schedule: schedule.objective)
    return found | {HOLDING_BACK: plan}
