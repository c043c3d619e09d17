import io
import shutil
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

from dbcea.analysis.result import Result
from dbcea.model.calendar import HOUR
from dbcea.model.carrying_over import started_at
from dbcea.runs import drafts
from dbcea.runs.plant import revisions
from dbcea.runs.plant.current import plan_in
from tests.files import forms
from tests.problems import line, schedule
from tests.ui.browsing import click, download, menu, query, saved_run, sees, select, upload
from tests.ui.cells import cell
from tests.ui.planning import (
    MONDAY,
    TODAY,
    at,
    choose,
    correct,
    dispatch_lists,
    issue,
    plant,
    record,
    repair,
    saved,
    set_now,
    set_time,
    type_over,
)
from tests.workbooks import floor_lists, operations

HEADERS = ["Job", "Product", "Quantity", "Due"]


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


def times(plan, job, stage):
    (operation,) = (op for op in plan.operations if (op.job, op.stage) == (job, stage))
    return tuple(plan.problem.date(round(hours * HOUR)) for hours in (operation.start, operation.end))


def test_two_weeks_with_an_issued_plan(server, page, first_plan):
    page.goto(f"{server.url}/replan?run={saved_run(first_plan)}")
    sees(page, "News is recorded for an issued plan")
    menu(page, "Choose")
    issue(page, 1, "First week")
    page.goto(server.url)
    sees(page, "All 4 open jobs are planned on time")
    lists = dispatch_lists(page)
    cells = floor_lists(lists)[0]["cells"]
    cells["Actual start"].value, cells["Done"].value = MONDAY, "25%"

    menu(page, "Re-plan")
    set_now(page, at(3))
    choose(page, "Upload")
    upload(page, saved(lists))
    sees(page, "Newly late: C (1 h)")
    record(page)
    menu(page, "Today")
    sees(page, "1 of 4 open jobs will be late")
    click(page, "Re-plan")
    sees(page, "Newly late: C (1 h)")
    repair(page)
    repaired = issue(page, 2, "The saw was slow")
    assert (times(repaired, "A", "Cut"), repaired.twd) == ((at(0), at(6)), 0)

    menu(page, "Quote")
    sees(page, "From the current plan of Works: Revision 2")
    page.get_by_role("spinbutton", name="Quantity").fill("3")
    click(page, "When can we deliver?")
    sees(page, "Earliest delivery")
    page.get_by_label("Order id").fill("RUSH")
    click(page, "Accept for")
    sees(page, "New order RUSH: 3 × Box")
    repair(page)
    promised = issue(page, 3, "With the rush order")
    assert (times(promised, "A", "Cut"), promised.twd) == ((at(0), at(6)), 0)
    assert times(promised, "RUSH", "Paint")[1] <= at(20)

    menu(page, "Re-plan")
    set_now(page, at(170))
    choose(page, "Upload")
    confirmed = [["Order", "Work center", "Actual start date", "Actual finish date"], ["A", "Cut", at(0), at(6)]]
    next_week = {"Jobs": [HEADERS, ["L", "Box", 100, at(300)], ["N", "Lid", 5, at(250)]], "Confirmations": confirmed}
    upload(page, ("week.xlsx", forms.xlsx(next_week)))
    sees(page, "Add the times of 1 new product")
    cell(page, "Times", 1, 1).click()
    for key in ("6", "0", "Tab", "3", "0", "Enter"):
        page.keyboard.press(key)
    click(page, "Use these times")
    sees(page, "New order N: 5 × Lid")
    page.get_by_text("went as planned", exact=True).click()
    sees(page, "the rest as planned")
    record(page)
    repair(page)
    carried = issue(page, 4, "Second week")
    assert ([job.name for job in carried.problem.jobs], carried.problem.plan_start) == (["L", "N"], at(168))
    assert times(carried, "L", "Paint")[1] == times(promised, "L", "Paint")[1]
    lists = dispatch_lists(page)
    assert [(row["Job"], row["Stage"]) for row in floor_lists(lists)] == [("N", "Cut"), ("L", "Paint"), ("N", "Paint")]
    assert "Revision 4, issued" in lists.active.oddHeader.right.text

    menu(page, "Runs")
    select(page, "Earlier revisions", "First week")
    sees(page, "This is revision 1 as it was issued. The floor now works to: Revision 4")
    assert operations(openpyxl.load_workbook(io.BytesIO(download(page, "Export to Excel")[1])))[0]["End"] == at(4)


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
    sees(page, "1 job finishes later, by up to 6 h")
    page.reload()
    expect(cell(page, "Progress", 1, 5)).to_have_text("2%")
    record(page)
    assert plant().plan.end.tolist() == [HOUR + 30, 207 * HOUR]

    menu(page, "Today")
    click(page, "Report progress")
    sees(page, "All as planned")
    record(page)
    assert plant().plan.end.tolist() == [HOUR + 30, 207 * HOUR]
    menu(page, "Today")
    sees(page, "makes no further job late")


def test_an_end_that_is_typed_stays_though_the_machine_is_down_and_another_tab_mends_that(server, new_page, first_plan):
    one, other = new_page(), new_page()
    one.goto(f"{server.url}/choose?run={saved_run(first_plan)}")
    issue(one, 1)
    menu(one, "Re-plan")
    set_now(one, at(3))
    choose(one, "Breakdown")
    select(one, "Machine", "Cut / M1")
    set_time(one, 2, at(11))
    record(one)
    set_now(one, at(9))
    choose(one, "Progress")
    type_over(one, 1, 4, "14:30")
    sees(one, "is recorded as down from")
    expect(cell(one, "Progress", 1, 4)).to_have_text(f"{at(8.5):%Y-%m-%d %H:%M}")
    record(one)
    assert times(plant().plan, "A", "Cut") == (at(0), at(8.5))

    other.goto(f"{server.url}/replan")
    correct(other, "Cut / M1 down")
    set_time(other, 2, at(7))
    record(other)
    assert times(plant().plan, "B", "Cut") == (at(8.5), at(12.5))
    correct(one, "Cut / M1 down")
    sees(one, "Someone has just corrected or withdrawn that news")
    click(one, "Close")
    correct(one, "Cut / M1 down")
    record(one, "Withdraw this news")
    assert plant().problem.machines[0].calendar.always


def test_a_draft_and_a_store_of_format_3_open_with_all_that_was_typed_and_reported(home, server, page):
    folder = Path(__file__).parents[1] / "formats" / "4"
    (home / "drafts").mkdir(parents=True)
    shutil.copy(folder / "store.sqlite", home)
    shutil.copy(folder / "draft.zip", drafts._path("fixture", ""))
    page.goto(f"{server.url}/replan?draft=fixture")
    sees(page, "Typed earlier, and not yet recorded")
    click(page, "Record these")
    sees(page, "D is cancelled")
    expect(page.get_by_text("Typed earlier")).to_have_count(0)
    assert [job.name for job in plant().problem.jobs] == ["A", "B", "C", "RUSH"]
    assert [len(machine.calendar.downtime) for machine in plant().problem.machines] == [1, 1]


def test_nobody_replaces_an_issued_plan_unawares(server, new_page, plant_result):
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
    stored = [plan_in(revision.run).tec for revision in revisions.of_plant(revisions.in_force()[0].plant)]
    assert stored == [plant_result.solutions[point].tec for point in (1, 0)]
    other.goto(f"{server.url}/compare?run={run}&point=0")
    sees(other, "Against the issued plan")
    menu(other, "Re-plan")
    sees(other, "revision 2")
