import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import openpyxl
import pytest

import dbcea
from dbcea.cli import main
from dbcea.report.study import report_bytes
from dbcea.runs import studies
from dbcea.study import export, tables
from dbcea.study.design import Trial
from dbcea.study.folder import Study, StudyError
from dbcea.study.indicators import score
from dbcea.study.instances import generated, read_instances
from tests.conftest import SAMPLES
from tests.study.folders import run_here, small_study
from tests.ui.browsing import free_port
from tests.waiting import until


@pytest.fixture
def instances(tmp_path):
    assert main(["study", "generate", str(tmp_path / "all")]) == 0
    return [str(tmp_path / "all" / name) for name in ("20J3S2F.txt", "20J5S3F.txt")]


def results(study):
    return [study.outcome(trial)[:3] for trial in study.design.trials]


def rows(file):
    return list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))


def test_the_generator_makes_the_papers_twenty_sizes(instances, tmp_path):
    written = read_instances([tmp_path / "all"])
    assert len(written) == 20
    for (name, problem), twin in zip(written.items(), generated().values(), strict=True):
        assert name == f"{len(problem.jobs)}J{len(problem.stages_of(0))}S{len(problem.factories)}F"
        assert (problem.ticks == twin.ticks).all()
    assert main(["study", "generate", str(tmp_path / "all"), "--seed", "2"]) == 2


def test_one_command_runs_the_whole_study_on_instances_and_workbooks(instances, tmp_path):
    (folder := tmp_path / "mine").mkdir()
    for file in (instances[0], SAMPLES / "paper_example.xlsx"):
        shutil.copy(file, folder)
    (folder / "~$paper_example.xlsx").write_text("Excel's lock")
    out = tmp_path / "out"
    assert main(["study", "all", str(folder), "--out", str(out), "--seeds=2", "--evaluations=300", "--workers=1"]) == 0
    runs = rows(out / "compare/runs.csv")
    assert len(runs) == 2 * 5 * 2
    assert {run["Evaluations"] for run in runs} == {"300"}
    own = [run for run in runs if (run["Instance"], run["Algorithm"]) == ("20J3S2F", "NSGA-II")]
    alone = dbcea.solve(dbcea.read_problem(instances[0]), algorithm="nsga2", evaluations=300, seed=2)
    assert float(own[1]["Lowest TEC (kWh)"]) == alone.front[0][0]
    book, values = openpyxl.load_workbook(out / "compare/study.xlsx"), [float(run["HV"]) for run in own]
    assert book["HV mean"]["B2"].value == pytest.approx(np.mean(values))
    assert book["HV deviation"]["B2"].value == pytest.approx(np.std(values, ddof=1))
    for name, best in (("HV mean", max), ("IGD mean", min)):
        cells = book[name]["B2:F2"][0]
        assert [cell.font.bold for cell in cells] == [cell.value == best(c.value for c in cells) for cell in cells]
    assert [row["Algorithm"] for row in rows(out / "ablate/ranks.csv")] == ["EX1", "EX2", "EX3", "EX4", "DBCEA"]
    trials = [float(row["HV mean"]) for row in rows(out / "tune/trials.csv")]
    assert float(rows(out / "tune/main_effects.csv")[6]["HV mean"]) == pytest.approx(
        np.mean([trials[i] for i in (0, 5, 7)])
    )
    assert "Mutation rate (Pm)" in (out / "tune/report.html").read_text()
    assert {study.path for study in studies.stored().values()} == {out / kind for kind in ("tune", "ablate", "compare")}


