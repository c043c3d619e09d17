import numpy as np
import pytest

from dbcea import check
from dbcea.analysis.differences import moved_jobs
from dbcea.engine.retiming import left_shifted
from dbcea.model.calendar import HOUR
from dbcea.model.problem import NEVER_DUE
from dbcea.planning.insertion import insertions, restore_old_starts
from dbcea.planning.quote import Enquiry
from tests.planning.plans import hours_by_job, like, random_routed_plan
from tests.problems import job_shop, schedule


def inserted(problem, *rows, overtakes=False):
    """The last job is the new one."""
    return check(insertions(schedule(problem, *rows), len(problem.jobs) - 1, problem.due, overtakes)[0])


@pytest.mark.parametrize(
    ("due", "a", "b"),
    [
        (9, [(4, 7), (7, 9)], [(0, 2), (2, 3), (3, 4)]),
        (8, [(2, 5), (5, 7)], [(0, 2), (2, 3), (5, 6)]),
        (6, [(0, 3), (3, 5)], [(3, 5), (5, 6), (6, 7)]),
    ],
)
def test_a_route_that_comes_back_goes_ahead_as_far_as_the_slack_of_others_allows(due, a, b):
    problem = job_shop([(0, 3), (1, 2)], [(0, 2), (1, 1), (0, 1)], dues=[due, 99])
    plan = inserted(problem, (0, 0, 0, 3), (0, 1, 3, 5))
    assert hours_by_job(plan) == {"A": a, "B": b}


def test_work_comes_forward_to_open_a_gap():
    """With A as late as it can be, there is no room before B."""
    problem = job_shop([(0, 2)], [(0, 9)], [(0, 3)], dues=[4, 14, 99])
    plan = inserted(problem, (0, 0, 2, 4), (1, 0, 4, 13))
    assert hours_by_job(plan) == {"A": [(0, 2)], "C": [(2, 5)], "B": [(5, 14)]}


def test_a_quicker_machine_is_waited_for():
    problem = job_shop([(0, 2)], [(0, 20)], [{0: 2, 1: 9}], dues=[3, 24, 99])
    assert hours_by_job(inserted(problem, (0, 0, 1, 3), (1, 0, 3, 23)))["C"] == [(2, 4)]


def test_only_work_that_must_overtake_does():
    problem = job_shop([(0, 5)], [(0, 3)], [(1, 1)], [(1, 1)], [(0, 2)], dues=[20, 8, 30, 9, 99])
    rows = (0, 0, 0, 5), (1, 0, 5, 8), (2, 1, 0, 1), (3, 1, 1, 2)
    plan = inserted(problem, *rows, overtakes=True)
    assert hours_by_job(plan) == {"E": [(0, 2)], "B": [(2, 5)], "A": [(5, 10)], "C": [(0, 1)], "D": [(1, 2)]}


def test_old_work_goes_back_to_its_start_and_takes_new_work_along():
    problem = job_shop([(0, 2)], [(0, 2)], [(0, 1)], dues=[99, 99, 99])
    old = schedule(problem, (0, 0, 4, 6), (1, 0, 10, 12))
    early = schedule(problem, (0, 0, 0, 2), (2, 0, 2, 3), (1, 0, 3, 5))
    starts = [restore_old_starts(early, old, np.array([99, 99, due]) * HOUR).start / HOUR for due in (99, 5)]
    assert np.array(starts).tolist() == [[4, 6, 10], [2, 4, 10]]


@pytest.mark.parametrize("seed", range(30))
def test_every_insertion_keeps_all_rules_and_deadlines(seed):
    plan = random_routed_plan(seed)
    assert restore_old_starts(left_shifted(plan), plan, plan.arrival).operations == plan.operations
    enquiry = Enquiry(plan, like(plan.problem, 0, "New", NEVER_DUE), int(plan.end.max()) * (seed % 4) // 5)
    for overtakes in (False, True):
        for found in insertions(enquiry.before, enquiry.job, enquiry.deadlines, overtakes):
            assert (check(found).arrival <= enquiry.deadlines).all()
            assert overtakes or not moved_jobs(plan, found)
