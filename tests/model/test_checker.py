from dataclasses import replace

import numpy as np
import pytest

from dbcea import ScheduleError, check
from dbcea.model.calendar import DAY, HOUR, WEEK, Calendar
from dbcea.model.problem import Changeover, Job, Lock, Machine, Problem
from tests import slow
from tests.problems import line, random_calendar, schedule

TWO_STAGES = line([[2, 3], [1, 1]], [4, 9], stages=2)
GOOD = [(0, 0, 0, 2), (0, 1, 2, 5), (1, 0, 2, 3), (1, 1, 7, 8)]


def with_first_job(problem, **changes):
    return replace(problem, jobs=(replace(problem.jobs[0], **changes), *problem.jobs[1:]))


def test_figures_come_from_the_operations():
    plan = check(schedule(TWO_STAGES, *GOOD))
    assert (plan.tec, plan.twd, plan.makespan) == (7 * 4 + 2, 1, 8)


@pytest.mark.parametrize(
    ("problem", "operations", "fault"),
    [
        (TWO_STAGES, GOOD[:3], "B misses or repeats"),
        (TWO_STAGES, GOOD[:2], "B misses or repeats"),
        (TWO_STAGES, [*GOOD, (1, 1, 9, 10)], "B misses or repeats"),
        (TWO_STAGES, [*GOOD[:3], (1, 1, 4, 5)], "B overlaps"),
        (TWO_STAGES, [*GOOD[:3], (1, 1, 7, 9)], "B is not given its processing time"),
        (TWO_STAGES, [(0, 1, 1, 4), *GOOD[::2], GOOD[3]], "A starts a stage before"),
        (TWO_STAGES, [*GOOD, (2, 0, 9, 10)], "lacks"),
        (with_first_job(TWO_STAGES, release_tick=1), GOOD, "A starts before its release"),
        (replace(TWO_STAGES, now_tick=1), GOOD, "A starts before now"),
        (replace(TWO_STAGES, locks=(Lock(1, 1, 6 * HOUR),)), GOOD, "B does not keep its lock"),
        (replace(TWO_STAGES, changeovers=(Changeover("F", "S1", "", "", 60),)), GOOD, "B starts before its changeover"),
        (line([2], [9], calendar=Calendar(downtime=((0, HOUR),))), [(0, 0, 0, 3)], "A starts outside working time"),
        (line([[2, 0]], [9], stages=2), [(0, 0, 0, 2), (0, 1, 2, 3)], "at a stage that it skips"),
    ],
)
def test_each_broken_rule_is_named(problem, operations, fault):
    with pytest.raises(ScheduleError, match=fault):
        check(schedule(problem, *operations))


def test_a_job_stays_in_one_factory_and_in_its_own():
    machines = tuple(Machine(factory, stage, "M1") for factory in "XY" for stage in "ab")
    problem = Problem((Job("A", 0),), machines, np.full((1, 4), HOUR))
    with pytest.raises(ScheduleError, match="two factories"):
        check(schedule(problem, (0, 0, 0, 1), (0, 3, 1, 2)))
    with pytest.raises(ScheduleError, match="tied"):
        check(schedule(with_first_job(problem, factory="Y"), (0, 0, 0, 1), (0, 1, 1, 2)))


@pytest.mark.parametrize("seed", range(15))
def test_a_calendar_matches_a_clock_that_steps(seed):
    machine = Machine("F", "S", "M", calendar=random_calendar(np.random.default_rng(seed)))
    working = np.array([slow.works(machine, hour) for hour in range(5 * 168)])
    assert machine.calendar.worked(np.arange(1, 5 * 168 + 1) * HOUR).tolist() == (np.cumsum(working) * HOUR).tolist()
    assert (
        machine.calendar.begins(np.arange(working.sum()) * HOUR).tolist() == (np.flatnonzero(working) * HOUR).tolist()
    )


def test_a_calendar_has_no_horizon():
    assert Calendar(((DAY, DAY + HOUR),)).ends(5000 * HOUR) == 4999 * WEEK + DAY + HOUR


def test_work_that_would_outlast_the_calendar_is_refused():
    with pytest.raises(ValueError, match="limit of 5,000 years"):
        line([800_000], [0], calendar=Calendar(((0, 60),)))
