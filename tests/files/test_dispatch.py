import io
import shutil
import subprocess
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pytest

from dbcea.analysis.choice import Choice, Stamp
from dbcea.analysis.figures import point_of
from dbcea.files.containers.detect import open_sheets
from dbcea.files.export.dispatch_sheet import dispatch_bytes
from dbcea.files.export.paper import Paper
from dbcea.files.export.workbook import workbook_bytes
from dbcea.files.findings import Findings
from dbcea.files.plan_reader import read_plan
from dbcea.files.tables.answers import Answers
from dbcea.model.calendar import DAY, HOUR
from dbcea.model.carrying_over import started_at
from dbcea.model.problem import Job, Lock, Machine, Problem
from tests.workbooks import operations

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


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def listed(data):
    return [row["Job"] for row in operations(opened(data))]


def test_the_floors_list_holds_a_week_from_now_with_what_is_under_way():
    choice = back_to_back([12, 2], hours=24)
    assert listed(dispatch_bytes(choice, 2 * DAY + HOUR)) == [f"0-{number}" for number in range(2, 10)]
    assert listed(dispatch_bytes(choice, -30 * DAY))[-3:] == ["0-7", "1-0", "1-1"]
    assert listed(dispatch_bytes(choice, 30 * DAY)) == []


def test_work_that_is_behind_stays_on_the_list():
    choice = back_to_back([3])
    assert listed(dispatch_bytes(choice, 2 * HOUR, choice.schedule.end + HOUR)) == ["0-1", "0-2"]


@pytest.mark.parametrize(("start", "unit"), [(MONDAY, ""), (None, " (h)")])
def test_both_lists_have_empty_columns_to_fill_in(start, unit):
    choice = back_to_back([2], start=start)
    for data in (dispatch_bytes(choice, 0), workbook_bytes(choice)):
        row = operations(opened(data))[0]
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
    pages = paper.pages([range(3), range(3, 150)], lines, shared=True)
    assert [row for page in pages for row in page] == list(range(150))
    for page in pages:
        heights = paper.row_heights(lines[page.start : page.stop])
        assert sum(heights) <= paper.room
        assert all(height >= 13 * lines[row] for row, height in zip(page, heights, strict=True))


def test_a_list_that_is_long_and_wide_takes_more_pages_and_stays_legible():
    sheet = opened(dispatch_bytes(back_to_back([100], product="x" * 60), 0)).active
    assert (sheet.page_setup.orientation, len(sheet.row_breaks.brk)) == ("landscape", 1)
    assert sheet.page_setup.scale > 60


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


@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="It needs LibreOffice")
def test_a_machines_week_prints_on_one_page_and_every_page_has_the_revision(tmp_path):
    books = {
        "usual": dispatch_bytes(back_to_back([3, 33, 20]), 0),
        "long": dispatch_bytes(back_to_back([100, 5]), 0),
        "wide": dispatch_bytes(back_to_back([45, 45], product="x" * 60), 0),
        "endless": dispatch_bytes(back_to_back([160]), 0),
        "export": workbook_bytes(back_to_back([12, 12, 60], now=2 * HOUR)),
    }
    for name, data in books.items():
        (tmp_path / f"{name}.xlsx").write_bytes(data)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, *tmp_path.glob("*.xlsx")]
    subprocess.run(command, check=True, capture_output=True)

    def rows_by_page(name):
        text = subprocess.run(["pdftotext", "-layout", tmp_path / f"{name}.pdf", "-"], check=True, capture_output=True)
        pages = text.stdout.decode().split("\f")[:-1]
        assert all(PRINTED in page for page in pages)
        return [page.count(" Cut ") for page in pages if "Dispatch P&G" in page]

    assert [rows_by_page(name) for name in ("usual", "long", "wide")] == [[3, 33, 20], [100, 5], [45, 45]]
    assert (len(rows_by_page("endless")), sum(rows_by_page("endless"))) == (2, 160)
    assert rows_by_page("export") == [20, 58]
