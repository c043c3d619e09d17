from dataclasses import replace

import numpy as np
import pytest

from dbcea import check
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.differences import moved_jobs
from dbcea.model.calendar import HOUR
from dbcea.model.orders import WorkOrder
from dbcea.model.problem import NEVER_DUE, Job, Machine, Problem, Routing
from dbcea.planning import quoting
from dbcea.planning.following import follow
from dbcea.planning.quote import Enquiry
from dbcea.planning.repair import repair
from tests.planning.news import Breakdown, order_in_plan, outcome
from tests.planning.plans import EFFORT, hours_by_job, like, random_routed_plan
from tests.problems import job_shop, schedule


def enquiry_for(plan, *route):
    return Enquiry(plan, WorkOrder(Job("New", NEVER_DUE), job_shop(route).routing))


def test_a_job_takes_its_alternative_to_make_room_for_a_quote():
    plan = schedule(job_shop([{0: 4, 1: 5}, (2, 1)], dues=[6]), (0, 0, 0, 4), (0, 2, 4, 5))
    enquiry = enquiry_for(plan, (2, 1), (0, 2), (2, 1))
    assert enquiry.arrival_in(enquiry.in_place) == 7 * HOUR
    quote = quoting.earliest(enquiry, EFFORT)
    assert hours_by_job(quote.plan) == {"A": [(0, 5), (5, 6)], "New": [(0, 1), (1, 3), (3, 4)]}


def test_a_job_changes_factory_to_make_room_for_a_quote():
    machines = Machine("F", "S", "M1"), Machine("G", "S", "M1"), Machine("G", "T", "M1")
    routing = Routing.of([[[{0: 4 * HOUR}], [{2: HOUR}, {1: 2 * HOUR}, {2: HOUR}]]])
    plan = schedule(Problem((Job("A", 4 * HOUR),), machines, routing=routing), (0, 0, 0, 4))
    quote = quoting.earliest(enquiry_for(plan, (0, 2)), EFFORT)
    assert hours_by_job(quote.plan) == {"A": [(0, 1), (1, 3), (3, 4)], "New": [(0, 2)]}


def test_a_machine_of_two_stages_is_not_promised_twice():
    machines = Machine("F", "Turn", "Centre", other_stages=("Mill",)), Machine("F", "Mill", "Mill 1")
    plan = schedule(job_shop([(0, 3)], dues=[3], machines=machines), (0, 0, 0, 3))
    milling = replace(job_shop([{0: 1, 1: 5}]).routing, nth_stage=np.array([1, 0]))
    quote = quoting.earliest(Enquiry(plan, WorkOrder(Job("New", NEVER_DUE), milling)), EFFORT)
    assert [(op.stage, op.start, op.end) for op in quote.plan.operations] == [("Turn", 0, 3), ("Mill", 3, 4)]


def test_a_repair_moves_one_visit_off_a_broken_machine():
    problem = job_shop([(1, 2), {0: 2, 2: 2}, (1, 1)], [(0, 1), (1, 1)], dues=[5, 50])
    old = schedule(problem, (0, 1, 0, 2), (0, 0, 2, 4), (0, 1, 4, 5), (1, 0, 20, 21), (1, 1, 21, 22))
    plan = repair(old, outcome(old, HOUR, breakdowns=[Breakdown(0, HOUR, 9 * HOUR)]).problem)
    assert (hours_by_job(plan), moved_jobs(old, plan)) == (hours_by_job(old), {"A"})


def test_a_repair_inserts_a_rush_order_before_it_searches():
    old = schedule(job_shop([(0, 3), (1, 2)], dues=[9]), (0, 0, 0, 3), (0, 1, 3, 5))
    rush = WorkOrder(Job("R", 4 * HOUR), job_shop([(0, 2), (1, 1), (0, 1)]).routing)
    plan = repair(old, outcome(old, 0, added=[rush]).problem, effort=1)
    assert hours_by_job(plan) == {"R": [(0, 2), (2, 3), (3, 4)], "A": [(4, 7), (7, 9)]}


def enquiry_in_a_full_shop(seed):
    """A hundred jobs, each of four visits to any of three pairs of machines."""
    rng = np.random.default_rng(seed)
    routes = [
        [dict.fromkeys((2 * s, 2 * s + 1), int(rng.integers(1, 9))) for s in rng.integers(3, size=4).tolist()]
        for _ in range(100)
    ]
    plan = plan_by_due_date(job_shop(*routes, dues=rng.integers(20, 450, 100).tolist()))
    return Enquiry(plan, order_in_plan(plan.problem, 0)._replace(job=Job("New", NEVER_DUE)))


def test_a_count_of_evaluations_gives_the_same_quotes_and_earlier_ones_than_insertion():
    enquiries, limit = [enquiry_in_a_full_shop(seed) for seed in range(4)], quoting.SearchLimit(evaluations=20_000)
    quotes = [quoting.earliest(enquiry, limit) for enquiry in enquiries]
    assert not any(quote.harm.any() for quote in quotes)
    assert sum(quote.arrival for quote in quotes) < 0.9 * sum(e.arrival_in(e.overtaking) for e in enquiries)
    assert quoting.earliest(enquiries[1], limit).plan.operations == quotes[1].plan.operations


@pytest.mark.parametrize("seed", range(24))
def test_a_quote_comes_with_a_plan_that_keeps_it_and_so_does_the_repair(seed):
    plan = random_routed_plan(seed)
    now, parts = int(plan.end.max()) * (seed % 4) // 5, (plan.problem.jobs[-1].name,) * (seed % 5 == 0)
    enquiry = Enquiry(plan, like(plan.problem, 0, "New", NEVER_DUE, after=parts), now)
    quote = quoting.earliest(enquiry, EFFORT)
    assert (check(quote.plan).delay[:-1] <= plan.delay).all()
    assert quote.arrival <= check(enquiry.in_place).arrival[-1] <= follow(plan, enquiry.problem).plan.arrival[-1]
    assert {op for op in plan.operations if op.start * HOUR < now} <= set(quote.plan.operations)
    assert check(quoting.by_date(enquiry, enquiry.soonest, quote, EFFORT).plan).arrival[-1] <= enquiry.soonest
    promised = quote.as_promised(replace(enquiry.problem.jobs[-1], due_tick=quote.arrival))
    first, second = (check(repair(plan, promised.problem, promised, effort=50_000)) for _ in range(2))
    assert (first.operations, first.delay[-1]) == (second.operations, 0)
