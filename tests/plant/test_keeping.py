"""A plant outlasts damage, a restore and an update of its store."""

import shutil
from pathlib import Path

from dbcea.model.calendar import HOUR
from dbcea.planning.dragging import Edited, Move
from dbcea.report import news as words
from dbcea.runs.database import store_path, transaction
from dbcea.runs.edits import ORIGINAL, History
from dbcea.runs.plant import facts, plants, revisions
from dbcea.runs.plant.current import current
from dbcea.runs.recovery import backups
from tests.runs.damaging import damage, root_page

FORMAT_4 = Path(__file__).parents[1] / "formats" / "4"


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
