import csv
import io
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from dbcea import InputError, Problem, solve, write_excel
from dbcea.files.containers.detect import open_sheets
from dbcea.files.export import views
from dbcea.files.export.flat import csv_bytes
from dbcea.files.findings import Findings
from dbcea.files.plan_reader import read_plan
from dbcea.files.tables.answers import Answers
from dbcea.model.problem import Job, Machine
from tests.files import forms
from tests.files.test_round_trips import assert_same
from tests.workbooks import figures_from_operations, records

HOSTILE = [
    "=1+1",
    "<b>x</b>",
    "<r>R&D</r>",
    "A/B",
    "a/b",
    "x" * 40,
    "x" * 39 + "y",
    "'); DROP TABLE runs",
    "../x",
    "Summary",
    "History",
    "@cmd",
    "{=A1}",
]


@pytest.fixture(scope="module")
def exported(plant_result, tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "plan.xlsx"
    write_excel(plant_result, path, "balanced")
    return path


def sheets_of(path):
    return open_sheets(path.name, path.read_bytes(), Findings())


def test_the_operations_add_up_to_the_summary_and_the_pick(exported, plant, plant_result):
    book, pick = openpyxl.load_workbook(exported), plant_result.pick("balanced")
    summary = {row["Figure"]: row["Value"] for row in records(book["Summary"])}
    assert (summary["Energy (TEC)"], summary["Weighted delay (TWD)"]) == (pick.tec, pick.twd)
    assert figures_from_operations(book, plant) == pytest.approx((pick.tec, pick.twd))
    assert sum(row["Total (kWh)"] for row in records(book["Energy by machine"])) == pytest.approx(pick.tec)
    assert sum(row["Weighted delay (h)"] for row in records(book["Jobs"])) == pytest.approx(pick.twd)
    assert sum(summary[f"{part} energy"] for part in ("Processing", "Changeover", "Idle")) == pytest.approx(pick.tec)
    assert summary["Energy cost"] == pytest.approx(0.24 * pick.tec)
    assert [row["Energy, TEC (kWh)"] for row in records(book["Front"]) if row["Pick"]] == [pick.tec]
    assert len(book["Front"]._charts) == 1
    assert records(book["Jobs"])[0]["Customer"] == plant.jobs[0].details[0]


def test_the_gantt_sheet_names_every_job(exported):
    book = openpyxl.load_workbook(exported)
    drawn = {str(cell).removeprefix("! ") for row in book["Gantt Leeds"].values for cell in row}
    assert {row["Job"] for row in records(book["Dispatch Leeds"])} <= drawn


def test_the_workbook_carries_its_input_and_its_plan(exported, plant, plant_result):
    problem = forms.problem_of(forms.read_files({"plan.xlsx": exported.read_bytes()}))
    assert_same(problem, plant)
    assert read_plan(sheets_of(exported), problem, Answers()).operations == plant_result.pick("balanced").operations


def test_a_plan_of_ones_own_is_checked(plant, plant_result, tmp_path):
    lines = csv_bytes(views.operations(plant_result.pick())).splitlines(keepends=True)
    (tmp_path / "own.csv").write_bytes(b"".join(lines))
    assert read_plan(sheets_of(tmp_path / "own.csv"), plant, Answers()).tec == plant_result.pick().tec
    (tmp_path / "own.csv").write_bytes(b"".join(lines[:-1]))
    with pytest.raises(InputError, match=r"own\.csv: Job W\d+ misses or repeats a stage"):
        read_plan(sheets_of(tmp_path / "own.csv"), plant, Answers())


@pytest.fixture(scope="module")
def hostile():
    machines = tuple(Machine(name, "=S", "<i>") for name in HOSTILE)
    jobs = tuple(Job(name, 0, factory=name, details=(name,)) for name in HOSTILE)
    return solve(Problem(jobs, machines, np.full((len(jobs), len(jobs)), 3600), detail_columns=("=H",)), evaluations=10)


def test_any_name_survives_in_excel(hostile, tmp_path):
    write_excel(hostile, tmp_path / "x.xlsx")
    book = openpyxl.load_workbook(tmp_path / "x.xlsx")
    assert not [cell.coordinate for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]
    assert [records(sheet)[0]["Factory"] for sheet in book if sheet.title.startswith("Dispatch")] == HOSTILE
    assert [row["=H"] for row in records(book["Jobs"])] == HOSTILE
    problem = forms.problem_of(forms.read_files({"x.xlsx": (tmp_path / "x.xlsx").read_bytes()}))
    assert_same(problem, hostile.problem)


def test_no_name_runs_as_a_formula_from_csv(hostile):
    rows = list(csv.DictReader(io.StringIO(csv_bytes(views.operations(hostile.pick())).decode("utf-8-sig"))))
    assert [row["Job"] for row in rows] == [f"'{name}" if name[0] in "=@" else name for name in HOSTILE]


def test_a_schedule_that_fails_the_checker_is_never_exported(plant_result, tmp_path):
    pick = plant_result.pick()
    broken = replace(plant_result, solutions=(replace(pick, start=pick.start + 1),))
    with pytest.raises(Exception, match="processing time"):
        write_excel(broken, tmp_path / "x.xlsx")
    assert not list(tmp_path.glob("*.xlsx"))


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["ods", "xls"])
def test_the_export_survives_being_saved_by_libreoffice(exported, plant, plant_result, tmp_path, suffix):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", tmp_path, exported],
        check=True,
        capture_output=True,
    )
    saved = tmp_path / f"plan.{suffix}"
    problem = forms.problem_of(forms.read_files({saved.name: saved.read_bytes()}))
    assert_same(problem, plant)
    assert read_plan(sheets_of(saved), problem, Answers()).operations == plant_result.pick("balanced").operations


def test_the_steps_add_up_to_the_plan(exported):
    summary = {row["Figure"]: row["Value"] for row in records(openpyxl.load_workbook(exported)["Summary"])}
    saved = [summary["Saved by right-shifting"], summary["Saved by holding back"]]
    assert min(saved) > 0
    assert summary["Energy before right-shifting"] - sum(saved) == pytest.approx(summary["Energy (TEC)"])
    delay = summary["Delay before holding back"] + summary["Delay added by holding back"]
    assert delay == pytest.approx(summary["Weighted delay (TWD)"])
    assert summary["Late jobs if planned by due date"] == 10
