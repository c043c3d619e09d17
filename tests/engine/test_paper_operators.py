import numpy as np
import pytest

from dbcea.algorithms.paper import initial_rules
from dbcea.algorithms.paper.kernels.evolution import Breeding, cross, mutate_factories, mutate_sequence
from dbcea.algorithms.paper.kernels.local_search import BY_UCB, NeighbourSearch, bring_forward
from dbcea.algorithms.paper.kernels.population import new_population, select_survivors
from dbcea.engine.archive import new_archive, offer, points
from dbcea.engine.bandit import choose, learn, new_bandit
from dbcea.engine.flow_shop.plant import new_plant
from dbcea.engine.rng import new_rng
from dbcea.engine.struct import floats, ints
from tests.problems import random_problem


@pytest.fixture
def rng():
    return new_rng(np.random.default_rng(1))


def test_pox_keeps_one_set_in_place_and_ux_follows_its_mask(rng):
    masks = {"pox_set": np.array([1, 0, 1, 0]), "ux_mask": np.array([0, 1, 1, 0])}
    breeding = Breeding(
        rng=rng,
        crossover_rate=1.0,
        mutation_rate=0.0,
        num_neighbours=1,
        neighbours=ints(1, 1),
        from_mate=ints(5),
        couples=ints(1, 2),
        **masks,
    )
    child = ints(8)
    cross(breeding, 4, np.array([0, 1, 2, 3, 0, 0, 0, 0]), np.array([3, 2, 1, 0, 1, 1, 1, 1]), child)
    assert child.tolist() == [0, 3, 2, 1, 0, 1, 1, 0]


def test_mutations_keep_a_permutation_and_possible_factories(rng):
    problem = next(p for p in (random_problem(seed, 12) for seed in range(50)) if not p.possible.all())
    plant, genes = new_plant(problem), np.concatenate((np.arange(12), problem.possible.argmax(axis=1)))
    original = genes.copy()
    for _ in range(100):
        mutate_sequence(rng, 12, genes)
        mutate_factories(rng, plant, genes)
        assert sorted(genes[:12]) == list(range(12))
        assert problem.possible[np.arange(12), genes[12:]].all()
    assert (genes[:12] != original[:12]).any()
    assert (genes[12:] != original[12:]).any()


@pytest.mark.parametrize(
    ("operator", "expected"), [(0, [0, 4, 2, 3, 1]), (1, [0, 4, 1, 2, 3]), (2, [4, 1, 2, 3, 0]), (3, [4, 0, 1, 2, 3])]
)
def test_local_searches_bring_the_critical_job_forward_in_its_factory(rng, operator, expected):
    """Job 4 is critical. Job 0 is due later, job 1 has a lower priority, job 2 is more urgent, job 3 is elsewhere."""
    urgency = {"weight": np.array([2.5, 1.0, 2.5, 1.0, 1.5]), "due": np.array([9, 1, 1, 9, 5])}
    unused = {"rows": ints(1), "genes": ints(1, 1), "tec": floats(1), "twd": floats(1)}
    search = NeighbourSearch(rng=rng, bandit=new_bandit([True] * 4, 1.0), operator=BY_UCB, **urgency, **unused)
    genes = np.array([0, 1, 2, 3, 4, 0, 0, 0, 1, 0, 4])
    assert bring_forward(search, operator, 5, genes)
    assert genes[:5].tolist() == expected


def test_the_rank_rule_puts_urgent_jobs_first(example):
    assert [example.jobs[job].name for job in initial_rules.rank_order(example)] == ["J2", "J4", "J5", "J1", "J6", "J3"]


def test_the_load_rule_spreads_the_work(example):
    for genes in initial_rules.by_load(example, np.random.default_rng(1), 10, with_own_work=False):
        assert np.bincount(genes[6:]).tolist() == [3, 3]


def test_survival_goes_by_rank_and_then_by_crowding():
    population = new_population(3, 1)
    population.tec[:5], population.twd[:5], population.count = [1, 2, 6, 10, 7], [10, 9, 4, 1, 5], 5
    select_survivors(population)
    assert population.row[:3].tolist() == [0, 2, 3]


def test_ucb_tries_every_arm_and_then_prefers_the_rewarding_one():
    bandit, chosen = new_bandit([True, True, False, True], 0.5), []
    for _ in range(200):
        chosen.append(choose(bandit))
        learn(bandit, chosen[-1], float(chosen[-1] == 3))
    assert set(chosen[:3]) == set(chosen) == {0, 1, 3}
    assert chosen.count(3) > 180


@pytest.mark.parametrize("seed", range(5))
def test_the_archive_holds_exactly_the_non_dominated_points_with_their_genes(seed):
    offered = [(float(a), float(30 - a + b)) for a, b in np.random.default_rng(seed).integers(0, 30, (300, 2))]
    archive, small = new_archive(300, 1), new_archive(3, 1)
    for index, point in enumerate(offered):
        offer(archive, *point, np.array([index]))
        offer(small, *point, np.array([index]))
    best = sorted({p for p in offered if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in offered)})
    assert points(archive) == best == [offered[archive.genes[row, 0]] for row in archive.slot[: archive.size]]
    assert points(small)[::2] == [best[0], best[-1]]
