import json
from datetime import datetime, timedelta

import openpyxl
import pytest

from dbcea import InputError, read_problem, solve, write_excel
from dbcea.algorithms.solver import ALGORITHMS
from dbcea.analysis.real_times import real_times
from dbcea.cli import main
from dbcea.files.findings import Findings
from dbcea.files.news.progress import read_progress
from dbcea.files.news.reader import reportable
from dbcea.files.plan_reader import read_plan
from dbcea.files.reader import open_paths, read_sheets
from dbcea.files.tables.answers import Answers
from dbcea.model.calendar import HOUR
from dbcea.progress.reports import Status

HEADERS = ["Job", "Stage", "Actual start", "Actual end", "Done"]
START = datetime(2027, 3, 1)


def workbook(folder, *rows, headers=HEADERS, title="Progress", now=10, machines=1, dated=False, sites=("P",)):
    """One Cut and one Paint machine. A takes 4 and 3 h, B 2 and 2 h."""
    stages = [(site, stage) for site in sites for stage in ("Cut", "Paint")]
    sheets = {
        "Jobs": [
            ["Job", "Due", "Weight", "Quantity", *(f"{site} / {stage}" for site, stage in stages)],
            ["A", 14, 2.5, 200, *[4, 3] * len(sites)],
            ["B", 15, 1, None, *[2, 2] * len(sites)],
        ],
        "Factories": [["Factory", "Stage", "Machines"], *([*stage, machines] for stage in stages)],
        "Settings": [["Setting", "Value"], ["Now", now], ["Plan start", START if dated else None]],
        title: [headers, *rows],
    }
    book = openpyxl.Workbook(write_only=False)
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append([cell[0] if isinstance(cell, tuple) else cell for cell in line])
            for column, cell in enumerate(line, 1):
                if isinstance(cell, tuple):
                    sheet.cell(sheet.max_row, column).number_format = cell[1]
    book.save(folder / "plant.xlsx")
    return folder / "plant.xlsx"


def at(hour):
    return START + timedelta(hours=hour)


def best(path):
    plan = solve(read_problem(path), evaluations=500, workers=1).pick("delay")
    return plan.finish[0] / HOUR, plan.twd


def findings_of(path):
    return read_sheets(open_paths([path], Answers(), Findings()), Answers()).findings


@pytest.mark.parametrize(
    ("row", "finish", "twd"),
    [(["A", "Cut", 7, None, "50%"], 15, 4.5), (["A", "Cut", 7], 14, 1), (["A", "Paint", 9], 12, 0)],
)
def test_the_three_values_from_the_command_line(tmp_path, row, finish, twd):
    assert main(["solve", str(workbook(tmp_path, row)), "--evaluations", "500", "--out", str(tmp_path / "r.json")]) == 0
    plan = json.loads((tmp_path / "r.json").read_text())["solutions"][-1]
    assert (max(op["end"] for op in plan["operations"] if op["job"] == "A"), plan["twd"]) == (finish, twd)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_honours_progress_or_refuses_it_by_name(tmp_path, algorithm):
    problem = read_problem(workbook(tmp_path, ["A", "Cut", 7, None, "50%"]))
    if algorithm == "milp":
        with pytest.raises(ValueError, match="cannot handle progress"):
            solve(problem, algorithm=algorithm)
    else:
        assert solve(problem, algorithm=algorithm, evaluations=300, workers=1).pick("delay").twd == 4.5


@pytest.mark.parametrize(
    ("done", "finish"),
    [((0.5, "0%"), 15), (0.5, 15), (100, 15), ("100 pcs", 15), (1, 16.98), ((1, "0%"), 13), ("x", 13), (0, 17)],
)
def test_done_is_a_share_pieces_or_a_tick(tmp_path, done, finish):
    plan = solve(read_problem(workbook(tmp_path, ["A", "Cut", 7, None, done], ["B", "Paint", 1, 3])), evaluations=99)
    assert plan.pick("delay").finish[0] / HOUR == pytest.approx(finish)


@pytest.mark.parametrize(
    ("title", "headers", "rows"),
    [
        (
            "Sheet1",
            ["Order", "Activity", "Work center", "Actual start date", "Actual start time", "Actual finish date",
             "Actual finish time", "Yield", "Final confirmation"],
            [["A", "0010", "Cut", "2027-03-01", "07:00:00", "2027-03-01", "08:00:00", 60, None],
             ["A", "0010", "Cut", "2027-03-01", "08:30:00", "2027-03-01", "09:30:00", 40, None],
             ["Z", "0010", "Cut", "2027-02-01", "08:00:00", "2027-02-01", "09:00:00", 9, "X"]],
        ),
        ("Blatt", ["Auftrag", "Arbeitsplatz", "Ist-Start", "Ist-Ende", "Gutmenge"], [["a", "Cut", at(7), None, 100]]),
        (
            "Job Card",
            ["Work Order", "Workstation", "Actual Start Date", "Total Time in Mins", "Total Completed Qty"],
            [["A", "Cut", at(7), 180, 100]],
        ),
        (
            "Confirmations",
            ["Order No.", "Work Center No.", "Posting Date", "Starting Time", "Ending Time", "% complete"],
            [["A", "Cut", START, "07:00", None, 50]],
        ),
    ],
)  # fmt: skip
def test_confirmations_as_erps_export_them(tmp_path, title, headers, rows):
    assert best(workbook(tmp_path, *rows, headers=headers, title=title, dated=True)) == (15, 4.5)


