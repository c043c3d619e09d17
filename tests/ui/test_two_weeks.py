import io
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

from dbcea.analysis.result import Result
from dbcea.model.calendar import HOUR
from dbcea.model.carrying_over import started_at
from dbcea.runs import floor
from dbcea.runs.plant import revisions
from tests.files import forms
from tests.problems import line, schedule
from tests.ui.browsing import click, download, menu, query, saved_run, sees, select, settled, tab
from tests.ui.cells import cell
from tests.workbooks import operations

TODAY = datetime.now().replace(hour=6, minute=0, second=0, microsecond=0)
MONDAY = TODAY + timedelta(days=14 - TODAY.weekday())  # ahead of the clock, so that Now is what is typed
HEADERS = ["Job", "Product", "Quantity", "Due"]


def at(hours):
    return MONDAY + timedelta(hours=hours)


@pytest.fixture
def first_plan():
    """A box takes an hour to cut and an hour to paint. C has an hour to spare, and L runs into the next week."""
    jobs = [[name, "Box", boxes, at(due)] for name, boxes, due in (("A", 4, 40), ("B", 4, 40), ("C", 2, 15))]
    reading = forms.read(
        Jobs=[HEADERS, *jobs, ["L", "Box", 100, at(300)]],
        Times=[["Product", "Stage", "Time"], ["Box", "Cut", 1], ["Box", "Paint", 1]],
        Factories=[["Factory", "Stage", "Machines"], ["Works", "Cut", 1], ["Works", "Paint", 1]],
        Settings=[["Setting", "Value"], ["Plan start", MONDAY], ["Time unit", "hours"]],
    )
    cut = (0, 0, 0, 4), (1, 0, 4, 8), (2, 0, 8, 10), (3, 0, 10, 110)
    paint = (0, 1, 4, 8), (1, 1, 8, 12), (2, 1, 12, 14), (3, 1, 110, 210)
    return Result((schedule(forms.problem_of(reading), *cut, *paint),), "dbcea-plus", 1, 0, 0.0)


def set_now(page, moment):
    settled(page)
    page.get_by_test_id("stDateTimeInput").first.get_by_role("spinbutton", name="year").click()
    page.keyboard.type(f"{moment:%Y%m%d%H%M}")
    page.get_by_text("From the issued plan").click()
    sees(page, f"Nothing else starts before {moment:%a} {moment.day} {moment:%b %Y %H:%M}")


def issue(page, number, note):
    click(page, "Issue this plan")
    page.get_by_label("Note").fill(note)
    click(page, f"Issue as revision {number}")
    sees(page, "On the machines")
    (revision,) = revisions.in_force()
    assert (revision.number, revision.stamp.note) == (number, note)
    return revisions.schedule(revision)


def repair(page):
    click(page, "Re-plan")
    click(page, "Take the repair")


def dispatch_lists(page):
    return openpyxl.load_workbook(io.BytesIO(download(page, "Dispatch lists")[1]))


def upload_in(place, data):
    place.locator("input[type=file]").set_input_files({"name": "week.xlsx", "mimeType": "text/plain", "buffer": data})


def filled_in(book, row, cells):
    sheet, stream = book.active, io.BytesIO()
    for header in sheet[1]:
        if header.value in cells:
            sheet.cell(row, header.column, cells[header.value])
    book.save(stream)
    return stream.getvalue()


def times(plan, job, stage):
    (operation,) = (op for op in plan.operations if (op.job, op.stage) == (job, stage))
    return tuple(plan.problem.date(round(hours * HOUR)) for hours in (operation.start, operation.end))


