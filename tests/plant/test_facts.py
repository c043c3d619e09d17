"""What is recorded for a plant holds everywhere, whatever is issued later."""

import csv
import shutil
import sqlite3
import threading
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from dbcea import read_problem
from dbcea.analysis.outlook import Outlook
from dbcea.model.calendar import HOUR
from dbcea.planning.dragging import Edited, Move, moved
from dbcea.planning.following import follow
from dbcea.planning.rescheduling import replan
from dbcea.progress.news import CrewChange, Downtime, ExtraHours, origin
from dbcea.report import news as words
from dbcea.report import today
from dbcea.report.gantt.data import chart_data
from dbcea.runs.database import store_path, transaction
from dbcea.runs.edits import ORIGINAL, History
from dbcea.runs.plant import facts, plants, recording, revisions
from dbcea.runs.plant.current import current
from dbcea.runs.plant.recording import Entry
from dbcea.runs.recovery import backups
from tests.files import forms
from tests.plant.works import ANN, BOXES, DAY_SHIFT, Works, at, plan_of
from tests.runs.damaging import damage, root_page
from tests.workbooks import operations

FORMAT_4 = Path(__file__).parents[1] / "formats" / "4"
WELDERS = {
    "Factories": [
        ["Factory", "Stage", "Machines", "Crew"],
        ["Works", "Cut", 1, "Hands"],
        ["Works", "Paint", 1, "Hands"],
    ],
    "Crews": [["Crew", "Size"], ["Hands", 2]],
}


@pytest.fixture
def works(tmp_path):
    return Works(tmp_path)


def record(works, hour, kind, begin, end, **more):
    zero = origin(works.first.problem)
    news = kind(start=zero + begin * HOUR, end=zero + end * HOUR, **more)
    return recording.record_news(works.now, hour * HOUR, [news], ANN)


def replanned(works, hour):
    now = works.now
    return follow(now.plan, replan(now.issued, now.plan, hour * HOUR).problem).plan


def test_two_planners_do_not_erase_each_other(works):
    works.progress(7, ("A", "Cut", 0, 1.5))
    works.progress(7, ("B", "Cut", 2, 3.5))
    works.progress(7, ("C", "Cut", 4, 6.5))
    assert [works.times()[f"{job} Cut"] for job in "ABC"] == [(0, 1.5), (2, 3.5), (4, 6.5)]


