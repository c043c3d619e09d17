import json
import os
import shutil
from importlib import metadata
from types import SimpleNamespace

import pytest

from dbcea.algorithms.settings import PAPER_READING
from dbcea.cli import main
from dbcea.files.presence import present
from dbcea.study import cluster, readings, tables
from dbcea.study.design import Trial
from dbcea.study.folder import Study, StudyError
from dbcea.study.indicators import score
from tests.study.folders import old_study, run_here, small_study


@pytest.fixture(autouse=True)
def without_a_cluster(monkeypatch):
    def finish(study, *_):
        for trial in study.design.trials:
            if study.outcome(trial) is None:
                run_here(study, [trial])

    monkeypatch.setattr(cluster, "run_study", finish)


def resume(study, *flags):
    return main(["study", "resume", str(study.path), *flags])


def readings_of(study):
    return [study.outcome(trial).reading for trial in study.design.trials if trial.method == 1]


def test_a_study_and_each_run_record_the_version_and_the_reading(example, tmp_path):
    study = run_here(small_study(tmp_path, example, seeds=1))
    for file in ("study.json", "runs/0-4-1.json"):
        facts = json.loads((tmp_path / file).read_text())
        assert (facts["version"], facts["reading"]) == (metadata.version("dbcea"), PAPER_READING)
    assert readings.notice(study) == ""
    assert "reading" not in tables.method(score(study))
    assert tables.tables(score(study))[-1].grid.rows[0][-2:] == (metadata.version("dbcea"), PAPER_READING)


@pytest.mark.parametrize("missing", [[], ["0-0-1.json"]])
def test_an_old_study_that_needs_no_new_run_of_dbcea_resumes_and_says_whose_runs_it_holds(tmp_path, capsys, missing):
    study = old_study(tmp_path / "old", seeds=1)
    for name in missing:
        (study.path / "runs" / name).unlink()
    assert resume(study) == 0
    assert (study.num_finished, readings_of(study), study.version, study.reading) == (2, [1], "0.1.0", 1)
    assert "--old-runs redo" in capsys.readouterr().out
    assert "runs follow reading 1 of the paper" in (study.path / "report.html").read_text()


def test_readings_are_mixed_only_when_asked_and_the_report_says_so(tmp_path, capsys):
    study = old_study(tmp_path / "old", seeds=2)
    assert resume(study) == 2
    assert "holds 1 run of DBCEA from another version" in capsys.readouterr().err
    assert study.num_finished == 2
    assert resume(study, "--old-runs=keep") == 0
    assert readings_of(study) == [1, PAPER_READING]
    assert "mix runs from different readings" in (study.path / "report.html").read_text()


def test_old_runs_that_are_redone_stay_in_a_folder_of_their_own(tmp_path):
    study = old_study(tmp_path / "old", seeds=2)
    runs = study.path / "runs"
    rival, old = (runs / "0-0-1.json").read_bytes(), (runs / "0-1-1.json").read_bytes()
    assert resume(study, "--old-runs=redo") == 0
    assert readings_of(study) == [PAPER_READING] * 2
    assert ((runs / "0-0-1.json").read_bytes(), (runs / "reading 1/0-1-1.json").read_bytes()) == (rival, old)
    shutil.copy(runs / "reading 1/0-1-1.json", runs)
    assert resume(study, "--old-runs=redo") == 0
    assert len(list(runs.glob("reading 1/*"))) == 2


def test_a_run_from_a_worker_with_another_reading_is_refused(tmp_path):
    study, trial = old_study(tmp_path / "old", seeds=1), Trial(0, 1, 1)
    with pytest.raises(StudyError, match="reads the paper differently"):
        cluster._outcome(study, trial, SimpleNamespace(result=lambda: study.outcome(trial)))


def test_a_study_still_counts_as_running_after_the_computer_has_slept(example, tmp_path):
    study = small_study(tmp_path, example)
    study.beat()
    os.utime(tmp_path / "running", (0, 0))
    with present(study.runner_lock):
        assert Study(tmp_path).running
    assert not study.running
