from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from dbcea import check
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.engine.retiming import right_shifted
from dbcea.model.calendar import HOUR
from dbcea.model.carrying_over import carried_over
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import NEVER_DUE, Job, Lock
from dbcea.planning import quoting
from dbcea.planning.quote import Enquiry
from dbcea.planning.repair import repair
from tests.problems import line, order_on_line, random_problem, schedule, with_random_locks, with_random_prices

EFFORT = quoting.SearchLimit(evaluations=30_000)


def order(*hours, **terms):
    return order_on_line(Job("New", NEVER_DUE, **terms), *hours)


def a_and_b(**more):
    return schedule(line([5, 3], [5, 12], **more), (0, 0, 0, 5), (1, 0, 5, 8))


def earliest(plan, new, **options):
    return quoting.earliest(Enquiry(plan, new, **options), EFFORT)


@pytest.mark.parametrize(("hours", "finish"), [(4, 9), (5, 13)])
def test_an_order_goes_ahead_only_of_jobs_that_have_the_slack(hours, finish):
    quote = earliest(a_and_b(), order(hours))
    assert (quote.finish, quote.factory) == (finish * HOUR, "F")


def test_a_late_job_gets_no_later():
    plan = schedule(line([5, 3], [1, 20]), (0, 0, 0, 5), (1, 0, 5, 8))
    assert earliest(plan, order(1)).finish == 6 * HOUR


def test_other_jobs_change_places_to_make_room():
    enquiry = Enquiry(schedule(line([5, 3], [20, 8]), (0, 0, 0, 5), (1, 0, 5, 8)), order(2))
    assert enquiry.in_place.finish[enquiry.job] == 10 * HOUR
    assert quoting.earliest(enquiry, EFFORT).finish == 2 * HOUR


def test_started_and_locked_work_stays_and_the_release_holds():
    assert earliest(a_and_b(), order(1), now_tick=6 * HOUR).finish == 9 * HOUR
    assert earliest(a_and_b(locks=(Lock(1, 0, 5 * HOUR),)), order(1)).finish == 9 * HOUR
    assert earliest(a_and_b(), order(1, release_tick=20 * HOUR)).finish == 21 * HOUR


def test_the_margin_is_kept_only_on_request():
    plan = a_and_b(safety_margin=HOUR)
    assert [earliest(plan, order(4), keep_margin=keep).finish / HOUR for keep in (False, True)] == [9, 12]


@pytest.mark.parametrize(("wanted", "harm"), [(13, [0, 0, 0]), (10, [0, 1, 0]), (5, [5, 1, 0]), (4, None)])
def test_a_wanted_date_names_who_would_be_late(wanted, harm):
    enquiry = Enquiry(a_and_b(), order(5))
    quote = quoting.by_date(enquiry, wanted * HOUR, quoting.earliest(enquiry, EFFORT), EFFORT)
    assert (quote and (quote.harm / HOUR).tolist()) == harm


def test_for_a_wanted_date_the_lightest_job_gives_way():
    problem = line([2, 2], [4, 4])
    problem = replace(problem, jobs=(problem.jobs[0], replace(problem.jobs[1], weight=2.5)))
    enquiry = Enquiry(schedule(problem, (0, 0, 0, 2), (1, 0, 2, 4)), order(2))
    quote = quoting.by_date(enquiry, 2 * HOUR, quoting.earliest(enquiry, EFFORT), EFFORT)
    assert (quote.harm / HOUR).tolist() == [2, 0, 0]


@pytest.mark.parametrize("seed", range(12))
def test_on_one_machine_no_order_of_the_jobs_does_better(seed):
    rng = np.random.default_rng(seed)
    hours, dues = rng.integers(1, 9, 6), rng.integers(5, 35, 5)
    ends = np.cumsum(hours[:5])
    plan = schedule(line(hours[:5], dues.tolist()), *((j, 0, ends[j] - hours[j], ends[j]) for j in range(5)))
    finishes = (np.cumsum(hours[list(jobs)])[np.argsort(jobs)] for jobs in permutations(range(6)))
    best = min(finish[5] for finish in finishes if (finish[:5] <= np.maximum(ends, dues)).all())
    assert earliest(plan, order(hours[5])).finish == best * HOUR


@pytest.mark.parametrize("seed", range(40))
def test_with_every_rule_a_quote_comes_with_a_plan_that_keeps_it(seed):
    problem = random_problem(seed)
    plan = right_shifted(plan_by_due_date(problem))
    problem = with_random_locks(plan, seed, 0.15)
    plan = check(carried_over(plan, with_random_prices(problem, seed) if seed % 4 == 0 else problem))
    now, effort = int(plan.end.max()) * (seed % 3) // 4, quoting.SearchLimit(evaluations=3000)
    enquiry = Enquiry(plan, WorkOrder(Job("New", NEVER_DUE, family="red"), problem.routing.of_jobs([0])), now)
    quote = quoting.earliest(enquiry, effort)
    assert (check(quote.plan).delay[:-1] <= plan.delay).all()
    assert quote.finish <= check(enquiry.in_place).finish[-1]
    assert {op for op in plan.operations if op.start * HOUR < now} <= set(quote.plan.operations)
    soonest = int(enquiry.at_any_cost[0].finish[-1])
    assert check(quoting.by_date(enquiry, soonest, quote, effort).plan).finish[-1] <= soonest


def test_the_repair_keeps_a_promise_however_many_jobs_that_moves():
    """The order is only a minute late if nothing moves, which would be cheap but for the promise."""
    problem = line([1] * 40, [*[99] * 39, 40])
    plan = schedule(problem, *((j, 0, j, j + 1) for j in range(40)))
    new = order_on_line(Job("New", 41 * HOUR - 60, weight=0.01), 1)
    problem = Enquiry(plan, new).problem
    promised = schedule(problem, *((j, 0, at, at + 1) for at, j in enumerate([39, 40, *range(38, -1, -1)])))
    assert repair(plan, problem, promised, effort=0).twd == 0
