"""Today and Compare for a plant with routes of its own."""

from dbcea import solve
from dbcea.files.export import views
from dbcea.files.export.flat import csv_bytes
from tests.analysis.test_routes import with_a_shared_machine
from tests.ui.browsing import saved_run, sees, upload
from tests.ui.planning import dispatch_lists, issue
from tests.workbooks import floor_lists


def test_a_plan_with_a_shared_machine_is_compared_and_issued(server, page):
    own = with_a_shared_machine()
    run = saved_run(solve(own.problem, evaluations=100, workers=1))
    page.goto(f"{server.url}/compare?run={run}")
    sees(page, "Check a plan of your own")
    listed = csv_bytes(views.operations(own))
    upload(page, ("own.csv", listed.replace(b",30,", b",40,")))
    sees(page, "Its steps are 10, 20, 30.")
    upload(page, ("own.csv", listed))
    sees(page, "Against your own plan: no late jobs either way, and 1 kWh less energy")
    page.goto(f"{server.url}/choose?run={run}")
    issue(page, 1, "First")
    rows = floor_lists(dispatch_lists(page))
    assert [(row["Stage"], row["Step"]) for row in rows] == [("Mill", 10), ("Drill", 30), ("Saw", 20)]
