from dataclasses import replace

import numpy as np
import pytest

from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis import replay as replays
from dbcea.analysis.replay import replay
from dbcea.engine.retiming import right_shifted
from dbcea.model.calendar import HOUR
from tests.problems import line, random_problem, schedule


def one_at_a_time(plan, factors):
    """Each job's finish, with the operations taken in order of their planned start."""
    problem, finish, last = plan.problem, {}, {}
    for row in np.argsort(plan.start, kind="stable"):
        job, machine = plan.job[row], plan.machine[row]
        calendar, ticks = problem.machines[machine].calendar, problem.ticks[job, machine]
        begin = calendar.worked(max(plan.start[row], finish.get(job, 0)))
        if machine in last:
            begin = max(begin, last[machine][1] + problem.changeover(machine, last[machine][0], job))
        last[machine] = job, begin + round(ticks * factors[row])
        finish[job] = calendar.ends(last[machine][1])
    return [finish[job] for job in sorted(finish)]


@pytest.mark.parametrize("seed", range(25))
def test_a_replay_agrees_with_one_operation_at_a_time(seed):
    plan = right_shifted(plan_by_due_date(replace(random_problem(seed), time_spread=0.3)))
    luck, draw = replays._luck(plan, 1)
    assert replay(plan).finish[:3].tolist() == [one_at_a_time(plan, factors[draw]) for factors in luck[:3]]


def test_times_vary_by_the_spread_around_the_planned_one():
    finish = replay(schedule(line([10], [10], time_spread=0.2), (0, 0, 0, 10))).finish / HOUR
    assert finish.mean() == pytest.approx(10, abs=0.3)
    assert finish.std() == pytest.approx(2, abs=0.25)


def test_a_job_that_is_shifted_up_to_its_date_is_late_about_half_the_time():
    problem = line([2], [10])
    assert replay(schedule(problem, (0, 0, 0, 2))).late_jobs == 0
    assert replay(schedule(problem, (0, 0, 8, 10))).late_jobs == pytest.approx(0.48, abs=0.08)


def test_the_past_and_times_with_no_spread_go_as_planned():
    problem = line([2, 2], [2, 3])
    operations = (0, 0, 0, 2), (1, 0, 2, 4)
    assert replay(schedule(problem, *operations), now_tick=2 * HOUR).risk.tolist() == [0, 1]
    assert replay(schedule(replace(problem, time_spread=0), *operations)).risk.tolist() == [0, 1]


def test_the_seed_decides():
    plan = schedule(line([2], [2]), (0, 0, 0, 2))
    assert np.array_equal(replay(plan).finish, replay(plan).finish)
    assert not np.array_equal(replay(plan).finish, replay(plan, seed=2).finish)
