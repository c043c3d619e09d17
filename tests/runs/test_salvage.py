import random
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from dbcea.cli import main
from dbcea.files import codec
from dbcea.runs import journal, store
from dbcea.runs.database import Salvaged, StoreError, salvaging, store_path, transaction
from dbcea.runs.recovery import backups, copies, salvage
from dbcea.runs.recovery.soundness import is_sound, tables
from dbcea.runs.run import Request, State
from tests.conftest import SAMPLES
from tests.permissions import read_only
from tests.runs.damaging import (
    PAGE,
    PRECIOUS,
    add_facts,
    add_run,
    blob,
    contents,
    damage,
    execute,
    fill,
    issue,
    overwrite,
    page_with,
    root_page,
)

LASTING = (*PRECIOUS, "runs", "parts", "schedules", "answers")


@pytest.fixture
def run(example):
    return fill(example)


def report_of(action, *arguments):
    with pytest.raises(Salvaged) as caught:
        action(*arguments)
    assert is_sound(store_path())
    return str(caught.value)


def test_a_damaged_page_of_the_live_charts_history_costs_no_issued_plan(run, home):
    before = contents(*LASTING)
    damage(root_page("history"))
    damaged = store_path().read_bytes()
    report = report_of(store.history, run.id)
    assert contents(*LASTING) == before
    assert "Kept: 2 issued plans, 100 reported facts, 1 saved plant, 1 run. Lost: 1 step of a search" in report
    (aside,) = home.glob("damaged-*.sqlite")
    assert aside.read_bytes() == damaged
    assert str(aside) in report
    assert [salvage.take_unread_reports(store_path()) for _ in range(2)] == [[report], []]


def test_rows_behind_a_bad_page_are_kept_and_the_lost_ones_counted(run):
    damage(page_with(blob(50)))
    report = report_of(contents, "facts")
    ids = [row[0] for row in contents("facts")["facts"]]
    assert (ids[0], ids[-1], 51 in ids) == (1, 100, False)
    assert f"Lost: {100 - len(ids)} reported facts." in report
    assert len(ids) > 65


def test_rows_behind_a_bad_page_are_found_without_an_index(run):
    for page in [page_with(blob(50)), *map(root_page, tables()["facts"].indexes)]:
        damage(page)
    assert "May be lost, as there is no backup: reported facts." in report_of(contents, "facts")
    assert contents("facts")["facts"][-1][0] == 100


def test_rows_that_a_page_skips_without_an_error_are_filled_in(run):
    backups.keep_a_copy()
    before, start = contents("facts"), (page_with(blob(50)) - 1) * PAGE
    for page in [*map(root_page, tables()["facts"].indexes)]:
        damage(page)
    overwrite(start + 10, store_path().read_bytes()[start + 8 : start + 10])  # two pointers to one row
    backups.keep_a_copy(always=True)
    assert contents("facts") == before


def test_the_backup_fills_in_only_what_does_not_read(run):
    backups.keep_a_copy()
    page = page_with(blob(50))
    add_facts(5)
    store.rename(run.id, "Renamed since")
    before = contents(*LASTING)
    damage(page)
    report = report_of(contents, "facts")
    assert contents(*LASTING) == before
    assert f"Taken from the backup of {copies.kept(store_path())[0].made:%Y-%m-%d %H:%M}: " in report
    assert "Nothing is lost." in report


def test_a_damaged_backup_is_passed_over(run):
    before = contents(*LASTING)
    for _ in range(2):
        backups.keep_a_copy(always=True)
    page = root_page("revisions")
    damage(page, copies.kept(store_path())[0].path)
    damage(page)
    report_of(contents, "revisions")
    assert contents(*LASTING) == before


@pytest.mark.parametrize(
    "names",
    [
        ["plants"],
        ["runs", "sqlite_autoindex_runs_1"],
        ["revisions", "sqlite_autoindex_revisions_1", "sqlite_autoindex_revisions_2"],
        ["facts", "facts_of_plant", "facts_of_job", "facts_by_end"],
    ],
)
def test_what_was_deleted_since_the_backup_stays_deleted(run, example, names):
    other, plan = add_run(example)
    revision = issue(plan, other, "Closed", 1)
    add_facts(3, "Closed")
    execute("INSERT INTO plants VALUES ('Closed', 1.5, ?)", blob(1))
    backups.keep_a_copy()
    execute("DELETE FROM runs WHERE id IN (?, ?)", other.id, revision)
    execute("DELETE FROM facts WHERE plant = 'Closed'")
    execute("DELETE FROM plants WHERE name = 'Closed'")
    before = contents(*LASTING)
    for page in [*map(root_page, names)]:
        damage(page)
    assert "Lost" not in report_of(contents, names[0])
    assert contents(*LASTING) == before