@pytest.mark.skipif(sys.platform == "win32", reason="it kills by process group")
def test_on_a_cluster_it_survives_a_killed_worker_and_its_own_kill_with_the_same_results(instances, tmp_path):
    address, out = f"tcp://127.0.0.1:{free_port()}", tmp_path / "out"
    with ExitStack() as stack:

        def start(*arguments, folder=tmp_path):
            folder.mkdir(exist_ok=True)
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "start_new_session": True}
            process = stack.enter_context(subprocess.Popen([sys.executable, "-m", *arguments], cwd=folder, **quiet))
            stack.callback(process.kill)
            return process

        def tasks_by_worker():
            return {worker: len(tasks) for worker, tasks in client.processing().items() if tasks}

        from distributed import Client

        private = ["--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        start("dask", "scheduler", f"--host={address}", *private)
        flags = ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", *private]
        workers = [start("dask", "worker", address, *flags, folder=tmp_path / name) for name in "ab"]
        client = stack.enter_context(Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        workers[0].send_signal(signal.SIGSTOP)  # so that it is sure to hold tasks when it dies
        command = ["study", "compare", *instances, "--algorithms=ensga2,dbcea", "--seeds=30", "--evaluations=2000"]
        command += ["--out", str(out), "--scheduler", address]
        driver = start("dbcea", *command)
        until(lambda: any(out.glob("runs/*.json")) and tasks_by_worker())
        workers[0].kill()
        until(lambda: Study(out).num_finished > 30)
        driver.kill()
        driver.wait()
        kept = {file: file.stat().st_mtime_ns for file in out.glob("runs/*.json")}
        assert len(kept) < 120
        assert main(command) == 0
        assert len(client.nthreads()) == 1
    assert all(file.stat().st_mtime_ns == written for file, written in kept.items())
    assert os.listdir(tmp_path / "b") == []  # noqa: PTH208
    study = Study(out)
    alone = run_here(Study.begin(tmp_path / "alone", study.design, read_instances(list(map(type(out), instances)))))
    assert results(study) == results(alone)


def test_an_unfinished_study_is_scored_on_its_whole_seeds(plant, tmp_path):
    study = small_study(tmp_path, plant, seeds=3)
    assert score(study) is None
    run_here(study, study.design.trials[:-1])
    assert score(study).hv.shape == (1, 5, 2)
    assert "2 seeds (of 3;" in tables.method(score(study))
    (tmp_path / "runs/0-0-1.json").write_text('{"front": [[1')
    assert study.outcome(Trial(0, 0, 1)) is None
    assert score(study).seeds == [2]


def test_a_folder_takes_more_seeds_but_no_other_study(plant, example, tmp_path):
    small_study(tmp_path, plant)
    assert small_study(tmp_path, plant, seeds=5).design.seeds == small_study(tmp_path, plant).design.seeds == 5
    for other in ({"problem": example}, {"problem": plant, "kind": "tune"}):
        with pytest.raises(StudyError, match="other input"):
            small_study(tmp_path, **other)
    run_here(Study(tmp_path), [Trial(0, 0, 1)])
    (tmp_path / "study.json").unlink()
    with pytest.raises(StudyError, match="It holds runs"):
        small_study(tmp_path, example)


def test_a_newer_or_damaged_study_is_refused(plant, tmp_path):
    file = small_study(tmp_path, plant).path / "study.json"
    for text, words in ((json.dumps({"format": 3}), "newer dbcea"), ("{", "damaged")):
        file.write_text(text)
        with pytest.raises(StudyError, match=words):
            Study(tmp_path)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--algorithms=dbcea"], "at least two"),
        (["--algorithms=dbcea,best"], "no algorithm 'best'"),
        (["--algorithms=dbcea,milp"], "20J3S2F: The exact model (milp) takes at most 12 jobs"),
        (["--seeds=0"], "seeds must be"),
        (["--workers=0"], "workers must be"),
        (["--seconds=nan"], "seconds must be"),
        (["missing.txt"], "missing.txt"),
    ],
)
def test_bad_options_are_refused_before_anything_is_stored(instances, flags, words, home, capsys):
    assert main(["study", "compare", *instances, *flags]) == 2
    assert words in capsys.readouterr().err
    assert not home.exists()


def test_names_stay_text_in_every_report(example, tmp_path):
    name = "=cmd()<img src=x>"
    scores = score(run_here(small_study(tmp_path, example, name=name, seeds=1)))
    (tmp_path / "study.xlsx").write_bytes(export.workbook_bytes(scores))
    cell = openpyxl.load_workbook(tmp_path / "study.xlsx")["HV mean"]["A2"]
    assert (cell.value, cell.data_type) == (name, "s")
    assert f"\n'{name}".encode() in export.csv_files(scores)["fronts.csv"]
    assert b"<img src=x>" not in report_bytes(scores)


def test_an_id_from_the_url_reaches_nothing_but_a_listed_study(example, home):
    small_study(home / "beside", example)
    small_study(studies.place("0123456789ab"), example)
    assert studies.get("0123456789ab")
    assert [studies.get(text) for text in ("../beside", str(home / "beside"), "", "0123456789ab/")] == [None] * 4
