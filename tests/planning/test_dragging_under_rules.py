import pytest

from dbcea.model.calendar import HOUR
from dbcea.planning.dragging import Move, moved
from dbcea.planning.refusals import Refusal
from tests.planning.plans import DAYS, DRYING, FITS, LIMITED, ONE_WELDER, WELDER, WELDING, from_nothing, locking, plant
from tests.problems import schedule
from tests.progress.test_progress import times


@pytest.mark.parametrize(
    ("plan", "move", "reason", "hour"),
    [
        (locking(WELDING, 0, 0, 0), (1, 1, 1), f"The crew Welder has too few free for B then{FITS}", 2),
        (locking(LIMITED, 0, 0, 0), (1, 1, 1), f"B would take F over its power limit then{FITS}", 2),
        (
            from_nothing(plant([4], [9], {"can_pause": False, "calendar": DAYS})),
            (0, 0, 5),
            f"A would run into a break of M1, where it cannot pause{FITS}",
            24,
        ),
        (DRYING, (1, 0, 6), "B comes after A, which cannot be finished before", 7),
        (locking(DRYING, 1, 0, 7 * HOUR), (0, 0, 1), "B comes after A, and its locked start is", 7),
        (
            from_nothing(plant([[2, 1]], [9], {"wait_ticks": 5 * HOUR}, {})),
            (0, 1, 3),
            "The wait after S1 keeps A from starting S2 before",
            7,
        ),
    ],
)
def test_an_impossible_move_names_the_rule(plan, move, reason, hour):
    job, machine, start = move
    (operation,) = plan.operation[(plan.job == job) & (plan.machine == machine)]
    with pytest.raises(Refusal) as refusal:
        moved(plan, Move(operation, machine, start * HOUR))
    assert (refusal.value.reason, refusal.value.tick) == (reason, hour * HOUR)


def test_a_job_that_loses_the_welder_takes_a_gap_rather_than_make_others_late():
    problem = plant([[2, 0, 0], [0, 2, 0], [0, 0, 2]], [99, 99, 6], WELDER, WELDER, WELDER, crews=ONE_WELDER)
    plan = schedule(problem, (0, 0, 0, 2), (1, 1, 2, 4), (2, 2, 4, 6))
    assert times(moved(plan, Move(0, 0, HOUR))) == {"A1": (1, 3), "C3": (4, 6), "B2": (6, 8)}
