from dataclasses import replace

from playwright.sync_api import expect

from dbcea.analysis.result import Result
from dbcea.model.calendar import HOUR
from dbcea.model.problem import Machine
from tests.problems import job_shop, schedule
from tests.ui.browsing import menu, saved_run, sees, select
from tests.ui.cells import cell
from tests.ui.planning import MONDAY, at, choose, issue, record, repair, set_now


def test_a_job_shop_is_replanned_after_a_slow_second_visit_a_breakdown_and_a_rush_order(server, page):
    machines = Machine("Works", "Saw", "M1"), Machine("Works", "Weld", "M1")
    problem = job_shop([(0, 2), (1, 3), (0, 4)], [(1, 1), (0, 2)], dues=[9, 9], machines=machines, plan_start=MONDAY)
    problem = replace(problem, routing=replace(problem.routing, step=10 * problem.routing.step))
    plan = schedule(problem, (0, 0, 0, 2), (0, 1, 2, 5), (0, 0, 5, 9), (1, 1, 0, 1), (1, 0, 2, 4))
    page.goto(f"{server.url}/choose?run={saved_run(Result((plan,), 'dbcea-plus', 1, 0, 0.0))}")
    issue(page, 1, "First")

    menu(page, "Re-plan")
    set_now(page, at(7))
    choose(page, "Progress")
    expect(cell(page, "Progress", 1, 1)).to_have_text("30")
    cell(page, "Progress", 1, 6).click()
    page.keyboard.type("25%")
    page.keyboard.press("Enter")
    sees(page, "Newly late: A (1 h)")
    record(page)
    choose(page, "Breakdown")
    select(page, "Machine", "Saw / M1")
    record(page)
    sees(page, "Newly late: A (5 h)")
    choose(page, "New order")
    page.get_by_label("Order id").fill("RUSH")
    page.keyboard.press("Enter")
    sees(page, "New order RUSH")
    record(page)
    repair(page)
    repaired = issue(page, 2, "Second")
    times = {(op.job, op.step): (op.start, op.end) for op in repaired.operations}
    assert (times["A", 10], times["A", 30]) == ((0, 2), (5, 14))
    assert [times["RUSH", step] for step in (10, 20, 30)] == [(14, 16), (16, 19), (19, 23)]
    assert repaired.problem.now_tick == 7 * HOUR
