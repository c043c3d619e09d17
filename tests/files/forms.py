"""Writing tables in the forms that people save them in, with other libraries than the product's."""

import csv
import html
import io
from datetime import date, datetime, timedelta
from typing import NamedTuple

import openpyxl
import xlwt
from odf import opendocument, table, text

from dbcea.files.containers.detect import open_sheets
from dbcea.files.findings import Findings
from dbcea.files.reader import read_sheets
from dbcea.files.tables.answers import Answers

FACTORIES = [
    ["Factory", "Stage", "Machines"],
    ["North", "Cut", 1],
    ["North", "Paint", 2],
    ["South", "Cut", 1],
    ["South", "Paint", 1],
]
WIDE = ["North / Cut", "North / Paint", "South / Cut", "South / Paint"]
JOBS = [["Job", "Due", "Priority", *WIDE], ["A", 10, 1, 1.5, 2, 3, 4], ["B", 20, 3, 5, 6, 7, 8]]
HOURS = [[1.5, 2, 2, 3, 4], [5, 6, 6, 7, 8]]
START = [["Setting", "Value"], ["Plan start", datetime(2027, 3, 1, 6)]]


class Formatted(NamedTuple):
    value: object
    format: str


def xlsx(sheets, prepare=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                cell = sheet.cell(r, c, value.value if isinstance(value, Formatted) else value)
                if isinstance(value, Formatted):
                    cell.number_format = value.format
    if prepare:
        prepare(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def xls(sheets, prepare=None):
    book = xlwt.Workbook()
    styles = {
        kind: xlwt.easyxf(num_format_str=code)
        for kind, code in ((date, "yyyy-mm-dd"), (datetime, "yyyy-mm-dd hh:mm"), (timedelta, "[h]:mm"))
    }
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                style = (
                    xlwt.easyxf(num_format_str=value.format)
                    if isinstance(value, Formatted)
                    else styles.get(type(value))
                )
                value = (
                    value.value
                    if isinstance(value, Formatted)
                    else value / timedelta(1)
                    if isinstance(value, timedelta)
                    else value
                )
                if value is not None:
                    sheet.write(r, c, value, style or xlwt.Style.default_style)
    if prepare:
        prepare(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _ods_cell(value):
    if isinstance(value, int | float):
        cell = table.TableCell(valuetype="float", value=value)
    elif isinstance(value, date):
        cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
    elif isinstance(value, timedelta):
        cell = table.TableCell(
            valuetype="time", timevalue=f"PT{value // timedelta(hours=1)}H{value.seconds // 60 % 60}M0S"
        )
    else:
        cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=words(value)))
    return cell


def ods(sheets):
    document = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for values in rows:
            row = table.TableRow()
            for value in values:
                row.addElement(_ods_cell(value))
            row.addElement(table.TableCell(numbercolumnsrepeated=16_000))
            sheet.addElement(row)
        sheet.addElement(table.TableRow(numberrowsrepeated=1_000_000))
        document.spreadsheet.addElement(sheet)
    stream = io.BytesIO()
    document.write(stream)
    return stream.getvalue()


def words(value):
    if isinstance(value, timedelta):
        return f"{value // timedelta(hours=1)}:{value.seconds // 60 % 60:02}"
    return "" if value is None else f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else str(value)


def html_page(sheets):
    rows = (
        ("<tr>" + "".join(f"<td>{html.escape(words(v))}</td>" for v in row) for row in rows) for rows in sheets.values()
    )
    return ("<html><body>" + "".join(f"<table>{''.join(own)}</table>" for own in rows)).encode()


def xml_2003(sheets):
    def cell(value):
        kind = "Number" if isinstance(value, int | float) else "DateTime" if isinstance(value, datetime) else "String"
        return (
            "<Cell><Data "
            f'ss:Type="{kind}">{value.isoformat() if kind == "DateTime" else html.escape(words(value))}</Data></Cell>'
        )

    tables = {name: "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows) for name, rows in sheets.items()}
    body = "".join(f'<Worksheet ss:Name="{name}"><Table>{rows}</Table></Worksheet>' for name, rows in tables.items())
    return (
        f'<?xml version="1.0"?><Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">{body}</Workbook>'
    ).encode()


def delimited(rows, delimiter=",", encoding="utf-8", first_line=""):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows([words(value) for value in row] for row in rows)
    return (first_line + stream.getvalue()).encode(encoding)


def read_files(files, answers=None):
    findings, answers = Findings(), answers if isinstance(answers, Answers) else Answers(answers or {})
    sheets = [
        sheet for name, data in files.items() for sheet in open_sheets(name, data, findings, answers.get("Encoding"))
    ]
    return read_sheets(sheets, answers, findings)


def read(answers=None, prepare=None, **sheets):
    """The standard workbook, with some sheets replaced, added or (with None) left out."""
    sheets = {
        name: rows for name, rows in ({"Jobs": JOBS, "Factories": FACTORIES} | sheets).items() if rows is not None
    }
    return read_files({"plan.xlsx": xlsx(sheets, prepare)}, answers)


def problem_of(reading):
    assert reading.findings.messages() == []
    return reading.problem


def hours(reading):
    ticks = problem_of(reading).ticks
    return [[None if tick < 0 else tick / 3600 for tick in row] for row in ticks.tolist()]


def changeovers(problem):
    """The ticks between families, for each machine that has changeovers."""
    tables, of_machine = problem.changeover_tables
    return {machine: tables[table] for machine, table in enumerate(of_machine.tolist()) if table >= 0}


def said(reading):
    return "\n".join(reading.findings.notes)


def refusal(reading):
    assert reading.problem is None
    return "\n".join(reading.findings.messages())


def jobs_with(header, *values):
    """A job list with one column replaced or added, and a job for each value."""
    headers = JOBS[0] if header in JOBS[0] else [*JOBS[0], header]
    base = dict(zip(JOBS[0], JOBS[1], strict=True))
    return [
        headers,
        *([(base | {"Job": f"J{n}", header: value})[h] for h in headers] for n, value in enumerate(values, 1)),
    ]
