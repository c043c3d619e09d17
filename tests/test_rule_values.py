"""Small plants whose whole front can be worked out by hand, from a workbook through the command line."""

import json
from datetime import datetime

import pytest

from dbcea import read_problem
from dbcea.cli import main
from dbcea.files.enquiries import read_export
from tests.files import forms
from tests.files.test_rules import table

PLANT = "Factory|Stage|Machines"
TWO_JOBS = table("Job|Due|P / Cut", ["A", 2, 2], ["B", 2, 2])
CASES = {
    "wait": (
        [(12, 2)],
        {
            "Jobs": table("Job|Due|P / Cut|P / Paint", ["A", 6, 2, 1]),
            "Factories": table(f"{PLANT}|Wait after", ["P", "Cut", 1, 5], ["P", "Paint", 1]),
        },
    ),
    "no pause": (
        [(24, 4)],
        {
            "Jobs": table("Job|Due|Release|P / Cut", ["A", datetime(2027, 3, 8, 10), datetime(2027, 3, 5, 12), 6]),
            "Factories": table(f"{PLANT}|Pause", ["P", "Cut", 1, "no"]),
            "Shifts": table("Factory|Days|From|To", ["P", "Mon-Fri", "08:00", "16:00"]),
            "Settings": forms.START,
        },
    ),
    "delivery": (
        [(16, 6), (20, 0)],
        {
            "Jobs": table("Job|Due|Near / Cut|Far / Cut", ["A", 8, 5, 4]),
            "Factories": table(PLANT, ["Near", "Cut", 1], ["Far", "Cut", 1]),
            "Delivery": table("Factory|Time", ["Near", 1], ["Far", 10]),
        },
    ),
    "after": (
        [(20, 3)],
        {
            "Jobs": table("Job|Due|After|P / Cut|Q / Cut", ["A", 100, None, 3], ["B", 2, "A", None, 2]),
            "Factories": table(PLANT, ["P", "Cut", 1], ["Q", "Cut", 1]),
        },
    ),
    "one welder": (
        [(16, 2)],
        {
            "Jobs": TWO_JOBS,
            "Factories": table(f"{PLANT}|Crew", ["P", "Cut", 2, "Welder"]),
            "Crews": table("Factory|Crew|Size", ["P", "Welder", 1]),
        },
    ),
    "a crew across stages": (
        [(20, 3)],
        {
            "Jobs": table("Job|Due", ["A", 2], ["B", 2]),
            "Factories": table(PLANT, ["P", "Cut", 1], ["P", "Paint", 1]),
            "Times": table("Job|Stage|Time|Crew|People", ["A", "Cut", 2, "Team", 2], ["B", "Paint", 3, "Team"]),
            "Crews": table("Factory|Crew|Size", ["P", "Team", 2]),
        },
    ),
    "the manual's example": (
        [(24, 2)],
        {
            "Jobs": table(
                "Job|Due|After|Weld|Paint",
                ["Left", None, None, 2, 0],
                ["Right", None, None, 2, 0],
                ["Gate", 12, "Left, Right", 1, 1],
            ),
            "Factories": table("Stage|Machines|Crew|Wait after", ["Weld", 2, "Welders"], ["Paint", 1, None, 5]),
            "Crews": table("Crew|Size", ["Welders", 1]),
            "Delivery": table("Time", [3]),
        },
    ),
    "power limit": (
        [(40, 2)],
        {
            "Jobs": TWO_JOBS,
            "Factories": table(f"{PLANT}|Processing kW", ["P", "Cut", 2, 10]),
            "Power limits": table("Factory|Max kW", ["P", 15]),
        },
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_front(case, tmp_path):
    front, sheets = CASES[case]
    given, result, export = (tmp_path / name for name in ("in.xlsx", "result.json", "plan.xlsx"))
    given.write_bytes(forms.xlsx(sheets))
    assert main(["check", str(given)]) == 0
    for out in (result, export):
        assert main(["solve", str(given), "--evaluations", "5000", "--workers", "1", "--out", str(out)]) == 0
    assert [(s["tec"], s["twd"]) for s in json.loads(result.read_text())["solutions"]] == front
    plan = read_export(export)
    assert ((plan.tec, plan.twd), plan.problem.rules) == (front[-1], read_problem(given).rules)


def test_a_quote_waits_for_the_plans_jobs_and_for_earlier_orders(tmp_path, capsys):
    given, plan, orders, out = (tmp_path / name for name in ("in.xlsx", "plan.xlsx", "new.csv", "quote.json"))
    given.write_bytes(forms.xlsx(CASES["wait"][1]))
    assert main(["solve", str(given), "--evaluations", "500", "--workers", "1", "--out", str(plan)]) == 0
    orders.write_text("Job,After,P / Cut,P / Paint\nN,A,1,1\nM,N,0,1\n")
    arguments = ["quote", str(plan), str(orders), "--seconds", "0.2", "--out", str(out)]
    assert main(arguments) == 2
    assert "add --together" in capsys.readouterr().err
    assert main([*arguments, "--together"]) == 0
    assert [job["finish"] for job in json.loads(out.read_text())["jobs"]] == [15, 16]
