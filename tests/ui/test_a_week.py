"""A week with a sample plant, in two tabs. After each day, Today, the plan's page, the lists and the export agree."""

import re
from dataclasses import replace

import pytest

from dbcea import read_problem, solve
from dbcea.model.calendar import HOUR
from dbcea.report.sentences import late_jobs
from tests.conftest import SAMPLES
from tests.files import forms
from tests.ui.browsing import bars, click, export, gantt, menu, query, saved_run, sees, select, settled, upload
from tests.ui.planning import (
    MONDAY,
    at,
    choose,
    correct,
    dispatch_lists,
    issue,
    plant,
    record,
    saved,
    set_now,
    set_time,
)
from tests.waiting import until
from tests.workbooks import floor_lists, operations, records

_CONTROLS = "a[href], button, input:not([type=hidden]), [role=grid]"


def all_agree(page, folder):
    """Returns the rows of the dispatch lists."""
    plan = plant().plan
    late = int((plan.delay > 0).sum())
    rows = {(op.job, op.stage, op.machine, plan.problem.date(round(op.start * HOUR))) for op in plan.operations}
    menu(page, "Plan and export")
    sees(page, re.compile(f"(This plan has|by due date:) {late_jobs(late)}"))
    book = export(page, folder)[0]
    assert {(row["Job"], row["Stage"], row["Machine"], row["Start"]) for row in operations(book)} == rows
    assert sum(row["Status"] == "LATE" for row in records(book["Jobs"])) == late
    menu(page, "Today")
    sees(page, "Another time")
    headline = page.get_by_role("heading", level=4).first.inner_text()
    assert headline.startswith(f"{late} ") if late else "planned on time" in headline
    settled(page)
    assert gantt(page).evaluate("({ chart }) => chart.scene.step.start") == plan.start.tolist()
    listed = floor_lists(dispatch_lists(page))
    assert {(row["Job"], row["Stage"], row["Machine"], row["Start"]) for row in listed} <= rows
    return listed


def drag_a_bar_later(page, now):
    box, begun = gantt(page).bounding_box(), plant().plan
    movable = (b for b in bars(page) if b.start > now + 4 * HOUR and b.right < box["x"] + box["width"] - 80)
    for bar in sorted((b for b in movable if b.y < box["y"] + 250), key=lambda b: b.left - b.right)[:5]:
        page.mouse.move(bar.left + 4, bar.y)
        page.mouse.down()
        page.mouse.move(bar.left + 44, bar.y, steps=5)
        page.mouse.up()
        gantt(page)
        settled(page)
        if query(page, "edit"):
            return
    raise AssertionError(f"No bar of {begun} could be moved.")


