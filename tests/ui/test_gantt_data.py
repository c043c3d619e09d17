from datetime import datetime

import numpy as np
import pytest

from dbcea.analysis.shift_steps import steps_to
from dbcea.model.calendar import DAY, HOUR, Calendar
from dbcea.report.gantt.data import chart_data, open_hours
from dbcea.report.gantt.strips import Strip
from tests.problems import line, random_calendar, schedule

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
