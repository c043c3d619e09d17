import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from dbcea.cli import main
from dbcea.runs import journal, store
from dbcea.runs.database import Salvaged, store_path
from dbcea.runs.recovery import backups, copies
from dbcea.runs.recovery.soundness import format_of, is_sound, read_only
from dbcea.runs.run import Request, State
from dbcea.runs.schema import FORMAT
from tests import permissions
from tests.runs.damaging import add_facts, contents, damage, execute, fill, root_page
from tests.runs.test_salvage import LASTING

OLDER_STORES = sorted((Path(__file__).parents[1] / "formats").glob("*/*.sqlite"))


@pytest.fixture
def run(example):
    return fill(example)


@pytest.fixture
def backup(run, tmp_path):
    assert main(["backup", str(tmp_path / "my backup#.sqlite")]) == 0
    return tmp_path / "my backup#.sqlite"


@pytest.fixture
def copy_at(monkeypatch):
    def keep(moment, always=True):
        clock = type("Clock", (datetime,), {"now": staticmethod(lambda: moment)})
        for module in (backups, copies):
            monkeypatch.setattr(module, "datetime", clock)
        backups.keep_a_copy(always)
        return [copy.made for copy in copies.kept(store_path())]

    return keep


def change(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def test_a_copy_is_kept_on_demand_or_every_quarter_of_an_hour(run, copy_at):
    noon, minute = datetime(2027, 3, 1, 12), timedelta(minutes=1)
    steps = ((0, False), (14, False), (15, False), (16, True))
    assert [len(copy_at(noon + minutes * minute, always)) for minutes, always in steps] == [1, 1, 2, 3]


def test_the_newest_three_and_the_last_of_seven_days_are_kept(run, copy_at):
    for day in range(1, 20, 2):
        for hour in (8, 9, 10, 11):
            made = copy_at(datetime(2027, 3, day, hour))
    assert [(m.day, m.hour) for m in made] == [(19, 11), (19, 10), (19, 9), *((day, 11) for day in range(17, 6, -2))]


def test_a_clock_that_is_put_back_does_not_stop_the_copies(run, copy_at):
    for day in range(10, 20):
        copy_at(datetime(2027, 3, day))
    assert copy_at(datetime(2027, 3, 1), always=False)[0] == datetime(2027, 3, 1)


def test_damage_never_reaches_the_copies(run):
    damage(root_page("history"))
    backups.keep_a_copy()
    assert [is_sound(copy.path) for copy in copies.kept(store_path())] == [True]


def test_no_store_is_made_just_to_copy_it(home, tmp_path, capsys):
    backups.keep_a_copy(always=True)
    assert main(["backup", str(tmp_path / "copy")]) == 2
    assert "nothing to back up" in capsys.readouterr().err
    assert not home.exists()


def test_a_read_only_folder_raises_nothing_and_can_be_backed_up(run, home, tmp_path):
    (home / "store.lock").unlink()
    code = "from dbcea.runs.recovery.backups import *; import sys; keep_a_copy(); back_up(Path(sys.argv[1]))"
    with permissions.read_only(home) as prefix:
        subprocess.run([*prefix, sys.executable, "-c", code, tmp_path / "copy"], check=True)
    assert is_sound(tmp_path / "copy")


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of files")
def test_a_full_disk_leaves_earlier_copies_and_backups_as_they_were(backup, home):
    backups.keep_a_copy()
    before = {path: path.read_bytes() for path in backup.parent.rglob("*") if path.is_file()}
    code = """import resource, sys
from dbcea.cli import main
from dbcea.runs.recovery.backups import keep_a_copy
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
keep_a_copy(always=True)
sys.exit(10 * main(["backup", sys.argv[1]]) + main(["restore", sys.argv[1]]))"""
    done = subprocess.run([sys.executable, "-c", code, backup], capture_output=True, text=True)
    assert done.returncode == 22, done.stderr
    assert done.stderr.startswith(f"Cannot write {backup}: the disk is full")
    assert {path: path.read_bytes() for path in backup.parent.rglob("*") if path.is_file()} == before


def test_an_older_store_is_copied_before_it_takes_the_present_format_and_that_copy_stays(home):
    home.mkdir()
    shutil.copy(OLDER_STORES[0], store_path())
    store.rename(store.recent(1)[0].id, "New")
    for _ in range(5):
        backups.keep_a_copy(always=True)
    with read_only(copies.kept(store_path())[-1].path) as db:
        assert format_of(db) == 1


@pytest.mark.parametrize("target", ["home/store.sqlite", "home/../home/store.sqlite", "home", "missing/copy"])
def test_backup_refuses_a_bad_target(run, tmp_path, capsys, target):
    before = store_path().stat().st_ino
    assert main(["backup", str(tmp_path / target)]) == 2
    assert str(tmp_path / target) in capsys.readouterr().err
    assert store_path().stat().st_ino == before


def test_restore_brings_everything_back_and_says_where_the_present_store_is(run, backup, capsys):
    before = contents(*LASTING, "history")
    store.delete(run.id)
    last, replaced = add_facts(5), contents(*LASTING)
    assert main(["restore", str(backup)]) == 0
    assert contents(*LASTING, "history") == before
    assert add_facts(1) > last
    earlier = next(copy.path for copy in copies.kept(store_path()) if copy.occasion == "before a restore")
    assert str(earlier) in capsys.readouterr().out
    backups.restore(earlier)
    assert contents(*LASTING) == replaced


def test_a_salvage_after_a_restore_fills_in_from_what_was_restored(run, backup):
    before = contents("plants")
    execute("DELETE FROM plants")
    backups.restore(backup)
    damage(root_page("plants"))
    with pytest.raises(Salvaged):
        contents("plants")
    assert contents("plants") == before


@pytest.mark.parametrize("state", ["missing", "header", "page", "newer"])
def test_restore_needs_no_usable_store(backup, home, state):
    before = contents(*LASTING)
    if state == "missing":
        shutil.rmtree(home)
    elif state == "newer":
        change(store_path(), "PRAGMA user_version = 99")
    else:
        damage(1 if state == "header" else root_page("facts"))
    assert main(["restore", str(backup)]) == 0
    assert contents(*LASTING) == before
    assert len(list(home.glob("damaged-*"))) == (state != "missing")


@pytest.mark.parametrize("older", OLDER_STORES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_stores_of_older_formats_are_restored(older):
    assert main(["restore", str(older)]) == 0
    with read_only(older) as db:
        for (table,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'"):
            assert contents(table)[table] == db.execute(f"SELECT * FROM {table} ORDER BY rowid").fetchall()
    assert execute("PRAGMA user_version") == [(FORMAT,)]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (Path.unlink, "cannot be read"),
        (lambda path: path.write_bytes(b""), "not a backup"),
        (lambda path: path.write_text("Job,Due"), "not a backup"),
        (lambda path: change(path, "DROP TABLE plants"), "not a backup"),
        (lambda path: change(path, "ALTER TABLE plants RENAME TO p; CREATE VIEW plants AS SELECT * FROM p"), "not a"),
        (lambda path: change(path, "UPDATE plants SET sheets = x'7801'"), "damaged"),
        (lambda path: damage(root_page("history"), path), "damaged"),
        (lambda path: change(path, "PRAGMA user_version = 99"), "format 99, from a newer dbcea"),
    ],
)
def test_restore_refuses_a_bad_file_and_changes_nothing(backup, home, capsys, spoil, words):
    spoil(backup)
    before = {path: path.read_bytes() for path in home.iterdir()}
    assert main(["restore", str(backup)]) == 2
    message = capsys.readouterr().err
    assert message.startswith(f"{backup}: ")
    assert words in message
    assert {path: path.read_bytes() for path in home.iterdir()} == before


def test_restore_takes_rows_but_no_triggers_or_views(backup):
    ours = sorted(execute("SELECT type, name FROM sqlite_master"))
    foreign = "CREATE VIEW v AS SELECT 1; CREATE TRIGGER t AFTER INSERT ON runs BEGIN DELETE FROM plants; END;"
    change(backup, f"{foreign} DROP TRIGGER facts_never_change;")
    backups.restore(backup)
    assert sorted(execute("SELECT type, name FROM sqlite_master")) == ours


def test_runs_that_were_active_in_the_backup_do_not_block_the_queue(example, tmp_path):
    waiting = store.create("Waiting", example, Request())
    backups.back_up(tmp_path / "copy")
    backups.restore(tmp_path / "copy")
    assert store.get(waiting).state == State.INTERRUPTED
    assert journal.take_turn(store.create("Next", example, Request()))
