"""The lists that are pinned up at the machines, and reading them back once they are filled in."""

import io
from dataclasses import replace
from datetime import time
from pathlib import Path

import pytest

from dbcea.files.containers.detect import open_sheets
from dbcea.files.export import floor_lists as module
from dbcea.files.export.floor_lists import dispatch_bytes
from dbcea.files.export.workbook import workbook_bytes
from dbcea.files.findings import Findings
from dbcea.files.news.progress import read_progress
from dbcea.files.tables.answers import Answers
from dbcea.model.calendar import DAY, HOUR, Calendar
from dbcea.model.operation_texts import OperationText
from dbcea.progress.reports import Status
from tests.files.test_dispatch import MONDAY, PRINTED, back_to_back, choice_of, opened, printed, sample_choice
from tests.workbooks import floor_lists


def rows_of(choice, now=0):
    return floor_lists(opened(dispatch_bytes(choice, now)))


def above_the_lists(choice, now=0):
    """The titles and notes of all pages."""
    return [row[0] for row in opened(dispatch_bytes(choice, now)).active.values if row[1] is None]


def reports_in(book, choice, now=20 * DAY):
    """What a workbook reports, by job and step. It must be read with no message."""
    book.save(stream := io.BytesIO())
    findings, problem = Findings(), replace(choice.problem, now_tick=now)
    sheets = open_sheets("lists.xlsx", stream.getvalue(), findings)
    reported = read_progress(sheets, Answers(), findings, choice.schedule, problem).reported
    assert (findings.messages(), list(findings.cautions)) == ([], [])
    return {(problem.jobs[job].name, problem.routing.step[report.operation]): report for job, report, _ in reported}


def test_a_list_holds_a_week_from_now_with_what_is_under_way():
    choice = back_to_back([12, 2], hours=24)
    assert [row["Job"] for row in rows_of(choice, 2 * DAY + HOUR)] == [f"0-{number}" for number in range(2, 10)]
    assert [row["Job"] for row in rows_of(choice, -30 * DAY)][-3:] == ["0-7", "1-0", "1-1"]
    assert (rows_of(choice, 30 * DAY), above_the_lists(choice, 30 * DAY)) == ([], ["No work is planned", "P&G"])


def test_a_plain_plant_has_only_the_columns_that_it_needs():
    sheet = opened(dispatch_bytes(back_to_back([2]), 0)).active
    headers = ["Start", "End", "Job", "Goes to", "Due", "Done", "Actual start", "Actual end"]
    assert [cell.value for cell in sheet[3]] == [*headers, "Factory", "Stage", "Machine"]
    assert sheet.print_area.endswith("$A$1:$H$5")


def test_a_job_is_followed_from_machine_to_machine():
    rows = rows_of(sample_choice("machine_shop"))
    job = next(row["Job"] for row in rows if row["Operation"] == "Check taper")
    own = sorted((row for row in rows if row["Job"] == job), key=lambda row: row["Step"])
    machines = [row["Machine"] for row in own]
    assert [row["Comes from"] for row in own] == [None, *machines[:-1]]
    assert [row["Goes to"] for row in own] == [*machines[1:], "finished"]
    assert [row["Operation"] for row in own if row["Machine"] == "Grinder"] == ["Rough grind", "Finish grind taper"]


def test_parts_go_to_their_assembly_which_comes_from_them():
    rows = rows_of(sample_choice("trailer_works"))
    assemblies = {row["Job"]: row for row in rows if row["Stage"] == "Assembly"}
    assert (assemblies["T201"]["Comes from"], assemblies["T201"]["Goes to"]) == ("T201-C, T201-B", "finished")
    for part in (row for row in rows if row["Stage"] == "Painting"):
        whole = assemblies[part["Job"][:4]]
        where = "" if whole["Factory"] == part["Factory"] else f" in {whole['Factory']}"
        assert part["Goes to"] == f"Assembly {whole['Machine']}{where} for {whole['Job']}"


def test_a_cancelled_job_is_not_called_finished():
    problem = back_to_back([2]).problem
    problem = replace(problem, jobs=(replace(problem.jobs[0], cancelled=True), problem.jobs[1]))
    assert {row["Job"]: row["Goes to"] for row in rows_of(choice_of(problem))} == {"0-0": None, "0-1": "finished"}


def test_values_stand_under_their_headers():
    book = opened(dispatch_bytes(sample_choice("trailer_works"), 0))
    headers = {cell.value: cell.alignment.horizontal for cell in book["Dispatch York"][3]}
    rows = [row for row in floor_lists(book) if row["Factory"] == "York"]
    assert all({name: cell.alignment.horizontal for name, cell in row["cells"].items()} == headers for row in rows)
    terms = {(row["Crew"], row["People"], row["Wait after (h)"]) for row in rows}
    assert terms == {
        (None, None, None),
        ("Welders", 1, None),
        (None, None, 6),
        ("Fitters", 1, None),
        ("Fitters", 2, None),
    }


def test_an_end_shows_its_date_only_where_the_weekday_could_mislead():
    formats = [rows_of(back_to_back([1], hours=hours))[0]["cells"]["End"].number_format for hours in (30, 170)]
    assert formats == ["ddd hh:mm", "ddd d mmm hh:mm"]


def with_calendars(start, *calendars):
    problem = back_to_back([1, 0], start=start).problem
    machines = tuple(replace(m, calendar=calendar) for m, calendar in zip(problem.machines, calendars, strict=True))
    return choice_of(replace(problem, machines=machines))


