import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest

from dbcea.files.export.book import Book
from dbcea.files.export.gantt_sheet import write_gantt
from tests.problems import line, schedule


def saved(book, folder):
    (folder / "book.xlsx").write_bytes(book.close())
    return folder / "book.xlsx"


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


def test_the_gantt_sheet_tells_cancelled_from_on_time_and_late(tmp_path):
    problem = line([1, 1, 1], [9, 0, 0])
    problem = replace(problem, jobs=(*problem.jobs[:2], replace(problem.jobs[2], cancelled=True)))
    write_gantt(book := Book(), schedule(problem, (0, 0, 0, 1), (1, 0, 1, 2), (2, 0, 2, 3)))
    sheet = openpyxl.load_workbook(saved(book, tmp_path)).active
    colours = {cell.value: cell.fill.fgColor.rgb for cell in sheet[5][2:] if cell.value}
    assert list(colours) == ["A", "! B", "× C"]
    assert len(set(colours.values())) == 3
    assert "×: cancelled" in sheet["C2"].value
