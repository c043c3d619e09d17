"""The Gantt chart in Chromium."""

from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from dbcea.algorithms.due_date import plan_by_due_date
from dbcea.analysis.shift_steps import steps_to
from dbcea.model.calendar import DAY, HOUR, Calendar
from dbcea.model.problem import Job, Machine, Problem, Routing
from dbcea.report.gantt.bundle import gantt_html
from dbcea.report.gantt.data import chart_data
from dbcea.report.gantt.strips import Strip
from dbcea.report.text import brief, deadline, moment
from dbcea.runs import journal, store
from dbcea.runs.edits import History
from dbcea.runs.plant import revisions
from dbcea.runs.plant.current import plan_in
from dbcea.runs.run import Request, State
from tests.problems import job_shop, line, schedule
from tests.ui.browsing import bars, chart, click, click_bar, export, gantt, query, saved_run, sees, settled, widest_bar
from tests.waiting import until
from tests.workbooks import figures_from_operations, records


def said(page):
    return page.locator(".gantt").get_by_role("status")


def view(page):
    return gantt(page).evaluate("({ chart }) => [...chart.view.window.map(t => Math.round(t / 60)), chart.view.job]")


def test_a_job_is_found_and_its_selection_and_the_zoom_outlast_the_page_around_them(server, page, plant_result):
    page.goto(f"{server.url}/choose?run={saved_run(plant_result)}")
    plan, problem = plant_result.pick(), plant_result.problem
    last, opened = int(plan.finish.argmax()), view(page)
    page.get_by_role("combobox", name="Find a job").fill(problem.jobs[last].name.lower())
    page.keyboard.press("Enter")
    sees(page, f"Job {problem.jobs[last].name} is")
    due = deadline(problem, problem.jobs[last].due_tick).replace(" 2027", "")
    expect(said(page)).to_contain_text(f"Due by {due}")
    page.keyboard.press("+")
    zoomed = view(page)
    assert opened[0] < zoomed[0] < plan.end.max() / 60
    assert zoomed[2] == last

    page.get_by_role("button", name="Before right-shifting").click()
    assert [bar.start for bar in bars(page)] == plan.before_shift().start.tolist()
    sees(page, "Idle gap that gets closed")
    click(page, "Least energy")
    until(lambda: [bar.start for bar in bars(page)] == plant_result.pick("energy").before_shift().start.tolist())
    assert view(page) == zoomed
    page.reload()
    sees(page, f"Job {problem.jobs[last].name} is")
    assert view(page) == zoomed


def drag(page, bar, x, y):
    page.mouse.move(bar.x, bar.y)
    page.mouse.down()
    page.mouse.move(x, y, steps=4)
    page.mouse.up()


def printed_mark(book):
    return book["Jobs"].oddHeader.right.text


def test_moves_by_mouse_and_keys_are_explained_kept_exported_issued_undone_and_optimised_around(
    server, page, plant_result, tmp_path
):
    run, first, problem = saved_run(plant_result), plant_result.pick(), plant_result.problem
    history = History(store.get(run), plant_result.index(), problem)

    def shown():
        """The stored plan that the address names. The chart has its times."""
        starts = [bar.start for bar in bars(page)]
        settled(page)
        plan = history.get(edit).plan.schedule if (edit := query(page, "edit")) else first
        return plan if plan.start.tolist() == starts else None

    page.goto(f"{server.url}/choose?run={run}")
    chart(page, "front")
    settled(page)
    bar = widest_bar(page)
    name, own = problem.jobs[bar.job].name, problem.machines[bar.machine]
    elsewhere = next(b for b in bars(page) if problem.machines[b.machine].stage != own.stage)
    drag(page, bar, bar.x, elsewhere.y)
    sees(page, "Not moved.")
    assert shown() is first

    drag(page, bar, bar.x + 70, bar.y)
    sees(page, "Back to the original")
    dragged = until(shown)
    (landed,) = (b for b in bars(page) if b[:2] == bar[:2])
    assert landed.left == pytest.approx(bar.left + 70, abs=15)
    sees(page, f"Moved {name} to {own.name}, {moment(problem, landed.start)}")
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("Control+z")
    nudged = until(shown)
    (start,) = nudged.start[(nudged.job == bar.job) & (nudged.machine == bar.machine)]
    assert landed.start < start
    assert history.get(history.get(query(page, "edit")).parent).plan.schedule.operations == dragged.operations

    page.reload()
    sees(page, f"energy (TEC) {brief(nudged.tec)} kWh")
    expect(chart(page, "front").get_by_text("Edited")).to_be_visible()
    book = export(page, tmp_path)[0]
    assert figures_from_operations(book, problem) == pytest.approx((nudged.tec, nudged.twd))
    assert [row["Plan"] for row in records(book["Front"]) if row["Pick"]] == ["Edited"]
    edited = page.url
    click(page, "Issue this plan")
    click(page, "Issue as revision 1")
    revision = until(lambda: revisions.in_force() and query(page, "run") != run and revisions.in_force()[0])
    assert plan_in(revision.run).operations == nudged.operations
    page.goto(f"{server.url}/choose?run={revision.run}")
    assert "Edited by hand" in [row["Figure"] for row in records(export(page, tmp_path)[0]["Summary"])]
    page.goto(edited)
    sees(page, f"Job {name} is")  # the chart recalls its selection, and the rerun would cancel a download
    assert str(revision.stamp) in printed_mark(export(page, tmp_path)[0])
    click(page, "Back to the original")
    until(lambda: shown() is first)
    sees(page, "Issue this plan")
    click(page, "Redo")
    until(lambda: (plan := shown()) and plan.operations == dragged.operations)
    click(page, "Optimise around my changes")
    until(lambda: query(page, "run") != run)
    assert store.problem(query(page, "run")).locks == ((bar.job, bar.machine, landed.start),)
    store.delete(query(page, "run"))


