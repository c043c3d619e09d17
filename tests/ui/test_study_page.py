import io

import openpyxl

from dbcea.runs import studies
from dbcea.study import readings
from tests.study.folders import old_study
from tests.ui.browsing import chart, click, download, menu, query, saved_run, sees, settled
from tests.waiting import until


def test_a_planner_compares_algorithms_on_their_data_stops_and_goes_on(server, page, plant_result):
    page.goto(f"{server.url}/study?run={saved_run(plant_result, '<b>Week</b> 3')}")
    sees(page, "<b>Week</b> 3")
    for label in ("D2QCE", "ENSGA-II (adapted)", "MOEA/D", "NSGA-II"):
        settled(page)
        page.get_by_text(label, exact=True).click()
    settled(page)
    page.get_by_label("Runs of each").fill("3")
    page.keyboard.press("Enter")
    click(page, "Compare")
    click(page, "Stop")
    sees(page, "of its 6 runs")
    click(page, "Go on with it")
    sees(page, "3 seeds, and 1 s")
    sees(page, "dbcea-plus finds the best plans")
    chart(page, "overlay")
    book = openpyxl.load_workbook(io.BytesIO(download(page, "Tables in Excel")[1]))
    assert [row[1].value for row in book["Runs"].iter_rows(min_row=2)] == ["dbcea-plus"] * 3 + ["DBCEA"] * 3
    assert list(studies.stored()) == [query(page, "study")]
    menu(page, "Study")
    sees(page, "6 of 6 runs")
    assert not query(page, "study")
    click(page, "Delete")
    click(page, "Delete it for good")
    until(lambda: not studies.stored())


def test_an_old_study_asks_before_it_mixes_readings_of_the_paper(server, page):
    study = old_study(studies.place("0123456789ab"), seeds=2)
    page.goto(f"{server.url}/study?study=0123456789ab")
    sees(page, "holds 1 run of DBCEA from another version")
    sees(page, "Go on, mixing old and new runs")
    click(page, "Run those again, and go on")
    sees(page, "2 seeds, and 2,000 evaluations")
    assert readings.notice(study) == ""
    assert (study.path / "runs/reading 1/0-1-1.json").exists()
