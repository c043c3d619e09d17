import math
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import rankdata

from dbcea.study.design import Design, methods_of
from dbcea.study.indicators import Scale
from dbcea.study.statistics import blocks, friedman, holm, pairwise
from dbcea.study.tables import verdict


def test_hv_and_igd_by_hand():
    good, poor = [(100, 30), (110, 10)], [(120, 50), (140, 20)]  # scaled: (0, ½), (¼, 0) and (½, 1), (1, ¼)
    scale = Scale([good, poor, []])
    assert [scale.hv(front) for front in (good, poor, [])] == pytest.approx([0.875, 0, 0])
    assert scale.igd(good) == 0
    assert scale.igd(poor) == pytest.approx((math.hypot(0.5, 0.5) + math.hypot(0.75, 0.25)) / 2)


def test_one_point_that_every_run_finds_is_perfect():
    scale = Scale([[(5, 0)], [(5, 0)]])
    assert (scale.hv([(5, 0)]), scale.igd([(5, 0)])) == (1, 0)


def test_friedman_by_hand():
    ranks, p_value = friedman(np.array([[1, 2, 3], [4, 5, 9], [1, 7, 3], [0, 1, 2]]))
    assert ranks.tolist() == [1, 2.25, 2.75]
    assert p_value == pytest.approx(math.exp(-6.5 / 2))  # χ² = 6.5, with two degrees of freedom
    assert friedman(np.ones((4, 3)))[1] == 1
    assert friedman(np.eye(2))[1] is None


def test_holm_steps_down_and_never_falls():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_wilcoxon_names_the_better_only_after_the_correction():
    lead = np.arange(1.0, 9)
    pairs = pairwise(np.column_stack([lead, 0 * lead, lead]))
    assert [(p.wins, p.losses, p.better) for p in pairs] == [(0, 8, 1), (0, 0, None), (8, 0, 1)]
    assert (pairs[0].p_value, pairs[0].adjusted) == pytest.approx((2 / 256, 6 / 256))
    assert pairwise(np.column_stack([lead, 0 * lead, lead])[:6])[0].better is None


@pytest.mark.parametrize(("gains", "exact"), [([1, 1, 1, 1], 2 / 16), ([1, 2, 3, 4, 5], 2 / 32)])
def test_a_few_wins_among_many_ties_are_not_significant(gains, exact):
    (pair,) = pairwise(np.column_stack([np.zeros(20), np.pad(gains, (0, 20 - len(gains)))]))
    assert (pair.p_value, pair.better) == (pytest.approx(exact), None)


@pytest.mark.parametrize("offsets", [np.zeros(7), np.linspace(0.1, 0.7, 7)])
def test_tied_differences_share_their_ranks_whatever_the_rounding(offsets):
    """The one loss has rank 2. Of the 128 choices of signs, four lose no more than that, and four win no more.

    Untied ranks would give 0.047.
    """
    (pair,) = pairwise(np.column_stack([offsets, offsets + np.array([-1, 1, 1, 2, 3, 4, 5]) / 30]))
    assert (pair.p_value, pair.better) == (0.0625, None)


@pytest.mark.parametrize("seed", range(10))
def test_wilcoxons_p_is_the_share_of_all_choices_of_signs(seed):
    gains = np.random.default_rng(seed).choice([-2, -1, 1, 1, 2, 2, 3], 9)
    ranks = rankdata(abs(gains))
    sums = np.array(list(product((-1, 1), repeat=9))) @ ranks
    (pair,) = pairwise(np.column_stack([np.zeros(9), gains]))
    assert pair.p_value == pytest.approx(np.mean(abs(sums) >= abs(np.sign(gains) @ ranks)))


def test_the_approximation_for_many_differences_goes_on_from_the_exact_values():
    gains = np.tile([1, -1, 2, -2, 2], 41)
    exact, approximate = (pairwise(np.column_stack([np.zeros(n), gains[:n]]))[0].p_value for n in (200, 205))
    assert approximate < exact < 2 * approximate


@pytest.mark.parametrize(
    ("hv", "igd", "seeds", "words"),
    [
        ((0.9, 0.5), (0.1, 0.2), 10, "too steady to be chance"),
        ((0.9, 0.5), (0.1, 0.2), 3, "takes more seeds"),
        ((0.0, 0.0), (0.3, 0.1), 10, "(IGD) that of NSGA-II"),
        ((0.5, 0.5), (0.1, 0.1), 10, "All reach the same"),
    ],
)
def test_the_verdict_claims_no_more_than_both_indicators_show(hv, igd, seeds, words):
    design = Design(kind="compare", methods=methods_of("compare", ["dbcea", "nsga2"]), instances=("x",))
    hv, igd = (np.repeat(np.array(values)[None, :, None], seeds, axis=2) for values in (hv, igd))
    assert words in verdict(SimpleNamespace(design=design, hv=hv, igd=igd))


def test_blocks_are_instances_or_else_seeds():
    values = np.arange(60.0).reshape(10, 2, 3)
    assert blocks(values)[:2].tolist() == [[1, 4], [7, 10]]
    assert blocks(values[:2]).tolist() == [[0, 3], [1, 4], [2, 5], [6, 9], [7, 10], [8, 11]]


def test_the_trials_are_those_of_table_3():
    used = [(m.settings.population, m.settings.crossover_rate, m.settings.mutation_rate) for m in methods_of("tune")]
    levels = ["111", "122", "133", "212", "223", "231", "313", "321", "332"]
    assert used == [(60 + 20 * int(a), (7 + int(b)) / 10, int(c) / 10) for a, b, c in levels]
