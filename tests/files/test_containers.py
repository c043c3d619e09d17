import io
import re
import zipfile
from datetime import date, datetime, timedelta
from email.message import EmailMessage

import pytest
import xlsxwriter

from dbcea.files.containers.detect import open_sheets
from dbcea.files.findings import Findings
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
        ("cp949", ["주문", "부산공장", "용접"]),
        ("cp950", ["訂單一", "台中廠", "焊接"]),
        ("cp1255", ["הזמנה", "חיפה", "ריתוך"]),
        ("cp1256", ["طلب", "القاهرة", "لحام"]),
        ("cp874", ["คำสั่งซื้อ", "กรุงเทพ", "เชื่อม"]),
        ("cp1251", ["вал", "втулка", "корпус"]),
        ("cp1251", ["РАМА", "ВАЛЫ"]),
        ("cp866", ["Заказ", "Москва"]),
        ("cp850", ["Gehäuse", "Träger", "Flügeltür", "Öse"]),
    ],
)
def test_legacy_encodings_are_worked_out_and_reported(encoding, names):
    reading = read_files({"jobs.csv": delimited(jobs_with("Job", *names), ";", encoding)} | PLANT)
    assert [job.name for job in problem_of(reading).jobs] == names
    assert f"read as {encoding}" in said(reading)


@pytest.mark.parametrize(
    ("encoding", "names", "doubtful"),
    [("cp1252", ["Größe"], False), ("cp949", ["부산공장", "용접"], False), ("cp850", ["Köln"], True)],
)
def test_only_a_doubtful_encoding_is_a_caution(encoding, names, doubtful):
    open_sheets("jobs.csv", delimited(jobs_with("Job", *names), ";", encoding), findings := Findings())
    assert (len(findings.notes), len(findings.cautions)) == (1, doubtful)


@pytest.mark.parametrize(
    ("declared", "encoding", "name"), [("ks_c_5601-1987", "cp949", "똠"), ("windows-874", "cp874", "ก")]
)
def test_a_page_names_its_code_page_as_windows_does(declared, encoding, name):
    assert cells(f'<meta charset="{declared}"><table><tr><td>{name}</table>'.encode(encoding)) == [[[name]]]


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


def cells(data):
    """Each sheet's rows of cells, as the container gives them."""
    sheets = open_sheets("x", data, findings := Findings())
    assert findings.messages() == []
    return [[list(row.cells.values()) for row in sheet.rows] for sheet in sheets]


@pytest.mark.parametrize("text", ["Job;Due\r\nA" + "\0" * 40 + ";1\0\r\n\0\0", "```csv\r\nJob;Due\r\nA;1\r\n```\r\n"])
def test_padding_and_a_code_fence_are_not_part_of_a_table(text):
    assert cells(text.encode()) == [[["Job", "Due"], ["A", "1"]]]


def repacked(data, rename=str, rewrite=bytes):
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        return zipped({rename(name): rewrite(package.read(name)) for name in package.namelist()})


@pytest.mark.parametrize("write", [forms.xlsx, forms.ods])
@pytest.mark.parametrize(
    "rename", [lambda name: name.replace("/", "\\"), str.upper, str.title, "/{}".format, "./{}".format]
)
def test_the_parts_of_a_zip_are_found_however_they_are_spelt(write, rename):
    assert hours(read_files({"x": repacked(write({"x": FACTORIES, "y": JOBS}), rename)})) == HOURS


def test_the_links_between_parts_may_have_backslashes_too():
    data = repacked(forms.xlsx({"x": JOBS}), rewrite=lambda part: part.replace(b"xl/", b"XL\\"))
    assert cells(data) == [JOBS]


def web_archive(pages, charset="utf-8", transfer="quoted-printable"):
    archive = EmailMessage()
    for name, page in pages.items():
        archive.add_related(page, "html", charset, transfer, headers=[f"Content-Location: file:///C:/x/{name}"])
    archive.add_related(b"<table><tr><td>no page", "image", "gif")
    return b"X-Document-Type: Worksheet\n" + bytes(archive)


