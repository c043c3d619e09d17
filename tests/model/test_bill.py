from dataclasses import replace
from datetime import datetime

import pytest

from dbcea import solve
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.algorithms.solver import NoScheduleError
from dbcea.model.calendar import DAY, HOUR, WEEK
from dbcea.model.problem import Price
from dbcea.model.schedule import Schedule
from dbcea.planning.following import follow
from tests import slow_bill
from tests.problems import line, random_problem, schedule, with_random_prices


@pytest.mark.parametrize("seed", range(45))
def test_the_bill_is_what_stepping_through_the_clock_gives(seed):
    problem = with_random_prices(random_problem(seed), seed, ("cost", "CO2", "energy")[seed % 3])
    plan = plan_by_due_date(problem)
    plan = follow(Schedule.of_modes(problem, plan.mode, plan.start * 3), problem).plan
    assert (plan.tec, plan.cost, plan.co2, plan.peak_kw) == pytest.approx(slow_bill.bill(plan), abs=1e-5)
    assert plan.objective == (plan.cost, plan.co2, plan.tec)[seed % 3]
    assert problem.floor is None or problem.floor <= plan.objective


@pytest.mark.parametrize(("second", "restart_hours", "tec"), [(12, 1, 19), (4, 1, 18), (12, 11, 26), (12, None, 19)])
def test_a_gap_is_spent_off_where_that_is_possible_and_cheaper(second, restart_hours, tec):
    problem = line([2, 2], [99, 99])
    machine = replace(problem.machines[0], restart_kwh=3, restart_ticks=restart_hours and restart_hours * HOUR)
    plan = schedule(replace(problem, machines=(machine,)), (0, 0, 0, 2), (1, 0, second, second + 2))
    assert plan.tec == tec
    assert plan.load.kwh_until([DAY]).item() == pytest.approx(tec)
    assert plan.switch_offs == [(1, 0, 2 * HOUR, (12 - (restart_hours or 0)) * HOUR)] * (tec == 19)


def test_the_peak_is_the_mean_of_a_quarter_of_the_clock():
    problem = replace(line([1], [9], plan_start=datetime(2027, 1, 4, 6, 10)), ticks=[[600]])
    assert plan_by_due_date(problem).peak_kw == pytest.approx(4 / 3)


def test_a_weekly_tariff_repeats_for_ever():
    nights = Price("", tuple(range(7)), 22 * HOUR, 6 * HOUR, 0.1)
    problem = line([2], [9], plan_start=datetime(2027, 1, 4), energy_price=0.3, prices=(nights,))
    hour = 500 * WEEK // HOUR + 5
    assert schedule(problem, (0, 0, hour, hour + 2)).cost == 1.6


def test_hours_that_a_plan_needs_and_that_have_no_price_are_a_fault():
    prices = (Price("", (), 0, 3 * HOUR, 0.2),)
    problem = line([2, 2], [9, 9], plan_start=datetime(2027, 1, 4), prices=prices, minimise="cost")
    assert plan_by_due_date(problem).cost is None
    with pytest.raises(NoScheduleError, match="no price for Mon 04 Jan 2027 03:00, when F would be working"):
        solve(problem, evaluations=10)


def test_the_papers_algorithms_go_on_minimising_kwh():
    result = solve(with_random_prices(random_problem(1), 1), algorithm="nsga2", evaluations=1)
    assert result.problem.minimise == "energy"
    assert result.pick().cost is not None
