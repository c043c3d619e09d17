from dataclasses import replace

import numpy as np
import pytest

from dbcea import check, solve
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.shift_steps import steps_to
from dbcea.engine.retiming import right_shifted
from dbcea.model.calendar import HOUR
from tests.problems import line, random_problem, schedule, with_random_locks


def test_the_shift_stops_at_the_due_date_and_the_rest_is_holding_back():
    problem = line([2, 2], [5, 99])
    problem = replace(problem, jobs=(problem.jobs[0], replace(problem.jobs[1], release_tick=10 * HOUR)))
    steps = steps_to(schedule(problem, (0, 0, 8, 10), (1, 0, 10, 12)))
    assert [(step.tec, step.twd) for step in steps] == [(24, 0), (21, 0), (16, 5)]
    assert steps.holds_back
    assert not steps_to(steps.shifted).holds_back


@pytest.mark.parametrize("seed", range(30))
def test_the_shift_makes_no_job_later_past_its_due_date_and_costs_no_energy(seed):
    problem = random_problem(seed, num_jobs=10)
    if seed % 3 == 0:
        problem = with_random_locks(plan_by_due_date(problem), seed, share=0.15)
    for plan in solve(problem, evaluations=4000, workers=1).solutions[::2]:
        before, shifted, last = steps_to(plan)
        assert last is plan
        assert np.array_equal(check(shifted).delay, before.delay)
        assert np.array_equal(shifted.job, plan.job)
        assert shifted.tec <= check(right_shifted(before)).tec <= before.tec


@pytest.mark.parametrize("seed", range(15))
def test_the_shift_saves_what_the_papers_kernel_saves(seed):
    for plan in solve(random_problem(seed), algorithm="dbcea", evaluations=300).solutions:
        assert right_shifted(plan.before_shift()).tec == pytest.approx(plan.tec)
        assert not steps_to(plan).holds_back
