import numpy as np
import pytest

from dbcea import check
from dbcea.analysis.differences import moved_jobs
from dbcea.engine.retiming import left_shifted
from dbcea.model.calendar import HOUR
from dbcea.planning.local_search.costs import costs_of
from dbcea.planning.local_search.search import CriticalPathSearch
from tests.planning.plans import random_plan, random_routed_plan
from tests.problems import job_shop, schedule


def search_from(plan, old, deadlines):
    costs = costs_of(plan, deadlines, np.ones(len(deadlines)), 0.01)
    costs.is_old[:], costs.old_start[old.mode], costs.per_move = True, old.start, 0.1
    return CriticalPathSearch(plan, costs, np.random.default_rng(0))


def processing_kwh(plan):
    return plan.energy.processing.sum()


@pytest.mark.parametrize("make", [random_plan, random_routed_plan])
@pytest.mark.parametrize("seed", range(24))
def test_after_any_moves_the_plan_keeps_every_rule_and_the_costs_are_true(make, seed):
    old = make(seed, 10)
    deadlines = old.arrival // 2
    search = search_from(left_shifted(old), old, deadlines)
    for number in range(12):
        search.step(number % 10, heat=30) if number % 4 else search.take_back_moves()
        plan = check(search.current)
        assert search.state.delay == pytest.approx(np.maximum(0, plan.arrival - deadlines) @ search.costs.weight)
        assert search.state.num_moved == len(moved_jobs(old, plan))
        assert search.state.kwh == pytest.approx(processing_kwh(plan) - processing_kwh(old), abs=1e-6)


def test_a_job_that_was_moved_for_nothing_goes_back():
    problem = job_shop([{0: 2, 1: 2}], [(0, 2)], [(0, 2)], dues=[9, 9, 9])
    old = schedule(problem, (1, 0, 0, 2), (0, 0, 2, 4), (2, 0, 4, 6))
    search = search_from(schedule(problem, (0, 1, 0, 2), (1, 0, 0, 2), (2, 0, 2, 4)), old, np.full(3, 9 * HOUR))
    search.take_back_moves()
    assert search.best.operations == old.operations
