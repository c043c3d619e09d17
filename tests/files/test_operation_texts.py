"""The column Operation, from Times to each row of a plan, and through storing and exporting."""

import zlib
from dataclasses import replace

import pytest

from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.files.codec import decode_problem, encode_problem
from dbcea.files.containers.detect import open_sheets
from dbcea.files.export import views
from dbcea.files.export.cleaned import cleaned, plant_only
from dbcea.files.export.inputs import input_grids
from dbcea.files.export.workbook import workbook_bytes
from dbcea.files.findings import Findings
from dbcea.files.job_list import read_job_list
from dbcea.files.reader import read_sheets
from dbcea.files.tables.answers import Answers
from dbcea.model.operation_texts import OperationText, texts_of
from tests.files.exports import START, WED, read, sheets, table
from tests.files.forms import problem_of
from tests.files.test_dispatch import choice_of, opened

AXLES = table("Job|Due|Product|Quantity", ["N1", WED, "Axle", 1], ["N2", WED, "axle", 1])
STEPPED = "Job|Product|Step|Stage|Operation|Time (min)"
COMES_BACK = [
    [None, "Axle", 10, "Turn", "Rough", 5],
    [None, "Axle", 20, "Mill", "Slot", 5],
    [None, "Axle", 30, "Turn", "Finish", 5],
]


def problem_with(headers, *rows, **more):
    return problem_of(read(Jobs=AXLES, Times=table(headers, *rows), **more))


def texts(problem):
    """Each job's texts along its route."""
    plan = plan_by_due_date(problem)
    found = texts_of(plan)
    return [[found[row] for row in plan.rows_of(job)] for job in range(len(problem.jobs))]


def exported(problem):
    reading = read_sheets(open_sheets("plan.xlsx", workbook_bytes(choice_of(problem)), Findings()), Answers())
    assert not any("Operation" in caution for caution in reading.findings.cautions)
    return problem_of(reading)


CASES = {
    "a second visit": (STEPPED, COMES_BACK, [["Rough", "Slot", "Finish"]] * 2),
    "a second visit with no Step": (
        "Product|Stage|Operation|Time (min)",
        [[row[1], *row[3:]] for row in COMES_BACK],
        [["Rough", "Slot", "Finish"]] * 2,
    ),
    "a second visit with no text": (
        STEPPED,
        [*COMES_BACK[:2], [None, "Axle", 30, "Turn", None, 5]],
        [["Rough", "Slot", ""]] * 2,
    ),
    "joined steps, one of them skipped": (
        STEPPED,
        [
            [None, "Axle", step, "Turn", text, time]
            for step, text, time in ((30, "Bore", 5), (10, "Face", 5), (20, "Knurl", 0))
        ],
        [["Face; Bore"]] * 2,
    ),
    "an alternative with its own text": (
        STEPPED,
        [[None, "Axle", 10, "Turn", "Turn flat", 5000], [None, "Axle", 10, "Mill", "Mill flat", 5]],
        [["Mill flat"]] * 2,
    ),
    "an alternative with no text": (
        STEPPED,
        [[None, "Axle", 10, "Turn", "Face", 5000], [None, "Axle", 10, "Mill", None, 5]],
        [["Face"]] * 2,
    ),
    "a job's own rows": (
        STEPPED,
        [
            *COMES_BACK,
            ["N1", None, 30, "Turn", "Polish", 9],
            ["N1", None, 20, "Mill", None, 9],
            ["N1", None, 40, "Wash", None, 1],
        ],
        [["Rough", "Slot", "Polish", ""], ["Rough", "Slot", "Finish"]],
    ),
    "a job that numbers its steps otherwise": (
        STEPPED,
        [*COMES_BACK[:2], ["N1", None, 1, "Turn", None, 9], ["N1", None, 2, "Mill", None, 9]],
        [["Rough", "Slot"]] * 2,
    ),
    "a whole route": (
        f"{STEPPED}|Whole route",
        [*COMES_BACK, ["N1", None, 10, "Turn", None, 9, "yes"]],
        [[""], ["Rough", "Slot", "Finish"]],
    ),
    "a description of the steps": (
        STEPPED.replace("Operation", "Description"),
        COMES_BACK,
        [["Rough", "Slot", "Finish"]] * 2,
    ),
    "a description of the product": (
        "Product|Description|Stage|Time (min)",
        [["Axle", "Rear axle", stage, 5] for stage in ("Turn", "Mill")],
        [["", ""]] * 2,
    ),
}


