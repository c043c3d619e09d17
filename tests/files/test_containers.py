import io
import zipfile

import pytest
import xlsxwriter

from dbcea.files.sheet import Broken
from tests.files import forms
from tests.files.forms import FACTORIES, HOURS, JOBS, delimited, hours, jobs_with, problem_of, read_files, refusal, said

PLANT = {"plant.csv": delimited(FACTORIES)}


@pytest.mark.parametrize("write", [forms.xlsx, forms.xls, forms.ods, forms.html_page, forms.xml_2003])
@pytest.mark.parametrize("name", ["plan.xls", "plan.xlsm", "plan.csv"])
def test_a_workbook_is_told_by_its_content(write, name):
    assert hours(read_files({name: write({"x": FACTORIES, "y": JOBS})})) == HOURS


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("sep_line", [False, True])
def test_delimited_text(delimiter, encoding, sep_line):
    data = delimited(jobs_with("Job", "Größe, 1; 2"), delimiter, encoding, f"sep={delimiter}\r\n" * sep_line)
    reading = read_files({"jobs.xls": data} | PLANT)
    assert (problem_of(reading).jobs[0].name, hours(reading)) == ("Größe, 1; 2", HOURS[:1])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Größe", "Müller"]),
        ("cp1252", ["Café"]),
        ("cp1252", ["Señor", "São João", "Søren"]),
        ("cp1250", ["Łódź", "Gdańsk"]),
        ("cp1250", ["Plzeň", "Třebíč", "Děčín"]),
        ("cp1251", ["Заказ", "Москва"]),
        ("cp1253", ["Αθήνα", "Παραγγελία"]),
        ("gb18030", ["订单一", "北京"]),
        ("gb18030", ["上海"]),
        ("cp932", ["注文", "とうきょう"]),
    ],
)
def test_legacy_encodings_are_worked_out_and_reported(encoding, names):
    reading = read_files({"jobs.csv": delimited(jobs_with("Job", *names), ";", encoding)} | PLANT)
    assert [job.name for job in problem_of(reading).jobs] == names
    assert f"read as {encoding}" in said(reading)


def test_the_encoding_can_be_given():
    reading = read_files(
        {"jobs.csv": delimited(jobs_with("Job", "Köln"), encoding="cp850")} | PLANT, {"Encoding": "cp850"}
    )
    assert problem_of(reading).jobs[0].name == "Köln"


def test_html_spans_are_merged_cells():
    page = (
        "<table><tr><th>Factory<th>Stage<th>Machines<tr><td rowspan=2>North<td>Cut<td>1<tr>"
        "<td>Paint<td>2<tr><td rowspan=2>South<td>Cut<td>1<tr><td>Paint<td>1</table>"
    )
    assert hours(read_files({"plant.xls": page.encode(), "jobs.csv": delimited(JOBS)})) == HOURS


def test_the_benchmarks_text_format():
    problem = problem_of(read_files({"x.txt": b"2 2 1\r\n1 2\r\n\r\n1\r\n3 4\r\n5 6\r\n1 3\r\n10 20\r\n"}))
    assert (problem.ticks // 3600).tolist() == [[3, 5, 5], [4, 6, 6]]
    assert [(job.name, job.weight, job.due_tick) for job in problem.jobs] == [("J1", 2.5, 36_000), ("J2", 1, 72_000)]
    assert str(problem.machines[2]) == "F1 / S2 / M2"
    assert "take 11 more numbers, not 3" in refusal(read_files({"x.txt": b"2 2 1\n1 2\n1"}))
    assert 'Line 2 has "x"' in refusal(read_files({"x.txt": b"2 2 1\n1 x\n1"}))


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as package:
        for name, data in parts.items():
            package.writestr(name, data)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(500) + "EncryptedPackage".encode("utf-16-le"), "password-protected"),
        (zipped({"content.xml": "x", "META-INF/manifest.xml": "<encryption-data/>"}), "password-protected"),
        (b"", "empty"),
        ("Job,Due\nGröße,1\n".encode() + b"\xff,2", "damaged letter in line 3"),
        (b"%PDF-1.7", "not a spreadsheet"),
        (forms.xlsx({"Jobs": JOBS})[:900], "damaged"),
        (b'Job,Due\n"A,1\nB,2\nC,3\n', "quotation mark in row 2"),
    ],
    ids=range(7),
)
def test_a_file_that_cannot_be_read_is_named_with_its_cause(data, message):
    assert refusal(read_files({"jobs.xlsx": data})).startswith("jobs.xlsx: ")
    assert message in refusal(read_files({"jobs.xlsx": data}))


@pytest.mark.parametrize(
    ("stored", "expected"), [(7, 7), ("#REF!", Broken("#REF!")), (0, Broken("a formula with no stored value"))]
)
def test_a_formula_reads_as_its_stored_value(stored, expected):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        book.add_worksheet().write_formula("A1", "=3+4", None, stored)
    assert read_files({"x.xlsx": stream.getvalue()}).tables[0].sheet.rows[0].cells == {0: expected}
