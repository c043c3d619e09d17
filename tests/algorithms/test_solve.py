import subprocess
import sys
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
import pytest

import dbcea
from dbcea import DbceaSettings, NoScheduleError, solve
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.engine.flow_shop.locks import new_locks
from dbcea.model.calendar import HOUR
from dbcea.model.front import convergence, hypervolume
from dbcea.model.problem import Lock
from tests import slow
from tests.problems import line, random_problem, with_random_locks

both = pytest.mark.parametrize("algorithm", ["dbcea", "dbcea-plus"])


def covers(front, other):
    return all(any(a <= c + 1e-6 and b <= d + 1e-6 for a, b in front) for c, d in other)


@both
@pytest.mark.parametrize("workers", [1, 3])
def test_the_same_seed_gives_the_same_front(plant, algorithm, workers):
    first, again, other = (
        solve(plant, algorithm=algorithm, evaluations=8000, seed=s, workers=workers) for s in (5, 5, 6)
    )
    assert [s.operations for s in first.solutions] == [s.operations for s in again.solutions]
    assert first.front != other.front


@both
@pytest.mark.parametrize("evaluations", [1, 2, 7, 150, 2501])
def test_a_count_of_evaluations_is_spent_exactly(plant, algorithm, evaluations):
    assert solve(plant, algorithm=algorithm, evaluations=evaluations, workers=2).evaluations == evaluations


@both
def test_even_the_shortest_time_gives_a_schedule(plant, algorithm):
    assert solve(plant, algorithm=algorithm, seconds=1e-6).solutions


@both
@pytest.mark.parametrize("seed", range(25))
def test_fronts_are_non_dominated_and_match_the_slow_figures(algorithm, seed):
    problem = random_problem(seed)
    result = solve(problem, algorithm=algorithm, evaluations=3000, workers=2)
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(result.front))
    for schedule in result.solutions[::3]:
        assert (schedule.tec, schedule.twd) == pytest.approx(slow.figures(problem, slow.in_hours(schedule)))
    assert result.front[0][0] >= problem.energy_floor


@pytest.mark.parametrize("seed", range(12))
def test_on_tiny_problems_the_paper_finds_its_exact_front_and_plus_covers_it(seed):
    problem = random_problem(seed, num_jobs=3)
    choices = product(permutations(range(3)), product(*(np.flatnonzero(row).tolist() for row in problem.possible)))
    exact = [slow.figures(problem, slow.right_shift(problem, slow.decode(problem, *genes))) for genes in choices]
    paper = solve(problem, algorithm="dbcea", evaluations=5000).front
    assert covers(paper, exact)
    assert covers(exact, paper)
    assert covers(solve(problem, evaluations=60_000, workers=1).front, exact)


@pytest.mark.parametrize("seed", range(15))
def test_plus_reaches_the_energy_floor_at_once(seed):
    problem = random_problem(seed, num_jobs=30, calendars=False, changeovers=False)
    assert solve(problem, evaluations=50, workers=1).front[0][0] == pytest.approx(problem.energy_floor)


def test_where_all_can_be_on_time_the_front_is_one_point(example):
    loose = replace(example, jobs=tuple(replace(job, due_tick=500 * HOUR) for job in example.jobs))
    assert solve(loose, evaluations=5000, workers=2).front == [(example.energy_floor, 0)]


