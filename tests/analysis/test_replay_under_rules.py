from dataclasses import replace

import numpy as np
import pytest

from dbcea.analysis.replay import replay
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Delivery
from tests.planning.plans import (
    DAYS,
    DRYING,
    ONE_WELDER,
    WELDING,
    from_nothing,
    plant,
)


def test_in_a_replay_work_waits_for_its_part_and_for_the_welder():
    for plan, lag in ((DRYING, 6), (WELDING, 2)):
        finish = replay(replace(plan, problem=replace(plan.problem, time_spread=0.3))).finish / HOUR
        assert (finish[:, 1] - np.maximum(finish[:, 0], plan.finish[0] / HOUR)).mean() == pytest.approx(lag, abs=0.1)
    two = replace(WELDING, problem=replace(WELDING.problem, crews=ONE_WELDER * 2, time_spread=0.3))
    assert replay(two).finish[:, 1].mean() / HOUR == pytest.approx(4, abs=0.1)


def test_in_a_replay_work_that_no_longer_fits_its_shift_waits_for_the_next_and_delivery_counts():
    rules = {"can_pause": False, "calendar": DAYS}
    own = replay(from_nothing(plant([4, 4], [9, 12], rules, deliveries=(Delivery("F", "", 5 * HOUR),))))
    overran = own.finish[:, 0] > 4 * HOUR
    assert own.risk[0] == overran.mean() == pytest.approx(0.48, abs=0.08)
    assert own.finish[overran, 1].mean() / HOUR == pytest.approx(28, abs=0.2)
