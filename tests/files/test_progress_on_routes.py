from dataclasses import replace

import openpyxl
import pytest

from dbcea import read_problem, write_excel
from dbcea.analysis.result import Result
from dbcea.files.findings import Findings
from dbcea.files.job_list import read_job_list
from dbcea.files.news.progress import read_progress
from dbcea.files.news.reader import reportable
from dbcea.files.reader import open_paths
from dbcea.files.tables.answers import Answers
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Machine
from dbcea.progress.reports import Status
from tests.files import forms
from tests.files.test_progress import at
from tests.planning.news import after
from tests.planning.plans import from_nothing
from tests.problems import job_shop, line
from tests.progress.test_progress import told
from tests.progress.test_progress_on_routes import steps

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
        problem = reportable(plan.problem, [], 9 * HOUR)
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
    assert (reports, findings.faults) == ({}, [])
    (caution,) = findings.cautions
    assert caution.endswith("left out 1 row of steps that are no longer planned: B2.")


def test_in_a_flow_shop_the_steps_at_one_stage_are_one_operation(read):
    plan = shop((0, 2), (2, 3))
    plan = from_nothing(replace(plan.problem, jobs=(replace(plan.problem.jobs[0], factory="F"),)))
    reports, findings = read(plan, "Job|Step|Stage|Done", ["A", 15, "Saw", "50%"])
    assert (list(reports), findings.cautions) == ([10], [])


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


def routes(**jobs):
    rows = ([job, 10 * n, *step] for job, route in jobs.items() for n, step in enumerate(route, 1))
    return {
        "Jobs": [["Job", "Due"], *([job, 0] for job in jobs)],
        "Times": [["Job", "Step", "Stage", "Time"], *rows],
        "Factories": [["Stage", "Machines"], ["Saw", 1], ["Weld", 1]],
    }


THERE_AND_BACK = [("Saw", 1), ("Weld", 1), ("Saw", 4)]


def test_a_workbooks_progress_on_the_second_visit():
    progress = {"Progress": [["Job", "Step", "Stage", "Actual start"], ["A", 30, "Saw", 5]]}
    reading = forms.read(**routes(A=THERE_AND_BACK), **progress, Settings=[["Setting", "Value"], ["Now", 6]])
    assert steps(from_nothing(forms.problem_of(reading))) == {30: (5, 9)}


def test_a_finished_job_may_be_listed_before_one_with_a_setup():
    reading = forms.read(
        Jobs=[["Job", "Due", "Product", "Quantity"], ["A", 10, "Plate", 1], ["B", 0, "Frame", 1]],
        Times=[["Product", "Stage", "Setup", "Time"], ["Plate", "Cut", None, 8], ["Frame", "Cut", 1, 2]],
        Factories=[["Stage", "Machines"], ["Cut", 1]],
        Progress=[["Job", "Stage", "Done"], ["A", "Cut", "100%"]],
        Settings=[["Setting", "Value"], ["Now", 1]],
    )
    assert steps(from_nothing(forms.problem_of(reading)), "B") == {1: (1, 4)}


def test_a_workbooks_downtime_before_the_plans_start_is_no_work_and_is_exported(tmp_path):
    reading = forms.read(
        Jobs=[["Job", "Due", "Cut"], ["A", 4, 8]],
        Factories=[["Stage", "Machines"], ["Cut", 1]],
        Downtime=[["Stage", "From", "To"], ["Cut", at(-8), at(-1)]],
        Progress=[["Job", "Stage", "Actual start"], ["A", "Cut", at(-9)]],
        Settings=[["Setting", "Value"], ["Plan start", at(0)], ["Now", at(0)]],
    )
    plan = from_nothing(forms.problem_of(reading))
    assert steps(plan) == {1: (0, 6)}
    write_excel(Result((plan,), "dbcea-plus", 1, 0, 0.0), tmp_path / "plan.xlsx")
    assert read_problem(tmp_path / "plan.xlsx").machines == plan.problem.machines


def test_a_dispatch_sheet_that_is_filled_in_on_the_second_visit_reads_back(tmp_path):
    plan, path = from_nothing(forms.problem_of(forms.read(**routes(A=THERE_AND_BACK)))), tmp_path / "plan.xlsx"
    write_excel(Result((plan,), "dbcea-plus", 1, 0, 0.0), path)
    book = openpyxl.load_workbook(path)
    sheet = next(sheet for sheet in book if sheet.title.startswith("Dispatch"))
    column = {cell.value: cell.column for cell in sheet[1]}
    sheet.cell(1, done := column.get("Done", sheet.max_column + 1), "Done")
    sheet.cell(next(row[0].row for row in sheet.iter_rows() if row[column["Step"] - 1].value == 30), done, "25%")
    book.save(path)
    assert steps(from_nothing(read_problem(path, settings={"Now": 5})))[30] == (4, 8)
    problem, findings = reportable(plan.problem, [], 5 * HOUR), Findings()
    (reported,) = read_progress(open_paths([path], Answers(), findings), Answers(), findings, plan, problem).reported
    assert steps(after(plan, 5, reported.report)[0]) == {10: (0, 1), 20: (1, 2), 30: (2, 8)}


def job_list(tmp_path, plan, sheets):
    (path := tmp_path / "list.xlsx").write_bytes(forms.xlsx(sheets))
    return forms.problem_of(
        read_job_list(open_paths([path], Answers(), Findings()), Answers(), Findings(), plan.problem)
    )


def test_a_list_with_no_times_keeps_the_plans_routes(tmp_path):
    plan = from_nothing(forms.problem_of(forms.read(**routes(A=THERE_AND_BACK))))
    listed = job_list(tmp_path, plan, {"Jobs": [["Job", "Due"], ["A", 9]]})
    assert steps(after(plan, 1.5, job_list=listed)[1].unchanged) == steps(plan)


def test_a_list_whose_routes_put_the_stages_in_another_order_is_for_the_same_plant(tmp_path):
    plan = from_nothing(forms.problem_of(forms.read(**routes(A=THERE_AND_BACK))))
    sheets = routes(B=[("Weld", 2), ("Saw", 3)]) | {"Factories": [["Stage", "Machines"], ["Weld", 1], ["Saw", 1]]}
    state = after(plan, 1.5, job_list=job_list(tmp_path, plan, sheets), list_is_whole=False)[1]
    assert [(op.stage, op.start) for op in state.unchanged.operations if op.job == "B"] == [("Saw", 6), ("Weld", 2)]


def test_impossible_work_is_refused_at_its_own_row_after_a_finished_job():
    reading = forms.read(
        Jobs=[["Job", "Due", "Cut"], ["A", 9, 1], ["B", 9, 30]],
        Factories=[["Stage", "Machines", "Pause"], ["Cut", 1, "no"]],
        Shifts=[["Days", "From", "To"], ["Mon-Fri", "06:00", "14:00"]],
        Progress=[["Job", "Stage", "Done"], ["A", "Cut", "x"]],
        Settings=[["Setting", "Value"], ["Plan start", at(0)], ["Now", at(0)]],
    )
    (fault,) = reading.findings.faults
    assert "Job B can never be made" in fault.message
    assert (fault.place.sheet, fault.place.cell[1:]) == ("Jobs", "3")
