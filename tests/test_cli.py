import errno
import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from dbcea import read_problem, solve
from dbcea.cli import main
from dbcea.files.export.cleaned import cleaned, plant_only
from dbcea.files.tables.answers import Answers
from dbcea.runs import saved
from dbcea.runs.plant import plants
from tests.conftest import ROOT, SAMPLES
from tests.files import forms
from tests.permissions import read_only
from tests.workbooks import figures_from_operations

EXAMPLE = str(SAMPLES / "paper_example.xlsx")
QUICK = ["--evaluations", "5000", "--workers", "2"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def refused(capsys, *arguments):
    assert main(arguments) == 2
    return capsys.readouterr().err


def test_solve_writes_the_documented_result():
    assert main(["solve", EXAMPLE, "--out", "r.json", "--algorithm", "dbcea", "--seed", "4"]) == 0
    result = json.loads(Path("r.json").read_text())
    assert [result[key] for key in ("format", "algorithm", "seed", "evaluations")] == [1, "dbcea", 4, 20_000]
    assert list(result["solutions"][0]["operations"][0]) == [
        "job",
        "factory",
        "stage",
        "machine",
        "start",
        "end",
        "step",
    ]
    assert result["solutions"][-1]["twd"] <= 6.5


def test_solve_recommends_and_exports_the_cheapest_plan_once_delay_has_a_price():
    jobs = [["Job", "Due", "Release", "F / S"], ["A", 2, 0, 2], ["B", 99, 10, 2]]
    Path("in.xlsx").write_bytes(forms.xlsx({"Jobs": jobs, "Plant": [["Factory", "Stage", "Machines"], ["F", "S", 1]]}))
    for cost, figures in (("0.1", [16, 8, 1]), ("2.40 EUR per day", [16, 8, 1]), ("10", [24, 0, 0])):
        command = ["solve", "in.xlsx", "--set", "Energy price=1", "--set", f"Delay cost={cost}", *QUICK, "--out"]
        assert main([*command, "r.json"]) == main([*command, "p.xlsx"]) == 0
        result = json.loads(Path("r.json").read_text())
        assert [result["solutions"][result["recommended"]][key] for key in ("tec", "twd", "late_jobs")] == figures
        assert result["by_due_date"] == {"tec": 24, "twd": 0, "late_jobs": 0}
        assert solve(read_problem("p.xlsx"), evaluations=5000).pick().tec == figures[0]
        assert openpyxl.load_workbook("p.xlsx")["Summary"]["B2"].value == figures[0]


@pytest.mark.parametrize(("pick", "index"), [("energy", 0), ("delay", -1), ("1", 1)])
def test_solve_exports_the_pick(example, pick, index):
    assert (
        main(["solve", EXAMPLE, "--out", "r.json", *QUICK])
        == main(["solve", EXAMPLE, "--out", "p.xlsx", "--pick", pick, *QUICK])
        == 0
    )
    solution = json.loads(Path("r.json").read_text())["solutions"][index]
    assert figures_from_operations(openpyxl.load_workbook("p.xlsx"), example) == pytest.approx(
        (solution["tec"], solution["twd"])
    )


@pytest.mark.parametrize(
    ("name", "start"), [("p.csv", "\ufeffFactory,Stage,Machine,Job"), ("p.html", "<!DOCTYPE html>")]
)
def test_solve_writes_the_other_exports(name, start):
    assert main(["solve", EXAMPLE, "--out", name, *QUICK]) == 0
    assert Path(name).read_text(encoding="utf-8").startswith(start)


def test_solve_goes_on_from_a_result_but_not_from_a_newer_or_foreign_one(capsys):
    main(["solve", EXAMPLE, "--out", "r.json", *QUICK])
    assert main(["solve", EXAMPLE, "--out", "s.json", "--evaluations", "1", "--start-from", "r.json"]) == 0
    assert json.loads(Path("s.json").read_text())["solutions"] == json.loads(Path("r.json").read_text())["solutions"]
    assert "not a result for this input" in refused(
        capsys, "solve", str(SAMPLES / "template.xlsx"), "--out", "s.json", "--start-from", "r.json"
    )
    Path("r.json").write_text('{"format": 2}')
    assert "from a newer dbcea" in refused(capsys, "solve", EXAMPLE, "--out", "s.json", "--start-from", "r.json")


@pytest.mark.parametrize("name", ["template.xlsx", "plant_500_jobs.xlsx"])
def test_check_says_how_a_sample_is_read(capsys, name):
    assert main(["check", str(SAMPLES / name)]) == 0
    assert "priority 1 weighs 2.5" in capsys.readouterr().out


def test_bad_input_exits_2_with_no_traceback():
    Path("in.xlsx").write_bytes(forms.xlsx({"Jobs": forms.jobs_with("Due", "ASAP"), "Plant": forms.FACTORIES}))
    run = subprocess.run(
        [sys.executable, "-m", "dbcea", "solve", "in.xlsx", "gone.csv", "--out", "r.json"],
        capture_output=True,
        text=True,
    )
    assert run.returncode == 2
    assert [line.split(":")[0] for line in run.stderr.splitlines()] == ["gone.csv", "in.xlsx, sheet Jobs, cell B2"]
    assert not Path("r.json").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--out", "r.pdf"], "must end in"),
        (["--out", EXAMPLE], "is an input file"),
        (["--out", "nowhere/r.json"], "folder does not exist"),
        (["--out", "p.xlsx", "--pick", "999", *QUICK], "Cannot pick 999"),
        (["--out", "r.json", "--seconds", "-1"], "more than 0"),
        (["--out", "r.json", "--set", "Colour=red"], 'no setting "Colour"'),
        (["--out", "r.json", "--plant", "Ours"], 'no saved plant "Ours"'),
    ],
)
def test_bad_options_are_named(capsys, arguments, message):
    assert message in refused(capsys, "solve", EXAMPLE, *arguments)


