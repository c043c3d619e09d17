"""How a plan's times come about: everything early, then the right shift, then cheap hours and any holding back.

The machines and their sequences stay the same throughout, so the schedules match row for row.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dbcea.model.calendar import Ticks
from dbcea.model.checker import check
from dbcea.model.measure import follows_rates, minimised
from dbcea.model.rules.retiming import latest_times
from dbcea.model.schedule import Schedule

RIGHT_SHIFTING, HOLDING_BACK = "right-shifting", "holding back"


class Steps(NamedTuple):
    before: Schedule  # every operation as early as it can be
    shifted: Schedule  # with idle gaps closed, and no job any later past its due date
    plan: Schedule  # the same, unless the plan holds work back for cheap hours, or at a price in delay

    @property
    def holds_back(self) -> bool:
        return self.plan is not self.shifted

    @property
    def last_move(self) -> str:
        """What leads from `shifted` to the plan."""
        return " and ".join(list(moves(self))[1:])


def steps_to(plan: Schedule) -> Steps:
    """Holding back is credited only with what neither the paper's shift nor the plan's own moves give for free."""
    before = check(plan.before_shift())
    if follows_rates(plan.problem):
        shifted = check(right_shifted(before))
        return Steps(before, plan if np.array_equal(shifted.start, plan.start) else shifted, plan)
    if np.array_equal(plan.past_target, before.past_target):
        return Steps(before, plan, plan)
    punctual = as_late_as(plan.end, before)
    closed_up = punctual.as_early_as(np.where(punctual.follows, 0, punctual.start))
    shifted = min(right_shifted(before), right_shifted(closed_up), key=lambda schedule: schedule.tec)
    return Steps(before, check(shifted), plan)


def moves(steps: Steps) -> dict[str, Schedule]:
    """Each move by its name, with the schedule that it leads to. The last one leads to the plan."""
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


def right_shifted(schedule: Schedule) -> Schedule:
    """The paper's shift (4.6). Each machine's last operation stays, so neither TEC nor TWD can rise."""
    last_ends = np.zeros(len(schedule.problem.machines), np.int64)
    np.maximum.at(last_ends, schedule.machine, schedule.end)
    return as_late_as(last_ends[schedule.machine], schedule)


def no_worse_than_shifted(plan: Schedule) -> Schedule:
    """Now and then a search's own times cost more than the paper's shift, which never adds delay."""
    shifted = right_shifted(plan.before_shift())
    return shifted if shifted.objective < plan.objective else plan


def latest(schedule: Schedule, deadlines: Ticks) -> Schedule:
    """Each operation as late as the jobs' deadlines, which the schedule meets, and the locks allow."""
    return as_late_as(deadlines[schedule.job], schedule, deadlines)


def as_late_as(limits: Ticks, schedule: Schedule, deadlines: Ticks | None = None) -> Schedule:
    """Each operation as late as its limit on the end allows, with locks kept and no delay added."""
    deadline = np.maximum(schedule.arrival, schedule.problem.target if deadlines is None else deadlines)
    if schedule.problem.rules:
        times = latest_times(schedule.sequences, limits, deadline - (schedule.arrival - schedule.finish))
        return Schedule(schedule.problem, schedule.job, schedule.machine, *times)
    limits = np.where(schedule.locked, schedule.end, limits)
    start, end = np.empty_like(schedule.start), np.empty_like(schedule.end)
    work, changeover = schedule.work, schedule.changeover
    for rows in reversed(schedule.rows_by_machine):
        calendar, jobs = schedule.problem.machines[schedule.machine[rows[0]]].calendar, schedule.job[rows]
        back_to_back = np.cumsum(work[rows] + changeover[rows])
        slack = calendar.worked(np.minimum(limits[rows], deadline[jobs])) - back_to_back
        done = back_to_back + np.minimum.accumulate(slack[::-1])[::-1]
        end[rows] = calendar.ends(done)
        start[rows] = deadline[jobs] = calendar.begins(done - work[rows])
    return Schedule(schedule.problem, schedule.job, schedule.machine, start, end)