def test_nor_do_those_who_record_at_the_same_moment(works):
    seen, together = works.now, threading.Barrier(4)

    def planner(day):
        together.wait()
        start = origin(seen.problem) + day * 24 * HOUR
        recording.record_news(seen, 0, [Downtime(machines=(("Works", "Cut", "M1"),), start=start, end=start + 9)], ANN)

    threads = [threading.Thread(target=planner, args=(day,)) for day in range(1, 5)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert len(works.now.problem.machines[0].calendar.downtime) == 4


def test_a_dragged_copy_of_the_issued_plan_keeps_the_breakdown_and_the_progress(works):
    works.down(1, "Paint", 2, 5)
    works.progress(3, ("A", "Cut", 0, 2.5))
    assert works.today()["late_jobs"] == 3
    works.issue(moved(works.first, Move(6, 0, 20 * HOUR)))
    assert "did not know of downtime, absences or extra hours, the progress" in works.said
    assert (works.today()["revision"], works.today()["late_jobs"]) == (2, 3)
    assert [works.times()[key] for key in ("A Cut", "A Paint", "D Cut")] == [(0, 2.5), (5, 7), (20, 22)]


def test_a_plan_that_knows_all_the_news_is_issued_as_it_is(works):
    works.down(1, "Paint", 2, 5)
    works.progress(3, ("A", "Cut", 0, 2.5), ("B", "Cut", 2.5, None, "10%"))
    works.orders(
        3, "Job|Status|Due|Product|Quantity", ["C", "cancelled"], ["D", None, at(9)], ["N", None, at(50), "Box", 1]
    )
    for plan in (works.now.plan, replanned(works, 4)):
        works.issue(plan)
        assert "did not know" not in works.said
        assert works.now.plan.operations == plan.operations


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


@pytest.mark.parametrize("breakdown_first", [True, False])
@pytest.mark.parametrize("reissued", [False, True])
def test_an_actual_end_holds_though_the_machine_is_recorded_as_down(works, breakdown_first, reissued):
    steps = [lambda: works.down(9, "Paint", 3, 11), lambda: works.progress(9, ("A", "Paint", 2, 8.5))]
    steps[not breakdown_first]()
    if reissued:
        works.reissue()
    steps[breakdown_first]()
    assert not breakdown_first or "is recorded as down from 2037-03-23 09:00 to 2037-03-23 17:00" in works.said
    assert (works.times()["A Paint"], works.times()["B Paint"][1] > 11) == ((2, 8.5), True)


def test_actual_times_outside_the_shifts_hold_too(tmp_path):
    works = Works(tmp_path, Shifts=DAY_SHIFT)
    works.progress(24, ("D", "Cut", 6, 8.5), ("D", "Paint", 23.5, None, "50%"))
    assert "2 operations worked outside the shifts" in works.said
    assert (works.times()["D Cut"], works.times()["D Paint"]) == ((6, 8.5), (23.5, 25))
    assert read_problem(works.output("today.xlsx")).machines == works.now.problem.machines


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


def test_now_follows_the_latest_news_and_its_correction_but_not_news_that_is_withdrawn(works):
    works.down(2, "Cut", 2, 9)
    works.down(3, "Cut", 2, 5)
    assert works.now.now_by(at(0)) == 3 * HOUR
    works.down(900, "Paint", 900, 901)
    works.withdraw(900)
    assert (works.now.now_by(at(0)), works.now.now_by(at(4))) == (3 * HOUR, 4 * HOUR)


def test_what_someone_else_has_withdrawn_cannot_be_corrected(works):
    works.down(0, "Cut", 1, 9)
    ((fact, _),) = facts.newest("Works", 1)
    works.withdraw(1)
    with pytest.raises(ValueError, match="just corrected or withdrawn"):
        recording.record("Works", fact.at, lambda _: [Entry(replace(fact.news, end=fact.news.end + 1), fact.id)], ANN)


def test_a_report_that_is_sent_again_adds_nothing(works):
    for _ in range(2):
        works.down(0, "Cut", 1, 3)
        works.progress(5, ("A", "Cut", 0, 4.5))
        works.orders(5, "Job|Due|Status", ["C", at(20)], ["D", None, "cancelled"])
    assert (len(facts.newest("Works", 99)), "Nothing in it is new" in works.said) == (4, True)


def test_work_comes_back_when_a_delay_is_made_up_or_withdrawn(works):
    works.progress(1, ("A", "Cut", 0, None, "0%"))
    assert works.times()["B Cut"] == (3, 5)
    works.progress(2, ("A", "Cut", 0, 2))
    assert works.times()["B Cut"] == (2, 4)
    works.withdraw(2)
    assert works.times()["B Cut"] == (3, 5)


def test_other_news_confirms_no_progress(works):
    works.down(3, "Paint", 20, 21)
    works.orders(3, "Job|Status", ["D", "cancelled"])
    works.progress(4, ("A", "Cut", 0, 3), as_planned=False)
    assert (works.times()["A Paint"], works.times()["B Cut"]) == ((4, 6), (4, 6))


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


def test_a_plan_for_a_later_week_does_not_redo_reported_work_and_one_for_an_earlier_is_refused(works):
    works.progress(5, ("A", "Paint", 2, 4), ("B", "Cut", 2, 4), ("B", "Paint", None, None, "0%"), as_planned=False)
    works.issue(plan_of(Settings=[["Setting", "Value"], ["Plan start", at(168)], ["Time unit", "hours"]]))
    assert sorted(works.times()) == ["B Paint", "C Cut", "C Paint", "D Cut", "D Paint"]
    works.issue(works.first, code=2)
    assert "starts in a week that the plant has left behind" in works.said


def test_a_quote_is_set_against_the_current_plan(works):
    works.down(0, "Paint", 0, 50)
    order = works.file("order.xlsx", forms.xlsx({"Jobs": [["Job", "Product", "Quantity"], ["Q", "Box", 1]]}))
    works.run("quote", order, "--set", f"Now={at(0)}", "--seconds", 0.1)
    assert "Q can be finished Wed 25 Mar 2037 17:00" in works.said


def test_facts_cannot_be_changed_and_go_only_with_their_plant(works):
    works.down(0, "Cut", 1, 3)
    for query in ("UPDATE facts SET at = 0", "DELETE FROM facts"):
        with pytest.raises(sqlite3.IntegrityError), transaction(write=True) as db:
            db.execute(query)
    plants.rename("Works", "Hall")
    assert (plants.names(), current("Hall").plan.twd > 0, current("Works")) == (["Hall"], True, None)
    plants.delete("Hall")
    with transaction() as db:
        assert [db.execute(f"SELECT count(*) FROM {t}").fetchone()[0] for t in ("facts", "runs", "plants")] == [0] * 3


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"Downtime": [["Stage", "From", "To"], ["Cot", at(1), at(2)]]},
            'sheet Downtime, cell A2: There is no stage "Cot"',
        ),
        ({"Jobs": [["Job", "Status"], ["E", "cancelled"]]}, 'sheet Jobs, cell A2: There is no job "E"'),
        ({"Jobs": [["Job", "Due"], ["E", at(9)]]}, "sheet Jobs, cell A2"),
        ({"Progress": [["Job", "Stage", "Actual end"], ["A", "Cut", at(9)]]}, "cell C2: Job A at Cut ends after Now"),
        ({"Notes": [["Weather"], ["fine"]]}, "There is no news in it"),
    ],
)
def test_a_bad_report_names_its_cell_and_records_nothing(works, sheets, message):
    sound = {} if {"Notes", "Downtime"} & sheets.keys() else {"Downtime": [["From", "To"], [at(1), at(2)]]}
    works.report(3, code=2, **sheets, **sound)
    assert (message in works.said, facts.newest("Works", 1)) == (True, []), works.said


