from dataclasses import replace
from datetime import datetime

import pytest

from dbcea.analysis.outlook import AtMachine, Outlook
from dbcea.model.calendar import DAY, HOUR, Calendar
from dbcea.report import today
from dbcea.report.today import Action
from tests.problems import line, schedule

MONDAY = datetime(2027, 3, 22, 6)
PROBLEM = line([2, 2, 2, 90], [1, 4, 18, 999], plan_start=MONDAY)
PLAN = schedule(PROBLEM, (0, 0, 0, 2), (1, 0, 2, 4), (2, 0, 10, 12), (3, 0, 12, 102))
BEHIND = schedule(replace(PROBLEM, now_tick=HOUR), (0, 0, 1, 3), (1, 0, 3, 5), (2, 0, 10, 12), (3, 0, 12, 102))


def test_a_job_with_no_slack_is_at_risk_and_a_finished_one_is_watched_no_more():
    early, later = Outlook(PLAN, HOUR, PLAN), Outlook(PLAN, 4 * HOUR, PLAN)
    assert (early.late, early.at_risk, later.late, later.at_risk) == ([0], [1], [], [])
    assert today.headline(early) == "1 of 4 open jobs will be late, and 1 more is at risk."
    assert today.headline(later) == "1 late job: 1 finished, and none of the 2 open ones."
    assert today.jobs_to_watch(early).rows[0] == ["A", "1 h late", "Mon 22 Mar 08:00", "Mon 22 Mar 07:00"]


@pytest.mark.parametrize(
    ("hour", "expected"),
    [(-5, [(None, 0)]), (0, [(0, 1)]), (2, [(1, 2)]), (4, [(None, 2)]), (50, [(3, None)]), (102, [])],
)
def test_what_runs_now_and_next(hour, expected):
    assert [(at.current, at.next) for at in Outlook(PLAN, hour * HOUR, PLAN).at_machines] == expected


def test_work_on_a_machine_that_is_down_is_paused():
    machine = replace(PROBLEM.machines[0], calendar=Calendar(downtime=((20 * HOUR, 30 * HOUR),)))
    outlook = Outlook(replace(PLAN, problem=replace(PROBLEM, machines=(machine,))), 25 * HOUR, PLAN)
    assert outlook.at_machines == [AtMachine(0, 3, None, False, 30 * HOUR)]
    grid = today.machines(outlook)
    assert (grid.headers[2], *grid.rows[0][2:4]) == ("Down until", "Tue 23 Mar 12:00", "D (paused)")


def test_a_report_from_the_floor_overrules_the_plan():
    outlook = Outlook(BEHIND, 2 * HOUR, PLAN)
    assert (outlook.late, outlook.newly_late, outlook.at_machines[0].current) == ([0, 1], [1], 0)


@pytest.mark.parametrize(
    ("outlook", "action"),
    [
        (Outlook(PLAN, -DAY, PLAN), Action.PRINT),
        (Outlook(BEHIND, 2 * HOUR, PLAN), Action.REPLAN),
        (Outlook(BEHIND, 6 * HOUR, PLAN), Action.PRINT),
        (Outlook(PLAN, DAY, PLAN), Action.REPORT),
        (Outlook(replace(PLAN, problem=replace(PROBLEM, now_tick=3 * DAY)), 3 * DAY, PLAN), Action.NEW_LIST),
        (Outlook(PLAN, 9 * DAY, PLAN), Action.NEW_LIST),
    ],
)
def test_the_next_step(outlook, action):
    assert today.advice(outlook).action == action
    assert today.advice(outlook, waiting="Re-plan").action == Action.REVIEW


def test_a_late_job_shows_its_product_and_the_planners_own_columns():
    jobs = tuple(replace(job, product="Gate", details=(f"{job.name} Ltd",)) for job in PROBLEM.jobs)
    plan = replace(PLAN, problem=replace(PROBLEM, jobs=jobs, detail_columns=("Customer",)))
    grid = today.jobs_to_watch(Outlook(plan, HOUR, plan))
    assert (grid.headers[4:], grid.rows[0][4:]) == (["Product", "Customer"], ["Gate", "A Ltd"])
