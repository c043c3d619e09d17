import re

import pytest
from playwright.sync_api import expect

from dbcea import read_problem
from dbcea.report.text import amount
from dbcea.runs import store
from tests.conftest import SAMPLES
from tests.files import forms
from tests.ui.browsing import (
    bars,
    chart,
    click,
    click_in_chart,
    download,
    export,
    menu,
    query,
    retype,
    sees,
    select,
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


def test_a_strange_file_is_mapped_corrected_and_remembered(server, page, new_page, tmp_path):
    header = ["Auftrag", "Termin", *forms.JOBS[0][2:]]
    week = forms.delimited([header, ["A", "04/05/2027", 1, -1, 2, 3, 4]], ";")
    page.goto(f"{server.url}/data")
    upload(page, ("week.csv", week), ("plant.csv", forms.delimited(forms.FACTORIES)))
    select(page, "Job", "Auftrag")
    select(page, "Due", "Termin")
    click(page, "Use these columns")
    click(page, "day first")
    click(page, "Use this start")
    sees(page, 'cell D2: "-1" is a negative time')
    assert download(page, "Download the list of faults")[0] == "faults.xlsx"

    retype(page, "-1", "90 min")
    sees(page, "Your data is ready")
    (tmp_path / "tables.xlsx").write_bytes(download(page, "Download the tables")[1])
    assert read_problem(tmp_path / "tables.xlsx").ticks[0, 0] == 5400
    click(page, "Saved plants")
    page.get_by_role("textbox", name="Save the loaded plant as").fill("Ours")
    click(page, "Save the plant")
    sees(page, "Saved, without the jobs")

    later = new_page()
    later.goto(f"{server.url}/data")
    sees(later, "Upload your job list")
    click(later, "Paste rows")
    later.get_by_role("textbox").fill(forms.delimited([header, ["B", "06/05/2027", 1, 1, 2, 3, 4]], "\t").decode())
    click(later, "Read these rows")
    sees(later, "There is no Factories table")
    click(later, "Saved plants")
    click(later, "Use this plant")
    click(later, "Use this start")
    sees(later, "Thu 6 May 2027")


def test_an_unknown_column_points_to_the_pages_own_control(server, page):
    page.goto(f"{server.url}/data")
    jobs = [["Job", "Termin", *forms.JOBS[0][2:]], *forms.JOBS[1:]]
    upload(page, ("week.csv", forms.delimited(jobs)), ("plant.csv", forms.delimited(forms.FACTORIES)))
    sees(page, "Rename its header, or choose it under")


def test_the_template_downloads_and_its_example_runs(server, page):
    page.goto(server.url)
    name, data = download(page, "Download the template")
    menu(page, "Data")
    sees(page, "Upload your job list")
    upload(page, (name, data))
    click(page, "Next: optimise")
    click(page, "Optimise")
    click(page, "Choose a plan")
    sees(page, "Good news")
    chart(page, "gantt")