def test_damage_to_the_live_charts_table_loses_no_plan_and_no_news(works):
    works.down(1, "Paint", 2, 5)
    before = works.today()
    with transaction() as db:
        (page,) = db.execute("SELECT rootpage FROM sqlite_master WHERE name = 'history'").fetchone()
    with store_path().open("r+b") as stream:
        stream.seek((page - 1) * 4096)
        stream.write(b"\xff" * 4096)
    works.reissue()
    assert list(store_path().parent.glob("damaged-*.sqlite"))
    assert works.today() == before | {"revision": 2}


def test_a_store_of_format_3_turns_its_last_report_into_facts(home):
    """Its report has A cut by hour 5, B a quarter cut at 6, and the second stage down from 6 to 8."""
    home.mkdir()
    shutil.copy(FORMAT_4 / "store.sqlite", home)
    expected = [(0, 5), (5, 7.5), (7.5, 10.5), (10.5, 11.5), (5, 10), (10, 12), (12, 13), (13, 14)]
    seen = current("F")
    assert ([op[4:6] for op in seen.plan.operations], seen.plan.twd, seen.plan.tec) == (expected, 9, 74)
    lines = [words.in_words(seen.problem, fact.news, fact.at) for fact, _ in facts.newest("F", 9)]
    assert lines[1:] == ["S2 / M1 down Mon 22 Mar 12:00 to 14:00"]
    assert (plants.names(), revisions.latest("F").stamp.note) == (["F"], "First")
    assert plants.data("F") == plants.data("F (last used)") != []
    assert len(facts.newest("F", 9)) == len(lines) == 2


def test_a_later_report_on_other_work_moves_no_reported_time_unless_they_overlap_and_then_says_so(works):
    works.progress(9, ("C", "Cut", 4, 6.5))
    works.progress(9, ("A", "Cut", 0, 3))
    assert (works.times()["C Cut"], "overlaps" in works.said) == ((4, 6.5), False)
    works.progress(9, ("B", "Cut", 3, 5))
    assert "C at Cut overlaps other reported work: Mon 23 Mar 10:00 is shown as Mon 23 Mar 11:00" in works.said


