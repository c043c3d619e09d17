"""A weekly shift that is added to a plan under way."""

from dataclasses import replace
from datetime import datetime

import pytest

from dbcea import check
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.model.calendar import DAY, HOUR, WEEK, Calendar
from dbcea.model.jobs import Timing
from dbcea.model.problem import Lock
from dbcea.planning.what_if import with_shift
from tests.problems import line, schedule

MONDAY = datetime(2027, 3, 1, 6)
DAYS = Calendar(tuple((day * DAY, day * DAY + 8 * HOUR) for day in range(5)))
SATURDAY = "F", 5, 6 * HOUR, 14 * HOUR


def test_the_past_keeps_its_times_and_its_energy():
    """A spans the first weekend, and the machine idles over the second."""
    locks = Lock(0, 0, 100 * HOUR), Lock(1, 0, 2 * WEEK)
    problem = line([8, 1], [999, 999], calendar=DAYS, plan_start=MONDAY, locks=locks, now_tick=2 * WEEK + DAY)
    past = check(schedule(problem, (0, 0, 100, 172), (1, 0, 336, 337)))
    longer = with_shift(problem, *SATURDAY)
    assert check(replace(past, problem=longer)).tec == past.tec
    assert longer.machines[0].calendar.between(2 * WEEK, 3 * WEEK) == 48 * HOUR


@pytest.mark.parametrize(("now", "hours"), [(0, 48), (123, 47), (130, 42)])
def test_extra_hours_are_kept_and_the_shift_begins_at_now(now, hours):
    calendar = DAYS.opened([(120 * HOUR, 122 * HOUR), (WEEK + 9 * HOUR, WEEK + 10 * HOUR)])
    problem = line([1], [999], calendar=calendar, plan_start=MONDAY, now_tick=now * HOUR)
    longer = with_shift(problem, *SATURDAY).machines[0].calendar
    assert (longer.between(0, WEEK), longer.between(WEEK, 2 * WEEK)) == (hours * HOUR, 49 * HOUR)


def test_begun_work_that_waits_for_monday_goes_on_on_saturday():
    problem = line([4], [999], calendar=DAYS, plan_start=MONDAY)
    jobs = (replace(problem.jobs[0], timings=(Timing("S1", 8 * HOUR),)),)
    longer = with_shift(replace(problem, jobs=jobs, locks=(Lock(0, 0, WEEK),), now_tick=110 * HOUR), *SATURDAY)
    assert (longer.locked.has_begun.tolist(), plan_by_due_date(longer).start.tolist()) == ([True], [5 * DAY])
