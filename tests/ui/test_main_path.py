import re
import shutil

import pytest
from playwright.sync_api import expect

from dbcea.report.text import amount, brief
from dbcea.runs import store
from tests.conftest import SAMPLES
from tests.test_formats import FORMAT_1
from tests.ui.browsing import (
    Server,
    bars,
    chart,
    click,
    click_in_chart,
    download,
    export,
    menu,
    query,
    saved_run,
    sees,
    settled,
    upload,
)
from tests.waiting import until
from tests.workbooks import figures_from_operations


def measurements(page):
    found = re.search(r"(\d+) measurement", page.locator("body").inner_text())
    return int(found[1]) if found else 0


def test_from_two_files_to_an_exported_schedule(server, page, plant, tmp_path):
    page.goto(server.url)
    upload(page, SAMPLES / "plant_jobs.xlsx")
    page.wait_for_url("**/data*")
    sees(page, "plant_jobs.xlsx")
    upload(page, SAMPLES / "plant_factories.xlsx")
    click(page, "Other effort or settings")
    page.get_by_text("Normal, 30 s").click()
    click(page, "Optimise")

    first = until(lambda: measurements(page))
    expect(page.locator(".st-key-hypervolume canvas").first).to_be_visible()
    page.reload()
    until(lambda: measurements(page) > first + 3)
    until(lambda: any(use.tried for use in store.get(query(page, "run")).operators))
    page.get_by_role("button", name="Stop").click()
    sees(page, "Which local searches paid off")
    click(page, "Choose a plan")

    old, run = bars(page), store.get(query(page, "run"))
    assert run.points[int(query(page, "point"))].late_jobs == run.points[-1].late_jobs
    page.get_by_text("Whole front").click()
    until(lambda: 0 in chart(page, "front").evaluate("p => p.data?.[0].customdata ?? []"))
    click_in_chart(page, "front", *run.front[0])
    until(lambda: [bar[:3] for bar in bars(page)] != [bar[:3] for bar in old])
    tec, twd = run.front[int(query(page, "point"))]
    assert twd == pytest.approx(run.front[0][1], rel=0.05)
    page.reload()
    sees(page, f"{brief(tec)} kWh")
    expect(page.get_by_role("button", name="After holding back")).to_be_visible()
    assert figures_from_operations(export(page, tmp_path)[0], plant) == pytest.approx((tec, twd))

    (tmp_path / "report.html").write_bytes(download(page, "HTML report")[1])
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".js-plotly-plot")).to_have_count(1)
    assert {bar.job for bar in bars(page)} == set(range(len(plant.jobs)))
    sees(page, amount(tec))


def test_a_page_opened_too_early_says_what_to_do(server, page):
    for path, advice in (
        ("choose", "Load your data"),
        ("optimise", "Load your job list"),
        ("replan", "no plan yet"),
        ("runs", "No runs yet"),
    ):
        page.goto(f"{server.url}/{path}")
        sees(page, advice)
    page.goto(f"{server.url}/compare?run=' OR 1=1 --&point=-1")
    sees(page, "That run does not exist")


def test_each_back_undoes_one_click_and_shows_what_its_address_names(server, page, plant_result):
    first, second = (saved_run(plant_result, name) for name in ("First run", "Second run"))
    page.goto(f"{server.url}/runs?run={first}")
    menu(page, "Choose")
    sees(page, f"First run · plan {plant_result.index() + 1} of")
    click(page, "Least energy")
    sees(page, "First run · plan 1 of")
    menu(page, "Runs")
    click(page, "Open")
    sees(page, "Second run · plan")
    assert query(page, "run") == second
    for text in (
        "Saved runs",
        "First run · plan 1 of",
        f"First run · plan {plant_result.index() + 1} of",
        "Saved runs",
    ):
        settled(page)
        page.go_back()
        sees(page, text)
        assert query(page, "run") == first


def test_back_returns_to_the_input_that_its_address_names(server, page):
    page.goto(f"{server.url}/data")
    upload(page, SAMPLES / "paper_example.xlsx")
    sees(page, "6 jobs")
    menu(page, "Home")
    upload(page, SAMPLES / "plant_jobs.xlsx")
    sees(page, "Paste rows")
    for text in ("Try the sample plant", "paper_example.xlsx"):
        settled(page)
        page.go_back()
        sees(page, text)
    assert not page.get_by_text("plant_jobs.xlsx").count()


def test_a_run_stored_in_format_1_opens_on_its_recommended_plan(page, home, tmp_path):
    home.mkdir()
    shutil.copy(FORMAT_1 / "store.sqlite", home)
    (run,) = store.recent(9)
    with Server(tmp_path) as server:
        page.goto(f"{server.url}/choose?run={run.id}")
        sees(page, "Week 12 · plan 2 of 2")
        assert bars(page)
        menu(page, "Optimise")
        sees(page, "1 measurement")