def test_two_weeks_with_an_issued_plan(server, page, first_plan):
    page.goto(f"{server.url}/choose?run={saved_run(first_plan)}")
    issue(page, 1, "First week")
    page.goto(server.url)
    sees(page, "All 4 open jobs are planned on time")
    lists = dispatch_lists(page)

    menu(page, "Re-plan")
    set_now(page, at(3))
    click(page, "Upload progress")
    upload_in(page.get_by_role("dialog"), filled_in(lists, 2, {"Actual start": MONDAY, "Done": "25%"}))
    sees(page, "Newly late: C (1 h)")
    click(page, "Keep the plan")
    sees(page, "The progress is recorded")
    menu(page, "Today")
    sees(page, "1 of 4 open jobs will be late")
    click(page, "Re-plan")
    sees(page, "Newly late: C (1 h)")
    repair(page)
    repaired = issue(page, 2, "The saw was slow")
    assert (times(repaired, "A", "Cut"), repaired.twd) == ((at(0), at(6)), 0)

    menu(page, "Quote")
    sees(page, "From the issued plan: Revision 2")
    page.get_by_role("spinbutton", name="Quantity").fill("3")
    click(page, "When can we deliver?")
    sees(page, "Earliest delivery")
    page.get_by_label("Order id").fill("RUSH")
    click(page, "Accept for")
    sees(page, "Rush order RUSH")
    repair(page)
    promised = issue(page, 3, "With the rush order")
    assert (times(promised, "A", "Cut"), promised.twd) == ((at(0), at(6)), 0)
    assert times(promised, "RUSH", "Paint")[1] <= at(20)

    menu(page, "Re-plan")
    sees(page, "From the issued plan: Revision 3")
    set_now(page, at(170))
    tab(page, "New job list")
    next_week = forms.xlsx({"Jobs": [HEADERS, ["L", "Box", 100, at(300)], ["N", "Box", 5, at(250)]]})
    upload_in(page.get_by_role("tabpanel", name="New job list"), next_week)
    sees(page, "1 new job, and 1 that the plan has already")
    tab(page, "Progress")
    click(page, "Upload progress")
    confirmed = [["Order", "Work center", "Actual start date", "Actual finish date"], ["A", "Cut", at(0), at(6)]]
    upload_in(page.get_by_role("dialog"), forms.xlsx({"Confirmations": confirmed}))
    page.get_by_text("went as planned", exact=True).click()
    sees(page, "Real against planned times")
    repair(page)
    carried = issue(page, 4, "Second week")
    assert ([job.name for job in carried.problem.jobs], carried.problem.plan_start) == (["L", "N"], at(168))
    assert times(carried, "L", "Paint")[1] == times(promised, "L", "Paint")[1]
    lists = dispatch_lists(page)
    assert [(row["Job"], row["Stage"]) for row in operations(lists)] == [("N", "Cut"), ("L", "Paint"), ("N", "Paint")]
    assert "Revision 4, issued" in lists.active.oddHeader.right.text

    menu(page, "Runs")
    select(page, "Earlier revisions", "First week")
    sees(page, "This is revision 1. The floor now works to: Revision 4")
    assert operations(openpyxl.load_workbook(io.BytesIO(download(page, "Export to Excel")[1])))[0]["End"] == at(4)


def type_over(page, row, column, text):
    settled(page)
    cell(page, "Progress", row, column).click()
    page.keyboard.type(f"{text}\n")


def test_exceptions_are_typed_into_the_grid_and_hold_only_for_their_day(server, page):
    """The plan began three days ago. A ends half a minute past the hour, which the grid does not show."""
    start, ticks = TODAY - timedelta(days=3), np.array([[HOUR + 30], [200 * HOUR]])
    problem = replace(line([1, 200], [9, 250], plan_start=start), ticks=ticks)
    plan = started_at(problem, np.array([0, 1]), np.array([0, 0]), np.array([0, HOUR + 30]))
    page.goto(f"{server.url}/choose?run={saved_run(Result((plan,), 'dbcea-plus', 1, 0, 0.0))}")
    issue(page, 1, "")
    click(page, "Report progress")
    set_now(page, start + timedelta(hours=11))
    type_over(page, 1, 4, f"{start:%Y-%m-%d} 06:30")
    sees(page, "cell E1: Job B at")
    sees(page, "ends before it starts")
    type_over(page, 1, 5, "2%")
    sees(page, "1 job would finish later, by up to 6 h")
    page.reload()
    expect(cell(page, "Progress", 1, 5)).to_have_text("2%")
    click(page, "Keep the plan")
    sees(page, "The progress is recorded")
    run = revisions.in_force()[0].run
    assert floor.latest(run).end.tolist() == [HOUR + 30, 207 * HOUR]

    menu(page, "Today")
    click(page, "Report progress")
    sees(page, "All as planned")
    click(page, "Keep the plan")
    sees(page, "The progress is recorded")
    assert floor.latest(run).end.tolist() == [HOUR + 30, 207 * HOUR]
    menu(page, "Today")
    sees(page, "makes no further job late")


def test_the_chosen_plan_is_the_one_in_use_and_nobody_replaces_an_issued_one_unawares(server, new_page, plant_result):
    one, other, run = new_page(), new_page(), saved_run(plant_result)
    one.goto(f"{server.url}/choose?run={run}&point=1")
    click(one, "Issue this plan")
    sees(one, "Issue as revision 1")
    other.goto(f"{server.url}/runs")
    click(other, "Open")
    sees(other, "Export to Excel")
    assert query(other, "point") == "1"
    click(other, "Least energy")
    sees(other, "Saved plan · plan 1 of")
    issue(other, 1, "**Lean**")

    click(one, "Issue as revision 1")
    sees(one, "Your plan was not issued")
    sees(one, "**Lean**")
    click(one, "Replace revision 1 all the same")
    sees(one, "Revision 2, issued")
    stored = [revisions.schedule(revision).tec for revision in revisions.of_plant(revisions.in_force()[0].plant)]
    assert stored == [plant_result.solutions[point].tec for point in (1, 0)]
    other.goto(f"{server.url}/compare?run={run}&point=0")
    sees(other, "Against the issued plan")
    menu(other, "Re-plan")
    sees(other, "From the issued plan: Revision 2")
    click(other, "Start from Saved plan, plan 1 instead")
    sees(other, "which is not the issued plan")
