from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from dbcea import read_problem, solve
from dbcea.files.export import views
from dbcea.files.export.flat import csv_bytes
from dbcea.report.plan import report_bytes
from dbcea.runs import store
from tests.problems import line
from tests.ui.browsing import (
    chart,
    click,
    click_bar,
    export,
    gantt,
    menu,
    query,
    saved_run,
    sees,
    select,
    settled,
    upload,
    widest_bar,
)
from tests.ui.planning import choose, issue, record, set_now
from tests.waiting import until
from tests.workbooks import figures_from_operations, operations, records

NOW = datetime(2027, 3, 24, 6)


def test_a_week_with_a_rush_order_and_a_breakdown(server, page, new_page, tmp_path):
    page.goto(server.url)
    click(page, "Try the sample plant")
    sees(page, "Export to Excel")
    sees(page, "Against planning by due date: no late jobs instead of 10")
    for box in (chart(page, "front").bounding_box(), gantt(page).bounding_box()):
        assert box["y"] + box["height"] <= page.viewport_size["height"]
    book = export(page, tmp_path)[0]
    assert {row["Status"] for row in records(book["Jobs"])} == {"on time"}
    old = operations(book)

    issue(page, 1)
    menu(page, "Re-plan")
    set_now(page, NOW)
    choose(page, "Breakdown")
    select(page, "Machine", "Leeds / Painting / Powder line")
    sees(page, "Powder line down Wed 24 Mar 06:00 to 10:00")
    settled(page)
    page.reload()
    sees(page, "Powder line down Wed 24 Mar 06:00 to 10:00")
    record(page)
    choose(page, "New order")
    page.get_by_label("Order id").fill("RUSH")
    page.get_by_role("spinbutton", name="Quantity").fill("20")
    page.keyboard.press("Enter")
    sees(page, "New order RUSH: 20 ×")
    record(page)
    click(page, "Re-plan")
    sees(page, "Take the repair")
    click(page, "Take this plan")
    sees(page, "Against the plan before: 1 job new")

    book, path = export(page, tmp_path)
    new, problem = operations(book), read_problem(path)
    begun = [
        {tuple(row[c] for c in ("Job", "Factory", "Stage", "Machine", "Start")) for row in rows if row["Start"] < NOW}
        for rows in (old, new)
    ]
    assert begun[0] == begun[1] != set()
    assert any(row["Job"] == "RUSH" and row["Change"].startswith("New") for row in records(book["Changes"]))
    assert (48 * 3600, 52 * 3600) in problem.machines[4].calendar.downtime
    picked = store.get(query(page, "run")).front[int(query(page, "point"))]
    assert figures_from_operations(book, problem) == pytest.approx(picked)

    elsewhere = new_page()
    elsewhere.goto(f"{server.url}/data")
    upload(elsewhere, path)
    click(elsewhere, "Go on from this workbook's plan")
    sees(elsewhere, "Export to Excel")
    assert store.get(query(elsewhere, "run")).front == [picked]


def test_a_clicked_job_is_explained_locked_and_kept(server, page, plant_result):
    page.goto(f"{server.url}/choose?run={saved_run(plant_result)}")
    settled(page)
    click_bar(page, bar := widest_bar(page))
    job, name = bar.job, plant_result.problem.jobs[bar.job].name
    sees(page, f"Job {name} is")
    sees(page, "from its release to its finish")
    due = plant_result.problem.date(plant_result.problem.jobs[job].due_tick - 1)
    expect(page.get_by_test_id("stDateInput").get_by_role("spinbutton", name="day")).to_have_text(f"{due:%d}")
    page.get_by_text("Lock it:").click()
    click(page, "Optimise again")
    sees(page, "Choose a plan")
    run = store.get(query(page, "run"))
    kept = [op for op in plant_result.pick().operations if op.job == name]
    for point in (0, len(run.points) - 1):
        assert [op for op in store.schedule(run, point, store.problem(run.id)).operations if op.job == name] == kept


def test_targets_what_ifs_and_a_plan_of_ones_own(server, page, plant_result):
    page.goto(f"{server.url}/choose?run={saved_run(plant_result)}")
    click(page, "By target")
    page.get_by_role("spinbutton", name="Energy limit").fill("10")
    page.keyboard.press("Enter")
    click(page, "The least delay within that limit")
    sees(page, "No plan found meets that")
    page.keyboard.press("Escape")
    click(page, "Least energy")
    until(lambda: query(page, "point") == "0")

    menu(page, "Compare")
    sees(page, "What if the plant were different?")
    upload(page, ("own.csv", csv_bytes(views.operations(plant_result.pick("delay")))))
    sees(page, "Against your own plan")
    select(page, "Close the factory", "Derby")
    click(page, "Try without it")
    sees(page, "Derby cannot close")
    click(page, "Try this shift")
    click(page, "Compare with the run before")
    sees(page, "Against the other run")


def test_the_plants_times_are_the_same_in_every_zone_and_now_is_the_planners(server, new_page, tmp_path):
    """The plan covers the present, and both of a year's changes of the clocks."""
    start = datetime.now().replace(hour=6, minute=0, second=0, microsecond=0) - timedelta(days=3)
    result = solve(line([3, 9000], [3, 9999], plan_start=start), evaluations=50)
    (tmp_path / "report.html").write_bytes(report_bytes("Plan", result.choice()))
    run = saved_run(result)
    first, end = (f"{at:%a} {at.day} {at:%b %H:%M}" for at in (start + timedelta(hours=h) for h in (3, 9003)))
    pictures = []
    for zone in ("Europe/Berlin", "Pacific/Kiritimati"):
        page = new_page(zone)
        for address in (f"{server.url}/choose?run={run}", (tmp_path / "report.html").as_uri()):
            page.goto(address)
            gantt(page).press("ArrowRight")
            gantt(page).press("End")
            expect(page.locator(".gantt").get_by_role("status")).to_contain_text(f"{first} to {end}")
        pictures.append(gantt(page).evaluate("canvas => canvas.toDataURL()"))
    assert pictures[0] == pictures[1]
    page.goto(f"{server.url}/replan?run={run}")
    click(page, "Issue this plan")
    click(page, "Issue as revision 1")
    sees(page, "What has happened?")
    settled(page)
    parts = page.get_by_test_id("stDateTimeInput").get_by_role("spinbutton").all_inner_texts()
    now = datetime(*map(int, parts))
    assert abs(now.replace(tzinfo=ZoneInfo(zone)) - datetime.now(UTC)) < timedelta(minutes=10)