@pytest.mark.parametrize(("headers", "rows", "expected"), CASES.values(), ids=CASES)
def test_each_operation_has_its_text_and_keeps_it_when_stored_or_exported(headers, rows, expected):
    problem = problem_with(headers, *rows)
    assert texts(problem) == expected
    for again in (decode_problem(encode_problem(problem)), exported(problem)):
        assert (again.operation_texts, again.routing, texts(again)) == (
            problem.operation_texts,
            problem.routing,
            expected,
        )


@pytest.mark.parametrize("case", ["a second visit", "a second visit with no Step"])
def test_texts_stay_with_their_operations_when_earlier_steps_drop_out(case):
    problem = problem_with(CASES[case][0], *CASES[case][1])
    routing = problem.routing
    later = replace(problem, routing=routing.only(routing.position_of[routing.operation_of] == 2))
    assert texts(later) == texts(exported(later)) == [["Finish"]] * 2


def test_each_factory_may_have_its_own_text():
    plant = table("Factory|Stage|Machines", ["A", "Turn", 1], ["B", "Turn", 1])
    jobs = table("Job|Due|Product|Quantity|Factory", *([name, WED, "Axle", 1, name] for name in "AB"))
    times = table(
        "Product|Factory|Stage|Operation|Time", ["Axle", "A", "Turn", "By hand", 1], ["Axle", "B", "Turn", "CNC", 1]
    )
    assert texts(problem_of(read(Jobs=jobs, Times=times, Factories=plant))) == [["By hand"], ["CNC"]]


def test_the_most_exact_text_wins_and_of_equals_the_last():
    rows = [("N1", "", "", "Mill", None, "job"), ("", "Axle", "", "", None, "product"), ("", "", "", "Turn", 30, "old")]
    rows += [("", "Axle", "Works", "Mill", 20, "overruled"), ("", "", "", "Turn", 30, "new")]
    problem = replace(problem_with(STEPPED, *COMES_BACK), operation_texts=tuple(OperationText(*row) for row in rows))
    assert texts(problem) == texts(exported(problem)) == [["product", "job", "product"], ["", "", "new"]]


def test_a_plant_without_texts_sees_nothing_of_them():
    problem = problem_of(read())
    assert b"operation_texts" not in zlib.decompress(encode_problem(problem))
    book = opened(workbook_bytes(choice_of(problem)))
    assert not any("Operation" in str(cell) for sheet in book for cell in (sheet.title, *next(sheet.values)))
    assert "Operation" not in views.operations(plan_by_due_date(problem)).headers


def test_the_csv_has_the_text_at_its_end():
    problem = problem_with(STEPPED, *COMES_BACK)
    plain, worded = (views.operations(plan_by_due_date(p)) for p in (replace(problem, operation_texts=()), problem))
    assert (worded.headers, worded.rows[0][-1]) == ([*plain.headers, "Operation"], "Rough")


def test_a_sheet_of_texts_means_nothing_in_an_older_format():
    given = sheets(**{"Operation texts": table("Product|Stage|Operation", ["hub", "wash", "Rinse"])})
    assert texts(problem_of(read_sheets(given, Answers())))[1] == ["", "Rinse"]
    assert problem_of(read_sheets([replace(sheet, format=4) for sheet in given], Answers())).operation_texts == ()


def test_a_saved_plant_keeps_its_products_texts_and_not_its_jobs():
    problem = problem_with(STEPPED, *CASES["a job's own rows"][1])
    reading = read_sheets([grid.as_sheet("run") for grid in input_grids(problem)], Answers())
    plant = [grid.as_sheet("plant") for grid in plant_only(cleaned(reading.tables, Answers()))]
    week = sheets(Jobs=AXLES, Times=None, Factories=None, Settings=None)
    again = problem_of(read_sheets([*week, *plant], Answers({"Plan start": str(START)})))
    assert texts(again) == [["Rough", "Slot", "Finish"]] * 2


def test_a_new_job_list_has_its_own_texts_and_is_not_troubled_by_the_plans():
    planned = problem_with(STEPPED, *CASES["a job's own rows"][1])
    jobs = table("Job|Due|Product|Quantity", ["N3", WED, "Axle", 1])
    own = table("Job|Step|Stage|Operation|Time (min)", ["N3", 20, "Mill", "Keyway", 4])
    for times, expected in ((None, ["", "", ""]), (own, ["", "Keyway", ""])):
        given = sheets(Jobs=jobs, Times=times, Factories=None, Settings=None)
        listed = problem_of(reading := read_job_list(given, Answers(), Findings(), planned))
        assert (texts(listed), list(reading.findings.cautions)) == ([expected], [])
