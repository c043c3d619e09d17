"""Files of every released format must keep opening. The fixtures are never rewritten."""

import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import get_args

import pytest

from dbcea import read_problem, solve
from dbcea.files.codec import decode_problem, decode_sheets, encode_sheets
from dbcea.files.containers.detect import open_sheets
from dbcea.files.export.inputs import input_grids
from dbcea.files.findings import Findings
from dbcea.files.plan_reader import read_plan
from dbcea.files.reader import read_sheets
from dbcea.files.result_json import read_result
from dbcea.files.tables.answers import Answers
from dbcea.model.jobs import Timing
from dbcea.model.problem import NEVER_DUE, Need
from dbcea.progress.news import News, Period
from dbcea.runs import saved, store
from dbcea.runs.database import transaction
from dbcea.runs.plant import facts, plants, revisions
from dbcea.runs.plant.current import current, plan_in
from dbcea.study.folder import Study, StudyError
from dbcea.study.indicators import score
from tests.files import forms

FORMAT_1 = Path(__file__).parent / "formats" / "1"
FRONT = [(847.558333, 37.666667), (943.783333, 33.825)]


def test_a_store_of_format_1(home):
    home.mkdir()
    shutil.copy(FORMAT_1 / "store.sqlite", home)
    (run,) = store.recent(9)
    problem = store.problem(run.id)
    assert [store.schedule(run, point, problem).tec for point in range(len(run.points))] == [tec for tec, _ in FRONT]
    assert (run.name, run.front, store.history(run.id)) == ("Week 12", FRONT, [(1.0, FRONT)])
    assert read_sheets(*store.source(run)).problem.jobs == problem.jobs
    assert store.previous(run.id).operations == store.named_plan(run.id, store.RULE, problem).operations
    assert [sheet.name for sheet in plants.data("Ours")][:2] == ["Factories", "Times"]
    assert saved.remembered() == {"0123456789abcdef": {"Date order": "day first"}}


def test_a_workbook_and_a_result_of_format_1():
    problem = read_problem(FORMAT_1 / "plan.xlsx")
    plan = read_plan(open_sheets("plan.xlsx", (FORMAT_1 / "plan.xlsx").read_bytes(), Findings()), problem, Answers())
    assert (plan.tec, plan.twd) == pytest.approx(FRONT[0])
    assert read_result(FORMAT_1 / "result.json", problem).front == FRONT
    assert problem.locks
    assert problem.changeovers


def test_columns_that_format_1_passed_through_keep_having_no_meaning():
    """The job list has Status, Remaining and Due time, and the routing has Setup, Per and Step."""
    stored = decode_sheets((FORMAT_1 / "unread_columns.bin").read_bytes())
    kept_again = decode_sheets(encode_sheets(stored))
    exported = read_problem(FORMAT_1 / "unread_columns.xlsx")
    for problem in (read_sheets(stored, Answers()).problem, read_sheets(kept_again, Answers()).problem, exported):
        assert (problem.ticks / 60).tolist() == [[120, 60], [240, 120]]
        assert [problem.date(job.due_tick) for job in problem.jobs] == [datetime(2027, 5, 6)] * 2
        assert problem.detail_columns == ("Status", "Remaining", "Due time")
    assert (
        read_sheets([grid.as_sheet("again") for grid in input_grids(exported)], Answers()).problem.jobs == exported.jobs
    )
    uploaded_today = read_sheets(
        [replace(sheet, format=2) for sheet in stored], Answers({"Stage order": "as in the routings"})
    )
    assert (uploaded_today.problem.ticks / 60).tolist() == [[17.5, 45]]


def test_a_workbook_of_format_2():
    path = FORMAT_1.with_name("2") / "plan.xlsx"
    problem = read_problem(path)
    plan = read_plan(open_sheets("plan.xlsx", path.read_bytes(), Findings()), problem, Answers())
    assert [(job.name, job.cancelled, job.due_tick == NEVER_DUE) for job in problem.jobs] == [
        ("S1/10", True, False),
        ("S1/20", False, False),
        ("S2/10", False, True),
    ]
    assert (problem.ticks / 60).tolist() == [[30, 0, 0], [230, 0, 80], [58, 0, 15.5]]
    assert (problem.products[0].for_quantity(10).ticks / 60).tolist() == [100, 55, 10]
    assert (problem.detail_columns, len(plan.operations)) == (("Line", "Status"), 5)


