from dataclasses import replace
from datetime import datetime

from dbcea import solve
from dbcea.analysis.choice import Stamp
from dbcea.model.calendar import HOUR
from dbcea.model.product import Product
from dbcea.model.routing import Routing
from dbcea.progress.news import Confirmation, Progress
from dbcea.progress.reports import Status
from dbcea.runs import store
from dbcea.runs.plant import issuing, recording
from tests.problems import line
from tests.ui.browsing import click, query, saved_run, sees, settled
from tests.ui.planning import plant


def type_in(page, label, value):
    settled(page)
    page.get_by_role("spinbutton", name=label).fill(value)
    page.keyboard.press("Enter")


def test_an_order_is_quoted_and_accepted_and_the_next_quote_counts_it_in_any_tab(server, page, new_page):
    problem = line([5, 3], [5, 12], products=(Product("<b>*Bolt*", Routing.of([[[{0: 1}]]]), (HOUR,), (0,)),))
    page.goto(f"{server.url}/quote?run={saved_run(solve(problem, evaluations=500, workers=1))}")
    click(page, "When can we deliver?")
    sees(page, "Orders are accepted for an issued plan")
    click(page, "Issue this plan")
    click(page, "Issue as revision 1")
    sees(page, "From the current plan of F")
    type_in(page, "Quantity", "5")
    click(page, "When can we deliver?")
    sees(page, "Earliest delivery: hour 13")
    type_in(page, "Wanted by", "4")
    sees(page, "It cannot be delivered by hour 4")
    type_in(page, "Wanted by", "10")
    sees(page, "but 1 other job would be late")
    page.get_by_label("Order id").fill("A")
    click(page, "Accept for hour 10")
    sees(page, "an id that no other job has")
    page.get_by_label("Order id").fill("C")
    click(page, "Accept for hour 10")
    sees(page, "New order C: 5 × <b>*Bolt*, due hour 10")

    page = new_page()
    page.goto(f"{server.url}/quote")
    sees(page, "with the orders accepted since")
    type_in(page, "Quantity", "1")
    click(page, "When can we deliver?")
    sees(page, "Earliest delivery: hour 14")


def test_a_quote_allows_for_the_progress_reported(server, page):
    result = solve(line([5, 3], [5, 12]), evaluations=500, workers=1)
    stamp = Stamp(1, datetime(2027, 3, 1), "", "")
    issuing.issue(result.pick("recommended"), None, "F", stamp)
    slower = Confirmation("A", "F", 1, "S1", "M1", Status.RUNNING, start=0, left=0.2)
    recording.record_news(plant(), 6 * HOUR, [Progress((slower,))], recording.Signature("Ann", stamp.issued))
    page.goto(f"{server.url}/quote")
    sees(page, "with news of")
    click(page, "When can we deliver?")
    sees(page, "Earliest delivery: hour 15")


def test_the_suggested_margin_is_applied_in_a_click(server, page):
    problem = line([2, 2, 2], [8, 10, 99])
    problem = replace(problem, jobs=(*problem.jobs[:2], replace(problem.jobs[2], release_tick=10 * HOUR)))
    page.goto(f"{server.url}/choose?run={saved_run(solve(problem, evaluations=500, workers=1))}")
    sees(page, "late jobs, against none by due date")
    click(page, "Plan with a safety margin of 30 min")
    sees(page, "delay (TWD) with the 30 min margin 0 weighted h")
    run = store.get(query(page, "run"))
    assert store.problem(run.id).safety_margin == 1800
    assert store.source(run)[1].get("Safety margin") == "30 min"
