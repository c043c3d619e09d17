import json
from datetime import datetime

import numpy as np
import pytest

from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.shift_steps import steps_to
from dbcea.model.calendar import DAY, HOUR, Calendar
from dbcea.planning.dragging import Edited
from dbcea.report.gantt.data import chart_data, editing_data, open_hours
from dbcea.report.gantt.strips import Strip
from tests.problems import job_shop, line, random_calendar, schedule

TWO_STAGES = line([[1, 1], [5, 1]], [4, 6], stages=2)


def in_hours(data, field):
    return [[ticks / HOUR for ticks in step[field]] for step in data["steps"]]


def test_the_steps_carry_the_closed_gap_lateness_and_the_move():
    data = chart_data(steps_to(schedule(TWO_STAGES, (0, 0, 0, 1), (1, 0, 1, 6), (0, 1, 3, 4), (1, 1, 6, 7))))
    assert in_hours(data, "start") == [[0, 1, 1, 6], [0, 1, 3, 6]]
    assert in_hours(data, "closed") == [[0, 0, 0, 2], [0, 0, 0, 0]]
    assert in_hours(data, "delay") == [[0, 1], [0, 1]]
    assert [step["notes"][0].partition(" · bottleneck")[0] for step in data["steps"]] == [
        "2 jobs, 1 late · 36 kWh",
        "2 jobs, 1 late · 34 kWh",
    ]


def test_holding_back_is_a_third_step():
    data = chart_data(steps_to(schedule(TWO_STAGES, (0, 0, 0, 1), (1, 0, 1, 6), (0, 1, 5, 6), (1, 1, 6, 7))))
    assert [step["name"] for step in data["steps"]][1:] == ["After right-shifting", "After holding back"]
    assert in_hours(data, "delay") == [[0, 1], [0, 1], [2, 1]]


def test_the_start_is_handed_over_as_if_the_plants_clock_were_utc():
    data = chart_data(schedule(line([4], [99], plan_start=datetime(1970, 1, 2, 6)), (0, 0, 0, 4)))
    assert data["origin"] == 30 * HOUR


@pytest.mark.parametrize("seed", range(10))
def test_only_time_in_which_no_machine_works_is_folded_out(seed):
    rng = np.random.default_rng(seed)
    calendars, hours = [random_calendar(rng) for _ in range(1 + seed % 3)], np.arange(0, 21 * DAY, HOUR)

    def works(calendar: Calendar):
        return calendar.worked(hours + 1) > calendar.worked(hours)

    assert works(open_hours(calendars)).tolist() == np.any([works(c) for c in calendars], axis=0).tolist()


def test_a_strip_joins_equal_steps_and_keeps_its_gaps():
    strip = Strip(0, "Price", "EUR/kWh", [0, 10, 20, 30, 40], [0.2, 0.2, np.nan, -0.1])
    (step,) = chart_data(schedule(line([4], [9]), (0, 0, 0, 4)), lambda _: [strip])["steps"]
    assert [(found["ticks"], found["values"]) for found in step["strips"]] == [([0, 20, 30, 40], [0.2, None, -0.1])]


def test_rows_carry_their_steps_only_in_a_plant_with_routes():
    data = chart_data(schedule(job_shop([(1, 1), (0, 1), (1, 1)]), (0, 1, 0, 1), (0, 0, 1, 2), (0, 1, 2, 3)))
    assert (data["operation"], data["routeStep"], data["stage"]) == ([1, 0, 2], ["2", "1", "3"], [0, 1, 1])
    assert chart_data(plan_by_due_date(TWO_STAGES))["routeStep"] is None


def test_each_operation_is_offered_just_its_modes():
    data = editing_data(Edited(plan_by_due_date(job_shop([{0: 1, 2: 3}, (1, 2)], [{0: 2, 2: 2}]))), "")
    assert [data["choices"][choice]["machines"] for choice in data["choice"]] == [[0, 2], [1], [0, 2]]
    assert data["ticks"] == [[HOUR, 3 * HOUR], 2 * HOUR, 2 * HOUR]


def test_the_data_grows_with_the_operations_and_not_with_jobs_times_machines():
    def size(count):
        plan = plan_by_due_date(job_shop(*([(job, 1), ((job + 1) % count, 1)] for job in range(count))))
        return len(json.dumps([chart_data(plan), editing_data(Edited(plan), "")]))

    assert size(200) < 4.4 * size(50)
