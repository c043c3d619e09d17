import re

import pytest
from playwright.sync_api import expect

from dbcea.report.text import amount
from dbcea.runs import store
from tests.conftest import SAMPLES
from tests.ui.browsing import (
    bars,
    click,
    click_in_chart,
    download,
    export,
    query,
    sees,
    upload,
)
from tests.waiting import until
from tests.workbooks import figures_from_operations


def measurements(page):
    found = re.search(r"(\d+) measurement", page.locator("body").inner_text())
    return int(found[1]) if found else 0


def test_from_two_files_to_an_exported_schedule(server, page, plant, tmp_path):
    page.goto(server.url)
    click(page, "Upload my files")
    sees(page, "Upload your job list")
    upload(page, SAMPLES / "plant_jobs.xlsx")
    sees(page, "There is no Factories table")
    upload(page, SAMPLES / "plant_factories.xlsx")
    click(page, "Next: optimise")
    page.get_by_text("Normal, 30 s").click()
    click(page, "Optimise")

    first = until(lambda: measurements(page))
    expect(page.locator(".st-key-hypervolume canvas").first).to_be_visible()
    page.reload()
    until(lambda: measurements(page) > first + 3)
    page.get_by_role("button", name="Stop").click()
    sees(page, "Which local searches paid off")
    click(page, "Choose a plan")

    old = bars(page, "y"), bars(page, "y2")
    run = store.get(query(page, "run"))
    point = len(run.points) - 1
    assert 0 < int(query(page, "point")) < point
    click_in_chart(page, "front", *run.front[point])
    until(lambda: bars(page, "y") != old[0] and bars(page, "y2") != old[1])
    tec, twd = run.front[int(query(page, "point"))]
    assert twd == pytest.approx(run.front[point][1], abs=0.02 * run.front[0][1])
    page.reload()
    sees(page, f"{amount(tec)} kWh")
    assert figures_from_operations(export(page, tmp_path)[0], plant) == pytest.approx((tec, twd))

    (tmp_path / "report.html").write_bytes(download(page, "HTML report")[1])
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".js-plotly-plot")).to_have_count(4)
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
