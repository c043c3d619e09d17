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
    early, later = Outlook(PLAN, HOUR), Outlook(PLAN, 4 * HOUR)
    assert (early.late, early.at_risk, later.late, later.at_risk) == ([0], [1], [], [])
    assert today.headline(early) == "1 of 4 open jobs will be late, and 1 more is at risk."
    assert today.headline(later) == "All 2 open jobs are planned on time."
    assert today.jobs_to_watch(early).rows[0] == ["A", "1 h late", "Mon 22 Mar 08:00", "Mon 22 Mar 07:00"]


@pytest.mark.parametrize(
    ("hour", "expected"),
    [(-5, [(None, 0)]), (0, [(0, 1)]), (2, [(1, 2)]), (4, [(None, 2)]), (50, [(3, None)]), (102, [])],
)
def test_what_runs_now_and_next(hour, expected):
    assert [(at.current, at.next) for at in Outlook(PLAN, hour * HOUR).at_machines] == expected


def test_work_on_a_machine_that_is_down_is_paused():
    machine = replace(PROBLEM.machines[0], calendar=Calendar(downtime=((20 * HOUR, 30 * HOUR),)))
    outlook = Outlook(replace(PLAN, problem=replace(PROBLEM, machines=(machine,))), 25 * HOUR)
    assert outlook.at_machines == [AtMachine(0, 3, None, False)]
    assert "D (paused)" in today.machines(outlook).rows[0]


def test_a_report_from_the_floor_overrules_the_plan():
    outlook = Outlook(PLAN, 2 * HOUR, BEHIND)
    assert (outlook.late, outlook.newly_late, outlook.at_machines[0].current) == ([0, 1], [1], 0)
    assert (outlook.expected_ends / HOUR).tolist() == [3, 5, 12, 102]


@pytest.mark.parametrize(
    ("outlook", "action"),
    [
        (Outlook(PLAN, -DAY), Action.PRINT),
        (Outlook(PLAN, 2 * HOUR, BEHIND), Action.REPLAN),
        (Outlook(PLAN, 6 * HOUR, BEHIND), Action.NONE),
        (Outlook(PLAN, DAY), Action.REPORT),
        (Outlook(replace(PLAN, problem=replace(PROBLEM, now_tick=3 * DAY)), 3 * DAY), Action.NEW_LIST),
        (Outlook(PLAN, 9 * DAY), Action.NEW_LIST),
    ],
)
def test_the_next_step(outlook, action):
    assert today.advice(outlook).action == action
    assert today.advice(outlook, waiting="Re-plan").action == Action.REVIEW