def shop_with_a_return():
    """A is milled, sawn and milled again, the second time on Mill or on Drill, which mills too. G does likewise."""
    machines = [Machine("F", "Sawing", "Saw"), Machine("F", "Milling", "Mill"), Machine("F", "Turning", "Lathe")]
    machines += [Machine("F", "Drilling", "Drill", other_stages=("Milling",))]
    machines += [Machine("G", "Sawing", "Saw"), Machine("G", "Milling", "Mill")]
    routes = [{1: 2 * HOUR}, {0: HOUR}, {1: 2 * HOUR, 3: 3 * HOUR}], [{5: HOUR}, {4: HOUR}, {5: HOUR}]
    routing = replace(Routing.of([routes, [[{2: 12 * HOUR}]]]), nth_stage=np.array([0, 0, 0, 1, 0, 0, 0, 0]))
    problem = Problem((Job("A", 99 * HOUR), Job("B", 99 * HOUR)), tuple(machines), routing=routing)
    return schedule(problem, (0, 1, 0, 2), (0, 0, 2, 3), (0, 1, 3, 5), (1, 2, 0, 12))


def test_a_second_visit_is_followed_in_order_and_moved_among_its_own_machines(server, page):
    plan = shop_with_a_return()
    run = store.create("Routes", plan.problem, Request(seconds=1))
    journal.save_front(run, [plan], (), State.FINISHED)
    page.goto(f"{server.url}/choose?run={run}")
    gantt(page)
    settled(page)
    _, first, second, _ = bars(page)
    click_bar(page, first)
    expect(said(page)).to_contain_text("Step 1 of 3. F / Milling / Mill")
    page.keyboard.press("Shift+ArrowDown")
    expect(said(page)).to_contain_text("Milling has no machine below that can take A.")
    page.keyboard.press("Enter")
    expect(said(page)).to_contain_text("Step 2 of 3. F / Sawing / Saw")

    drag(page, second, second.x + second.right - second.left, second.y)
    sees(page, "Moved step 3 of A to Mill, hour 5")
    gantt(page).press("Shift+ArrowDown")
    sees(page, "Moved step 3 of A to Drill, hour 5")
    on_drill = bars(page)[-1]
    page.mouse.move(on_drill.x, on_drill.y)
    sees(page, "F / Milling / Drill")

    lanes = "({ chart: { scene } }) => scene.y(scene.lanes.get(5)) + 8"
    drag(page, on_drill, on_drill.x, gantt(page).bounding_box()["y"] + gantt(page).evaluate(lanes))
    sees(page, "Moved step 3 of A to G, Mill, hour 5")
    assert [(bar.machine, bar.start / HOUR) for bar in bars(page) if bar.job == 0] == [(4, 4), (5, 3), (5, 5)]


@pytest.mark.parametrize(
    ("route", "numbers"),
    [([1, 0, 1], ["1", "2", "3"]), ([0, 1, 2], []), ([0, 1, 2, 3] * 150, ["1", "2", "3", "4"])],
    ids=["a return", "a flow shop", "600 steps"],
)
def test_a_selected_route_is_numbered_and_a_long_one_only_near_the_selection(page, route, numbers):
    page.set_content(gantt_html(chart_data(plan_by_due_date(job_shop([(machine, 1) for machine in route])))))
    code = """({ chart }) => {
        const written = [];
        chart.pen.fillText = (text) => written.push(text);
        chart.follow(0);
        chart.draw();
        return written.filter(Number);
    }"""
    assert gantt(page).evaluate(code) == numbers


def colours_at(page, *hours):
    """In the first lane, clear of its labels and lines."""
    code = """({ chart: { scene, pen } }, ticks) => ticks.map(tick =>
        [...pen.getImageData(scene.axis.x(tick), scene.box(0).top + 5, 1, 1).data].slice(0, 3))"""
    return gantt(page).evaluate(code, [hour * HOUR for hour in hours])


def test_a_pause_is_not_drawn_as_work_and_can_be_folded_out_and_a_strip_gives_its_values(page):
    calendar = Calendar(downtime=((2 * HOUR, 50 * HOUR),))
    plan = schedule(line([4], [99], calendar=calendar), (0, 0, 0, 52))
    strip = Strip(0, "Price", "EUR/kWh", [0, DAY, 3 * DAY], [0.25, -0.04])
    page.set_content(gantt_html(chart_data(steps_to(plan), lambda _: [strip])))
    assert gantt(page).evaluate("({ chart }) => chart.scene.axis.last") == 4 * HOUR
    page.get_by_label("Hide nights and weekends").uncheck()
    work, pause, more_work = colours_at(page, 1, 26, 51)
    assert work == more_work
    assert np.ptp(pause) < 30 < np.ptp(work)
    ((*_, right, y),) = bars(page)
    page.mouse.move(right - 5, y + 50)
    sees(page, "Price: -0.04 EUR/kWh")
