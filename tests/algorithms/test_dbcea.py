"""The readings of the paper that are DBCEA's own. The operators that it shares are tested in tests/engine."""

import numpy as np
import pytest

from dbcea import DbceaSettings, read_problem
from dbcea.algorithms.paper import initial_rules
from dbcea.algorithms.paper.dbcea import Dbcea
from dbcea.algorithms.paper.kernels.decoder import new_decoder
from dbcea.algorithms.paper.kernels.population import select_survivors
from dbcea.algorithms.search import Budget, Task
from dbcea.engine.archive import points
from dbcea.engine.flow_shop.plant import new_plant
from dbcea.study.instances import generated
from tests import slow


@pytest.fixture(scope="module")
def instance():
    problem = generated()["20J3S2F (generated)"]
    Dbcea.compile(problem, lambda: None)
    return problem


def benchmark(tmp_path, text):
    (tmp_path / "instance.txt").write_text(text)
    return read_problem(tmp_path / "instance.txt")


def after_generations(problem, count, **settings):
    search = Dbcea(Task(problem, Budget(evaluations=10**6), 1, 1, DbceaSettings(population=30, **settings)))
    steps = search.steps()
    while search.evaluations < 60 * count + 500:
        next(steps)
    return search


def members(search):
    population = search.population
    rows = population.row[: population.count]
    return population.genes[rows], list(zip(population.tec[rows], population.twd[rows], strict=True))


def test_the_load_rule_counts_the_work_of_the_job_that_it_places(tmp_path):
    """Both jobs take 5 h in the first factory, and 1 h in the second."""
    problem = benchmark(tmp_path, "2 1 2  1  1 5 5  2 1 1  1 1  9 9")
    for with_own_work, factories in ((True, [1, 1]), (False, [0, 1])):
        (genes,) = initial_rules.by_load(problem, np.random.default_rng(1), 1, with_own_work)
        assert sorted(genes[2:]) == factories


def neh(problem, evaluations, count):
    decoder, generator = new_decoder(new_plant(problem), True), np.random.default_rng(1)
    found = initial_rules.by_neh(problem, decoder, Budget(evaluations=evaluations), generator, count)
    return np.array([genes for genes in found if genes is not None]), decoder.evaluations


@pytest.mark.parametrize(("budget", "order", "spent"), [(1000, [2, 0, 1], 1 + 2 + 3), (10, [1, 2, 0], 0)])
def test_neh_inserts_by_due_date_as_far_as_its_budget_reaches(instance, tmp_path, budget, order, spent):
    """One machine; 2, 9 and 1 h, due at 3, 1 and 2 h. The third job passes the second, and the first goes between."""
    genes, evaluations = neh(benchmark(tmp_path, "3 1 1  1  1 2 9 1  3 3 3  3 1 2"), budget, 1)
    assert (genes[0, :3].tolist(), evaluations) == (order, spent)


def test_nehs_solutions_share_their_order_but_not_their_factories(instance):
    genes, _ = neh(instance, 20_000, 10)
    assert (len(np.unique(genes[:, :20], axis=0)), len(np.unique(genes[:, 20:], axis=0))) == (1, 10)


@pytest.mark.parametrize("elite_archive", [True, False])
def test_a_neighbour_replaces_only_a_solution_that_it_dominates(instance, elite_archive):
    search, replaced = after_generations(instance, 0, elite_archive=elite_archive), []
    for _ in range(30):
        search.breed()
        select_survivors(search.population)
        search.update_elite_archive()
        (_, before), elite = members(search), points(search.elite)
        search.search_locally()
        genes, after = members(search)
        for row, old, new in zip(genes, before, after, strict=True):
            if new != old:
                decoded = slow.right_shift(instance, slow.decode(instance, row[:20], row[20:40]))
                assert slow.figures(instance, decoded) == pytest.approx(new)
                assert new[0] <= old[0]
                assert new[1] <= old[1]
                replaced.append(old in elite)
    assert set(replaced) == {elite_archive}


def test_a_solution_is_not_evaluated_twice_for_one_move(instance):
    search = after_generations(instance, 5, ucb=False)
    for _ in range(300):
        search.search_locally()
    spent = search.evaluations
    search.search_locally()
    assert search.evaluations == spent


def test_without_the_external_archive_the_result_is_the_best_of_the_population_and_the_elite(instance):
    search = after_generations(instance, 20, external_archive=False)
    held = {*members(search)[1], *points(search.elite)}
    best = [p for p in held if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in held)]
    assert np.array(search.front()) == pytest.approx(np.array(sorted(best)))
