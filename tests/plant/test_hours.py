"""Breakdowns, absences and extra hours in a plant's current plan."""

import csv

import openpyxl
import pytest

from dbcea import read_problem
from dbcea.analysis.outlook import Outlook
from dbcea.model.calendar import HOUR
from dbcea.progress.news import CrewChange, ExtraHours
from dbcea.report import today
from dbcea.report.gantt.data import chart_data
from dbcea.runs.plant import facts
from tests.files import forms
from tests.plant.works import BOXES, DAY_SHIFT, Works, at, record
from tests.workbooks import operations

WELDERS = {
    "Factories": [
        ["Factory", "Stage", "Machines", "Crew"],
        ["Works", "Cut", 1, "Hands"],
        ["Works", "Paint", 1, "Hands"],
    ],
    "Crews": [["Crew", "Size"], ["Hands", 2]],
}


def test_the_lists_the_chart_and_every_export_allow_for_a_breakdown(works):
    works.down(1, "Paint", 2, 5)
    expected = [(job, at(start)) for job, start in zip("ABCD", (5, 7, 9, 11), strict=True)]
    with works.output("today.csv").open(encoding="utf-8-sig") as stream:
        flat = [row | {"Start": at(0).fromisoformat(row["Start"])} for row in csv.DictReader(stream)]
    for rows in (works.lists(1), operations(openpyxl.load_workbook(works.output("today.xlsx"))), flat):
        assert [(row["Job"], row["Start"]) for row in rows if row["Stage"] == "Paint"] == expected
    now, outlook = works.now, Outlook(works.now.plan, 3 * HOUR, works.now.issued)
    assert sum(map(bool, chart_data(now.choice.schedule)["steps"][-1]["delay"])) == works.today()["late_jobs"] == 3
    assert today.headline(outlook, with_risk=False) == "3 of 4 open jobs will be late."
    assert today.down(outlook) == ["Paint / M1 down until Mon 23 Mar 11:00"]
    assert "3 late jobs" in works.output("today.html").read_text()
    assert "with news of" in now.choice.mark


@pytest.mark.parametrize("reissued", [False, True])
def test_a_breakdown_is_shortened_and_withdrawn_and_the_plants_own_downtime_stays(tmp_path, reissued):
    works = Works(tmp_path, Downtime=[["Stage", "From", "To"], ["Cut", at(40), at(45)]])
    works.down(0, "Cut", 1, 42)
    if reissued:
        works.reissue()
    works.down(1, "Cut", 1, 3)
    assert works.now.problem.machines[0].calendar.downtime == ((HOUR, 3 * HOUR), (40 * HOUR, 45 * HOUR))
    assert works.times()["A Cut"] == (0, 4)
    works.withdraw(1)
    assert (works.now.problem.machines, works.times()["A Cut"]) == (works.first.problem.machines, (0, 2))
    assert reissued or works.now.plan.operations == works.first.operations
    assert [stands for _, stands in facts.newest("Works", 9)] == [True, False, False]


def test_a_sick_hand_holds_work_up_but_not_what_is_running(tmp_path):
    works = Works(tmp_path, **WELDERS)
    record(works, 3, CrewChange, 3, 8, factory="Works", crew="Hands", absent=1)
    assert [works.times()[key] for key in ("A Paint", "B Cut", "C Cut", "B Paint")] in (
        [(2, 4), (2, 4), (4, 6), (6, 8)],
        [(2, 4), (2, 4), (6, 8), (4, 6)],
    )
    works.reissue()
    record(works, 3, CrewChange, 5, 9, factory="Works", crew="Hands", absent=1)
    sizes = works.now.problem.resources[0].capacity.at([hour * HOUR for hour in (2, 4, 6, 8, 9)])
    assert sizes.tolist() == [2, 1, 0, 1, 2]
    works.withdraw(3, nth=1)
    works.withdraw(3, nth=1)
    assert works.now.problem.crews == works.first.problem.crews


def test_a_reported_crew_has_that_size(tmp_path):
    works = Works(tmp_path, **WELDERS)
    works.report(0, Crews=[["Crew", "Size", "From", "To"], ["hands", 0, at(0), at(5)]])
    assert works.times()["A Cut"] == (5, 7)
    works.report(0, code=2, Crews=[["Crew", "Size"], ["Handz", 1]])
    assert 'news.xlsx, sheet Crews, cell B2: There is no crew "Handz" in Works. Did you mean "Hands"?' in works.said


def test_overtime_comes_with_its_crew_and_catches_up_a_delay(tmp_path):
    crews = [["Crew", "Size", "Days", "From", "To"], ["Hands", 2, "Mon-Fri", "06:00", "14:00"]]
    works = Works(tmp_path, **WELDERS | {"Crews": crews}, Shifts=DAY_SHIFT)
    works.down(0, "Paint", 0, 3)
    assert works.times()["C Paint"] == (7, 25)
    record(works, 1, ExtraHours, 8, 10, machines=(("Works", "Paint", "M1"),))
    assert works.times()["C Paint"] == (7, 9)
    assert read_problem(works.output("today.xlsx")).machines == works.now.problem.machines


@pytest.mark.parametrize(
    ("sheets", "weeks"),
    [
        ({"Shifts": [["Days", "From", "To"], ["Mon-Sat", "06:00", "14:00"]]}, 52),
        ({"Shifts": [["Date", "From", "To"], [at(120).date(), "06:00", "14:00"]]}, 1),
        ({"Shifts": [["Days", "Date", "From", "To"], ["Sat", at(120).date(), "06:00", "14:00"]]}, 1),
        ({"Overtime": [["From", "To"], [at(120), at(128)]]}, 1),
    ],
)
def test_an_extra_shift_is_reported_by_its_date_or_its_weekday(tmp_path, sheets, weeks):
    works = Works(tmp_path, Shifts=DAY_SHIFT)
    works.report(0, **sheets)
    for machine in works.now.problem.machines:
        assert (machine.calendar.extra[0], len(machine.calendar.extra)) == ((120 * HOUR, 128 * HOUR), weeks)
        assert not machine.calendar.downtime


def test_a_plan_from_the_plants_data_knows_of_its_breakdown(works):
    works.down(0, "Cut", 0, 9)
    jobs = works.file("jobs.xlsx", forms.xlsx({"Jobs": BOXES["Jobs"]}))
    works.run("solve", jobs, "--set", f"Plan start={at(1)}", "--evaluations", 50, "--out", works.folder / "new.xlsx")
    assert min(row["Start"] for row in operations(openpyxl.load_workbook(works.folder / "new.xlsx"))) >= at(9)
