import os
from dataclasses import replace

import numpy as np
import pytest

from dbcea import ScheduleError, check, solve
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.algorithms.plus.lists import solutions
from dbcea.algorithms.plus.lists.kernels import moves
from dbcea.algorithms.plus.lists.kernels.anneal import anneal_list
from dbcea.algorithms.plus.lists.search import ListSearch
from dbcea.algorithms.plus.rows import row_of, schedule_of
from dbcea.algorithms.plus.search import GeneralSearch
from dbcea.algorithms.plus.timelines.kernels.anneal import anneal_timeline
from dbcea.algorithms.search import Budget, Task
from dbcea.algorithms.settings import DbceaSettings
from dbcea.analysis.shift_steps import steps_to
from dbcea.model.calendar import HOUR
from dbcea.model.carrying_over import started_at
from tests import slow_rules
from tests.problems import any_problem, random_problem, with_random_locks, with_random_prices, with_random_rules

COMPILED = not os.environ.get("NUMBA_DISABLE_JIT")
SEEDS = range(160 if COMPILED else 8)
only_compiled = pytest.mark.skipif(not COMPILED, reason="too slow otherwise")


def first_plan(seed, prices=False):
    problem = with_random_rules(any_problem(seed), seed)
    plan = plan_by_due_date(with_random_prices(problem, seed) if prices else problem)
    return replace(plan, problem=with_random_locks(plan, seed)) if seed % 4 == 0 else plan


def task_for(plan, seed):
    return Task(plan.problem, Budget(evaluations=1), seed, 1, DbceaSettings(), by_due_date=plan)


def sound(plan):
    assert not slow_rules.broken_rules(check(plan))
    assert plan.twd == pytest.approx(slow_rules.twd(plan))
    return plan


@pytest.mark.parametrize("seed", SEEDS)
def test_every_list_decodes_to_a_plan_within_the_rules_whether_in_part_or_whole(seed):
    plan = first_plan(seed)
    search = ListSearch(task_for(plan, seed))
    (worker,) = search.workers
    annealer, now, genes = worker.annealer, worker.decoder.now, worker.decoder.listed.now
    worker.start_from(solutions.in_time_order(plan.problem, plan))
    annealer.kinds[: len(moves.NAMES)], annealer.num_kinds = range(len(moves.NAMES)), len(moves.NAMES)
    for annealer.temperature in (100, 1, 0):
        anneal_list(annealer, 1000 if COMPILED else 40)
        row = np.append(now.mode, now.begin)
        if not now.overrun.any():
            found = sound(worker.plan)
            assert (now.kwh.sum() + annealer.locked_kwh, now.twd.sum()) == pytest.approx((found.tec, found.twd))
        worker.start_from(solutions.Solution(genes.order, genes.forced_mode, genes.route))
        assert np.array_equal(row, np.append(now.mode, now.begin))


@pytest.mark.parametrize("seed", SEEDS)
def test_every_timeline_stays_within_the_rules_and_so_do_the_steps_to_it(seed):
    plan = first_plan(seed, prices=seed % 2 == 0)
    search = GeneralSearch(task_for(plan, seed))
    (worker,), problem = search.workers, plan.problem
    worker.start_from(row_of(plan))
    timeline, now = worker.annealer.timeline, worker.annealer.timeline.board.now
    for worker.annealer.temperature in (100, 1, 0):
        anneal_timeline(worker.annealer, 3000 if COMPILED else 100)
        plan = sound(schedule_of(np.append(now.mode, now.begin), problem))
        assert (timeline.amount.sum(), timeline.twd.sum()) == pytest.approx((plan.objective, plan.twd), abs=1e-5)
    before, shifted, _ = map(sound, steps_to(plan))
    assert (before.start <= plan.start).all()
    assert np.array_equal(shifted.past_target, before.past_target)


@only_compiled
def test_the_checker_agrees_with_stepping_through_the_clock_on_plans_made_without_the_rules():
    words = {"wait": "its wait", "after": "comes after", "pause": "pauses", "crew": "the crew", "power": "power limit"}
    seen = set()
    for seed in range(120):
        loose = plan_by_due_date(any_problem(seed))
        plan = started_at(with_random_rules(loose.problem, seed), loose.job, loose.machine, loose.start)
        try:
            faults = "" if check(plan) else None
        except ScheduleError as error:
            faults = str(error)
        broken = slow_rules.broken_rules(plan)
        assert {rule for rule, word in words.items() if word in faults} == broken
        seen |= broken
    assert seen == set(words)


@only_compiled
@pytest.mark.parametrize("evaluations", [1, 3, 40_000])
def test_a_run_with_rules_repeats_and_is_never_behind_the_plan_by_due_date(evaluations):
    problem = with_random_rules(random_problem(5, num_jobs=20), 5)
    first, second = (solve(problem, evaluations=evaluations, workers=2) for _ in range(2))
    assert first.trade_offs == second.trade_offs
    assert first.evaluations == evaluations
    assert first.pick().twd <= first.by_due_date.twd


@only_compiled
@pytest.mark.parametrize("seed", range(0, 48, 4))
def test_locks_are_met_and_a_run_goes_on_from_a_result_or_near_a_plan(seed):
    problem = first_plan(seed).problem
    first = solve(problem, evaluations=20_000, workers=2)
    assert solve(problem, evaluations=3000, workers=2, start_from=first).front[-1][1] <= first.front[-1][1]
    later = replace(problem, jobs=tuple(replace(job, due_tick=job.due_tick + HOUR) for job in problem.jobs))
    sound(solve(later, evaluations=3000, workers=2, stay_near=first.pick()).pick())


@only_compiled
@pytest.mark.parametrize("seed", range(40))
def test_the_rules_hold_at_any_prices_whether_jobs_are_late_or_on_time(seed):
    problem = with_random_prices(with_random_rules(any_problem(seed), seed), seed, ("cost", "CO2")[seed % 3 == 0])
    jobs = tuple(replace(job, due_tick=job.due_tick + seed % 2 * 300 * HOUR) for job in problem.jobs)
    result = solve(replace(problem, jobs=jobs), evaluations=4000, workers=2)
    assert sound(result.pick()).twd <= result.by_due_date.twd


@pytest.mark.parametrize("algorithm", ["dbcea", "nsga2", "milp"])
def test_other_algorithms_refuse_the_rules_by_name(algorithm):
    problem = with_random_rules(random_problem(5, num_jobs=20), 5)
    with pytest.raises(ValueError, match=f"{algorithm} cannot honour waits, .*jobs after jobs, crews"):
        solve(problem, algorithm=algorithm, evaluations=100)
