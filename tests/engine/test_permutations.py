import os
from dataclasses import replace

import numpy as np
import pytest

from dbcea import check, solve
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.algorithms.plus.flow_shop import permutations
from dbcea.algorithms.plus.flow_shop.kernels.full_decoding import AS_STORED, decode_genes
from dbcea.algorithms.plus.flow_shop.kernels.state import new_state
from dbcea.algorithms.plus.flow_shop.permutations import SharedPermutation, WindowAnnealer
from dbcea.algorithms.plus.flow_shop.schedules import genes_of, schedule_of
from dbcea.algorithms.plus.flow_shop.seasons import SeasonSearch
from dbcea.engine.archive import new_archive, offer, points
from dbcea.engine.flow_shop.plant import new_plant
from dbcea.engine.struct import ints
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Changeover, Job, Lock, Machine, Problem
from tests import slow
from tests.problems import line, random_problem

COMPILED = not os.environ.get("NUMBA_DISABLE_JIT")
only_compiled = pytest.mark.skipif(not COMPILED, reason="too slow otherwise")


def line_with_changeovers(seed, num_jobs):
    """The first job is locked at the start of the first stage."""
    rng = np.random.default_rng(seed)
    problem = line(rng.integers(1, 9, (num_jobs, 2)), rng.integers(5 * num_jobs, size=num_jobs).tolist(), stages=2)
    jobs = tuple(replace(job, family=str(rng.integers(5))) for job in problem.jobs)
    pairs = [(str(a), str(b)) for a in range(5) for b in range(5) if a != b]
    rules = tuple(Changeover("F", "S1", *pair, int(rng.integers(6)) * HOUR) for pair in pairs)
    return replace(problem, jobs=jobs, changeovers=rules, locks=(Lock(0, 0, 0),))


def started(problem, seed, team=1):
    plant, generator, by_due_date = new_plant(problem), np.random.default_rng(seed), plan_by_due_date(problem)
    plan = SharedPermutation(new_state(plant), genes_of(by_due_date, plant), team, generator)
    return plan, [WindowAnnealer(new_state(plant), 0, generator) for _ in range(team)]


def as_timed(problem, plan):
    """The plan's operations with no shift, by the decoder that times stage after stage."""
    state = new_state(plan.plant)
    check(schedule_of(problem, state, plan.genes))
    decode_genes(state, AS_STORED)
    return state.candidate


@pytest.mark.parametrize("seed", range(60 if COMPILED else 9))
def test_a_permutation_is_timed_as_the_decoder_times_it_and_a_cold_anneal_never_worsens_it(seed):
    problem = line_with_changeovers(seed, 12) if seed % 3 == 0 else random_problem(seed)
    plan, (windows,) = started(problem, seed)
    costs = []
    for temperature in (50, 1e-9, 1e-9, 1e-9):
        windows.open(plan, plan.window(0), tec_weight=0.0)
        windows.anneal(temperature, 300 if COMPILED else 60)
        plan.edits[0], part = windows.edit(), windows.part
        plan.merge()
        costs.append(sum(part.cost_before[factory][count] for factory, count in enumerate(part.count)))
        assert costs[-1] == pytest.approx(as_timed(problem, plan).twd.sum())
    assert costs[-1] <= costs[0] + 1e-6


@pytest.mark.parametrize("seed", range(12 if COMPILED else 2))
def test_windows_that_are_annealed_at_once_merge_into_a_valid_plan(seed, monkeypatch):
    monkeypatch.setattr(permutations, "window_size", lambda _: 6)
    problem = random_problem(seed, num_jobs=36)
    plan, team = started(problem, seed, team=3)
    first, seen = plan.genes.copy(), set()
    for _ in range(12 if COMPILED else 3):
        ranks = [rank for worker in range(3) for rank in plan.window(worker)]
        assert len(set(ranks)) == len(ranks)
        seen |= set(ranks)
        for worker, windows in enumerate(team):
            windows.open(plan, plan.window(worker), tec_weight=0.1)
            windows.anneal(20, 50)
            plan.edits[worker] = windows.edit()
        plan.merge()
        schedule = check(schedule_of(problem, new_state(plan.plant), plan.genes))
        assert (schedule.tec, schedule.twd) == pytest.approx(slow.figures(problem, slow.in_hours(schedule)))
    assert (plan.genes != first).any()
    assert len(seen) == 36 or not COMPILED


def two_sites(num_jobs):
    """Every other job is released three hours before it is due, so some machine must run to the end."""
    machines = tuple(Machine(name, "S", "M1", 10.0, 5.0) for name in ("North", "South"))
    dues = [3 * (number + 1) * HOUR for number in range(num_jobs)]
    jobs = tuple(Job(f"J{n}", due, release_tick=(due - 3 * HOUR) * (n % 2)) for n, due in enumerate(dues))
    return Problem(jobs, machines, np.full((num_jobs, 2), 2 * HOUR))


def test_a_factory_takes_no_job_after_its_season():
    problem = two_sites(20)
    state = new_state(new_plant(problem))
    search = SeasonSearch(problem, state, np.random.default_rng(1))
    search.build(search.first())
    search.build(search.first()._replace(closes=np.array([0.25, 1.0])))
    schedule = check(schedule_of(problem, state, state.genes)).before_shift()
    assert 0 < schedule.end[schedule.machine == 0].max() <= search.horizon / 4


@only_compiled
def test_a_long_plan_repeats_by_seed_and_idles_far_less_than_by_due_date():
    problem = two_sites(400)
    first, again = (solve(problem, evaluations=400_000, workers=2) for _ in range(2))
    assert first.front == again.front
    plan, floor = first.pick(), problem.energy_floor
    assert plan.twd == 0
    assert plan.tec - floor < 0.8 * (first.by_due_date.tec - floor)


@only_compiled
def test_families_are_run_in_blocks():
    """Due dates mix three families, and leave time for only two changeovers."""
    problem = line([1] * 45, [65] * 45)
    jobs = tuple(replace(job, family="xyz"[number % 3]) for number, job in enumerate(problem.jobs))
    problem = replace(problem, jobs=jobs, changeovers=(Changeover("F", "S1", "*", "*", 10 * HOUR),))
    assert solve(problem, evaluations=200_000, workers=1).pick().twd == 0


def test_a_full_archive_keeps_the_plans_that_could_be_named_and_most_near_them():
    archive = new_archive(20, 1)
    archive.twd_margin, archive.yardstick_twd = 60.0, 150.0
    delays = 100 * 1.004 ** np.arange(2000)
    for index in np.random.default_rng(1).permutation(len(delays)):
        offer(archive, 5000.0 - index, delays[index], ints(1))
    kept = [twd for _, twd in points(archive)]
    assert {delays[0], delays[-1], delays[delays <= 101][-1], delays[delays <= 150][-1]} <= set(kept)
    assert sum(twd <= 210 for twd in kept) >= 10
