import os
import subprocess
import sys

import numpy as np
import pytest

from dbcea import check, solve
from dbcea.algorithms import kernel_sets
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.algorithms.plus.flow_shop.annealer import new_annealer, restart
from dbcea.algorithms.plus.flow_shop.ingredients import Ingredients
from dbcea.algorithms.plus.flow_shop.kernels.anneal import anneal
from dbcea.algorithms.plus.flow_shop.kernels.construction import construct
from dbcea.algorithms.plus.flow_shop.kernels.genes import MAX_BIAS, new_genes
from dbcea.algorithms.plus.flow_shop.kernels.state import new_state, write_genes
from dbcea.algorithms.plus.flow_shop.schedules import genes_of, schedule_of
from dbcea.engine.archive import new_archive
from dbcea.engine.flow_shop.plant import new_plant
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Job, Machine, Problem
from tests import slow
from tests.conftest import ROOT
from tests.problems import line, random_problem, with_random_locks

COMPILED = not os.environ.get("NUMBA_DISABLE_JIT")


def annealer_at(plan, seed):
    plant = new_plant(plan.problem)
    annealer = new_annealer(plant, new_archive(50, len(new_genes(plant))), np.random.default_rng(seed), Ingredients())
    restart(annealer, genes_of(plan, plant))
    return annealer


@pytest.mark.parametrize("seed", range(120 if COMPILED else 24))
def test_partial_decoding_agrees_with_decoding_anew_and_with_the_slow_twin(seed):
    problem = random_problem(seed, num_jobs=(None, 25)[seed % 4 == 0])
    plan = plan_by_due_date(problem)
    if seed % 3 == 0:
        problem = with_random_locks(plan, seed)
        plan = type(plan)(problem, plan.job, plan.machine, plan.start, plan.end)
    annealer = annealer_at(plan, seed)
    state, fresh, genes = annealer.state, new_state(annealer.state.plant), new_genes(annealer.state.plant)
    for temperature in (100, 10, 1):
        annealer.temperature = temperature
        anneal(annealer, 700 if COMPILED else 120)
        write_genes(state, genes)
        schedule = check(schedule_of(problem, fresh, genes))
        current, anew = state.current, fresh.candidate
        assert (current.tec.tolist(), current.twd.tolist()) == (pytest.approx(anew.tec), pytest.approx(anew.twd))
        assert (schedule.tec, schedule.twd) == pytest.approx(slow.figures(problem, slow.in_hours(schedule)))
        assert schedule.tec <= anew.tec.sum() + 1e-6
        assert schedule.twd <= anew.twd.sum() + 1e-6
        early = check(schedule.before_shift())
        assert (early.start <= schedule.start).all()
        assert slow.lanes(slow.in_hours(early)) == slow.lanes(slow.in_hours(schedule))


@pytest.mark.parametrize("seed", range(10))
def test_the_shift_alone_never_raises_energy_or_delay(seed):
    problem = random_problem(seed, num_jobs=10)
    kernel_sets.load(kernel_sets.FLOW_SHOP)
    state = new_state(new_plant(problem))
    construct(state, np.arange(10), np.zeros(problem.possible.shape))
    shifted = check(schedule_of(problem, state, state.genes))
    assert shifted.tec <= shifted.before_shift().tec
    assert shifted.twd == shifted.before_shift().twd


def test_timing_trades_delay_for_energy():
    """A is urgent and B is long: stage 2 either idles for 4 hours between them, or makes A wait."""
    assert solve(line([[1, 1], [5, 1]], [2, 7], stages=2), evaluations=3000, workers=1).front[-1] == (36, 0)
    assert solve(line([[1, 1], [5, 1]], [2, 7], stages=2), evaluations=3000, workers=1).front[0] == (32, 4)


def test_the_right_shift_saves_energy_for_nothing_and_holding_back_for_delay():
    """The example of docs/algorithms.md."""
    problem = line([[1, 1], [5, 1]], [4, 7], stages=2)
    assert plan_by_due_date(problem).tec == 36
    assert solve(problem, evaluations=3000, workers=1).front == [(32, 2), (33, 1), (34, 0)]


@pytest.mark.parametrize(("energy_bias", "machine", "start"), [(0, 1, 10), (MAX_BIAS, 2, 11)])
def test_a_high_energy_bias_makes_a_job_wait_for_the_machine_that_would_not_idle(energy_bias, machine, start):
    kernel_sets.load(kernel_sets.FLOW_SHOP)
    machines = tuple(Machine("F", "S", name) for name in "ABC")
    problem = Problem((Job("J", 0, release_tick=10 * HOUR),), machines, np.full((1, 3), HOUR))
    state = new_state(new_plant(problem))
    state.opens[:], state.energy_bias[:] = np.array([4, 7, 11]) * HOUR, energy_bias
    construct(state, np.arange(1), np.zeros((1, 1)))
    assert (state.candidate.machine[0][0], state.candidate.ready[1][0]) == (machine, (start + 1) * HOUR)


@pytest.mark.skipif(not COMPILED, reason="this is that run")
def test_no_kernel_indexes_out_of_bounds():
    """Uncompiled, the kernels run on numpy arrays, where a bad index raises."""
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-x",
        "-p",
        "no:cacheprovider",
        "-W",
        "error::RuntimeWarning",
        "tests/engine",
    ]
    run = subprocess.run(command, cwd=ROOT, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-3000:]