def test_units_do_not_change_the_search():
    hours = random_problem(3, num_jobs=20, calendars=False, changeovers=False)
    minutes = replace(
        hours,
        ticks=np.where(hours.ticks > 0, hours.ticks // 60, hours.ticks),
        jobs=tuple(
            replace(job, due_tick=job.due_tick // 60, release_tick=job.release_tick // 60) for job in hours.jobs
        ),
        machines=tuple(
            replace(m, processing_kw=100 * m.processing_kw, idle_kw=100 * m.idle_kw) for m in hours.machines
        ),
    )
    areas = []
    for problem, scale in ((hours, (1, 1)), (minutes, (60 / 100, 60))):
        fronts = [np.array(solve(problem, evaluations=200_000, workers=1, seed=s).front) * scale for s in range(4)]
        areas.append(fronts)
    corner = tuple(1.1 * np.max([front.max(axis=0) for fronts in areas for front in fronts], axis=0))
    in_hours, in_minutes = (sum(hypervolume(front.tolist(), corner) for front in fronts) for fronts in areas)
    assert in_minutes == pytest.approx(in_hours, rel=0.02)


@pytest.mark.parametrize(
    "switch",
    [
        {name: False}
        for name in ("neighbourhoods", "external_archive", "elite_archive", "local_search", "ucb", "right_shift")
    ]
    + [{"initial_rules": (rule,)} for rule in ("rank", "load balance", "random", "neh")],
    ids=str,
)
def test_each_part_of_the_papers_algorithm_can_be_switched_off(plant, switch):
    whole, without = (
        solve(plant, algorithm="dbcea", evaluations=4000, settings=DbceaSettings(population=10, **s))
        for s in ({}, switch)
    )
    assert without.front != whole.front
    assert bool(without.operators) == ("local_search" not in switch)


@both
def test_stopping_keeps_the_best_so_far(plant, algorithm):
    seen = []
    result = solve(plant, algorithm=algorithm, seconds=60, on_progress=lambda p: seen.append(p.front) or len(seen) == 3)
    assert len(seen) == 3
    assert covers(result.front, seen[-1])
    curve = convergence(seen)
    assert curve == sorted(curve)


def test_going_on_from_a_result_improves_on_it(plant):
    first = solve(plant, evaluations=5000, workers=2)
    second = solve(plant, evaluations=40_000, workers=2, seed=2, start_from=first)
    assert covers(second.front, first.front)
    assert not covers(first.front, second.front)


def test_the_sample_plant_has_a_trade_off_and_beats_the_hand_rule(plant, plant_result):
    rule = plan_by_due_date(plant)
    assert plant_result.front[-1][0] > 1.03 * plant_result.front[0][0]
    assert (plant_result.pick("delay").delay > 0).mean() < 0.2
    assert covers(plant_result.front, [(rule.tec, rule.twd)])


def test_the_hand_rule_goes_by_due_date_into_the_factory_that_finishes_first(example):
    starts = {op.job: (op.factory, op.start) for op in plan_by_due_date(example).operations if op.stage == "S1"}
    assert starts["J4"] == ("F1", 0)
    assert starts["J2"] == ("F2", 0)  # F1's quick machines are taken by J4


@both
def test_work_fits_into_the_gap_before_a_lock(algorithm):
    problem = line([2, 5], [100, 5], locks=(Lock(0, 0, 10 * HOUR),))
    assert (33, 0) in solve(problem, algorithm=algorithm, evaluations=3000).front


def test_a_job_reaches_its_lock_at_a_later_stage_with_no_needless_idling():
    problem = line([[2, 2], [5, 5]], [100, 10], stages=2, locks=(Lock(0, 1, 10 * HOUR),))
    assert solve(problem, evaluations=3000).front == [(56, 0)]


@both
def test_locks_that_cannot_all_be_reached_give_a_plain_error(algorithm):
    problem = line([[3, 1], [3, 1]], [9, 9], stages=2, locks=(Lock(0, 1, 3 * HOUR), Lock(1, 1, 4 * HOUR)))
    with pytest.raises(NoScheduleError, match="before its lock"):
        solve(problem, algorithm=algorithm, evaluations=500)


@pytest.mark.parametrize("seed", range(40))
def test_locked_operations_never_move(seed):
    problem = with_random_locks(plan_by_due_date(random_problem(seed, changeovers=seed % 2 == 0)), seed)
    for algorithm in ("dbcea-plus", "dbcea")[: 1 + (not has_awaited_lock(problem))]:
        for schedule in solve(problem, algorithm=algorithm, evaluations=20_000, workers=1).solutions:
            for plan in (schedule, dbcea.check(schedule.before_shift())):
                assert set(problem.locks) <= set(zip(plan.job, plan.machine, plan.start, strict=True))


def has_awaited_lock(problem):
    """Whether a lock waits for unlocked work, which one order for all stages may be unable to deliver."""
    return new_locks(problem).awaits.any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"algorithm": "magic"}, "Choose from"),
        ({"seconds": 1, "evaluations": 1}, "not both"),
        ({"seconds": float("nan")}, "more than 0"),
        ({"evaluations": 0}, "from 1"),
        ({"workers": 0}, "from 1"),
        ({"settings": DbceaSettings()}, "takes no settings"),
    ],
)
def test_bad_arguments_are_named(example, arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(example, **arguments)


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, dbcea; print([m for m in ('streamlit', 'plotly', 'numba', 'pandas') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