@pytest.mark.parametrize("harm", ["header", "first page", "list of tables", "name of a column"])
def test_a_damaged_header_or_schema_loses_nothing_even_without_a_backup(run, harm):
    before = contents(*LASTING)
    if harm == "header":
        overwrite(0, bytes(100))
    elif harm == "name of a column":
        overwrite(store_path().read_bytes().rindex(b"issuer TEXT"), b"x")
    else:
        damage(1 if harm == "first page" else page_with(b"CREATE TABLE runs"))
    report_of(execute, "SELECT issuer FROM revisions")
    assert contents(*LASTING) == before


@pytest.mark.parametrize("share", [0, 0.01, 0.55])
def test_a_store_that_is_cut_short_is_filled_from_the_backup(run, share):
    before, data = contents(*LASTING), store_path().read_bytes()
    backups.keep_a_copy()
    store_path().write_bytes(data[: int(share * len(data))])
    assert "Taken from the backup" in report_of(store.recent, 1)
    assert contents(*LASTING) == before


def test_a_file_that_is_no_store_gives_way_to_an_empty_one(home):
    home.mkdir()
    store_path().write_bytes(b"not a database" * 500)
    assert "Kept: nothing. May be lost, as there is no backup: issued plans" in report_of(store.recent, 1)
    assert store.recent(1) == []


@pytest.mark.parametrize("backed_up", [False, True])
def test_a_problem_that_no_longer_decompresses_comes_from_the_backup_or_takes_its_run_along(run, plant, backed_up):
    other, _ = add_run(plant)
    if backed_up:
        backups.keep_a_copy()
    overwrite(store_path().read_bytes().rindex(codec.encode_problem(plant)[-20:]), bytes(20))
    report = report_of(store.problem, other.id)
    assert store.recent(9) == [other, run][not backed_up :]
    assert ("Nothing is lost." if backed_up else "Lost: 1 run.") in report
    assert execute("PRAGMA foreign_key_check") == []


@pytest.mark.parametrize(
    ("text", "byte"),
    [(b'{"algorithm"', b"?"), (b'algorithm"', b"x"), (b"Works \xc2\xb7", b"\xff"), (b"jobs INTEGER", b"x")],
)
def test_text_that_no_longer_reads_is_damage_too(run, text, byte):
    backups.keep_a_copy()
    before = contents(*LASTING)
    overwrite(store_path().read_bytes().rindex(text), byte)
    report_of(store.recent, 9, 0, True)
    assert contents(*LASTING) == before


def test_an_error_that_is_not_the_stores_leaves_it_alone(run, home):
    with pytest.raises(Exception, match="decompressing"), salvaging():
        codec.decode_problem(b"not from the store")
    assert not list(home.glob("damaged-*"))


def test_a_front_that_has_been_replaced_since_the_backup_is_not_mixed_in(run, example):
    other, plan = add_run(example)
    journal.set_state(other.id, State.RUNNING)
    backups.keep_a_copy()
    journal.save_front(other.id, [plan.before_shift()], [], State.FINISHED)
    damage(root_page("schedules"))
    assert "Lost: 1 run." in report_of(contents, "schedules")


@pytest.mark.parametrize("name", ["history", "current_plans"])
def test_a_current_plan_does_not_stay_behind_as_a_run(run, example, name):
    execute("INSERT INTO current_plans VALUES (?, 'revision', 1)", add_run(example)[0].id)
    damage(root_page(name))
    assert "1 run" not in report_of(contents, name).partition("1 run.")[2]
    assert store.recent(9) == [run]


@pytest.mark.parametrize("names", [["facts"], ["facts", "sqlite_sequence"]])
def test_the_ids_of_lost_facts_are_not_used_again(run, names):
    for page in [*map(root_page, names)]:
        damage(page)
    report_of(contents, "facts")
    assert add_facts(1) > 100


