import json
from datetime import timedelta

import pytest

import dbcea
from dbcea.cli import main
from dbcea.files import codec
from dbcea.model.calendar import DAY, HOUR
from tests.files.forms import Formatted, problem_of, read, refusal, xlsx


def with_setting(name, value, *more):
    return read(Settings=[["Setting", "Value"], [name, value], *more])


@pytest.mark.parametrize(
    ("name", "value", "ticks"),
    [
        ("Safety margin", 3, 3 * HOUR),
        ("Safety margin", "90 min", 5400),
        ("Safety margin", "1 day", DAY),
        ("Safety margin", "1,5 h", 5400),
        ("Safety margin", Formatted(timedelta(hours=26), "[h]:mm"), 26 * HOUR),
        ("Safety margin (min)", 45, 2700),
        ("Sicherheitszeit", 2, 2 * HOUR),
        ("Safety margin", 0, 0),
    ],
)
def test_the_margin_is_a_time(name, value, ticks):
    assert problem_of(with_setting(name, value)).safety_margin == ticks


def test_a_bare_margin_counts_in_the_time_unit():
    assert problem_of(with_setting("Safety margin", 30, ["Time unit", "minutes"])).safety_margin == 1800


@pytest.mark.parametrize(
    ("name", "value", "share"),
    [
        *(("Time spread", value, 0.15) for value in ("15%", "15 %", "±15%", 15, 0.15, Formatted(0.15, "0%"))),
        ("Time spread", "0.5%", 0.005),
        ("Time spread (%)", 0.5, 0.005),
        ("Time spread", 0, 0),
        ("Time spread", None, 0.1),
    ],
)
def test_the_spread_is_a_share(name, value, share):
    assert problem_of(with_setting(name, value)).time_spread == share


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("Safety margin", value) for value in (-2, "soon", "10%", "3 pcs/h")),
        *(("Time spread", value) for value in (-2, "wide", "150%", "2 h")),
    ],
)
def test_a_value_that_does_not_fit_is_refused_with_its_cell(name, value):
    assert "B2" in refusal(with_setting(name, value))


def test_both_survive_the_store_and_the_export(tmp_path):
    problem = problem_of(with_setting("Safety margin", "100 min", ["Time spread", "0.5%"]))
    dbcea.write_excel(dbcea.solve(problem, evaluations=100, workers=1), tmp_path / "plan.xlsx")
    for again in (codec.decode_problem(codec.encode_problem(problem)), dbcea.read_problem(tmp_path / "plan.xlsx")):
        assert (again.safety_margin, again.time_spread) == (6000, 0.005)


@pytest.mark.parametrize(
    ("options", "tec", "label"), [((), 16, ""), (("--set", "Safety margin=3 h"), 19, " with the 3 h margin")]
)
def test_the_margin_on_the_command_line(tmp_path, capsys, options, tec, label):
    jobs = [["Job", "Due", "Release", "P / Cut"], ["A", 10, 0, 2], ["B", 99, 10, 2]]
    factories = [["Factory", "Stage", "Machines", "Processing kW", "Idle kW"], ["P", "Cut", 1, 4, 1]]
    source, out = tmp_path / "in.xlsx", tmp_path / "result.json"
    source.write_bytes(xlsx({"Jobs": jobs, "Factories": factories}))
    assert main(["solve", str(source), *options, "--evaluations", "300", "--workers", "1", "--out", str(out)]) == 0
    assert [s["tec"] for s in json.loads(out.read_text())["solutions"] if s["twd"] == 0] == [tec]
    assert f"(TWD){label} 0.00 h" in capsys.readouterr().out