@pytest.mark.parametrize("sample", ["machine_shop.xlsx", "trailer_works.xlsx"])
def test_a_week(server, new_page, tmp_path, sample):
    problem = replace(read_problem(SAMPLES / sample), plan_start=MONDAY)
    ann, bob = new_page(), new_page("Asia/Tokyo")
    ann.goto(f"{server.url}/choose?run={saved_run(solve(problem, evaluations=20_000, workers=2))}")
    first = issue(ann, 1, "Monday", name="Our <b>works</b>")
    sees(ann, "Our <b>works</b> · Revision 1")

    # Monday evening: the lists come back with ticks.
    lists = dispatch_lists(ann)
    for row in (row for row in floor_lists(lists) if row["End"] <= at(8)):
        row["cells"]["Done"].value = "x"
    menu(ann, "Re-plan")
    set_now(ann, at(8))
    choose(ann, "Upload")
    upload(ann, saved(lists))
    ann.get_by_text("went as planned", exact=True).click()
    sees(ann, "the rest as planned")
    record(ann)
    assert plant().plan.operations == first.operations

    # Tuesday: the busiest machine breaks down. Bob sees it, and knows that it will be back sooner.
    busiest = first.problem.machines[int(first.use.processing.argmax())]
    name = str(busiest) if len(problem.factories) > 1 else f"{busiest.stage} / {busiest.name}"
    set_now(ann, at(27))
    choose(ann, "Breakdown")
    select(ann, "Machine", name)
    set_time(ann, 2, at(76))
    record(ann)
    listed = all_agree(ann, tmp_path)
    sees(ann, f"{name} down until Thu")
    own = [
        row
        for row in listed
        if (row["Factory"], row["Stage"], row["Machine"]) == (busiest.factory, busiest.stage, busiest.name)
    ]
    assert own
    assert not [row for row in own if at(27) <= row["Start"] < at(76)]
    bob.goto(f"{server.url}/replan")
    correct(bob, f"{name} down")
    set_time(bob, 2, at(52))
    record(bob)

    # Ann drags a bar of the current plan while Bob cancels an order, and then issues her copy.
    menu(ann, "Plan and export")
    drag_a_bar_later(ann, 27 * HOUR)
    gone = problem.jobs[int(plant().plan.finish.argmax())].name
    choose(bob, "Change an order")
    select(bob, "Order", gone)
    bob.get_by_text("cancelled", exact=True).click()
    sees(bob, f"{gone} is cancelled")
    record(bob)
    click(ann, "Issue this plan")
    sees(ann, "It does not know of")
    click(ann, "Issue as revision 2")
    sees(ann, f"{name} down until Wed")
    assert gone not in {row["Job"] for row in all_agree(ann, tmp_path) if row["Start"] > at(27)}

    # Wednesday: a rush order, overtime and, where there are crews, a sick hand. Then a new plan.
    set_now(bob, at(50))
    choose(bob, "New order")
    record(bob)
    choose(bob, "Extra hours")
    select(bob, "Where", name)
    record(bob)
    if problem.crews:
        choose(bob, "Absence")
        select(bob, "Crew", f"{problem.crews[0].factory} / {problem.crews[0].name}")
        record(bob)
    settled(bob)
    assert bob.locator(_CONTROLS).filter(visible=True).count() < 23
    assert len(bob.get_by_test_id("stMain").inner_text().split()) < 246
    click(bob, "Re-plan")
    sees(bob, "Take this plan")
    assert bob.get_by_text("Rush 1 on time").or_(bob.get_by_text("Rush 1 (new)")).count() == 2
    click(bob, "Take this plan")
    issue(bob, 3, "Wednesday")
    menu(ann, "Plan and export")  # her tab is still at the revision before
    sees(ann, "The floor now works to: Revision 3")
    menu(ann, "Today")
    sees(ann, "Revision 3")
    assert "Rush 1" in {row["Job"] for row in all_agree(ann, tmp_path)}
    choose(ann, "Load")
    until(lambda: ann.locator(".st-key-capacity .js-plotly-plot").count())

    # Thursday: a quote, which the plant's data then has too. Friday: next week's orders.
    menu(ann, "Quote")
    click(ann, "When can we deliver?")
    click(ann, "Accept for")
    sees(ann, "New order Quote 1")
    menu(ann, "Data")
    sees(ann, re.compile(f"{len(plant().problem.jobs)} jobs (on|with)"))
    menu(ann, "Re-plan")
    set_now(ann, at(104))
    choose(ann, "Upload")
    orders = [["Job", "Product", "Quantity", "Due"], ["NEXT", problem.products[0].name, 2, at(260)]]
    upload(ann, ("orders.csv", forms.delimited(orders)))
    sees(ann, "New order NEXT")
    record(ann)
    click(ann, "Re-plan")
    click(ann, "Take the repair")
    last = issue(ann, 4, "Friday")
    assert {"Rush 1", "Quote 1", "NEXT"} <= {job.name for job in last.problem.jobs}
    assert (27 * HOUR, 52 * HOUR) in last.problem.machines[int(first.use.processing.argmax())].calendar.downtime
    bob.reload()
    sees(bob, "Revision 4")
    all_agree(bob, tmp_path)
