"""Exports of plans whose routes differ, come back, and share machines, and reading such plans back."""

import io
import json
from dataclasses import replace

import pytest

from dbcea import InputError
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.outlook import Outlook
from dbcea.analysis.result import Result
from dbcea.files.containers.detect import open_sheets
from dbcea.files.export import views
from dbcea.files.export.book import Book
from dbcea.files.export.flat import csv_bytes
from dbcea.files.export.floor_lists import dispatch_bytes
from dbcea.files.export.gantt_sheet import write_gantt
from dbcea.files.export.workbook import workbook_bytes
from dbcea.files.findings import Findings
from dbcea.files.news.progress import read_progress
from dbcea.files.plan_reader import read_plan
from dbcea.files.result_json import json_bytes, read_result
from dbcea.files.tables.answers import Answers
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Changeover, Machine
from dbcea.report import today
from dbcea.report.plan import report_bytes
from tests.analysis.test_routes import PLAN, with_a_shared_machine
from tests.files.test_dispatch import opened
from tests.problems import line, random_problem, with_random_routes, with_random_rules
from tests.workbooks import figures_from_operations, floor_lists, operations, records

SHARED = with_a_shared_machine()


def result_of(plan):
    return Result((plan,), "by due date", 1, 1, 0.0)


def read_back(data, problem, name="own.csv"):
    return read_plan(open_sheets(name, data, Findings()), problem, Answers())


def by_hand(*rows, problem=SHARED.problem, last="Step"):
    lines = [f"Job,Factory,Stage,Machine,Start (h),{last}", *(f"A,F,{row}" for row in rows)]
    return read_back("\n".join(lines).encode(), problem)


def test_a_shared_machine_has_one_list_with_each_operations_step_and_stage():
    book = opened(dispatch_bytes(result_of(SHARED).choice(), 0))
    rows = [(row["Stage"], row["Machine"], row["Job"], row["Step"]) for row in floor_lists(book)]
    assert rows == [("Mill", "Cell", "A", 10), ("Drill", "Cell", "A", 30), ("Saw", "M1", "A", 20)]
    sheet = book["Dispatch F"]
    assert [page.id for page in sheet.row_breaks.brk] == [5]
    assert [sheet.cell(row, 1).value for row in (1, 2, 6, 7)] == ["Cell", "Mill, Drill · F", "Saw", "Saw · F"]


def test_a_tick_on_the_floors_list_is_read_as_progress_of_that_step():
    book, stream, findings = opened(dispatch_bytes(result_of(SHARED).choice(), 0)), io.BytesIO(), Findings()
    floor_lists(book)[1]["cells"]["Done"].value = "x"
    book.save(stream)
    sheets, later = open_sheets("list.xlsx", stream.getvalue(), findings), replace(SHARED.problem, now_tick=9 * HOUR)
    (reported,) = read_progress(sheets, Answers(), findings, SHARED, later).reported
    assert (later.routing.step[reported.report.operation], findings.messages()) == (30, [])


def test_a_shared_machine_has_one_lane_and_one_row_under_all_its_stages():
    book = Book()
    write_gantt(book, SHARED)
    lanes = [[cell for cell in row if cell] for row in list(opened(book.close())["Gantt F"].values)[4:]]
    assert lanes == [["Mill, Drill", "Cell", "A (10)", "A (30)"], ["Saw", "M1", "A (20)"]]
    assert [row[1:4] for row in views.energy(SHARED).rows] == [["Mill, Drill", "Cell", 5], ["Saw", "M1", 2]]
    now = today.machines(Outlook(SHARED, 0, SHARED)).rows[0]
    assert now == ["Mill, Drill", "Cell", "A, step 10", "hour 1", "A, step 30", "hour 4"]


