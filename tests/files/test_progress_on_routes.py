from dataclasses import replace

import pytest

from dbcea.files.findings import Findings
from dbcea.files.progress_reader import read_progress
from dbcea.files.reader import open_paths
from dbcea.files.tables.answers import Answers
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Machine
from dbcea.planning.replanning import reportable
from dbcea.planning.rescheduling import Events
from dbcea.progress.reports import Status
from tests.files import forms
from tests.planning.plans import from_nothing
from tests.problems import job_shop, line
from tests.progress.test_progress import after, told

MACHINES = tuple(Machine("F", *names) for names in (("Saw", "Old"), ("Saw", "New"), ("Weld", "W"), ("Glue", "G")))


def shop(*route):
    problem = job_shop(route, machines=MACHINES)
    return from_nothing(replace(problem, routing=replace(problem.routing, step=10 * problem.routing.step)))


BACK = shop({0: 2, 1: 2}, (2, 3), {0: 4, 1: 4})


@pytest.fixture
def read(tmp_path):
    def reports(plan, headers, *rows):
        path, findings = tmp_path / "floor.xlsx", Findings()
        path.write_bytes(forms.xlsx({"Progress": [headers.split("|"), *rows]}))
        problem = reportable(plan, Events(now_tick=9 * HOUR))
        reported = read_progress(open_paths([path], Answers(), findings), Answers(), findings, plan, problem).reported
        return {problem.routing.step[each.report.operation]: each.report for each in reported}, findings

    return reports


def test_the_step_tells_two_visits_apart(read):
    reports, findings = read(
        BACK,
        "Job|Step|Stage|Actual start|Actual end",
        ["A", "0010", "Saw", 0, 2],
        ["A", 30, "Saw", 6],
        ["A", None, "Weld", 2, 5],
    )
    assert {step: report.status for step, report in reports.items()} == {
        10: Status.FINISHED,
        20: Status.FINISHED,
        30: Status.RUNNING,
    }
    assert not findings.blocked


@pytest.mark.parametrize(
    ("headers", "row", "cell", "advice"),
    [
        ("Job|Stage|Done", ["A", "Saw", "x"], "B2", "Say which in a column Step."),
        ("Job|Stage|Done|Step", ["A", "Saw", "x"], "D2", "Say which in its column Step."),
        ("Job|Stage|Done|Step", ["A", "Saw", "x", 20], "D2", "Correct the Step or the Stage."),
        ("Job|Stage|Done|Step", ["A", "Saw", "x", 3], "D2", "Correct the Step or the Stage."),
    ],
)
def test_a_visit_that_cannot_be_told_is_refused_at_its_cell(read, headers, row, cell, advice):
    reports, findings = read(BACK, headers, row, ["A", "Weld", "x", 20][: len(row) + ("Step" in headers)])
    ((place, _, message),) = findings.faults
    assert (place.file, place.sheet, place.cell, list(reports)) == ("floor.xlsx", "Progress", cell, [20])
    assert message == f"Job A is at Saw at steps 10 and 30. {advice}"


def test_a_machine_that_only_one_visit_can_use_tells_them_apart(read):
    assert list(read(shop((0, 2), (2, 3), (1, 4)), "Job|Machine|Done", ["A", "New", "50%"])[0]) == [30]


def test_a_confirmation_of_a_visit_that_has_dropped_out_is_not_taken_for_the_next(read):
    plan = after(BACK, 0, told(0, 1, -5, -2))[0]
    assert plan.problem.routing.step.tolist() == [30]
    reports, findings = read(plan, "Job|Step|Stage|Done", ["A", 10, "Saw", "x"], ["A", 20, "Weld", "x"])
    assert (reports, findings.faults, findings.cautions) == ({}, [], [])
    assert "job A has no step 40 left" in read(plan, "Job|Step|Stage|Done", ["A", 40, "Saw", "x"])[1].cautions[0]


def test_an_old_confirmation_with_no_step_is_doubted_once_visits_have_dropped_out(read):
    plan = from_nothing(replace(BACK.problem, jobs=(replace(BACK.problem.jobs[0], factory="F"),)))
    assert "counts as step 20" in read(plan, "Job|Stage|Actual end", ["A", "Weld", -2])[1].cautions[0]
    assert read(plan, "Job|Stage|Actual end", ["A", "Weld", 2])[1].cautions == []


def test_a_step_that_was_done_at_another_stage_counts_there_and_that_is_said(read):
    reports, findings = read(BACK, "Job|Step|Stage|Actual start", ["A", 20, "Glue", 8])
    assert "step 20 of job A is not planned for Glue" in findings.cautions[0]
    assert ("A", "F", "Glue", "G", 8, 11) in after(BACK, 9, *reports.values())[0].operations


def test_of_alternatives_in_two_stages_the_named_one_is_meant(read):
    plan = shop({2: 3, 3: 5})
    reports, _ = read(plan, "Job|Stage|Actual start", ["A", "Glue", 8])
    assert after(plan, 9, *reports.values())[0].operations == [("A", "F", "Glue", "G", 8, 13)]


def test_an_erps_steps_mean_nothing_to_a_plant_that_has_none(read):
    reports, findings = read(from_nothing(line([[2, 2]], [9], 2)), "Job|Step|Stage|Done", ["A", 2, "S1", "x"])
    assert (list(reports), findings.faults, findings.cautions) == ([1], [], [])