def test_a_plain_start_is_a_planned_one_until_the_status_says_otherwise(tmp_path):
    rows = ["A", "Cut", at(7), at(11), "In Progress"], ["B", "Cut", at(11), at(13), "Waiting"]
    headers = ["Manufacturing Order", "Work Center", "Start", "End", "Status"]
    assert best(workbook(tmp_path, *rows, headers=headers, dated=True)) == (14, 1)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([["A", "Cut", 7, 6]], {}, "cell D2: Job A at Cut ends before it starts. .* cell C2"),
        ([["A", "Cut", 7], ["B", "Cut", 8]], {}, "cell C3: Jobs A and B are both running on P / Cut / M1.* cell C2"),
        ([["A", "Cut", 11]], {}, "cell C2: Job A at Cut starts after Now"),
        ([["A", "Cut", 7, 10.5]], {}, "cell D2: Job A at Cut ends after Now"),
        ([["A", "Cut", 7, None, "140%"]], {}, "cell E2: .* more than 100%"),
        ([["B", "Cut", 7, None, 40]], {}, "cell E2: .* no quantity"),
        ([["A", "Cut", 7, None, "nearly"]], {}, "cell E2: .* does not say how much"),
        ([["Q", "Cut", 7]], {}, 'cell A2: There is no job "Q"'),
        ([["A", "Cute", 7]], {}, 'cell B2: There is no stage "Cute"'),
        ([["A", "Cut", 7]], {"sites": "PQ"}, "cell B2: Job A could be in P or Q"),
        ([["A", "Cut", 7]], {"now": None}, 'row 1: Progress needs the setting "Now"'),
    ],
)
def test_contradictions_name_their_cells(tmp_path, rows, options, message):
    with pytest.raises(InputError, match=f"plant.xlsx, sheet Progress, {message}"):
        read_problem(workbook(tmp_path, *rows, **options))


def test_an_empty_table_needs_no_now(tmp_path):
    assert read_problem(workbook(tmp_path, ["A", "Cut"], now=None)).locks == ()


def test_running_jobs_share_out_a_stages_machines(tmp_path):
    problem = read_problem(workbook(tmp_path, ["A", "Cut", 7], ["B", "Cut", 9], machines=2))
    assert sorted(lock.machine for lock in problem.locks) == [0, 1]


@pytest.mark.parametrize("row", [["A", "Cut", "Q", 7, None], ["A", "Cut", "Q", None, "x"]])
def test_a_job_under_way_stays_in_its_factory(tmp_path, row):
    path = workbook(tmp_path, row, headers=["Job", "Stage", "Factory", "Actual start", "Done"], sites="PQ")
    assert read_problem(path).possible.tolist() == [[False, True], [True, True]]


def test_what_cannot_be_shown_as_reported_is_named(tmp_path):
    cautions = "".join(findings_of(workbook(tmp_path, ["A", "Cut", 1, 5], ["B", "Cut", 4])).cautions)
    assert "cell C3: this starts before the end in cell D2" in cautions
    assert "1 operation running for longer than planned, and taken to end at Now" in cautions


def test_an_export_reads_back_with_its_real_and_planned_times(tmp_path):
    problem = read_problem(workbook(tmp_path, ["B", "Cut", 1, 4], ["A", "Cut", 7, None, "50%"]))
    result = solve(problem, evaluations=300, workers=1)
    write_excel(result, tmp_path / "plan.xlsx")
    again = read_problem(tmp_path / "plan.xlsx")
    assert (again.jobs, again.locks, again.ticks.tolist()) == (problem.jobs, problem.locks, problem.ticks.tolist())
    sheets = open_paths([tmp_path / "plan.xlsx"], Answers(), Findings())
    assert read_plan(sheets, again, Answers()).operations == result.pick().operations
    assert real_times(again) == [("", "Cut", 1, 2 * HOUR, 3 * HOUR)]
    assert list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Real against planned times"].values)[1] == (
        "Cut",
        1,
        2,
        3,
        50,
    )


def test_our_own_dispatch_list_is_filled_in_with_ticks_and_times_of_day(tmp_path):
    result = solve(read_problem(workbook(tmp_path, now=None, dated=True)), evaluations=300, workers=1)
    write_excel(result, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    sheet = book["Dispatch P"]
    for header in {"Done", "Actual start", "Actual end"} - {cell.value for cell in sheet[1]}:
        sheet.cell(1, sheet.max_column + 1, header)
    column = {cell.value: cell.column for cell in sheet[1]}
    rows = {(row[column["Job"] - 1].value, row[column["Stage"] - 1].value): row[0].row for row in sheet.iter_rows()}
    for key, header, value in ((("B", "Cut"), "Done", "x"), (("A", "Cut"), "Actual start", "7:00")):
        sheet.cell(rows[key], column[header], value)
    book.save(path)

    with pytest.raises(InputError, match="what time is it now"):
        read_problem(path)
    assert read_problem(path, settings={"Now": at(10)}).locks == ((0, 0, 7 * HOUR),)
    plan, findings = result.pick(), Findings()
    problem = reportable(plan.problem, [], 10 * HOUR)
    reported = read_progress(open_paths([path], Answers(), findings), Answers(), findings, plan, problem).reported
    assert {(job, r.status, r.start) for job, r, _ in reported} == {
        (0, Status.RUNNING, 7 * HOUR),
        (1, Status.FINISHED, None),
    }
    assert not findings.blocked
