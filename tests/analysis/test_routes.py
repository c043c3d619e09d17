"""What is said about plans whose routes differ, come back, and share machines."""

from dataclasses import replace

import pytest

from dbcea import check
from dbcea.analysis import figures
from dbcea.analysis.differences import changes
from dbcea.analysis.lateness import Account, Accounts, Wait
from dbcea.analysis.lower_bounds import finish_alone
from dbcea.analysis.replay import Replay
from dbcea.analysis.safety_margin import late_jobs_with
from dbcea.model.calendar import HOUR, Calendar
from dbcea.model.problem import Job, Lock, Machine, Problem
from dbcea.model.routing import ModeRows, Routing
from dbcea.report.why_late import explanation
from tests.problems import job_shop, schedule

# A goes S2, S1, S2. B keeps it waiting at S2, at S1, and C at S2 again.
RETURNS = job_shop([(1, 1), (0, 2), (1, 1)], [(1, 2), (0, 2)], [(1, 5)], dues=[5, 20, 20])
PLAN = schedule(RETURNS, (1, 1, 0, 2), (0, 1, 2, 3), (1, 0, 2, 4), (0, 0, 4, 6), (2, 1, 4, 9), (0, 1, 9, 10))


def with_a_shared_machine():
    """The cell mills A for 1 h and later drills it for 4 h. In between, the saw has it for 2 h."""
    machines = (Machine("F", "Mill", "Cell", other_stages=("Drill",)), Machine("F", "Saw", "M1"))
    rows = [(0, 0, 0, 10, 0, 0, HOUR), (0, 0, 1, 20, 1, 0, 2 * HOUR), (0, 0, 2, 30, 0, 1, 4 * HOUR)]
    problem = Problem((Job("A", 10 * HOUR),), machines, routing=Routing.of_rows(1, ModeRows.of(rows)))
    return check(schedule(problem, (0, 0, 0, 1), (0, 1, 1, 3), (0, 0, 4, 8)))


def test_waits_are_in_the_order_of_the_route_and_summed_over_a_stages_visits():
    waits = Wait("S2", 5 * HOUR, ("C", "B")), Wait("S1", HOUR, ("B",))
    assert Accounts(check(PLAN)).of(0) == Account(4 * HOUR, waits, 0, 0, 0)
    told = explanation(PLAN, 0)
    assert told.parts == ["4 h processing", "5 h waiting for S2, behind C, B", "1 h waiting for S1, behind B"]
    assert told.alone == "Alone in the plant it would be on time: the earliest it could finish is hour 4."


def test_a_job_alone_takes_its_soonest_alternative_and_keeps_a_lock_on_its_second_visit():
    machines = (Machine("F", "S1", "M1", calendar=Calendar(downtime=((0, 5 * HOUR),))), Machine("F", "S2", "M1"))
    problem = job_shop([{0: 1, 1: 3}, (0, 1), (1, 2), (0, 1)], machines=machines)
    assert finish_alone(problem).tolist() == [9 * HOUR]
    assert finish_alone(replace(problem, locks=(Lock(0, 1, 20 * HOUR, 3),))).tolist() == [23 * HOUR]


def test_a_shared_machine_is_busy_with_the_work_of_both_its_stages():
    plan = with_a_shared_machine()
    assert figures.bottlenecks(plan) == {"F": ("Drill", 5 / 8)}


def test_an_overrun_counts_on_the_clock_of_the_last_machine_of_the_route():
    stops = Machine("F", "S2", "M1", calendar=Calendar(downtime=((HOUR, 50 * HOUR),)))
    plan = schedule(
        job_shop([(1, 1), (0, 1)], dues=[9], machines=(Machine("F", "S1", "M1"), stops)), (0, 1, 0, 1), (0, 0, 8, 9)
    )
    overruns = Replay(plan, plan.finish[None] + 2 * HOUR)
    assert late_jobs_with(overruns, [HOUR, 3 * HOUR]) == [1, 0]


@pytest.mark.parametrize(("kept", "kinds"), [([True, False], ("Shortened",)), ([False, True], ("Moved",))])
def test_two_visits_to_a_machine_are_told_apart_between_plans(kept, kinds):
    old = schedule(job_shop([(0, 2), (0, 2)], dues=[9]), (0, 0, 0, 2), (0, 0, 2, 4))
    new = schedule(replace(old.problem, routing=old.problem.routing.only(kept)), (0, 0, 0, 2))
    assert [change.kinds for change in changes(old, new)] == [kinds]
