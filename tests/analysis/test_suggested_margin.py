from dataclasses import replace

import pytest

from dbcea import check, solve
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.replay import replay
from dbcea.analysis.safety_margin import suggested_margin, under_margin
from dbcea.engine.retiming import right_shifted
from dbcea.model.calendar import HOUR
from dbcea.report import risk
from tests.problems import line, random_problem, schedule, with_random_rules


def just_in_time(**more):
    return schedule(line([2, 2], [8, 10], **more), (0, 0, 6, 8), (1, 0, 8, 10))


def early():
    return schedule(line([2, 2], [8, 10]), (0, 0, 0, 2), (1, 0, 2, 4))


def test_a_margin_is_suggested_only_where_it_would_save_jobs():
    by_due_date, hopeless = replay(early()), schedule(line([2, 2], [1, 1]), (0, 0, 0, 2), (1, 0, 2, 4))
    assert 12 * 60 < suggested_margin(replay(just_in_time()), by_due_date) < 36 * 60  # a time varies by 12 min
    assert suggested_margin(replay(just_in_time(time_spread=0)), by_due_date) is None
    assert suggested_margin(by_due_date, by_due_date) is None
    assert suggested_margin(replay(hopeless), None) is None


def test_each_jobs_risk_stands_beside_that_by_due_date():
    own, by_due_date = replay(just_in_time()), replay(early())
    assert risk.outlook(by_due_date, by_due_date).endswith("expect no late jobs, against none by due date.")
    (first, *shares), (second, *_) = (row[:3] for row in risk.jobs_at_risk(own, by_due_date).rows)
    assert (first, second, shares) == ("B", "A", [pytest.approx(60, abs=8), 0])


@pytest.mark.parametrize("seed", range(10))
def test_a_plan_under_a_margin_is_valid_and_no_later(seed):
    problem = with_random_rules(random_problem(seed), seed) if seed % 2 else random_problem(seed)
    plan = right_shifted(plan_by_due_date(problem))
    assert (check(under_margin(plan, 3 * HOUR)).delay <= plan.delay).all()


def test_the_suggestion_protects_the_sample_and_keeps_most_of_the_saving(plant_result):
    plan, by_due_date = plant_result.pick("recommended"), plant_result.by_due_date
    start = under_margin(plan, suggested_margin(replay(plan), replay(by_due_date)))
    so_far = replace(plant_result, solutions=(start,))
    safe = solve(start.problem, evaluations=600_000, workers=2, start_from=so_far).pick("recommended")
    assert replay(safe, seed=2).late_jobs < min(replay(other, seed=2).late_jobs for other in (plan, by_due_date))
    assert by_due_date.tec - safe.tec >= 2 / 3 * (by_due_date.tec - plan.tec)
