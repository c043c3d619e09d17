import io
import shutil
import subprocess
from dataclasses import replace
from datetime import datetime
from functools import cache

import numpy as np
import openpyxl
import pytest

from dbcea import read_problem
from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.choice import Choice, Stamp
from dbcea.analysis.figures import point_of
from dbcea.files.containers.detect import open_sheets
from dbcea.files.export.floor_lists import dispatch_bytes
from dbcea.files.export.paper import Paper
from dbcea.files.export.workbook import workbook_bytes
from dbcea.files.findings import Findings
from dbcea.files.plan_reader import read_plan
from dbcea.files.tables.answers import Answers
from dbcea.model.calendar import HOUR
from dbcea.model.carrying_over import started_at
from dbcea.model.problem import Job, Lock, Machine, Problem
from tests.conftest import SAMPLES
from tests.workbooks import floor_lists, operations

MONDAY = datetime(2027, 3, 22, 6)
STAMP = Stamp(3, datetime(2027, 3, 24, 5, 45))
PRINTED = "Revision 3, issued Wed 24 Mar 2027 05:45"


def back_to_back(counts, hours=1, now=0, product="", start=MONDAY):
    """Machine Mn makes that many jobs, named n-0, n-1 and so on, from the plan's start."""
    places = [(machine, number) for machine, count in enumerate(counts) for number in range(count)]
    jobs = tuple(Job(f"{machine}-{number}", 999 * HOUR, product=product) for machine, number in places)
    machines = tuple(Machine("P&G", "Cut", f"M{machine}") for machine in range(len(counts)))
    rows = [Lock(job, machine, number * hours * HOUR) for job, (machine, number) in enumerate(places)]
    problem = Problem(jobs, machines, np.full((len(jobs), len(machines)), hours * HOUR), plan_start=start)
    problem = replace(problem, now_tick=now, locks=tuple(row for row in rows if row.start_tick < now))
    plan = started_at(problem, *np.array(rows).T)
    return Choice(plan, [point_of(plan)], 0, stamp=STAMP)


def choice_of(problem):
    plan = plan_by_due_date(problem)
    return Choice(plan, [point_of(plan)], 0, stamp=STAMP)


@cache
def sample_choice(name):
    return choice_of(read_problem(SAMPLES / f"{name}.xlsx"))


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


@pytest.mark.parametrize(("start", "unit"), [(MONDAY, ""), (None, " (h)")])
def test_both_lists_have_empty_columns_to_fill_in(start, unit):
    choice = back_to_back([2], start=start)
    for row in (floor_lists(opened(dispatch_bytes(choice, 0)))[0], operations(opened(workbook_bytes(choice)))[0]):
        columns = ("Job", "Stage", "Factory", "Machine", f"Actual start{unit}", f"Actual end{unit}", "Done")
        assert [row[column] for column in columns] == ["0-0", "Cut", "P&G", "M0", None, None, None]


def test_the_export_starts_at_now_and_still_carries_the_whole_plan():
    choice = back_to_back([4], now=2 * HOUR + 60)
    data = workbook_bytes(choice)
    sheet = opened(data)["Dispatch P&G"]
    assert [sheet.row_dimensions[row].hidden for row in range(2, 6)] == [True, True, False, False]
    again = read_plan(open_sheets("plan.xlsx", data, Findings()), choice.problem, Answers())
    assert again.operations == choice.schedule.operations


def test_rows_of_two_lines_get_their_height_and_still_fit_their_pages():
    paper, lines = Paper(landscape=True, scale=70), [1, 2, 2] * 50
    pages = paper.pages([range(3), range(3, 150)], lines)
    assert [row for page in pages for row in page] == list(range(150))
    for page in pages:
        heights = paper.row_heights(lines[page.start : page.stop])
        assert sum(heights) <= paper.room
        assert all(height >= 13 * lines[row] for row, height in zip(page, heights, strict=True))


def test_a_plan_is_read_from_an_export_without_its_views(plant_result):
    choice = plant_result.choice()
    sheets = open_sheets("plan.xlsx", workbook_bytes(choice), Findings(), with_views=False)
    assert {sheet.name.split()[0] for sheet in sheets} == {"Dispatch", "Input"}
    assert read_plan(sheets, choice.problem, Answers()).start.tolist() == choice.schedule.start.tolist()


def test_a_dispatch_sheet_is_ready_to_print(plant_result):
    sheet = opened(workbook_bytes(plant_result.choice("balanced")))["Dispatch Leeds"]
    assert (sheet.freeze_panes, sheet.print_title_rows, sheet.page_setup.orientation) == ("A2", "$1:$1", "landscape")
    assert sheet.oddHeader.right.text.strip() == "Not issued"
    assert not getattr(sheet.sheet_properties.pageSetUpPr, "fitToPage", False)  # Excel would ignore the breaks
    late = [cell.value for cell in sheet[1]].index("Late")
    assert {(bool(row[late].value), row[0].font.b) for row in list(sheet.rows)[1:]} == {(True, True), (False, False)}


def printed(data, folder):
    """The text of each page, as LibreOffice prints a workbook."""
    if not (shutil.which("soffice") and shutil.which("pdftotext")):
        pytest.skip("It needs LibreOffice")
    (folder / "book.xlsx").write_bytes(data)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, folder / "book.xlsx"]
    subprocess.run(command, check=True, capture_output=True)
    text = subprocess.run(["pdftotext", "-layout", folder / "book.pdf", "-"], check=True, capture_output=True)
    return text.stdout.decode().split("\f")[:-1]


def test_a_machines_week_prints_on_one_page_and_every_page_has_the_revision(tmp_path):
    pages = printed(workbook_bytes(back_to_back([12, 12, 60], now=2 * HOUR)), tmp_path)
    assert all(PRINTED in page for page in pages)
    assert [page.count(" Cut ") for page in pages if "Dispatch P&G" in page] == [20, 58]


def test_the_export_can_start_at_a_later_now():
    sheet = opened(workbook_bytes(back_to_back([4], now=HOUR), 3 * HOUR))["Dispatch P&G"]
    assert [sheet.row_dimensions[row].hidden for row in range(2, 6)] == [True, True, True, False]


@pytest.mark.parametrize("sample", ["machine_shop", "trailer_works"])
def test_in_every_table_of_an_export_values_are_aligned_as_their_headers(sample):
    book = opened(workbook_bytes(sample_choice(sample)))
    for column in (column for sheet in book if not sheet.title.startswith("Gantt") for column in sheet.columns):
        looks = {(cell.alignment.horizontal, cell.alignment.indent) for cell in column if cell.value is not None}
        assert len(looks) == 1, (column[0].parent.title, column[0].value)
        assert column[0].alignment.horizontal


def test_the_export_has_texts_and_hand_overs_and_stays_legible():
    choice = sample_choice("trailer_works")
    book = opened(data := workbook_bytes(choice))
    row = next(row for row in operations(book) if (row["Job"], row["Stage"]) == ("T201-C", "Welding"))
    assert [row[column] for column in ("Operation", "Comes from", "Goes to", "Crew", "People", "Wait after (h)")] == [
        *("Weld frame and drawbar", "Cutting", "Painting", "Welders", 1, None)
    ]
    assert book["Dispatch York"].page_setup.scale >= 50
    again = read_plan(open_sheets("plan.xlsx", data, Findings()), choice.problem, Answers())
    assert again.operations == choice.schedule.operations