def test_a_workbook_of_format_3_and_a_store_with_its_issued_plan(home):
    folder = FORMAT_1.with_name("3")
    home.mkdir()
    shutil.copy(folder / "store.sqlite", home)
    sheets = open_sheets("plan.xlsx", (folder / "plan.xlsx").read_bytes(), Findings())
    (revision,) = revisions.in_force()
    for plan in (read_plan(sheets, read_problem(folder / "plan.xlsx"), Answers()), plan_in(revision.run)):
        assert (plan.tec, plan.twd, plan.cost, len(plan.problem.rules)) == (201, 73, 42.6, 6)


def test_work_that_format_3_kept_over_a_weekend_still_counts_as_started():
    """Now is a Saturday, and two jobs go on at 06:00 on Monday with one welder. Only started work may do that."""
    folder = FORMAT_1.with_name("3")
    for problem in (decode_problem((folder / "weekend.bin").read_bytes()), read_problem(folder / "weekend.xlsx")):
        assert [(op.start, op.end) for op in solve(problem, evaluations=100).pick().operations] == [(174, 176)] * 2


def test_a_workbook_of_format_4():
    path = FORMAT_1.with_name("4") / "plan.xlsx"
    problem = read_problem(path)
    plan = read_plan(open_sheets("plan.xlsx", path.read_bytes(), Findings()), problem, Answers())
    assert [str(machine) for machine in problem.machines if machine.other_stages] == ["Works / Turn / Centre"]
    assert problem.routing.step.tolist() == [10, 20, 30, 10, 20, 10, 15, 20]
    assert (problem.products[0].for_quantity(2).ticks / 60).tolist() == [30, 34, 20, 40, 10, 10]
    assert [(lock.step, lock.start_tick) for lock in problem.locks] == [(10, 0)]
    assert problem.jobs[0].timings == (Timing("Turn", 1800, None, 10),)
    assert (problem.jobs[0].needs, problem.changeovers[0].machine) == ((Need("", "Turn", "", 3600, None, 30),), "Lathe")
    assert (len(plan.operations), plan.twd) == (8, pytest.approx(4.416667))


def test_a_study_of_format_1():
    study = Study(FORMAT_1 / "study")
    scores = score(study)
    assert (study.design.labels, scores.seeds) == (["dbcea-plus", "DBCEA"], [1])
    assert scores.outcomes[0][1][0].front == [(320.0, 0.0)]
    assert len(decode_problem(study.problem_bytes(0)).jobs) == 6


def test_a_study_of_format_1_is_taken_up_with_the_same_problems_only(tmp_path):
    study = Study(Path(shutil.copytree(FORMAT_1 / "study", tmp_path / "study")))
    (name,), problem = study.design.instances, decode_problem(study.problem_bytes(0))
    longer = Study.begin(study.path, replace(study.design, seeds=2), {name: problem})
    assert (longer.design.seeds, score(longer).outcomes[0][1][0].front) == (2, [(320.0, 0.0)])
    with pytest.raises(StudyError, match="other input"):
        Study.begin(study.path, study.design, {name: replace(problem, ticks=2 * problem.ticks)})


def test_a_workbook_of_a_newer_format_is_refused():
    sheets = {"Input - Jobs": forms.JOBS, "Input - Factories": forms.FACTORIES}
    data = forms.xlsx(sheets | {"Input - Settings": [["Setting", "Value"], ["Export format", 6]]})
    assert "format 6, from a newer dbcea" in forms.refusal(forms.read_files({"plan.xlsx": data}))


def test_a_store_of_format_4_with_news_of_every_kind_and_its_workbook_of_format_5(home):
    folder = FORMAT_1.with_name("5")
    home.mkdir()
    shutil.copy(folder / "store.sqlite", home)
    kinds = {type(fact.news) for fact, _ in facts.newest("Works", 99)}
    assert kinds == {*get_args(News), *Period.__subclasses__()} - {Period}
    kept = current("Works").plan
    with transaction(write=True) as db:
        db.executescript("DELETE FROM current_plans; DELETE FROM checkpoints; BEGIN;")
    sheets = open_sheets("plan.xlsx", (folder / "plan.xlsx").read_bytes(), Findings())
    for plan in (kept, current("Works").plan, read_plan(sheets, read_problem(folder / "plan.xlsx"), Answers())):
        assert (plan.tec, plan.twd, len(plan.operations)) == (107.0, 44.5, 9)
        assert (plan.problem.machines[1].calendar.extra, plan.problem.operation_texts[0][-1]) == (
            ((8 * 3600, 10 * 3600),),
            "Dip it",
        )
