import os
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from dbcea import check, solve
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.algorithms.plus.rows import row_of, schedule_of
from dbcea.algorithms.plus.search import GeneralSearch
from dbcea.algorithms.plus.timelines.kernels.anneal import anneal_timeline
from dbcea.algorithms.search import Budget, Task
from dbcea.algorithms.settings import DbceaSettings
from dbcea.engine.retiming import right_shifted
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Job, Machine, Price, Problem
from tests import slow_bill
from tests.problems import any_problem, line, random_problem, with_random_locks, with_random_prices

COMPILED = not os.environ.get("NUMBA_DISABLE_JIT")
only_compiled = pytest.mark.skipif(not COMPILED, reason="too slow otherwise")


@pytest.mark.parametrize("seed", range(150 if COMPILED else 9))
def test_every_timeline_can_be_run_and_costs_what_stepping_through_the_clock_gives(seed):
    problem = with_random_prices(any_problem(seed), seed, ("cost", "CO2", "energy")[seed % 3])
    plan = plan_by_due_date(problem)
    if seed % 4 == 0:
        problem = with_random_locks(plan, seed)
        plan = replace(plan, problem=problem)
    (worker,) = GeneralSearch(Task(problem, Budget(evaluations=1), seed, 1, DbceaSettings(), by_due_date=plan)).workers
    worker.start_from(row_of(plan))
    timeline = worker.annealer.timeline
    for temperature in (100, 1, 0):
        worker.annealer.temperature = temperature
        anneal_timeline(worker.annealer, 3000 if COMPILED else 150)
        plan = check(schedule_of(np.append(timeline.board.now.mode, timeline.board.now.begin), problem))
        assert (timeline.amount.sum(), timeline.twd.sum()) == pytest.approx((plan.objective, plan.twd), abs=1e-5)
    assert (plan.tec, plan.cost, plan.co2, plan.peak_kw) == pytest.approx(slow_bill.bill(plan), abs=1e-5)


def one_job(due, cheap=0.1, **more):
    prices = (Price("", (), 0, 24 * HOUR, 0.3), Price("", (), 4 * HOUR, 6 * HOUR, cheap))
    problem = line([2], [due], prices=prices, minimise="cost", energy_price=0.3, **more)
    return replace(problem, machines=(Machine("F", "S", "M", 10, 1),))


@only_compiled
@pytest.mark.parametrize(
    ("problem", "front"),
    [
        (one_job(8), [(2, 0)]),
        (one_job(5), [(2, 1), (4, 0)]),
        (one_job(8, cheap=-0.05), [(-1, 0)]),
        (one_job(8, price_surcharge=0.05), [(3, 0)]),
    ],
)
def test_work_moves_into_cheap_hours(problem, front):
    assert solve(problem, evaluations=20_000, workers=2).trade_offs == front


@only_compiled
def test_a_job_goes_to_the_factory_whose_hours_are_cheap_and_waits_no_longer_than_it_must():
    machines = tuple(Machine(factory, stage, "M", 10, 0) for factory in "AB" for stage in ("Cut", "Paint"))
    nights = Price("B", tuple(range(7)), 22 * HOUR, 2 * HOUR, 0.1), Price("A", tuple(range(7)), 0, 0, 0.2)
    terms = {"plan_start": datetime(2027, 1, 4, 6), "energy_price": 0.5, "prices": nights, "minimise": "cost"}
    problem = Problem((Job("J", 400 * HOUR),), machines, np.full((1, 4), 2 * HOUR), **terms)
    plan = solve(problem, evaluations=40_000, workers=2).pick()
    assert (plan.cost, [(o.factory, o.start) for o in plan.operations]) == (4, [("B", 16), ("B", 18)])


@only_compiled
def test_the_search_opens_a_gap_wide_enough_to_switch_off_in():
    machine = Machine("F", "S", "M", 4, 3, restart_kwh=1, restart_ticks=5 * HOUR)
    jobs = (Job("A", 2 * HOUR), Job("B", 20 * HOUR, release_tick=4 * HOUR))
    plan = solve(Problem(jobs, (machine,), np.full((2, 1), 2 * HOUR)), evaluations=20_000, workers=2).pick()
    assert (plan.tec, plan.twd, plan.operations[1].start) == (17, 0, 7)


@only_compiled
@pytest.mark.parametrize("evaluations", [1, 3, 50_000])
def test_a_run_with_prices_repeats_and_is_never_behind_the_plan_by_due_date(evaluations):
    problem = with_random_prices(random_problem(5, num_jobs=20), 5)
    first, second = (solve(problem, evaluations=evaluations, workers=2) for _ in range(2))
    assert first.trade_offs == second.trade_offs
    assert first.evaluations == evaluations
    assert first.pick().twd <= first.by_due_date.twd


@only_compiled
@pytest.mark.parametrize("seed", range(6))
def test_a_run_that_is_cut_short_is_no_dearer_than_its_own_right_shift(seed):
    plan = solve(with_random_prices(random_problem(seed, num_jobs=20), seed), evaluations=3, workers=2).pick("delay")
    assert plan.cost <= right_shifted(plan.before_shift()).cost
