from dataclasses import replace

import pytest

from dbcea import solve
from dbcea.analysis.figures import Point
from dbcea.analysis.recommendation import recommended, shortlist
from dbcea.model.calendar import HOUR
from tests.problems import line, random_problem

PLAIN = line([1], [1])


def points(*figures):
    return [Point(tec, twd, late, 0, 0) for tec, twd, late in figures]


@pytest.mark.parametrize(
    ("price", "delay_cost", "figures"), [(1, 0.1, (16, 8)), (1, 10, (24, 0)), (1, None, (24, 0)), (None, 0.1, (24, 0))]
)
def test_with_both_prices_the_cheapest_plan_is_recommended(price, delay_cost, figures):
    problem = line([2, 2], [2, 99], energy_price=price, delay_cost=delay_cost)
    problem = replace(problem, jobs=(problem.jobs[0], replace(problem.jobs[1], release_tick=10 * HOUR)))
    plan = solve(problem, evaluations=5000, workers=1).pick()
    assert (plan.tec, plan.twd) == figures


def test_a_hundredth_more_delay_may_buy_energy_but_no_further_late_job():
    front = points((70, 102, 3), (80, 101, 4), (90, 100.5, 3), (99, 100, 3))
    assert recommended(PLAIN, front, None) == 2
    assert recommended(PLAIN, points((80, 101, 3), (99, 100, 3)), None) == 0
    assert recommended(PLAIN, points((80, 0.001, 1), (99, 0, 0)), None) == 1


def test_that_hundredth_never_reaches_past_planning_by_due_date():
    front = points((80, 100.9, 3), (90, 100.4, 3), (99, 100, 3))
    assert recommended(PLAIN, front, Point(200, 100.5, 3, 0, 0)) == 1
    assert recommended(PLAIN, front, Point(200, 50, 3, 0, 0)) == 0


def test_of_two_plans_that_cost_the_same_the_prompter_is_recommended():
    assert recommended(replace(PLAIN, energy_price=0.1, delay_cost=0.1), points((16, 8, 1), (24, 0, 0)), None) == 1


@pytest.mark.parametrize("seed", range(30))
def test_at_any_budget_the_default_search_recommends_no_more_delay_than_by_due_date(seed):
    problem = random_problem(seed, num_jobs=25)
    for budget in ({"evaluations": 1}, {"evaluations": 40}, {"seconds": 1e-6}):
        result = solve(problem, workers=1, **budget)
        assert result.pick().twd <= result.by_due_date.twd


def test_on_the_sample_the_default_pick_has_no_late_job_and_balanced_keeps_its_meaning(plant_result):
    assert not plant_result.pick().delay.any()
    assert plant_result.pick().tec < plant_result.by_due_date.tec
    assert 0 < plant_result.index("balanced") < plant_result.index("recommended")


def test_a_thinned_front_keeps_the_plans_that_a_planner_would_take():
    front = [(1000.0 + x, (400.0 - x) ** 3) for x in range(401)]
    kept = shortlist(PLAIN, front, Point(2000, 27_000, 0, 0, 0), 30)
    assert len(kept) <= 32
    assert {0, 370, 400} <= set(kept)
    assert sum(index >= 370 for index in kept) >= 12