def test_a_page_says_the_weeks_downtime_and_extra_hours_and_an_idle_machine_has_none():
    hours = [(-9, -1), (51, 59), (66, 90), (106, 124), (400, 401)]
    own = Calendar(
        ((0, 112 * HOUR),), downtime=tuple((a * HOUR, b * HOUR) for a, b in hours), extra=((122 * HOUR, 128 * HOUR),)
    )
    down = Calendar(downtime=((0, 30 * DAY),))
    title, place, *notes = above_the_lists(with_calendars(MONDAY, own, down))
    assert (title, place) == ("Cut M0", "Cut · P&G")
    assert [phrase.strip() for note in notes for phrase in note.split("·")] == [
        "Down Wed 24 Mar 09:00 to 17:00",
        "Down all of Thu 25 Mar",
        "Down Fri 26 Mar 16:00 to Sat 27 Mar 10:00",
        "Extra hours Sat 27 Mar 10:00 to 14:00",
    ]
    assert above_the_lists(with_calendars(None, own, down))[2].startswith("Down from hour 51 to 59")


def test_every_printed_page_has_its_machine_the_headers_and_the_revision(tmp_path):
    choice = back_to_back([3, 40, 12], product="a product with a name that takes four lines")
    pages = printed(dispatch_bytes(choice, 0), tmp_path)
    titles = [page.split("\n")[1:] for page in pages]
    titles = [next(line.strip() for line in lines if line.strip()) for lines in titles]
    assert titles == sorted(titles)
    assert set(titles) == {"Cut M0", "Cut M1", "Cut M2"}
    assert all(PRINTED in page and page.count("Goes to") == page.count("Cut · P&G") == 1 for page in pages)
    assert f"page 2 of {titles.count('Cut M1')}" in pages[2]
    assert sum(page.count("finished") - 1 for page in pages) == 55  # the footer has the word too


def test_pages_beyond_excels_limit_of_breaks_go_on_another_sheet(monkeypatch):
    monkeypatch.setattr(module, "MAX_PAGE_BREAKS", 1)
    book = opened(dispatch_bytes(back_to_back([1, 1, 1]), 0))
    assert (book.sheetnames, len(floor_lists(book))) == (["Dispatch P&G", "Dispatch P&G (2)"], 3)


def test_a_text_like_a_formula_stays_text():
    problem = replace(back_to_back([1]).problem, operation_texts=(OperationText("", "", "", "", None, "=1+1"),))
    cell = rows_of(choice_of(problem))[0]["cells"]["Operation"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize("sample", ["machine_shop", "trailer_works"])
def test_lists_with_a_tick_in_every_row_read_back(sample):
    choice = sample_choice(sample)
    rows = floor_lists(book := opened(dispatch_bytes(choice, 0)))
    for row in rows:
        row["cells"]["Done"].value = "x"
    reports, problem = reports_in(book, choice), choice.problem
    assert (len(reports), {report.status for report in reports.values()}) == (len(rows), {Status.FINISHED})
    planned = set(zip(choice.schedule.operation.tolist(), choice.schedule.machine.tolist(), strict=True))
    assert {(report.operation, report.machine) for report in reports.values()} <= planned
    assert len(book.sheetnames) == len(problem.factories)


def test_a_time_of_day_and_a_machine_typed_over_read_back_for_a_second_visit():
    choice = sample_choice("machine_shop")
    rows = floor_lists(book := opened(dispatch_bytes(choice, 0)))
    row = next(row for row in rows if (row["Operation"], row["Machine"]) == ("Hard turn bore", "Lathe 2"))
    row["cells"]["Actual start"].value, row["cells"]["Machine"].value = time(row["Start"].hour), "Lathe 1"
    ((key, report),) = reports_in(book, choice).items()
    assert (key, report.status) == ((row["Job"], 50), Status.RUNNING)
    assert choice.problem.date(report.start) == row["Start"].replace(minute=0, second=0, microsecond=0)
    assert choice.problem.machines[report.machine].name == "Lathe 1"


def test_the_word_finished_under_goes_to_reports_nothing():
    choice = back_to_back([2, 2])
    floor_lists(book := opened(dispatch_bytes(choice, 0)))[2]["cells"]["Done"].value = "x"
    assert list(reports_in(book, choice)) == [("1-0", 1)]
    sheet = (book := opened(workbook_bytes(choice)))["Dispatch P&G"]
    sheet.cell(2, next(sheet.values).index("Done") + 1, "x")
    assert list(reports_in(book, choice)) == [("0-0", 1)]


def test_an_operations_text_is_not_taken_for_its_step():
    problem = replace(back_to_back([1]).problem, operation_texts=(OperationText("", "", "", "", None, "Trim"),))
    floor_lists(book := opened(dispatch_bytes(choice_of(problem), 0)))[0]["cells"]["Done"].value = "x"
    book.save(stream := io.BytesIO())
    sheets, plan = open_sheets("lists.xlsx", stream.getvalue(), Findings()), choice_of(problem).schedule
    assert "Step" not in read_progress(sheets, Answers(), Findings(), plan, problem).tables[0].columns


def test_a_list_that_an_earlier_release_printed_reads_back():
    sheet = (book := opened((Path(__file__).parents[1] / "formats" / "4" / "lists.xlsx").read_bytes())).active
    sheet.cell(4, next(sheet.values).index("Done") + 1, "x")
    assert list(reports_in(book, back_to_back([2, 2]))) == [("1-0", 1)]
