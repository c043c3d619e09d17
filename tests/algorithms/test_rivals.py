import sys
from itertools import pairwise

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from dbcea import DbceaSettings, solve
from dbcea.algorithms.rivals import d2qce, double_dqn
from dbcea.algorithms.rivals.double_dqn import DoubleDqn
from dbcea.algorithms.rivals.network import Adam, Network
from dbcea.cli import main
from dbcea.model.front import hypervolume
from dbcea.study.instances import generated
from tests import slow
from tests.conftest import SAMPLES
from tests.problems import random_problem

RIVALS = ["nsga2", "moead", "ensga2", "d2qce"]
rivals = pytest.mark.parametrize("algorithm", RIVALS)


@pytest.fixture(scope="module")
def instance():
    return generated()["20J3S2F (generated)"]


@rivals
@pytest.mark.parametrize("evaluations", [1, 99, 333])
def test_a_count_of_evaluations_is_spent_exactly(plant, algorithm, evaluations):
    assert solve(plant, algorithm=algorithm, evaluations=evaluations).evaluations == evaluations


@rivals
def test_even_the_shortest_time_gives_a_schedule(plant, algorithm):
    assert solve(plant, algorithm=algorithm, seconds=1e-6).solutions


@rivals
def test_the_same_seed_gives_the_same_front(instance, algorithm):
    first, again, other = (solve(instance, algorithm=algorithm, evaluations=1500, seed=s).front for s in (5, 5, 6))
    assert first == again != other


@rivals
@pytest.mark.parametrize("seed", range(6))
def test_fronts_are_non_dominated_and_match_the_slow_figures(algorithm, seed):
    problem = random_problem(seed, num_jobs=seed * 2 + 1)
    result = solve(problem, algorithm=algorithm, evaluations=300, settings=DbceaSettings(population=5 + seed))
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(result.front))
    for schedule in result.solutions[::3]:
        assert (schedule.tec, schedule.twd) == pytest.approx(slow.figures(problem, slow.in_hours(schedule)))


@rivals
def test_each_beats_random_solutions_at_the_same_count(instance, algorithm):
    drawn = solve(instance, algorithm="ex1", evaluations=1000, settings=DbceaSettings(population=1000)).front
    bred = solve(instance, algorithm=algorithm, evaluations=1000, settings=DbceaSettings(population=20)).front
    corner = tuple(np.max(drawn + bred, axis=0))
    assert hypervolume(bred, corner) > hypervolume(drawn, corner)


@pytest.mark.parametrize(
    ("variant", "change"),
    [
        ("ex1", {"initial_rules": ("random",)}),
        ("ex2", {"external_archive": False}),
        ("ex3", {"local_search": False}),
        ("ex4", {"right_shift": False}),
    ],
)
def test_a_variant_is_dbcea_without_one_part(instance, variant, change):
    def front(algorithm, **settings):
        return solve(
            instance, algorithm=algorithm, evaluations=3000, settings=DbceaSettings(population=6, **settings)
        ).front

    assert front(variant) == front("dbcea", **change) != front("dbcea")


def train(best_by_state, seed):
    """Whether each pick was the action that rewards in its state."""
    generator = np.random.default_rng(seed)
    agent, states, picks = DoubleDqn(40, 4, generator), generator.random((2, 40), np.float32), []
    with threadpool_limits(1):
        for kind, following in pairwise(generator.integers(2, size=500)):
            action = agent.choose(states[kind])
            picks.append(action == best_by_state[kind])
            agent.learn(states[kind], action, 20.0 * picks[-1], states[following])
    return picks


@pytest.mark.parametrize("rewarding", range(4))
def test_the_dqn_learns_to_prefer_a_rewarding_action(rewarding):
    assert np.mean(train((rewarding, rewarding), seed=0)[-200:]) > 0.8  # chance gives 0.25, and perfection 0.925


def test_with_no_future_to_blur_them_it_learns_an_action_for_each_state(monkeypatch):
    monkeypatch.setattr(double_dqn, "_DISCOUNT", 0)
    assert np.mean(train((0, 3), seed=1)[-200:]) > 0.8


def test_the_online_network_picks_the_next_action_and_the_target_network_values_it():
    agent = DoubleDqn(2, 4, np.random.default_rng(1))
    for network, values in ((agent.online, (0, 9, 0, 0)), (agent.target, (5, 2, 7, 8))):
        network.parameters[:] = 0
        network.parameters[-4:] = values
    for agent.largest_reward, value in ((20, 2), (0.05, 1)):  # 0.05 for ever is worth 1, which bounds the value
        assert agent.returns(np.float32([10]), np.zeros((1, 2), np.float32)) == pytest.approx([10 + 0.95 * value])


def test_d2qce_trains_its_network_during_the_run(instance, monkeypatch):
    agents = []
    monkeypatch.setattr(d2qce, "DoubleDqn", lambda *given: agents.append(DoubleDqn(*given)) or agents[-1])
    result = solve(instance, algorithm="d2qce", evaluations=2000)
    assert agents[0].optimiser.steps == sum(use.tried for use in result.operators) - 50 > 0
    assert agents[0].rewards.max() >= 10


def test_the_gradient_matches_finite_differences():
    generator = np.random.default_rng(2)
    network, inputs = Network((3, 5, 4, 2), generator), generator.normal(size=(6, 3))
    layers = network.layers(inputs)
    gradient = network.gradient(layers, 2 * layers[-1])
    for index, value in enumerate(network.parameters.copy()):
        losses = []
        for network.parameters[index] in (value - 1e-3, value + 1e-3, value):
            losses.append((network.layers(inputs)[-1] ** 2).sum())
        assert gradient[index] == pytest.approx((losses[1] - losses[0]) / 2e-3, abs=1e-3)


def test_adam_matches_its_textbook_form():
    gradients = np.random.default_rng(3).normal(size=(120, 4)).astype(np.float32)
    adam, expected, mean, square = Adam(np.zeros(4, np.float32), 0.005), 0, 0, 0
    for step, gradient in enumerate(gradients, 1):
        adam.step(gradient)
        mean, square = 0.9 * mean + 0.1 * gradient, 0.999 * square + 0.001 * gradient**2
        expected -= 0.005 * mean / (1 - 0.9**step) / (np.sqrt(square / (1 - 0.999**step)) + 1e-8)
    assert adam.parameters == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("command", [["solve", "--algorithm", "milp"], ["study", "compare"]])
def test_without_the_extra_the_command_says_what_to_install(command, monkeypatch, tmp_path, capsys):
    monkeypatch.setitem(sys.modules, "highspy", None)
    for name in ("milp", "model"):
        monkeypatch.delitem(sys.modules, f"dbcea.algorithms.exact.{name}", raising=False)
    assert main([*command, str(SAMPLES / "paper_example.xlsx"), "--out", str(tmp_path / "out.json")]) == 2
    assert 'pip install ".[study]"' in capsys.readouterr().err
