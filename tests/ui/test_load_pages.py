"""The load on the Data page, its picture, and trying a shift."""

from streamlit.testing.v1 import AppTest

from dbcea import solve
from dbcea.model.calendar import HOUR
from dbcea.runs import store
from tests.analysis.test_capacity import LATE
from tests.analysis.test_load import with_few_welders
from tests.ui.browsing import click, query, saved_run, sees, settled, upload
from tests.waiting import until


def test_too_few_welders_are_not_called_ready_in_green(server, page, tmp_path):
    page.goto(f"{server.url}/data")
    upload(page, with_few_welders(tmp_path))
    sees(page, "Your data is ready")
    assert "Welders: 83" in page.get_by_test_id("stAlertContentWarning").inner_text()


def test_compare_leads_with_plain_words_and_offers_any_shift_without_prices(server, page):
    run = saved_run(solve(LATE.problem, evaluations=100, workers=1))
    page.goto(f"{server.url}/compare?run={run}")
    sees(page, "One more shift each week in")
    figures = page.locator("[role=grid] tbody tr td:first-child")
    until(figures.count)
    assert figures.all_text_contents()[:3] == ["Late jobs", "Energy, kWh", "Delay, weighted hours"]
    page.get_by_text("Sun", exact=True).click()
    settled(page)
    click(page, "Try this shift")
    until(lambda: query(page, "run") != run)
    assert store.problem(query(page, "run")).machines[0].calendar.week_work == 56 * HOUR


def show_late_plan():
    from dbcea.ui import capacity
    from tests.analysis.test_capacity import LATE

    capacity.render(LATE, 0)


def test_the_picture_switches_from_days_to_weeks():
    app = AppTest.from_function(show_late_plan, default_timeout=60).run()
    assert "the most\\: 4 h on Mon 1 Mar" in app.markdown[0].value
    app.button_group[0].set_value("Week").run()
    assert "Nothing is short in these 4 weeks" in app.markdown[0].value
