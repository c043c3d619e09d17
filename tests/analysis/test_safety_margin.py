from dataclasses import replace

import pytest

from dbcea import solve
from dbcea.algorithms.solver import ALGORITHMS
from dbcea.analysis.figures import point_of
from dbcea.analysis.shift_steps import steps_to
from dbcea.model.calendar import HOUR
from dbcea.model.problem import NEVER_DUE
from tests.problems import line, schedule


def two_jobs(margin):
    problem = line([2, 2], [10, 99], safety_margin=margin * HOUR)
    return replace(problem, jobs=(problem.jobs[0], replace(problem.jobs[1], release_tick=10 * HOUR)))


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name != "ex4"])  # which shifts nothing
def test_every_algorithm_keeps_the_margin(algorithm):
    for margin, tec in ((0, 16), (3, 19)):
        assert solve(two_jobs(margin), algorithm=algorithm, evaluations=300, workers=1).front[-1] == (tec, 0)


def test_delay_counts_the_margin_and_late_jobs_do_not():
    point = point_of(schedule(two_jobs(3), (0, 0, 8, 10), (1, 0, 10, 12)))
    assert (point.twd, point.late_jobs) == (3, 0)


def test_using_up_the_margin_is_holding_back():
    steps = steps_to(schedule(two_jobs(3), (0, 0, 8, 10), (1, 0, 10, 12)))
    assert [(step.tec, step.twd) for step in steps] == [(24, 0), (19, 0), (16, 3)]


def test_a_job_with_no_due_date_has_no_margin():
    problem = two_jobs(3)
    undated = replace(problem, jobs=(replace(problem.jobs[0], due_tick=NEVER_DUE), problem.jobs[1]))
    assert undated.target.tolist() == [NEVER_DUE, 96 * HOUR]