def test_a_flow_shop_shows_steps_only_if_the_planner_named_them():
    plain = line([[1, 0, 2]], [9], stages=3)
    named = replace(plain, routing=replace(plain.routing, step=[10, "20A"]))
    two_machines = (Machine("F", "S1", "M1"), Machine("F", "S1", "M2"))
    rule = Changeover("F", "S1", "", "", HOUR, "M1")
    by_machine = replace(plain, machines=two_machines, ticks=[[HOUR, HOUR]], changeovers=(rule,))
    grids = [views.operations(plan_by_due_date(problem)) for problem in (plain, by_machine, named)]
    assert ["Step" in grid.headers for grid in grids] == [False, False, True]
    assert [row[4] for row in grids[2].rows] == [10, "20A"]
    assert read_back(csv_bytes(grids[2]), named).operations == plan_by_due_date(named).operations


@pytest.mark.parametrize("steps", [(10, 20, 30), ("0010", "", 30), ("", "", "")])
@pytest.mark.parametrize("last_stage", ["Drill", "Mill"])
def test_a_row_may_name_any_stage_of_its_machine_and_needs_no_step(steps, last_stage):
    rows = "Mill,Cell,0", "Saw,M1,1", f"{last_stage},Cell,4"
    assert by_hand(*(f"{row},{step}" for row, step in zip(rows, steps, strict=True))).operations == SHARED.operations


def test_a_column_that_counts_along_a_machine_is_not_taken_for_steps():
    assert by_hand("Mill,Cell,0,1", "Drill,Cell,4,2", "Saw,M1,1,1", last="Sequence").operations == SHARED.operations


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (("Mill,Cell,0,30", "Saw,M1,5,20", "Mill,Cell,9,10"), "own.csv: Job A starts a stage before the last one"),
        (("Drill,Cell,0,", "Saw,M1,5,", "Mill,Cell,9,"), "own.csv: Job A starts a stage before the last one"),
        (("Mill,Cell,0,10", "Saw,M1,1,20", "Mill,Cell,4,10"), "own.csv: Job A misses or repeats a stage"),
        (("Mill,Cell,0,10", "Saw,M1,1,25"), 'F3.*Job A has no step "25". Its steps are 10, 20, 30.'),
        (("Mill,Cell,0,10", "Saw,M1,1,30"), "D3.*Step 30 of job A cannot run on this machine. It can on Drill / Cell"),
        (("Saw,Cell,0,10",), 'D2.*There is no machine "Cell" in F / Saw'),
    ],
)
def test_a_plan_that_was_edited_against_its_routes_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        by_hand(*rows)


def test_the_json_and_the_report_name_steps():
    stored = json.loads(json_bytes(result_of(SHARED)))["solutions"][0]["operations"]
    assert [(row["stage"], row["step"]) for row in stored] == [("Mill", 10), ("Drill", 30), ("Saw", 20)]
    assert b"<td>Mill, Drill</td><td>Cell</td>" in report_bytes("Plan", result_of(SHARED).choice())


def test_the_workbook_says_where_a_late_job_waited_longest():
    (late,) = records(opened(workbook_bytes(result_of(PLAN).choice()))["Late jobs"])
    assert (late["Job"], late["Behind other jobs (h)"], late["Longest wait"]) == ("A", 6, "S2, behind C, B")


@pytest.mark.parametrize("seed", range(20))
def test_any_plan_reads_back_from_every_format(seed, tmp_path):
    problem = with_random_routes(random_problem(seed), seed)
    plan = plan_by_due_date(with_random_rules(problem, seed) if seed % 2 else problem)
    grid, result = views.operations(plan), result_of(plan)
    stepless = grid._replace(headers=["Note" if header == "Step" else header for header in grid.headers])
    (tmp_path / "result.json").write_bytes(json_bytes(result))
    for again in (
        read_back(csv_bytes(grid), plan.problem),
        read_back(csv_bytes(stepless), plan.problem),
        read_result(tmp_path / "result.json", plan.problem).pick(),
        read_back(data := workbook_bytes(result.choice()), plan.problem, "plan.xlsx"),
    ):
        assert (again.mode.tolist(), again.start.tolist()) == (plan.mode.tolist(), plan.start.tolist())
    rows = [(row["Job"], row["Step"], row["Stage"]) for row in operations(opened(data))]
    assert rows == [(each.job, each.step, each.stage) for each in plan.operations]
    if not plan.problem.rules:
        assert figures_from_operations(opened(data), problem) == pytest.approx((plan.tec, plan.twd))
