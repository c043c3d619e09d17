import io

import openpyxl

from dbcea.runs import studies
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
