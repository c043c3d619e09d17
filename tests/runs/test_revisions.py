import shutil
import threading
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from dbcea.analysis.choice import Stamp
from dbcea.analysis.figures import point_of
from dbcea.model.checker import ScheduleError
from dbcea.planning import what_if as amend
from dbcea.runs import journal, store
from dbcea.runs.database import store_path
from dbcea.runs.plant import issuing, plants, revisions
from dbcea.runs.plant.current import plan_in
from dbcea.runs.run import Request, State
from tests.runs.test_store import HOSTILE, finished

MONDAY = datetime(2027, 3, 22, 5, 30)


def issue(plan, run, number=1, plant="Works", note=""):
    return issuing.issue(plan, run, plant, Stamp(number, MONDAY, note))[0]


def test_a_plan_that_is_on_no_front_is_issued_and_outlives_its_run(plant_result):
    run, plan = finished(plant_result), plant_result.pick().before_shift()
    assert point_of(plan) not in run.points
    store.save_named_plan(run.id, store.RULE, plant_result.by_due_date)
    revision = issue(plan, run, plant=HOSTILE, note=HOSTILE)
    assert store.recent(9) == [run]
    store.delete(run.id)
    assert revisions.in_force() == [revision]
    assert plan_in(revision.run).operations == plan.operations
    assert store.named_plan(revision.run, store.RULE, plan.problem).tec == plant_result.by_due_date.tec


def test_earlier_revisions_stay_and_each_is_set_against_the_one_before(plant_result):
    run = finished(plant_result)
    first, second = (issue(plant_result.solutions[number], run, number) for number in (1, 2))
    assert revisions.of_plant("Works") == [second, first]
    assert plan_in(first.run).operations == plant_result.solutions[1].operations
    assert store.previous(second.run).operations == plant_result.solutions[1].operations


def test_a_revision_remembers_that_it_was_edited_but_a_search_that_goes_on_from_it_does_not(plant_result):
    run = finished(plant_result)
    revision = issuing.issue(plant_result.pick(), run, "Works", Stamp(1, MONDAY), edited=True)[0]
    sequel = store.create_sequel(store.get(revision.run), "Improved", Request())
    assert [store.is_edited(one) for one in (run.id, revision.run, sequel)] == [False, True, False]


def test_a_plan_that_the_plant_cannot_run_is_not_issued(plant_result):
    plan = plant_result.pick()
    with pytest.raises(ScheduleError):
        issue(replace(plan, start=plan.start * 0), finished(plant_result))
    assert revisions.in_force() == []


def test_of_those_who_issue_at_once_only_one_succeeds(plant_result):
    run, together, overtaken = finished(plant_result), threading.Barrier(4), []

    def planner(point):
        together.wait()
        try:
            issue(plant_result.solutions[point], run, note=str(point))
        except revisions.Overtaken:
            overtaken.append(point)

    threads = [threading.Thread(target=planner, args=(point,)) for point in range(4)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    (winner,) = revisions.of_plant("Works")
    assert sorted([*overtaken, int(winner.stamp.note)]) == [0, 1, 2, 3]
    assert plan_in(winner.run).tec == plant_result.solutions[int(winner.stamp.note)].tec


def test_a_run_finds_its_own_plants_plan(plant_result, plant, example):
    def in_force(problem, parent=""):
        return revisions.in_force_for(store.get(store.create("x", problem, Request(), parent=parent)), problem)

    run = finished(plant_result)
    works = issue(plant_result.pick(), run, plant="Works")
    assert in_force(amend.with_twin(plant, 0)) == works
    assert in_force(example) is None
    twin = issue(plant_result.pick(), run, plant="Twin")
    assert in_force(plant, store.create("between", plant, Request(), parent=works.run)) == works
    plants.delete(twin.plant)
    assert (revisions.in_force(), store.get(twin.run)) == ([works], None)


def test_a_choice_holds_until_the_front_is_replaced(plant_result):
    run = finished(plant_result)
    store.choose_point(run, 2)
    assert store.chosen_point(run) == 2
    journal.save_front(run.id, plant_result.solutions[:1], (), State.FINISHED)
    assert store.chosen_point(store.get(run.id)) is None


def test_a_store_from_before_is_read_untouched_and_its_plans_can_be_issued(home):
    home.mkdir()
    shutil.copy(Path(__file__).parents[1] / "formats/1/store.sqlite", store_path())
    before, runs = store_path().read_bytes(), store.recent(99)
    assert (revisions.in_force(), store_path().read_bytes()) == ([], before)
    plan = store.schedule(runs[0], 0, store.problem(runs[0].id))
    assert plan_in(issue(plan, runs[0]).run).operations == plan.operations
    assert store.recent(99) == runs
