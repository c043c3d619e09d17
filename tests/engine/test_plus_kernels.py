import os
import subprocess
import sys

import numpy as np
import pytest

from dbcea import check, solve
from dbcea.algorithms.plus import starts
from dbcea.algorithms.plus.bench import Bench, Ingredients
from dbcea.algorithms.plus.due_date import plan_by_due_date
from dbcea.algorithms.plus.kernels.anneal import anneal
from dbcea.algorithms.plus.kernels.draft import new_genes, write_genes
from dbcea.algorithms.plus.kernels.whole import AS_STORED, build
from dbcea.algorithms.plus.search import DbceaPlus
from dbcea.engine.archive import new_archive
from dbcea.engine.plant import new_plant
from tests import slow
from tests.conftest import ROOT
from tests.problems import line, random_problem, with_random_locks

COMPILED = not os.environ.get("NUMBA_DISABLE_JIT")


def bench_at(problem, seed, plan=None):
    DbceaPlus.compile(lambda: None)
    plant = new_plant(problem)
    bench = Bench(plant, new_archive(50, len(new_genes(plant))), np.random.default_rng(seed), Ingredients())
    bench.load(starts.genes_of(plan or plan_by_due_date(problem), plant), AS_STORED)
    return bench


@pytest.mark.parametrize("seed", range(120 if COMPILED else 24))
def test_partial_decoding_agrees_with_decoding_anew_and_with_the_slow_twin(seed):
    problem = random_problem(seed, num_jobs=(None, 25)[seed % 4 == 0])
    plan = plan_by_due_date(problem)
    if seed % 3 == 0:
        problem = with_random_locks(plan, seed)
        plan = type(plan)(problem, plan.job, plan.machine, plan.start, plan.end)
    bench = bench_at(problem, seed, plan)
    draft, fresh, genes = bench.annealer.draft, Bench.alone(bench.plant), new_genes(bench.plant)
    for temperature in (100, 10, 1):
        bench.annealer.temperature = temperature
        anneal(bench.annealer, 700 if COMPILED else 120)
        write_genes(draft, genes)
        schedule = check(fresh.schedule(problem, genes))
        anew = fresh.annealer.draft.trial
        assert (draft.kept.tec.tolist(), draft.kept.twd.tolist()) == (pytest.approx(anew.tec), pytest.approx(anew.twd))
        assert (schedule.tec, schedule.twd) == pytest.approx(slow.figures(problem, slow.in_hours(schedule)))
        assert schedule.tec <= anew.tec.sum() + 1e-6
        assert schedule.twd <= anew.twd.sum() + 1e-6
        early = check(schedule.before_shift())
        assert (early.start <= schedule.start).all()
        assert slow.lanes(slow.in_hours(early)) == slow.lanes(slow.in_hours(schedule))


@pytest.mark.parametrize("seed", range(10))
def test_the_shift_alone_never_raises_energy_or_delay(seed):
    problem = random_problem(seed, num_jobs=10)
    bench = bench_at(problem, seed)
    bench.recipe.sequence[:], bench.recipe.genes[:] = range(10), new_genes(bench.plant)
    build(bench.annealer.draft, bench.recipe)
    shifted = check(bench.schedule(problem, bench.recipe.genes))
    assert shifted.tec <= shifted.before_shift().tec
    assert shifted.twd == shifted.before_shift().twd


def test_timing_trades_delay_for_energy():
    """A is urgent and B is long: stage 2 either idles for 4 hours between them, or makes A wait."""
    assert solve(line([[1, 1], [5, 1]], [2, 7], stages=2), evaluations=3000, workers=1).front[-1] == (36, 0)
    assert solve(line([[1, 1], [5, 1]], [2, 7], stages=2), evaluations=3000, workers=1).front[0] == (32, 4)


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