@pytest.mark.parametrize("harm", ["noise", "zeros", "torn"])
def test_with_a_backup_no_damaged_page_loses_anything(run, home, harm):
    backups.keep_a_copy()
    before, sound, rng = contents(*LASTING), store_path().read_bytes(), random.Random(1)
    for start in range(0, len(sound), PAGE):
        store_path().write_bytes(sound)
        data = bytes(PAGE) if harm == "zeros" else rng.randbytes(PAGE // 2 if harm == "torn" else PAGE)
        overwrite(start + PAGE - len(data), data)
        backups.keep_a_copy(always=True)  # it reads every page
        assert contents(*LASTING) == before, start // PAGE + 1
        assert is_sound(store_path())
    assert len(list(home.glob("damaged-*.sqlite"))) > 0.8 * len(sound) / PAGE


def test_of_several_processes_one_salvages_and_no_write_is_lost(run, home):
    code = f"""
import sys
from dbcea.runs import store
from dbcea.runs.database import again_if_salvaged, transaction
print(flush=True), input()
for number in range(10):
    with transaction(write=True) as db:
        db.execute("INSERT INTO answers VALUES (?, ?, '')", (sys.argv[1], number))
    if number == int(sys.argv[1]) // 2:
        again_if_salvaged(store.history)("{run.id}")
"""
    damage(root_page("history"))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    processes = [subprocess.Popen([sys.executable, "-c", code, str(number)], **pipes) for number in range(4)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.write(b"\n")
    for process in processes:
        process.communicate(timeout=100)
    assert [process.returncode for process in processes] == [0] * 4
    assert len(list(home.glob("damaged-*.sqlite"))) == 1
    assert len(contents("answers")["answers"]) == 41


def test_a_salvage_waits_for_open_transactions_and_all_who_met_the_damage_can_go_on(run, home):
    damage(root_page("history"))
    inside = threading.Barrier(3)

    def meet_damage():
        with transaction() as db:
            inside.wait()
            db.execute("SELECT * FROM history").fetchall()

    with ThreadPoolExecutor() as pool, transaction(write=True) as db:
        meetings = [pool.submit(meet_damage) for _ in range(2)]
        inside.wait()
        time.sleep(0.5)
        db.execute("UPDATE runs SET name = 'Late'")
    assert [type(meeting.exception(60)) for meeting in meetings] == [Salvaged] * 2
    assert store.get(run.id).name == "Late"
    assert len(list(home.glob("damaged-*.sqlite"))) == 1


def test_damage_that_is_met_inside_another_transaction_is_salvaged(run):
    def nested():
        with transaction():
            store.history(run.id)

    damage(root_page("history"))
    report_of(nested)


def test_a_worker_goes_on_and_leaves_the_report_for_a_page(run, example):
    run_id = store.create("Searching", example, Request())
    damage(root_page("history"))
    journal.report(run_id, 0.5, 1.0, 10, [(1.0, 2.0)])
    assert (store.get(run_id).state, store.history(run_id)) == (State.RUNNING, [(1.0, [(1.0, 2.0)])])
    assert len(salvage.take_unread_reports(store_path())) == 1


def test_a_command_says_what_happened_and_succeeds(run, capsys):
    damage(root_page("answers"))
    assert main(["check", str(SAMPLES / "paper_example.xlsx")]) == 0
    out, err = capsys.readouterr()
    assert err.startswith("The saved data was damaged, and has been repaired. Kept: 2 issued plans")
    assert "No faults" in out


def test_without_room_to_salvage_the_store_is_left_as_it_is(run, home, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    damage(root_page("history"))
    before = {path: path.read_bytes() for path in home.iterdir()}
    monkeypatch.setattr(Path, "hardlink_to", full)
    monkeypatch.setattr(shutil, "copyfile", full)
    with pytest.raises(StoreError, match=r"is damaged, and is left as it is.*the disk is full"):
        store.history(run.id)
    assert {path: path.read_bytes() for path in home.iterdir()} == before


def test_damage_in_a_read_only_folder_is_named(run, home, tmp_path):
    damage(root_page("history"))
    with read_only(home) as prefix:
        command = [*prefix, sys.executable, "-m", "dbcea", "backup", tmp_path / "copy"]
        done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "is damaged" in done.stderr, "Make it writable" in done.stderr) == (2, True, True)
