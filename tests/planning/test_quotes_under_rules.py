from itertools import permutations

import numpy as np
import pytest

from dbcea import check
from dbcea.analysis.differences import moved_jobs
from dbcea.model.calendar import HOUR
from dbcea.model.problem import NEVER_DUE, Delivery, Job, Machine, Problem
from dbcea.planning import quoting
from dbcea.planning.following import follow
from dbcea.planning.quote import Enquiry
from tests.planning.plans import DRYING, EFFORT, ONE_WELDER, WELDER, WELDING, like, plant, quoted, random_plan
from tests.problems import order_on_line, schedule
from tests.progress.test_progress import times


def test_a_quote_waits_for_the_welder_for_parts_and_for_drying():
    assert quoted(WELDING, 0, 1).arrival == 5 * HOUR
    relaxed = schedule(plant([[2, 0], [0, 2]], [2, 5], WELDER, WELDER, crews=ONE_WELDER), (0, 0, 0, 2), (1, 1, 2, 4))
    assert times(quoted(relaxed, 1, 0).plan) == {"A1": (0, 2), "New1": (2, 3), "B2": (3, 5)}
    assert [quoted(DRYING, 1, after=parts).arrival / HOUR for parts in ((), ("A",), ("B",))] == [8, 14, 19]


def test_jobs_change_places_and_machines_to_make_room_for_a_quote():
    machines = tuple(Machine("F", "S", name, wait_ticks=HOUR) for name in ("M1", "M2"))
    problem = Problem((Job("A", 4 * HOUR),), machines, np.full((1, 2), 3 * HOUR))
    assert quoted(schedule(problem, (0, 0, 0, 3)), 1, -1 / HOUR).arrival == 2 * HOUR
    old = schedule(plant([5, 3], [20, 9], {"wait_ticks": HOUR}), (0, 0, 0, 5), (1, 0, 5, 8))
    enquiry = Enquiry(old, order_on_line(Job("New", NEVER_DUE), 2))
    assert [plan.arrival[-1] / HOUR for plan in (enquiry.in_place, enquiry.overtaking)] == [11, 3]


def test_the_promise_is_the_arrival():
    machines = Machine("Near", "S", "M1"), Machine("Far", "S", "M1")
    deliveries = Delivery("Near", "", HOUR), Delivery("Far", "", 10 * HOUR), Delivery("Far", "Rome", 0)
    problem = Problem((Job("A", 4 * HOUR),), machines, np.array([[3, -1 / HOUR]]) * HOUR, deliveries=deliveries)
    plan = schedule(problem, (0, 0, 0, 3))
    quotes = (quoted(plan, 1, 4, destination=to) for to in ("", "Rome"))
    assert [(q.factory, q.finish / HOUR, q.arrival / HOUR) for q in quotes] == [("Near", 4, 5), ("Far", 4, 4)]


@pytest.mark.parametrize("seed", range(20))
def test_a_quote_comes_with_a_plan_that_keeps_it_and_all_other_dates(seed):
    plan = random_plan(seed)
    now, parts = int(plan.end.max()) * (seed % 4) // 5, (plan.problem.jobs[-1].name,) * (seed % 5 == 0)
    enquiry = Enquiry(plan, like(plan.problem, 0, "New", NEVER_DUE, after=parts), now)
    quote = quoting.earliest(enquiry, EFFORT)
    assert (check(quote.plan).delay[:-1] <= plan.delay).all()
    assert quote.arrival <= check(enquiry.in_place).arrival[-1] <= follow(plan, enquiry.problem).plan.arrival[-1]
    assert not moved_jobs(plan, enquiry.in_place)
    assert {op for op in plan.operations if op.start * HOUR < now} <= set(quote.plan.operations)
    assert check(quoting.by_date(enquiry, enquiry.soonest, quote, EFFORT).plan).arrival[-1] <= enquiry.soonest


@pytest.mark.parametrize("seed", range(8))
def test_with_one_welder_no_order_of_the_jobs_gives_an_earlier_quote(seed):
    rng = np.random.default_rng(seed)
    hours, dues, on = rng.integers(1, 9, 6), rng.integers(5, 35, 5), np.arange(6) % 2
    ends, ticks = np.cumsum(hours[:5]), hours[:, None] * np.eye(2, dtype=int)[on]
    problem = plant(ticks[:5], dues.tolist(), WELDER, WELDER, crews=ONE_WELDER)
    plan = schedule(problem, *((job, on[job], ends[job] - hours[job], ends[job]) for job in range(5)))
    finishes = (np.cumsum(hours[list(jobs)])[np.argsort(jobs)] for jobs in permutations(range(6)))
    best = min(finish[5] for finish in finishes if (finish[:5] <= np.maximum(ends, dues)).all())
    enquiry = Enquiry(plan, order_on_line(Job("New", NEVER_DUE), *ticks[5]))
    assert quoting.earliest(enquiry, quoting.SearchLimit(evaluations=30_000)).arrival == best * HOUR
