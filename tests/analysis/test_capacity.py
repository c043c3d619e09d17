"""The hours needed and available by day and week, and their picture."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.capacity import capacity
from dbcea.model.calendar import DAY, HOUR, WEEK, Calendar
from dbcea.model.problem import Changeover, Crew, Delivery, Hold
from dbcea.report.charts.capacity import capacity_figure, shortest
from tests.analysis.test_routes import with_a_shared_machine
from tests.problems import any_problem, line, schedule, with_random_rules

MONDAY = datetime(2027, 3, 1, 6)
DAYS = Calendar(tuple((day * DAY, day * DAY + 8 * HOUR) for day in range(5)))


def shop(hours, dues, stages=1, machine=None, **more):
    """Its machines work from 06:00 to 14:00 on Monday to Friday."""
    problem = line(hours, dues, stages, DAYS, plan_start=MONDAY)
    return replace(problem, machines=tuple(replace(m, **machine or {}) for m in problem.machines), **more)


def with_job(problem, index, **terms):
    jobs = (replace(job, **terms) if number == index else job for number, job in enumerate(problem.jobs))
    return replace(problem, jobs=tuple(jobs))


def needed(plan, now=0, days=3):
    return [row.needed[:days].tolist() for row in capacity(plan, now * HOUR, DAY).rows]


LATE = schedule(shop([8, 4], [8, 8]), (0, 0, 0, 8), (1, 0, 24, 28))


def test_late_work_counts_when_it_is_needed():
    found = capacity(LATE, 0, DAY)
    assert (needed(LATE), found.rows[0].available[:8].tolist()) == ([[12, 0, 0]], [8, 8, 8, 8, 8, 0, 0, 8])
    assert shortest(found) == "S1 lacks the most: 4 h on Mon 1 Mar."
    (cells,) = capacity_figure(found).data
    assert cells.text[0][:6] == ["<b>150%</b>", "0%", "0%", "0%", "0%", ""]
    assert cells.hovertext[0][0] == "<b>S1</b>, Mon 1 Mar<br>12 h needed<br>8 h available<br>4 h short"
    assert cells.z[0][5] not in cells.z[0][:5]


def test_the_shortest_row_is_the_one_that_lacks_most_in_all():
    found = capacity(LATE, 0, DAY)
    steady = found.rows[0]._replace(name="Welding", needed=found.rows[0].available + np.pad([2, 3, 2], (0, 18)))
    assert (
        shortest(found._replace(rows=[*found.rows, steady])) == "Welding lacks the most: 7 h in all, most on Tue 2 Mar."
    )


def test_weeks_begin_on_monday_and_count_from_now():
    found = capacity(LATE, 26 * HOUR, WEEK)
    assert (found.rows[0].needed.tolist(), found.rows[0].available.tolist()) == ([2, 0, 0, 0], [30, 40, 40, 40])
    assert capacity_figure(found).layout.xaxis.ticktext[0] == "Wk 9<br>1 Mar"
    assert shortest(found) == "Nothing is short in these 4 weeks. Fullest: S1."


def test_nothing_counts_before_now_or_for_a_cancelled_job():
    assert needed(LATE, now=6) == [[4, 2, 0]]
    assert needed(replace(LATE, problem=with_job(LATE.problem, 0, cancelled=True))) == [[4, 0, 0]]


def test_work_due_on_a_sunday_counts_on_friday():
    assert needed(schedule(shop([4], [150]), (0, 0, 168, 172)), days=8) == [[0, 0, 0, 0, 4, 0, 0, 0]]


def test_earlier_steps_leave_time_for_later_ones_for_waits_and_for_delivery():
    problem = shop([4, 4], [57], 2, {"wait_ticks": HOUR}, deliveries=(Delivery("F", "", DAY),))
    assert needed(schedule(problem, (0, 0, 72, 76), (0, 1, 96, 100))) == [[1, 3, 0], [0, 4, 0]]


def test_a_part_is_needed_before_its_assembly():
    problem = with_job(shop([4, 8], [999, 32]), 1, after=("A",))
    assert needed(schedule(problem, (0, 0, 48, 52), (1, 0, 72, 80))) == [[4, 8, 0]]


def test_work_that_cannot_pause_is_needed_within_one_shift():
    assert needed(schedule(shop([4], [26], machine={"can_pause": False}), (0, 0, 48, 52))) == [[4, 0, 0]]


def test_a_changeover_takes_the_machine_but_not_the_crew_whose_size_follows_its_dates():
    crews = Crew("F", "Welders", 3), Crew("F", "Welders", 1, (), DAY, 2 * DAY)
    rules = {"crews": crews, "changeovers": (Changeover("F", "S1", "*", "*", HOUR),)}
    problem = with_job(shop([2, 3], [99, 99], machine={"holds": (Hold("Welders", 2),)}, **rules), 1, family="red")
    stage, crew = capacity(schedule(problem, (0, 0, 0, 2), (1, 0, 3, 6)), 0, DAY).rows
    assert (stage.needed[0], crew.needed[0], crew.available[:6].tolist()) == (6, 10, [24, 8, 24, 24, 24, 0])


def test_downtime_and_extra_hours_change_what_is_available():
    calendar = DAYS.closed([(DAY, DAY + 3 * HOUR)]).opened([(5 * DAY, 5 * DAY + 4 * HOUR)])
    (row,) = capacity(schedule(shop([1], [9], machine={"calendar": calendar}), (0, 0, 0, 1)), 0, DAY).rows
    assert row.available[:7].tolist() == [8, 5, 8, 8, 8, 4, 0]


def test_a_machine_in_two_stages_is_room_only_once_and_days_count_from_0_with_no_start():
    found = capacity(with_a_shared_machine(), 0, DAY)
    hours = {row.name: row.available[:2].round(6).tolist() for row in found.rows}
    assert hours == {"Mill": [4.8, 12], "Saw": [24, 24], "Drill": [19.2, 12]}
    assert capacity_figure(found).layout.xaxis.ticktext[:2] == ("Day 0", "Day 1")


def test_names_are_not_markup():
    plan = schedule(shop([1], [9], machine={"stage": "<b>Saw"}), (0, 0, 0, 1))
    figure = capacity_figure(capacity(plan, 0, DAY))
    assert figure.layout.yaxis.ticktext == ("&lt;b&gt;Saw",)
    assert "&lt;b&gt;Saw" in figure.data[0].hovertext[0][0]


@pytest.mark.parametrize("seed", range(40))
def test_no_hour_is_lost_or_lands_on_a_closed_day_and_a_punctual_plan_is_never_short(seed):
    plan = plan_by_due_date(problem := with_random_rules(any_problem(seed), seed))
    stages = [row for row in capacity(plan, 0, WEEK).rows if not row.is_crew]
    assert sum(row.needed.sum() for row in stages) == pytest.approx((plan.work + plan.changeover).sum() / HOUR)
    assert not any(row.needed[row.is_closed].any() for row in capacity(plan, 0, DAY).rows)
    jobs = tuple(replace(job, due_tick=due) for job, due in zip(problem.jobs, plan.arrival.tolist(), strict=True))
    punctual = replace(plan, problem=replace(problem, jobs=jobs))
    assert np.max([row.short for row in capacity(punctual, seed * HOUR, DAY).rows]) <= 0
