"""Each of these tests fails when some part of a search is taken out.

Other parts make up for a missing one on most plants, so each plant here was chosen because they do not on it. Budgets
are counts of evaluations, and a figure is the median of three seeds, so that no test rests on one lucky random stream.
Where no optimum is known, the bound lies between the usual figures with and without the part, which a comment gives.
"""

import math
from statistics import median

import pytest

import dbcea
from tests.algorithms.plants import DAY_PRICES, PROVEN, drawn, problem_of

SEEDS = (1, 2, 3)


def results(plant, evaluations):
    problem = problem_of(plant)
    return [dbcea.solve(problem, evaluations=evaluations, seed=seed, workers=1) for seed in SEEDS]


def usual(figure, plant, evaluations):
    """Return the median of a result's figure over the seeds."""
    return median(map(figure, results(plant, evaluations)))


def least_delay(result):
    return result.pick("delay").twd


def least_energy(result):
    return result.pick("energy").tec


def least_on_time(result):
    """Return the least energy or cost of a plan with no late job, or infinity if there is none."""
    return min((plan.objective for plan in result.solutions if plan.twd == 0), default=math.inf)


def moves_that_paid(plant, evaluations):
    """Return the names of the kinds of move that improved a solution under any of the seeds."""
    return {use.name for result in results(plant, evaluations) for use in result.operators if use.improved}


@pytest.mark.parametrize("name", [name for name, plant in PROVEN.items() if "least_delay" in plant])
def test_the_least_delay_is_found(name):
    plant = PROVEN[name]
    assert usual(least_delay, plant, plant["evaluations"]) == pytest.approx(plant["least_delay"])


@pytest.mark.parametrize("name", [name for name, plant in PROVEN.items() if "least_bill" in plant])
def test_the_least_bill_is_found(name):
    plant = PROVEN[name]
    assert usual(least_on_time, plant, plant["evaluations"]) == pytest.approx(plant["least_bill"])


# The searches under rules


def test_first_lists_put_short_and_heavy_jobs_ahead_in_a_late_plant():
    plant = drawn(1, 100, (1, 3, 1), load=3, crew=2)
    assert usual(least_delay, plant, 40) < 50_000  # 38,500 with them, and 69,500 by due date alone


def test_annealing_lists_cuts_delay():
    plant = drawn(1, 40, (1, 3, 1), load=2, slack=1, wait=2)
    assert usual(least_delay, plant, 50_000) < 2_350  # 2,190 with it, and 2,600 without


def test_swapping_jobs_in_a_list_cuts_delay():
    plant = drawn(127, 40, (3, 4, 1), load=3, slack=0.5, unequal="factories", crew=2)
    assert usual(least_delay, plant, 50_000) < 2_745  # 2,650 with it, and 2,800 without


def test_every_kind_of_list_move_improves_some_list():
    """Some kinds stand in for each other so well that no figure shows the loss of one."""
    plant = drawn(76, 20, (2, 3, 2), load=3, slack=0.5, unequal="machines", crew=4, wait=5)
    assert moves_that_paid(plant, 30_000) >= {
        "Give a job its turn before or after another",
        "Let a job pass another at every stage",
        "Let two jobs take each other's turns",
        "Send a job to another factory",
        "Give one operation another turn",
        "Put an operation on another machine",
    }


def test_the_relaxed_search_saves_energy_where_crews_are_ample():
    plant = drawn(1, 150, (3, 3, 3), load=0.4, slack=4, crew=7)
    assert usual(least_on_time, plant, 80_000) < 12_500  # 12,050 with it, and 13,100 without


def test_mending_saves_energy_where_crews_are_short():
    plant = drawn(1, 150, (3, 3, 3), load=0.25, idle_kw=3, crew=5)
    assert usual(least_on_time, plant, 100_000) < 15_400  # 14,600 with it, and 16,600 without


def test_timelines_cut_the_bill_under_rules():
    plant = drawn(1, 30, (1, 3, 2), load=0.4, crew=4, prices=DAY_PRICES)
    assert usual(least_on_time, plant, 100_000) < 9_150  # 8,650 with them, and 9,400 without


# The search for prices and restarts


def test_searching_orders_before_timelines_cuts_the_bill():
    plant = drawn(204, 60, (3, 3, 2), load=0.6, slack=4, unequal="machines", prices=DAY_PRICES)
    assert usual(least_on_time, plant, 100_000) < 6_850  # 6,500 with it, and 7,250 without


def test_moving_whole_jobs_in_a_timeline_cuts_the_bill():
    plant = drawn(196, 60, (2, 3, 2), load=0.6, prices=DAY_PRICES, restart_kwh=3)
    assert usual(least_on_time, plant, 100_000) < 15_900  # 15,100 with it, and 16,800 without


def test_every_kind_of_timeline_move_improves_some_timeline():
    plant = drawn(223, 20, (3, 2, 1), load=0.3, slack=4, prices=DAY_PRICES)
    assert moves_that_paid(plant, 100_000) >= {
        "Shift work to other hours",
        "Put an operation into another gap",
        "Exchange two stretches of work",
        "Make a job at another time or place",
        "Let two jobs take each other's hours",
    }


# The flow-shop search


def test_dispatching_rules_reach_both_ends_of_the_front_at_once():
    plant = drawn(1, 300, (3, 3, 2), load=3, unequal="machines")
    assert usual(least_delay, plant, 40) < 12_000  # 7,500 with them, and 18,500 by due date alone
    assert usual(least_energy, plant, 40) < 16_000  # 14,500 and 18,300


def test_seasons_save_energy_in_a_plant_with_factories_to_spare():
    plant = drawn(4, 400, (5, 4, 1), load=0.3, slack=4, idle_kw=4)
    assert usual(least_on_time, plant, 150_000) < 42_100  # 41,000 with them, and 42,800 without


def test_annealing_permutations_cuts_delay_on_long_routes():
    plant = drawn(2, 150, (2, 8, 1), load=1, slack=1.5)
    assert usual(least_delay, plant, 300_000) < 2_800  # 2,300 with it, and 3,300 without


def test_windows_reach_all_of_a_long_plan():
    plant = drawn(2, 300, (1, 4, 1), load=1, slack=1)
    assert usual(least_delay, plant, 600_000) < 5_700  # 4,800 if they move, and 6,600 if they stay at the start


def test_annealing_orders_saves_energy():
    plant = drawn(1, 300, (4, 3, 2), load=0.3, slack=12, idle_kw=4)
    assert usual(least_on_time, plant, 50_000) < 25_170  # 24,900 with it, and 25,500 without


def test_short_anneals_fill_in_the_front():
    plant = drawn(6, 80, (2, 4, 3), load=2, slack=1, idle_kw=4)
    assert usual(lambda result: len(result.front), plant, 200_000) > 62  # 80 plans with them, and 50 without
