import numpy as np
import pytest

from dbcea import check
from dbcea.algorithms.paper.dbcea import Dbcea
from dbcea.algorithms.paper.kernels.decoder import new_decoder
from dbcea.algorithms.paper.kernels.population import schedule_of
from dbcea.engine.flow_shop.plant import new_plant
from tests import slow
from tests.problems import random_problem

EXAMPLE = [3, 5, 0, 4, 1, 2], [0, 1, 1, 0, 1, 0]
EXAMPLE_OPERATIONS = {
    ("J4", "F1", "S1", "M1", 0, 6), ("J4", "F1", "S2", "M1", 6, 14),
    ("J6", "F1", "S1", "M2", 0, 9), ("J6", "F1", "S2", "M2", 9, 14),
    ("J1", "F1", "S1", "M1", 6, 11), ("J1", "F1", "S2", "M1", 14, 20),
    ("J5", "F2", "S1", "M1", 0, 9), ("J5", "F2", "S2", "M1", 9, 16),
    ("J2", "F2", "S1", "M2", 0, 7), ("J2", "F2", "S2", "M2", 7, 13),
    ("J3", "F2", "S1", "M2", 7, 16), ("J3", "F2", "S2", "M2", 16, 20),
}  # fmt: skip


def decoded(problem, sequence, factories, shifts):
    Dbcea.compile(problem, lambda: None)
    decoder = new_decoder(new_plant(problem), shifts)
    schedule = check(schedule_of(problem, decoder, np.array([*sequence, *factories])))
    assert (decoder.tec, decoder.twd) == pytest.approx((schedule.tec, schedule.twd))
    return schedule


def test_the_papers_example_operation_by_operation(example):
    schedule = decoded(example, *EXAMPLE, shifts=False)
    assert set(schedule.operations) == EXAMPLE_OPERATIONS
    assert (schedule.tec, schedule.twd) == (330, 6.5)


def test_the_shift_moves_one_operation_of_the_example_and_saves_6_kwh(example):
    schedule = decoded(example, *EXAMPLE, shifts=True)
    assert set(schedule.operations) - EXAMPLE_OPERATIONS == {("J2", "F2", "S2", "M2", 10, 16)}
    assert (schedule.tec, schedule.twd) == (324, 6.5)
    assert set(schedule.before_shift().operations) == EXAMPLE_OPERATIONS


@pytest.mark.parametrize("seed", range(80))
def test_decoder_and_shift_match_their_slow_twins(seed):
    problem, rng = random_problem(seed), np.random.default_rng(seed)
    genes = (
        rng.permutation(len(problem.jobs)).tolist(),
        [int(rng.choice(np.flatnonzero(row))) for row in problem.possible],
    )
    early, shifted = (decoded(problem, *genes, shifts) for shifts in (False, True))
    twin = slow.decode(problem, *genes)
    assert slow.in_hours(early) == twin == slow.in_hours(shifted.before_shift())
    assert slow.in_hours(shifted) == slow.right_shift(problem, twin)
    assert (shifted.tec, shifted.twd) == pytest.approx(slow.figures(problem, slow.in_hours(shifted)))
    assert shifted.tec <= early.tec
    assert (shifted.twd, shifted.makespan) == (early.twd, early.makespan)