def test_work_that_other_reported_work_covers_is_named(works):
    works.progress(5, ("A", "Cut", 0, 2))
    works.progress(5, ("B", "Cut", 0, 2))
    assert "at Cut lies within other reported work" in works.said


def test_a_tick_ends_work_no_earlier_than_it_was_reported_running(works):
    works.progress(8, ("A", "Cut", 0, None, "75%"), as_planned=False)
    works.progress(12, ("A", "Cut", None, None, "x"), as_planned=False)
    assert works.times()["A Cut"] == (0, 8.5)


def test_a_report_that_arrives_late_adds_only_what_later_ones_leave_open(works):
    works.progress(8, ("A", "Cut", 0, 3))
    works.orders(8, "Job|Status", ["D", "Cancelled"])
    works.down(8, "Paint", 20, 21)
    works.progress(6, ("A", "Cut", 0, None, "50%"), ("B", "Cut", 3, 5.5))
    assert "Left out, since there is news on it for a later Now" in works.said
    works.orders(6, "Job|Status", ["D", "open"])
    works.down(6, "Paint", 20, 29)
    times = works.times()
    assert (times["A Cut"], times["B Cut"], works.job("D").cancelled) == ((0, 3), (3, 5.5), True)
    assert works.now.problem.machines[1].calendar.downtime == ((20 * HOUR, 21 * HOUR),)


def test_a_plan_with_work_that_has_dropped_out_as_finished_is_refused(works):
    works.progress(14, ("A", "Cut", 0, 2))
    works.orders(960, "Job|Product|Quantity|Due", ["N", "Box", 2, at(990)])
    works.progress(963, ("N", "Cut", 960, 962))
    works.issue(works.first, code=2)
    assert "a week that the plant has left behind" in works.said


def test_news_is_listed_and_withdrawn_by_its_number(works):
    works.down(1, "Cut", 1, 9)
    works.run("news")
    assert works.said.startswith("1. Cut / M1 down Mon 23 Mar 07:00 to 15:00 (")
    works.run("news", "--withdraw", 1)
    assert (works.now.plan.operations, "2. Withdrawn: Cut" in works.said) == (works.first.operations, True)
    for number in (1, 2, 10**30):
        works.run("news", "--withdraw", number, code=2)


def test_the_last_news_survives_the_loss_of_its_page(works):
    works.down(1, "Cut", 1, 9)
    before = works.times()
    damage(root_page("facts"))
    assert works.times() == before


def test_a_move_made_by_hand_on_the_current_plan_comes_back_with_a_backup(works, tmp_path):
    works.down(1, "Cut", 1, 9)
    now, move = works.now, Move(6, 0, 20 * HOUR)
    history = History(now.run, 0, now.problem)
    edit = history.add(ORIGINAL, move, Edited(now.plan, frozenset()).after(move))
    backups.back_up(tmp_path / "copy")
    works.withdraw(2)
    backups.restore(tmp_path / "copy")
    assert (history.get(edit).move, works.now.run.id) == (move, now.run.id)
    works.down(2, "Cut", 9, 12)
    assert works.times()["A Cut"] == (0, 13)


@pytest.mark.parametrize(("ticked", "paint"), [(False, (9, 11)), (True, None)])
def test_work_that_was_only_assumed_done_is_to_do_again_if_its_step_before_ends_later(works, ticked, paint):
    works.progress(5, *[("A", "Paint", None, None, "x")] * ticked, ("B", "Cut", 2, 4))
    works.progress(9, ("B", "Cut", 0, 2), ("A", "Cut", 2, 9), ("B", "Paint", 2, 4), as_planned=False)
    assert works.times().get("A Paint") == paint


def test_a_mondays_replan_is_refused_once_the_floor_says_that_last_weeks_work_is_not_done(works):
    works.orders(1, "Job|Product|Quantity|Due|Release", ["N", "Box", 2, at(200), at(170)])
    early = replanned(works, 169)
    works.progress(169, ("A", "Cut", 0, 2), as_planned=False)
    works.issue(early, code=2)
    assert "to be finished in an earlier week, and by the news it was not" in works.said
    works.issue(replanned(works, 169))
    assert works.times()["A Paint"] == (1, 3)
