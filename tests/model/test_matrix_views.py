"""The members that go by job and machine keep their values."""

import numpy as np

from dbcea import Problem, Schedule
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Changeover, Job, Lock, Machine

MACHINES = (
    Machine("F", "Saw", "Old", processing_kw=1),
    Machine("F", "Saw", "New", processing_kw=6),
    Machine("F", "Paint", "M1", processing_kw=2, wait_ticks=HOUR),
)
PROBLEM = Problem(
    (Job("A", 0, family="Red"), Job("B", 0, family="Blue")),
    MACHINES,
    np.array([[2 * HOUR, HOUR, 3 * HOUR], [-1, HOUR, 0]]),
    changeovers=(Changeover("F", "Saw", "Red", "Blue", HOUR),),
    locks=(Lock(0, 1, 0),),
    now_tick=HOUR // 2,
)


def test_a_problem_by_job_and_machine():
    assert PROBLEM.usable.tolist() == [[True, True, True], [False, True, False]]
    assert PROBLEM.usable_ticks.tolist() == PROBLEM.ticks.tolist()
    assert (PROBLEM.stage_ticks / HOUR).tolist() == [[1, 1], [3, 0]]
    assert PROBLEM.stage_kwh.tolist() == [[6, 6], [6, 0]]
    assert (PROBLEM.wait[0] / HOUR).tolist() == [0, 0, 1]
    assert {stage: table.tolist() for stage, table in PROBLEM.changeover_ticks.items()} == {0: [[0, HOUR], [0, 0]]}
    assert PROBLEM.end_of(0, 2, HOUR) == 4 * HOUR
    assert PROBLEM.is_history(np.array([0]), np.array([1]), np.array([0])).tolist() == [True]


def test_a_schedule_by_stage_and_job():
    plan = Schedule(PROBLEM, [0, 1, 0], [1, 1, 2], np.array([0, 6, 5]) * HOUR, np.array([1, 7, 8]) * HOUR)
    assert (plan.starts_by_stage / HOUR).tolist() == [[0, 6], [5, 0]]
    assert plan.is_history.tolist() == [True, False, False]
    assert (plan.as_early_as(np.array([0, 0, 9 * HOUR])).start / HOUR).tolist() == [0, 2, 9]
