import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from datetime import datetime
from xml.etree import ElementTree

import openpyxl
import pytest

from dbcea import write_excel
from dbcea.files.export.book import Book
from dbcea.files.export.dispatch_sheet import write_dispatch
from dbcea.files.export.gantt_sheet import write_gantt
from dbcea.files.export.grid import Grid
from tests.problems import line, schedule
from tests.workbooks import records


def saved(book, folder):
    (folder / "book.xlsx").write_bytes(book.close())
    return folder / "book.xlsx"


def dispatch_list(stages, columns, width):
    headers = ["Factory", "Stage", "Machine", *(f"Fact {number}" for number in range(columns))]
    rows = [["P&G", f"S{stage}", "M1", *["x" * width] * columns] for stage in range(stages) for _ in range(3)]
    return Grid("P&G", headers, rows)


def test_a_dispatch_sheet_is_ready_to_print(plant_result, tmp_path):
    write_excel(plant_result, tmp_path / "plan.xlsx", "balanced")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Dispatch Leeds"]
    rows = records(sheet)
    assert isinstance(rows[0]["Start"], datetime)
    assert (sheet.freeze_panes, sheet.print_title_rows, sheet.page_setup.orientation) == ("A2", "$1:$1", "landscape")
    assert sheet.auto_filter.ref
    assert [rows[page.id - 1]["Stage"] for page in sheet.row_breaks.brk] == ["Bending", "Welding", "Painting"]
    assert not getattr(sheet.sheet_properties.pageSetUpPr, "fitToPage", False)  # Excel would ignore the breaks
    assert 40 <= sheet.page_setup.scale < 100
    assert {(bool(row["Late"]), sheet.cell(n, 1).font.b) for n, row in enumerate(rows, 2)} == {
        (True, True),
        (False, False),
    }


def test_a_sheet_without_breaks_is_fitted_to_the_width_of_the_page(tmp_path):
    write_dispatch(book := Book(), dispatch_list(stages=1, columns=9, width=20))
    sheet = openpyxl.load_workbook(saved(book, tmp_path)).active
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("P&G Plant", "P&&G Plant"),
        ("R&D &[Picture] &P &", "R&&D &&[Picture] &&P &&"),
        ("12 Mill\nRoad\x00", "12 Mill Road"),
        ("&" * 200, "&&" * 125),
        ("x" + "&" * 200, "x" + "&&" * 124),
        ("x" + "🏭" * 200, "x" + "🏭" * 124),
    ],
    ids=range(6),
)
def test_the_print_header_holds_any_name_as_text(name, printed, tmp_path):
    (book := Book()).sheet(name)
    with zipfile.ZipFile(saved(book, tmp_path)) as parts:
        sheet = ElementTree.fromstring(parts.read("xl/worksheets/sheet1.xml"))
    assert sheet.findtext(".//{*}oddHeader") == f"&L&B {printed}"


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_each_stage_prints_on_one_page_however_wide_the_list(tmp_path):
    book = Book()
    for columns, width in ((2, 5), (8, 14), (30, 8), (12, 60)):
        write_dispatch(book, dispatch_list(3, columns, width))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, saved(book, tmp_path)]
    subprocess.run(command, check=True, capture_output=True)
    assert len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "book.pdf").read_bytes())) == 4 * 3


def test_the_gantt_sheet_tells_cancelled_from_on_time_and_late(tmp_path):
    problem = line([1, 1, 1], [9, 0, 0])
    problem = replace(problem, jobs=(*problem.jobs[:2], replace(problem.jobs[2], cancelled=True)))
    write_gantt(book := Book(), schedule(problem, (0, 0, 0, 1), (1, 0, 1, 2), (2, 0, 2, 3)), 0)
    sheet = openpyxl.load_workbook(saved(book, tmp_path)).active
    colours = {cell.value: cell.fill.fgColor.rgb for cell in sheet[5][2:] if cell.value}
    assert list(colours) == ["A", "! B", "× C"]
    assert len(set(colours.values())) == 3
    assert "×: cancelled" in sheet["C2"].value
