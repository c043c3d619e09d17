"""A planner with nothing but the ERP's exports. An action is an upload, a click, or one run of typing or pasting."""

from datetime import date, timedelta

from dbcea.runs import store
from tests.files import forms
from tests.ui.browsing import click, query, sees, select, upload
from tests.ui.cells import cell, paste
from tests.ui.test_plant_setup import MINUTES, ROUTINGS


class Planner:
    def __init__(self, page, url):
        self.page, self.actions = page, 0
        page.goto(url)

    def does(self, action, *arguments):
        self.actions += 1
        action(self.page, *arguments)

    def plan(self):
        sees(self.page, "Export to Excel")
        return store.problem(query(self.page, "run"))


def orders(days, *rows):
    due = date.today() + timedelta(days)
    return "orders.csv", forms.delimited(
        [["Order", "Item", "Quantity", "Due date"], *([*row, str(due)] for row in rows)]
    )


def minutes(problem):
    return (problem.ticks[:, [stage.machines[0] for stage in problem.stages]] / 60).tolist()


def test_exports_reach_a_plan_in_eight_actions_and_next_weeks_list_in_three(server, new_page):
    first = Planner(new_page(), server.url)
    first.does(upload, orders(5, ["A", "Gate", 10], ["B", "Post", 40]), ("routings.csv", forms.delimited(ROUTINGS)))
    first.does(lambda page: cell(page, "Plant", 1, 1).click())
    first.does(lambda page: page.keyboard.type("1\n3\n2\n"))
    first.does(lambda page: page.get_by_text("One shift").click())
    first.does(click, "Use this plant")
    sees(first.page, "10 × Gate, on")
    first.does(click, "Make the plan")
    problem = first.plan()
    assert first.actions <= 8
    assert [(stage.name, len(stage.machines)) for stage in problem.stages] == [("Saw", 1), ("Bend", 3), ("Paint", 2)]
    assert (minutes(problem), problem.machines[0].calendar.week_work) == (MINUTES, 40 * 3600)

    second = Planner(new_page(), server.url)
    second.does(upload, orders(12, ["C", "Post", 100]))
    sees(second.page, "Using your plant and times from last time")
    second.does(click, "Make the plan")
    assert minutes(second.plan()) == [[105, 0, 200]]
    assert second.actions <= 3


def test_an_order_list_alone_takes_typed_stages_and_pasted_times_and_an_absurd_load_is_mended(server, page):
    page.goto(f"{server.url}/data")
    upload(page, orders(7, ["A", "Gate", 100], ["B", "Post", 400]))
    cell(page, "Plant", 1, 0).click()
    page.keyboard.type("Saw\nPaint\n")
    sees(page, "Paint")
    click(page, "Use this plant")
    cell(page, "Times", 1, 1).click()
    paste(page, [[3, "6,5"], [1, 2]])
    page.get_by_text("Hours", exact=True).click()
    click(page, "Use these times")
    sees(page, "Something looks wrong")
    assert not page.get_by_text("Your data is ready").count()
    click(page, "Back to the times that I typed")
    page.get_by_text("Minutes", exact=True).click()
    click(page, "Use these times")
    sees(page, "100 × 3 min = 5 h")
    sees(page, "Your data is ready")


def test_a_list_of_operations_in_differing_orders_has_its_columns_named_and_reaches_a_plan(server, page):
    rows = [["A", 1, "Saw", 30, 2], ["A", 2, "Mill", 20, 2], ["B", 1, "Mill", 10, 1], ["B", 2, "Saw", 40, 1]]
    page.goto(f"{server.url}/data")
    upload(page, ("list.csv", forms.delimited([["Job", "Step", "Stage", "Time (min)", "Takaraja"], *rows])))
    sees(page, "Tell me which column is which")
    select(page, "Due (if any)", "Takaraja")
    click(page, "Use these columns")
    click(page, "Use this plant")
    sees(page, "2 jobs with 4 operations on 2 machines")
    click(page, "Make the plan")
    sees(page, "Export to Excel")
    problem = store.problem(query(page, "run"))
    assert (problem.routing.machine.tolist(), problem.due.tolist()) == ([0, 1, 1, 0], [7200, 3600])
