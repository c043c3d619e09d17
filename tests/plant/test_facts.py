"""What is recorded for a plant holds everywhere, whatever is issued later."""

import sqlite3
import threading
from dataclasses import replace

import pytest

from dbcea.model.calendar import HOUR
from dbcea.planning.dragging import Move, moved
from dbcea.progress.news import Downtime, origin
from dbcea.runs.database import transaction
from dbcea.runs.plant import facts, plants, recording
from dbcea.runs.plant.current import current
from dbcea.runs.plant.recording import Entry
from tests.files import forms
from tests.plant.works import ANN, at, plan_of, replanned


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


def test_a_mondays_replan_is_refused_once_the_floor_says_that_last_weeks_work_is_not_done(works):
    works.orders(1, "Job|Product|Quantity|Due|Release", ["N", "Box", 2, at(200), at(170)])
    early = replanned(works, 169)
    works.progress(169, ("A", "Cut", 0, 2), as_planned=False)
    works.issue(early, code=2)
    assert "to be finished in an earlier week, and by the news it was not" in works.said
    works.issue(replanned(works, 169))
    assert works.times()["A Paint"] == (1, 3)
