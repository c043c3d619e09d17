from dataclasses import replace

from dbcea.analysis.differences import moved_jobs
from dbcea.model.calendar import HOUR
from dbcea.planning.repair import repair
from tests.planning.news import Breakdown, after
from tests.planning.plans import (
    ONE_WELDER,
    WELDER,
    from_nothing,
    plant,
)
from tests.progress.test_progress import times


def test_a_repair_gives_the_welder_to_the_job_that_needs_it_first():
    old = from_nothing(plant([[2, 0], [2, 0], [0, 2]], [1, 2, 6], WELDER, WELDER, crews=ONE_WELDER))
    dues = zip(old.problem.jobs, (20, 20, 6), strict=True)
    old = replace(old, problem=replace(old.problem, jobs=tuple(replace(j, due_tick=d * HOUR) for j, d in dues)))
    plan = repair(old, after(old, 1, breakdowns=[Breakdown(0, HOUR, 2 * HOUR)])[1].problem)
    assert (times(plan), moved_jobs(old, plan)) == ({"A1": (0, 3), "C2": (3, 5), "B1": (5, 7)}, set())