def test_remembered_answers_and_saved_plants_serve_the_command_line(capsys):
    rows = [["Zettel", *forms.JOBS[0][1:]], *forms.JOBS[1:]]
    reading = forms.read(Jobs=rows)
    saved.remember(reading.tables[0].layout, {"Job column": "Zettel"})
    plants.save("Ours", [grid.as_sheet("Plant") for grid in plant_only(cleaned(reading.tables, Answers()))])
    Path("week.csv").write_bytes(forms.delimited(rows))
    assert main(["check", "week.csv", "--plant", "Ours"]) == 0
    assert "Job column = Zettel" in capsys.readouterr().out
    assert '--set "Job column=HEADER"' in refused(capsys, "check", "week.csv", "--plant", "Ours", "--forget")
    assert main(["check", "week.csv", "--plant", "Ours", "--forget", "--set", "Job column=Zettel"]) == 0


def test_a_file_that_is_open_in_excel_is_left_whole(capsys, monkeypatch):
    """Only Windows locks an open file, so its refusal is played here."""

    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    Path("p.xlsx").write_text("old")
    monkeypatch.setattr(Path, "replace", refuse)
    assert "open in another program, such as Excel" in refused(capsys, "solve", EXAMPLE, "--out", "p.xlsx", *QUICK)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("p.xlsx", "old")]


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on file size")
def test_a_full_disk_leaves_the_old_file_whole():
    main(["solve", EXAMPLE, "--out", "r.json", *QUICK])
    old = Path("r.json").read_bytes()
    code = (
        "import resource, sys, dbcea.cli; resource.setrlimit(resource.RLIMIT_FSIZE, "
        "(500, 500)); sys.exit(dbcea.cli.main())"
    )
    run = subprocess.run(
        [sys.executable, "-B", "-c", code, "solve", EXAMPLE, "--out", "r.json", *QUICK], capture_output=True, text=True
    )
    assert (run.returncode, run.stderr) == (
        2,
        "Cannot write r.json: the disk is full. Free some space and try again.\n",
    )
    assert [path.read_bytes() for path in Path().iterdir()] == [old]


def test_a_read_only_installation_works_and_a_read_only_target_is_named(tmp_path):
    """Its cache and data folders are read-only too. The kernels stay uncompiled, to save the time."""
    site = tmp_path / "site"
    shutil.copytree(ROOT / "dbcea", site / "dbcea", ignore=shutil.ignore_patterns("__pycache__"))
    places = {"PYTHONPATH": site, "DBCEA_HOME": site / "data", "NUMBA_CACHE_DIR": site / "cache", "TMPDIR": tmp_path}
    environment = os.environ | {name: str(path) for name, path in places.items()} | {"NUMBA_DISABLE_JIT": "1"}
    with read_only(site) as prefix:
        command = [*prefix, sys.executable, "-m", "dbcea", "solve", EXAMPLE, "--evaluations", "50", "--out"]
        good, bad = (
            subprocess.run([*command, out], env=environment, capture_output=True, text=True)
            for out in ("r.json", "site/r.json")
        )
    assert (good.returncode, bad.returncode) == (0, 2), good.stderr
    assert json.loads(Path("r.json").read_text())["solutions"]
    assert bad.stderr == "Cannot write site/r.json: its folder does not exist or is read-only.\n"


def test_the_dashboard_names_a_port_in_use_and_will_not_listen_widely_without_sign_in(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is in use" in refused(capsys, "app", "--port", str(taken.getsockname()[1]))
    assert "needs --sign-in" in refused(capsys, "app", "--listen", "0.0.0.0")
    Path("team.toml").write_text("[auth]\n")
    assert "[auth] lacks client_id" in refused(capsys, "app", "--sign-in", "team.toml")