@pytest.mark.parametrize("transfer", ["quoted-printable", "base64", "8bit"])
@pytest.mark.parametrize("charset", ["utf-8", "windows-1250"])
def test_a_web_archive_gives_the_tables_of_its_pages(charset, transfer):
    tables = {"tabstrip.htm": [["Jobs", "Plant"]], "1.htm": jobs_with("Job", "Łódź = 1"), "2.htm": FACTORIES}
    pages = {name: forms.html_page({"": rows}).decode() for name, rows in tables.items()}
    reading = read_files({"export.MHTML": web_archive(pages, charset, transfer)})
    assert (problem_of(reading).jobs[0].name, hours(reading), len(reading.tables)) == ("Łódź = 1", HOURS[:1], 2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_web_archive_may_begin_with_a_byte_order_mark(encoding):
    archive = web_archive({"1.htm": "<table><tr><td>Größe</table>"}, transfer="8bit").decode()
    assert cells(archive.replace("\n", "\r\n").encode(encoding)) == [[["Größe"]]]


def test_a_web_archive_that_is_cut_off_is_refused():
    archive = web_archive({"1.htm": forms.html_page({"": JOBS}).decode()}, transfer="8bit")
    assert "cut off" in refusal(read_files({"x.mht": archive[: archive.index(b"<tr><td>B")]} | PLANT))


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ('<td x:num="1500">1.500', [1500]),
        ('<td x:num="8.3333E-2">0,08', [0.083333]),
        ('<td sdval="-2.5">2,50-', [-2.5]),
        ('<td x:num="46480">03/04/2027', [date(2027, 4, 3)]),
        ('<td x:num="46480.25">4/3/27 6:00', [datetime(2027, 4, 3, 6)]),
        ('<td x:num="71">0071', ["0071"]),
        ('<td x:num="0.0625">1:30', ["1:30"]),
        ('<td x:num="0.4">40%', ["40%"]),
        ('<td colspan=2 style="mso-ignore:colspan">A long name<td x:num>7', ["A long name", "7"]),
    ],
)
def test_a_web_page_from_a_spreadsheet_gives_its_stored_numbers(cell, expected):
    assert cells(f"<table><tr>{cell}</table>".encode()) == [[expected]]


def with_built_in_format(number, value, kind):
    if kind == "xlsx":
        data = forms.xlsx({"x": [[forms.Formatted(value, "0.00")]]})
        return repacked(data, rewrite=lambda part: part.replace(b'numFmtId="2"', b'numFmtId="%d"' % number))
    data = forms.xls({"x": [[forms.Formatted(value, "0.00")]]})
    style = re.compile(rb"(\xe0\x00\x14\x00..)\x02\x00", re.DOTALL)  # an XF record, up to its number format
    return style.sub(lambda match: match[1] + number.to_bytes(2, "little"), data)


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize(
    ("numbers", "value", "expected"),
    [
        ([*range(27, 32), *range(34, 37), *range(50, 59), *range(71, 75), 81], 46480, date(2027, 4, 3)),
        ([*range(32, 36), 52, 53, 55, 56, 75, 76, 78, 79, 80], 0.0625, timedelta(minutes=90)),
        ([79], 1.25, timedelta(hours=30)),
        ([77], 46480, datetime(2027, 4, 3)),
        ([59, 60, 67, 70], 46480, 46480),
    ],
)
def test_the_built_in_formats_of_asian_editions(kind, numbers, value, expected):
    read = {number: cells(with_built_in_format(number, value, kind)) for number in numbers}
    assert read == {number: [[[expected]]] for number in numbers}


@pytest.mark.parametrize(
    ("text", "style", "expected"),
    [
        ("PT1H30M", "[h]:mm", timedelta(minutes=90)),
        ("P1DT6H0M0.000S", "General", timedelta(hours=30)),
        ("PT0.5H", "h:mm", timedelta(minutes=30)),
        ("-PT45S", "mm:ss", timedelta(seconds=-45)),
        ("01:30:00.00000000000000000", "h:mm", timedelta(minutes=90)),
        ("1899-12-30T01:30:00", "h:mm", timedelta(minutes=90)),
        ("1900-01-01T06:00:00", "[h]:mm", timedelta(hours=30)),
        ("2027-04-03", "General", date(2027, 4, 3)),
        ("2027-04-03T00:00:00Z", "yyyy-mm-dd", date(2027, 4, 3)),
        ("2027-04-03", "yyyy-mm-dd hh:mm", datetime(2027, 4, 3)),
        ("2027-04-03T13:59:59.99999979045242400", "yyyy-mm-dd hh:mm", datetime(2027, 4, 3, 14)),
        ("P1M", "General", "P1M"),
    ],
)
def test_strict_open_xml_writes_dates_and_durations_out(text, style, expected):
    data = forms.xlsx({"x": [[forms.Formatted(7, style)]]})
    data = repacked(data, rewrite=lambda part: part.replace(b't="n"><v>7<', f't="d"><v>{text}<'.encode()))
    assert cells(data) == [[[expected]]]


@pytest.mark.parametrize(
    "overlay",
    [
        "<draw:custom-shape><text:p>Rush!</text:p><draw:enhanced-geometry/></draw:custom-shape>",
        "<draw:g><draw:rect><text:p>1</text:p></draw:rect><draw:line><text:p>2</text:p></draw:line></draw:g>",
        "<office:annotation><dc:date>2027</dc:date><text:p>Ask Sales</text:p></office:annotation>",
        "<draw:frame><table:table><table:table-row><table:table-cell><text:p>A chart's data</text:p>"
        "</table:table-cell></table:table-row></table:table></draw:frame>",
    ],
    ids=range(4),
)
def test_what_is_drawn_on_an_ods_cell_is_not_in_it(overlay):
    data = forms.ods({"x": [["A", None, "B"], ["C"]]})
    end = b"</table:table-cell>"
    data = repacked(data, rewrite=lambda part: part.replace(end, overlay.encode() + end))
    assert cells(data) == [[["A", "B"], ["C"]]]
