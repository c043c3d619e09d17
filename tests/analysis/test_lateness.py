from dataclasses import replace

import pytest

from dbcea import check, solve
from dbcea.analysis import figures, recommendation
from dbcea.analysis.figures import Point
from dbcea.analysis.lateness import Account, Accounts, Wait
from dbcea.analysis.lower_bounds import finish_alone
from dbcea.model.calendar import HOUR, Calendar
from dbcea.model.front import balanced, convergence, hypervolume, thinned
from dbcea.model.problem import Changeover
from tests.problems import line, random_problem, schedule


def test_a_late_jobs_time_is_split_by_cause():
    problem = line(
        [3, 2],
        [9, 1],
        calendar=Calendar(downtime=((HOUR, 5 * HOUR),)),
        changeovers=(Changeover("F", "S1", "", "", HOUR),),
    )
    plan = check(schedule(problem, (0, 0, 0, 7), (1, 0, 10, 12)))
    assert Accounts(plan).of(1) == Account(2 * HOUR, (Wait("S1", 3 * HOUR, ("A",)),), HOUR, 4 * HOUR, 2 * HOUR)
    assert finish_alone(problem).tolist() == [7 * HOUR, 6 * HOUR]


@pytest.mark.parametrize("seed", range(25))
def test_the_parts_add_up_exactly_and_nobody_beats_being_alone(seed):
    plan = solve(random_problem(seed), evaluations=500, workers=1).pick()
    accounts, problem = Accounts(plan), plan.problem
    for job in range(len(problem.jobs)):
        account = accounts.of(job)
        assert account.total == plan.finish[job] - problem.release[job]
        assert min(account.processing, account.changeover, account.non_working, account.held_back) >= 0
    assert (finish_alone(problem) <= plan.finish).all()
    alone = replace(problem, jobs=(replace(problem.jobs[0], due_tick=0),), ticks=problem.ticks[:1])
    assert solve(alone, evaluations=3000, workers=1).pick("delay").finish[0] == finish_alone(problem)[0]


def test_the_bottleneck_is_the_busiest_stage():
    plan = schedule(line([[1, 3]], [9], stages=2), (0, 0, 0, 1), (0, 1, 1, 4))
    assert figures.bottlenecks(plan) == {"F": ("S2", 0.75)}


def test_choosing_by_target():
    points = [Point(10, 9, 3, 2, 0), Point(12, 5, 2, 0, 0), Point(20, 1, 1, 1, 0)]
    assert recommendation.leanest_with_urgent_on_time(points) == 1
    assert recommendation.leanest_with_urgent_on_time(points[:1]) is None
    assert [recommendation.promptest_within(points, kwh) for kwh in (9, 12, 99)] == [None, 1, 2]


def test_front_arithmetic():
    front = [(0, 10), (1, 2), (5, 1), (10, 0)]
    assert hypervolume(front, (10, 10)) == 9 * 8 + 5
    assert balanced(front) == 1
    assert thinned([(x, 100 - x) for x in range(101)], 3) == [0, 50, 100]


def test_the_curve_shows_late_gains_however_bad_the_start():
    curve = convergence([[(1e6, 1e6)], [(101, 20), (110, 11)], [(100, 20), (110, 10)]])
    assert curve[0] == 0
    assert 0 < curve[1] < 95
    assert curve[2] == 100
